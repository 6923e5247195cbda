"""X-13's spec files, with their data files and metafiles.

The way is text -> `syntax` (specs and arguments, with their lines) -> `data` and `settings` (`model`,
`regression`, `method`) -> `files`. An argument that nothing took is refused.
"""

from .files import SUFFIXES, data_files, is_data_metafile, or_refusal, read_spc, read_x13_file
from .program import run_spc

__all__ = ["SUFFIXES", "data_files", "is_data_metafile", "or_refusal", "read_spc", "read_x13_file", "run_spc"]
