"""What a run of X-11 chose, and where it fell back, in sentences."""

from .filters import LEAST_3X15_CYCLES, LEAST_MOVING_CYCLES, Filter
from .passes import Passes


def summary(run: Passes, chose_seasonal: bool, chose_trend: bool) -> tuple[str, ...]:
    """The mode, the final filters and the number of extremes."""
    seasonal = f"Seasonal filter {filter_text(run.final_filter)}"
    if chose_seasonal and run.final_filter != "stable":
        seasonal += (
            f", chosen by the moving seasonality ratio ({run.moving_seasonality_ratio:.2f} over all years)"
        )
    trend = f"Henderson trend of {run.trend_lengths[-1]} terms"
    if chose_trend:
        trend += f", chosen by the I/C ratio ({run.ic_ratio:.2f})"
    weights = run.tables["c17"][run.backcasts : run.observed]
    return (
        f"{run.mode.capitalize()} mode; {(weights < 1).sum()} of {len(weights)} values lost weight as "
        "extremes.",
        f"{seasonal}.",
        f"{trend}.",
    )


def filter_text(name: Filter) -> str:
    """A filter's name, or those of the seasons in turn."""
    return name if isinstance(name, str) else f"by season ({' '.join(name)})"


def cautions(run: Passes) -> tuple[str, ...]:
    """A note for each fallback."""
    notes, asked = [], run.seasonal_filters[-1]
    if run.final_filter != asked:
        asked = "3x15" if "3x15" in asked else filter_text(asked)
        least = LEAST_3X15_CYCLES if asked == "3x15" else LEAST_MOVING_CYCLES
        notes.append(
            f"The {asked} seasonal filter needs {least} cycles, forecasts included, so the stable "
            "one is used."
        )
    if run.trend_repaired:
        notes.append(
            "The trend fell to zero or below, and there it was replaced by the mean of its positive "
            "neighbours. X11(mode='additive') may suit the series better."
        )
    return tuple(notes)
