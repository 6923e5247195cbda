"""``python -m rsvd_widgets`` is the ``rsvd-widgets`` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
