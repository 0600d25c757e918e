"""One reading of a table, whether it comes from a file, an array or a data frame."""
