"""The LP methods, each of which assembles the loop's parts."""
