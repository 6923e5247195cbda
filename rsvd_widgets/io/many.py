"""``adjust_many``, whose settings may come from a file."""

import os
from collections.abc import Mapping
from typing import Any

from ..core.batch.many import Batch, adjust_table, grouped_notes, requested_specs
from ..core.errors import InputError
from ..core.pipeline import DEFAULT_METHOD, DEFAULT_REGARIMA, DEFAULT_TRANSFORM
from ..core.spec import Method, RegARIMA, Spec, Transform
from ..core.timeline.series import least_length
from ..core.timeline.tables import series_in
from .saved import opened, specs_for


def adjust_many(
    frame: Any,
    method: Method = DEFAULT_METHOD,
    *,
    period: float | tuple[float, ...] | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    regarima: RegARIMA | None = DEFAULT_REGARIMA,
    spec: Spec | Mapping[Any, Spec] | str | os.PathLike[str] | None = None,
    executor: Any = None,
    progress: bool = True,
) -> Batch:
    """Seasonally adjust every series of a table. A series that fails does not stop the others.

    Parameters
    ----------
    frame : DataFrame or dict of Series
        A column for each series, or a long table or MultiIndex of dates, keys and values, whose series are
        named by their keys. It may also be a polars, Arrow or xarray object. Each series is adjusted from
        its own first value to its last.
    method, period, transform, regarima
        As in ``adjust``.
    spec : Spec, dict of Spec or path, optional
        One spec for all, or a dict of specs by name, such as an earlier ``batch.specs``; or the path of a
        Settings file, of X-13's spec file, or of a project that ``explore`` wrote. A series that the dict or
        the project leaves out takes the other arguments.
    executor : Executor or Client, optional
        Any ``concurrent.futures`` executor or a Dask ``Client``; it is left running. None uses all the cores
        of this machine, once there is enough work to repay starting them.
    progress : bool, default True
        Whether to show a progress bar.

    Returns
    -------
    Batch
        With ``adjusted``, ``status``, ``specs``, ``total()``, and ``[name]`` for one ``Adjustment``.

    Raises
    ------
    InputError
        If the table or a setting cannot be used at all.

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> frame = rw.datasets.load("us_employment")[["construction", "retail_trade"]]
    >>> rw.adjust_many(frame, progress=False).adjusted.shape
    (357, 2)
    """
    saved = opened(spec)
    table = series_in(frame, least_length(saved.period if isinstance(saved, Spec) else period))
    asked, notes = specs_for(saved, table.series)
    own = asked if isinstance(asked, Mapping) else {}
    refused = {name: each for name, each in own.items() if isinstance(each, InputError)}
    asked = {name: each for name, each in own.items() if name not in refused} if refused else asked
    request, specs = requested_specs(table.series, method, period, transform, regarima, asked)
    return adjust_table(table, request, {**specs, **refused}, grouped_notes(notes), executor, progress)
