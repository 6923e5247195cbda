"""Finding holidays in the data: days that stand out in the same way year after year."""

import datetime
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from ...arrays import FloatArray, IntArray
from ...spec import Holiday, RegARIMA
from ...spec.holiday import EASTERS
from ...spec.interventions import Outlier
from ...spec.recurrence import ORDINALS, Recurrence, weekdays_of
from ...timeline import Timeline
from ...timeline.clock import DAY, Dates
from ..calendar import easter_dates, years_of
from .columns import Calendar, RestDay, fit_with
from .regression import Regressions, Solution
from .scores import standardised

# Noise reaches the first level in one of the 900 candidates about once in a thousand series. The second
# is for a few widespread holidays, and the third for the days next to one that has been found.
_FAR, _LIKELY, _NEAR = 4.9, 4.0, 3.7
_CLIP = 3.2  # no year counts for more, so that it takes three to make a holiday
_ROUNDS, _MOST = 8, 80
_LEAST_YEARS = 2.9
_EASTER_DAYS = (*range(-9, 10), -48, -47, -46, 39, 40, 49, 50, 60)  # also Carnival, Ascension and Whitsun
_EASTER_WEEKS = (-2, 1, -9, 8, -16, 15)
_OWN_SHARE = 0.35  # of a week that holds a fixed date, what the annual pattern cannot imitate
# In weekly data many rules pick the same weeks. These are tried first, since they are the likely reason.
_USUAL = (
    *(Recurrence(month, day) for month, day in ((11, 25), (0, 1), (6, 4))),
    *(Recurrence(month, -1, weekday, turn) for month, weekday, turn in ((10, 3, 3), (8, 0, 0), (4, 0, 4))),
)
_DAYS = [datetime.date(2000, 1, 1) + datetime.timedelta(days) for days in range(366)]


class Candidate(NamedTuple):
    """So many days after a rule's date, or after the Easter Sunday of that name."""

    rule: Recurrence | str
    offset: int = 0

    @property
    def holiday(self) -> Holiday | str:
        """As settings hold it."""
        if isinstance(self.rule, str):
            return Holiday(self.rule, (self.offset, self.offset))
        return Holiday(self.rule.name, (self.offset, self.offset)) if self.offset else self.rule.name

    def dates(self, years: tuple[int, int]) -> Dates:
        """Its dates in these years."""
        rule = self.rule
        return (easter_dates(*years, rule) if isinstance(rule, str) else rule.dates(*years)) + self.offset

    def neighbours(self) -> list["Candidate"]:
        """The days beside it; for a fixed date, the Mondays and Fridays that are taken off for it."""
        rule = self.rule
        if isinstance(rule, str) or rule.turn >= 0:
            return [Candidate(rule, self.offset + step) for step in (-1, 1)]
        if rule.weekday >= 0:
            return []
        date = datetime.date(2001, rule.month + 1, 1) + datetime.timedelta(rule.day - 1)
        near = ((-1, -1), (1, -1), (1, 0), (2, 0), (-1, 0), (-1, 4), (1, 4))
        days = ((date + datetime.timedelta(step), weekday) for step, weekday in near)
        return [Candidate(Recurrence(day.month - 1, day.day, weekday)) for day, weekday in days]


_WIDESPREAD = {*(Candidate(easter, day) for easter in EASTERS for day in (-2, 1)), *map(Candidate, _USUAL)}


def can_find_holidays(timeline: Timeline) -> bool:
    """Whether the periods are weeks, days or parts of days, over about three years or more."""
    clock = timeline.clock
    fine = clock.unit == "working day" or (
        clock.unit == "second" and (DAY % clock.step == 0 or clock.step == 7 * DAY)
    )
    return fine and timeline.size >= _LEAST_YEARS * clock.cycles["annual"]


@dataclass(eq=False)
class HolidaySearch:
    """Adds the most consistent candidates in rounds, and drops those that later ones explain."""

    regressions: Regressions
    settings: RegARIMA
    log: bool
    rest: RestDay | None
    easters: tuple[str, ...]

    def __post_init__(self) -> None:
        timeline = self.regressions.timeline
        self._weekly, self._years = timeline.frequency == "weekly", years_of(timeline)
        starts = timeline.bounds()[0].astype("M8[D]")
        self._days, self._day_of = np.unique(starts, return_inverse=True)
        self._places: dict[Candidate, IntArray] = {}
        self._calendars: dict[Candidate, Calendar] = {}
        self._given = Calendar.of(timeline, self.settings, self.log, self.rest)

    def run(self, outliers: list[Outlier]) -> list[Candidate]:
        """The holidays, in the order of the year."""
        everywhere, found, tried = self._candidates(), list[Candidate](), set[Candidate]()
        solution = fit_with(self.regressions, self._given.columns, outliers)
        for _ in range(_ROUNDS):
            near = [] if self._weekly else [other for each in found for other in each.neighbours()]
            levels = {each: _LIKELY if each in _WIDESPREAD else _FAR for each in everywhere}
            levels |= dict.fromkeys(near, _NEAR)
            batch = self._strongest(solution, {c: level for c, level in levels.items() if c not in tried})
            if not batch or len(found) >= _MOST:
                break
            tried.update(batch)
            found += batch[: _MOST - len(found)]
            solution = fit_with(self.regressions, self.calendar(found).columns, outliers)
            found = self.significant(found, solution)
        return sorted(found, key=lambda candidate: candidate.dates((2000, 2027))[0].item().timetuple()[1:3])

    def calendar(self, found: list[Candidate]) -> Calendar:
        """The given calendar effects with these holidays."""
        parts = [self._given, *map(self._calendar, found)]
        columns = {name: column for part in parts for name, column in part.columns.items()}
        return replace(self._given, columns=columns, optional=set().union(*(part.optional for part in parts)))

    def significant(self, found: list[Candidate], solution: Solution) -> list[Candidate]:
        """Those whose columns, taken together, the solution needs."""
        places = {name: i for i, name in enumerate(solution.effects)}
        effects, kept = np.array(list(solution.effects.values())), []
        for candidate in found:
            at = [places[name] for name in self._calendar(candidate).columns if name in places]
            if (
                at
                and effects[at] @ np.linalg.solve(solution.covariance[np.ix_(at, at)], effects[at]) > _NEAR**2
            ):
                kept.append(candidate)
        return kept

    def _calendar(self, candidate: Candidate) -> Calendar:
        if candidate not in self._calendars:
            alone = RegARIMA(trading_day=False, easter=None, holidays=(candidate.holiday,))
            self._calendars[candidate] = Calendar.of(self.regressions.timeline, alone, self.log, self.rest)
        return self._calendars[candidate]

    def _candidates(self) -> list[Candidate]:
        candidates = []
        if self.settings.easter == "auto" or self.settings.easter is True:
            # The Easters may lie a week apart in every year of a series. Then the nearer one gets the day.
            days = _EASTER_WEEKS if self._weekly else sorted(_EASTER_DAYS, key=abs)
            candidates += [Candidate(easter, day) for day in days for easter in self.easters]
        if self.settings.trading_day == "auto":
            rules = [*_USUAL, *(Recurrence(day.month - 1, day.day) for day in _DAYS)]
            if not self._weekly:
                turns = np.ndindex(12, 7, len(ORDINALS))
                rules += [Recurrence(month, -1, weekday, turn) for month, weekday, turn in turns]
            candidates += map(Candidate, rules)
        return candidates

    def _days_of(self, candidate: Candidate) -> IntArray:
        """Which of the series' days or weeks holds it in each year; -1 for none."""
        if candidate not in self._places:
            dates = candidate.dates(self._years)
            at = np.searchsorted(self._days, dates, "right") - 1
            held = (at >= 0) & ((dates - self._days[at]).astype(np.int64) < (7 if self._weekly else 1))
            places = np.full(self._years[1] - self._years[0] + 1, -1)
            places[: len(at)] = np.where(held, at, -1)
            self._places[candidate] = places
        return self._places[candidate]

    def _strongest(self, solution: Solution, levels: dict[Candidate, float]) -> list[Candidate]:
        """The consistent candidates that have no stronger one near them."""
        if not levels:
            return []
        candidates = list(levels)
        places = np.array([self._days_of(candidate) for candidate in candidates])
        own = np.array(
            [_OWN_SHARE if self._weekly and each.rule not in EASTERS else 1 for each in candidates]
        )
        gains = np.zeros(len(candidates))
        for scores, weights in self._daily_scores(solution):
            scores, weights = scores[places], np.where(places >= 0, weights[places], 0)
            lengths = np.sqrt(own * np.square(weights).sum(axis=1)) + 1e-300
            consistent = np.abs((np.clip(scores, -_CLIP, _CLIP) * weights).sum(axis=1)) / lengths
            gain = np.abs((scores * weights).sum(axis=1)) / lengths
            gains = np.maximum(gains, np.where(consistent > list(levels.values()), gain, 0))
        batch, taken, reach = [], np.zeros(len(self._days), dtype=bool), 5 if self._weekly else 7
        for i in np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > gains.max() / 5)]:
            at = places[i][places[i] >= 0]
            if maximum_filter1d(taken, reach)[at].mean() < 0.3:
                batch.append(candidates[i])
                taken[at] = True
        return batch

    def _daily_scores(self, solution: Solution) -> list[tuple[FloatArray, FloatArray]]:
        """How far each day stands out, and what its say is: as a whole, and as the day of rest."""
        taps, known, timeline = solution.noise.taps, solution.known, self.regressions.timeline
        pull = np.correlate(np.append(solution.residuals, np.zeros(len(taps) - 1)), taps, "valid")
        results = []
        for shape in (np.ones(len(pull)), *([self.rest.over(timeline)] if self.rest else [])):
            weights = np.sqrt(np.bincount(self._day_of, shape**2 * known))
            seen = weights > 0
            if seen.any():
                scores = np.bincount(self._day_of, pull * shape * known) / np.where(seen, weights, 1)
                scores = standardised(scores, seen, [weekdays_of(self._days)], self.regressions.resolution)
                results.append((scores / max(np.clip(scores[seen], -_CLIP, _CLIP).std(), 1), weights))
        return results
