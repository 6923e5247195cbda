"""Reading series from files as people download, save and type them.

The way is bytes -> `containers` -> `sheet` and `grid` -> `layout` and `axis` (where the dates are) ->
`tables` (`body`, `keys`, `values`, `headings`) -> `joining` -> `assembly` -> `Reading`. A `ledger` follows
every number.
"""

from .containers import SUFFIXES
from .files import read_file, read_series, read_table, read_x13
from .options import Options
from .reading import Reading, describe, read_bytes

__all__ = [
    "SUFFIXES",
    "Options",
    "Reading",
    "describe",
    "read_bytes",
    "read_file",
    "read_series",
    "read_table",
    "read_x13",
]
