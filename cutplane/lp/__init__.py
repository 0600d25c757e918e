"""The LP side: one cutting-plane loop, its parts, and the tree around it."""
