"""Tables in CSV files, plain text and workbooks: edge lists, cost matrices, points and bounds."""
