"""The data that every other package speaks in: problems, certificates and results."""
