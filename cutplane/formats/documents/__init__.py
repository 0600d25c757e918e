"""cutplane's own JSON formats, for problems and for results."""
