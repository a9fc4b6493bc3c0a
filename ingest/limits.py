"""The sizes past which a file is refused, and the block sizes in which it is read.

All the limits lie far above real records.
"""

MAX_LINE_BYTES = 1 << 20
MAX_COLUMNS = 10_000
MAX_EXPANSION = 200
EXPANSION_ALLOWANCE_BYTES = 32 << 20
MAX_SHEET_CELLS = 30_000_000

CHUNK_ROWS = 1 << 17
BLOCK_BYTES = 4 << 20
