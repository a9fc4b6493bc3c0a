"""Sizes past which a file is refused, all far above real records, and the sizes in which it is read."""

MAX_LINE_BYTES = 1 << 20
MAX_COLUMNS = 10_000
MAX_EXPANSION = 200
EXPANSION_ALLOWANCE_BYTES = 32 << 20
MAX_SHEET_CELLS = 30_000_000

CHUNK_ROWS = 1 << 17
BLOCK_BYTES = 4 << 20
