"""A festival that the model lacks is named, and its remedy takes it out."""

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.regarima.festivals import festival_dates
from tests.core.remedies import remedied
from tests.reference_data import employment_series, shared_table

DAYS = pd.date_range("2000", "2019-12-31")


def months(seed, festival=None, days=(), noisy=1):
    """Sales that rise by 4% of a month over some days around a festival, and the same without that."""
    rng = np.random.default_rng(seed)
    noise = rng.normal(0, 0.007, (20, 12)) * np.where(np.arange(12) < 2, noisy, 1)
    logs = (noise + rng.normal(0, 0.1, 12)).ravel() + rng.normal(0.002, 0.004, 240).cumsum()
    plain = pd.Series(100 * np.exp(logs), DAYS[DAYS.day == 1])
    if festival is None:
        return plain
    busy = pd.Series(DAYS.isin((festival_dates(festival)[:, None] + np.array(days)).ravel()), DAYS)
    return plain * (1 + 0.04 * busy.resample("MS").sum() / len(days))


def finding(fit):
    return rw.diagnose(fit).table.loc["Moving holiday"]


@pytest.mark.parametrize(
    ("festival", "days"),
    [
        ("Chinese New Year", range(7)),
        ("Ramadan", range(30)),
        ("Eid al-Adha", range(4)),
        ("Diwali", range(-10, 0)),
    ],
)
def test_the_festival_is_named_and_the_remedy_works(festival, days):
    y = months(1, festival, days)
    diagnosis = rw.diagnose(rw.adjust(y))
    assert diagnosis.grade != "pass"
    (reason,) = (reason for reason in diagnosis.reasons if f"moves with the date of {festival}." in reason)
    mended, truth = remedied(y, reason), rw.adjust(months(1)).adjusted
    assert finding(mended)["grade"] == "pass"
    assert (mended.adjusted / truth).std() < 0.6 * (rw.adjust(y).adjusted / truth).std()


def test_noisy_winters_are_not_taken_for_the_lunar_new_year():
    fits = (rw.adjust(months(seed, noisy=3), rw.X11(), regarima=None) for seed in range(40))
    assert sum(finding(fit)["grade"] != "pass" for fit in fits) == 0


def test_american_employment_keeps_none_of_these_festivals():
    assert {finding(rw.adjust(y))["grade"] for _, y in employment_series().items()} == {"pass"}


def test_chinas_imports():
    assert "Chinese New Year" in rw.diagnose(rw.adjust(shared_table("china_trade")["imports"])).reasons[0]
