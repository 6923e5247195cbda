"""``explore``."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..core.batch.many import requested_specs
from ..core.errors import InputError, is_whole
from ..core.pipeline import DEFAULT_METHOD, DEFAULT_REGARIMA, DEFAULT_TRANSFORM, requested_spec
from ..core.spec import Method, RegARIMA, Spec, Transform
from ..io.reader import Options, read_file
from ..io.saved import opened, specs_for
from .explorer import Explorer
from .keeper import Keeper
from .kernel import attended
from .panels import PANELS
from .scene import ALL_SERIES, Scene, Source
from .session import Session
from .sources import is_file, named_series, own_specs, sources_of


def explore(
    data: Any = None,
    method: Method = DEFAULT_METHOD,
    *,
    period: float | tuple[float, ...] | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    regarima: RegARIMA | None = DEFAULT_REGARIMA,
    spec: Spec | Mapping[Any, Spec] | str | os.PathLike[str] | None = None,
    column: Any = None,
    project: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Explorer:
    """Open the explorer on one series or several.

    Parameters
    ----------
    data : Series, DataFrame, array or path, optional
        Whatever ``adjust``, ``adjust_many`` or ``read_table`` takes. Without it, the sample series are on
        offer.
    method, period, transform, regarima, spec
        As in ``adjust_many``. Every series starts from them, and the Reset button returns to them.
        Left at their defaults, they give way to those of X-13's spec file or metafile.
    column : hashable, optional
        The series to show first, where there are several. Without it, a table opens on its status table.
    project : path, optional
        A JSON file that keeps every series' settings and reconciliation. It is read if it exists, and
        written after each change. On longer data its choices are kept, and the new values tested for
        outliers.
    **options
        For a file, the keyword arguments of ``read_table``, such as ``dayfirst=True``.

    Returns
    -------
    Explorer
        A widget, with ``state``, ``result``, ``reconciled``, ``panels``, ``specs`` and ``to_code()``.

    Raises
    ------
    InputError
        If the data, a setting or the project cannot be used. Later errors go to the status line.

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> ex = rw.explore(rw.datasets.load("airline"))
    >>> ex.state.window = 5
    >>> ex.result.details.window
    5.0
    """
    keeper, saved = Keeper(project), opened(spec)
    series, first = named_series(data, column, saved.period if isinstance(saved, Spec) else period, options)
    asked, notes = specs_for(saved, series)
    common, specs = requested_specs(series, method, period, transform, regarima, asked)
    if spec is None and common == requested_spec():
        specs |= own_specs(data) or {}
    sources = {
        name: Source(values, specs[name], tuple(notes.get(name, ()))) for name, values in series.items()
    }
    table = data is not None and not is_file(data) and len(series) > 1 and column is None
    view, titles = keeper.view, tuple(PANELS)
    growth = view["growth"] if is_whole(view.get("growth")) and view["growth"] > 0 else 0
    blank = Scene(titles, ALL_SERIES if table else titles[0], keeper.start, sources, growth=growth)

    def opening(scene: Scene) -> Scene:
        again, remark = _file_again(view.get("file")) if first is None else ({}, "")
        offered = again | {name: source for name, source in sources.items() if name not in again}
        last = next((name for name in offered if str(name) == view.get("series")), None)
        scene = replace(scene, sources={}, file=view.get("file")).with_sources(offered, first, last)
        return replace(scene, remark=remark or scene.remark)

    session = Session(blank, opening, keeper)
    session.open(wait=not attended())
    return Explorer(session)


def _file_again(file: Any) -> tuple[dict[Any, Source], str]:
    """The series of the file that was last opened in the explorer, or why they are not there."""
    if not isinstance(file, Mapping):
        return {}, ""
    if "path" not in file:
        return {}, f"The settings for {file.get('upload')} are kept. Upload it again under Open a file."
    try:
        options = dict(file.get("options", {}))
        spec = replace(requested_spec(), period=options.pop("period", None))
        return sources_of(read_file(file["path"], Options(**options)), spec, file["path"], options), ""
    except (InputError, TypeError, ValueError) as error:
        return {}, f"The file that was last open cannot be read again. {error}"
