"""The ARMA orders by BIC, the seasonal and the regular part in turn, with a leaning to small models."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import product

import numpy as np

from ...arrays import FloatArray
from ...spec import X13Rules
from ..arima import Order
from .differences import fit_alone
from .igls import stalls_in_x13, x13_start

_Pair = tuple[int, int]  # an AR and an MA order
_SHORTLIST = 5
_FIRST_REGULAR = 3, 0
_SLACK, _SLACK_FOR_AR = 0.0025, 0.0075  # of BIC an observation, within which a smaller model wins
_SLACK_SHARES = (0.003, 1 / 16), (0.03, 1 / 4), (np.inf, 1.0)  # by the range of the shortlist


def choose_orders(
    values: FloatArray, period: int, differences: tuple[int, int], rules: X13Rules
) -> tuple[Order, Order]:
    """The order with these differences, for a series without regression effects.

    The first is the choice if the program stalls on every model on which it can, and the second if on none.
    """

    @cache
    def criterion(order: Order) -> float:
        estimate = fit_alone(values, x13_start(order, period))
        return estimate.bic / estimate.regression.size

    def without_stalled(order: Order) -> float | None:
        return None if stalls_in_x13(order, period) else criterion(order)

    return _best_order(without_stalled, differences, rules), _best_order(criterion, differences, rules)


def _best_order(
    criterion: Callable[[Order], float | None], differences: tuple[int, int], rules: X13Rules
) -> Order:
    criteria: dict[tuple[_Pair, _Pair], float] = {}

    def order_of(regular: _Pair, seasonal: _Pair) -> Order:
        return (regular[0], differences[0], regular[1]), (seasonal[0], differences[1], seasonal[1])

    def pairs(most_ar: int, most_ma: int) -> Iterator[_Pair]:
        every = product(range(most_ar + 1), range(most_ma + 1))
        return (pair for pair in every if rules.mixed or not all(pair))

    def ranked(regulars: list[_Pair], seasonals: list[_Pair]) -> list[tuple[_Pair, _Pair]]:
        for key in product(regulars, seasonals):
            if (value := criterion(order_of(*key))) is not None:
                criteria[key] = value
        return sorted(criteria, key=criteria.__getitem__)[:_SHORTLIST]

    most, most_seasonal = rules.maxorder
    seasonal = ranked([_FIRST_REGULAR], list(pairs(most_seasonal, most_seasonal)))[0][1]
    if most < _FIRST_REGULAR[0]:
        criteria.clear()
    best = ranked(list(pairs(most, most)), [seasonal])
    regular = best[0][0] if any(best[0][0] + seasonal) else best[:2][-1][0]
    most_ar = 0 if most_seasonal < 2 and differences[1] else most_seasonal
    best = ranked([regular], list(pairs(most_ar, most_seasonal)))
    return order_of(*_parsimonious(best, [criteria[key] for key in best]))


def _parsimonious(shortlist: list[tuple[_Pair, _Pair]], criteria: list[float]) -> tuple[_Pair, _Pair]:
    """The best model, or a smaller one that is nearly as good; never one without any coefficient."""
    spread = criteria[-1] - criteria[0] if len(criteria) == _SHORTLIST else np.inf
    share = next((share for limit, share in _SLACK_SHARES if spread < limit), 1.0)
    chosen, spent = 0, 0.0
    for place, (regular, seasonal) in enumerate(shortlist[1:], 1):
        (ar, ma), its_seasonal = shortlist[chosen]
        loss = criteria[place] - criteria[chosen] + spent
        alike = sum(seasonal) == sum(its_seasonal)
        smaller = (
            (alike and place == 1 and not ar + ma and sum(regular) == 1)
            or (alike and 0 < sum(regular) < ar + ma)
            or (0 < sum(seasonal) < sum(its_seasonal) and sum(regular) == ar + ma)
        )
        fewer_ar = alike and regular[0] < ar and regular[1] == ma and any(regular)
        if loss < share * (_SLACK_FOR_AR if fewer_ar else _SLACK if smaller else -np.inf):
            chosen, spent = place, spent + criteria[place] - criteria[0]
    empty = not any(sum(shortlist[chosen], ()))
    return shortlist[min(chosen + empty, len(shortlist) - 1)]
