"""The sizes that the readers accept. Those of a problem itself are in `cutplane.model.limits`."""

from cutplane.tables.words import MAX_DIGITS as MAX_DIGITS

MAX_FILE_BYTES = 2_000_000_000  # after unpacking and decoding: offsets are 32-bit
MAX_EXPANSION = 200  # of a compressed file, once it has unpacked to FREE_EXPANSION_BYTES
FREE_EXPANSION_BYTES = 50_000_000
MAX_NESTING = 50  # of a label in JSON
MAX_COLUMNS = 50_000  # of a table
MAX_SHEET_ROWS = 1_048_576  # as in Excel
MAX_SHEET_BYTES = 500_000_000  # of a workbook, unpacked
MAX_XRAY_POINTS = 5_000  # of a TSPLIB file of type XRAY1 or XRAY2, whose edges are listed
