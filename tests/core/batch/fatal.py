"""Methods that end the process which runs them, for the tests of dying workers."""

import os
from dataclasses import dataclass

import rsvd_widgets as rw


@dataclass(frozen=True, eq=False, repr=False)
class Fatal(rw.X11):
    """X-11 that kills any process but ``spared``: always, or with a ``mark`` file just once."""

    kind = "Fatal"
    spared: int = 0
    mark: str = ""

    def _decompose(self, problem):
        if os.getpid() != self.spared and not (self.mark and os.path.exists(self.mark)):
            if self.mark:
                open(self.mark, "x").close()
            os._exit(1)
        return rw.X11()._decompose(problem)
