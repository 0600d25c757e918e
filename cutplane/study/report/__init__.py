"""A run of the loop, shown round by round: as a web page, and in words."""
