"""What a saved notebook shows where widgets cannot run."""

import base64
import textwrap

from ..io.figure import INK, plot, png
from .status import describe_choices
from .workspace import Workspace


def static_picture(workspace: Workspace) -> str:
    """The components over the status line, as a PNG in base 64."""
    status = textwrap.fill(
        " \N{MIDDLE DOT} ".join([workspace.diagnosis.verdict, *describe_choices(workspace)]), 140
    )
    caption = f"{status}\nThe explorer as it was when this cell ran. Run the cell again for its controls."
    figure = plot(workspace.fit, size=(9, 5.6))
    figure.supxlabel(caption, x=0.01, ha="left", fontsize=8.5, color=INK, parse_math=False)
    return base64.b64encode(png(figure, 96)).decode()
