"""Reading series from files as people download, save and type them.

The way is bytes -> `sheets` -> `axis` (where the dates are) -> `body` (which rows hold data) -> `dates`,
`keys`, `numbers` and `headings` -> `assembly` -> `Reading`.
"""

from .files import read_file, read_series, read_table
from .options import Options
from .reading import Reading, describe, read_bytes
from .sheets import SUFFIXES

__all__ = [
    "SUFFIXES",
    "Options",
    "Reading",
    "describe",
    "read_bytes",
    "read_file",
    "read_series",
    "read_table",
]
