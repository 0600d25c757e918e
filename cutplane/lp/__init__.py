"""The LP side: back ends, the cut pool and the cutting-plane loops."""
