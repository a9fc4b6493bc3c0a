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

# What a library may use for one chunk of a MATLAB, HDF5, NetCDF or MDF file. It may also use MAX_EXPANSION
# times the file's size in memory.
READER_SECONDS = 10.0
READER_SECONDS_PER_MB = 2.0
READER_BYTES = 1 << 30
