"""Finding the table in a text or a workbook. `cutplane.tables` decides what it means."""
