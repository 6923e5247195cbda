"""The "Calendar, outliers" section."""

import re
from collections.abc import Callable
from typing import Any

import ipywidgets

from ...core.errors import InputError, some_of
from ...core.regarima.arima import PLAIN_AIRLINE
from ...core.regarima.calendar import has_months, has_trading_days
from ...core.regarima.day_of_month import asked_day_of_month, has_days, month_terms
from ...core.regarima.design import has_leap_year
from ...core.spec import RegARIMA, X13Rules
from ...core.spec.holiday import EASTERS, FESTIVALS, WORKING_DAYS, as_holiday
from ...core.spec.regarima import OUTLIER_TYPES
from ..pretreatment import IGNORED, is_ignored, with_fields
from ..session import Session
from ..style import set_visible
from ..workspace import Workspace
from .arima import OrderMenu
from .group import Field, Group, auto_option, offer

_TRADING_DAYS = {True: "each day", "weekday": "weekday, weekend", False: "none"}
_YES_NO = {True: "yes", False: "no"}
_SEARCHES = {"auto": "AO, LS and TC", ("AO", "LS"): "AO and LS", ("AO",): "AO only", None: "off"}
_MEANINGS = ("One odd value", "A lasting shift of the level", "A change that dies away")
_HOLIDAYS = [name for name in FESTIVALS if name != "Easter"]
_CALENDAR_FIELDS = {
    "trading_day": ("Weekdays", "The trading-day effect: months differ in their mix of days"),
    "leap_year": ("Leap year", "The extra day of a leap February, or a retail calendar's 53rd week"),
    "easter": ("Easter", "The days before Easter that it affects"),
    "day_of_month": ("Day of month", "Days that stand out in every month, such as the 1st or a pay-day"),
}


class CalendarControls(Group):
    """The settings of regARIMA."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        switch = ipywidgets.Checkbox(description="Pre-treat with regARIMA", indent=False)
        self._switch = self.bind_edit(switch, _with_pretreatment).add_class("rsvd-pretreat")
        self._menus = {
            name: self._menu(name)
            for name in ("trading_day", "leap_year", "easter", "day_of_month", "outliers")
        }
        holidays = ipywidgets.Combobox(
            options=_HOLIDAYS, continuous_update=False, placeholder="e.g. Diwali or US"
        )
        self._holidays = self.bind_edit(holidays, _with_holidays).add_class("rsvd-holidays")
        self._order = OrderMenu(session)
        given = ipywidgets.Text(continuous_update=False, placeholder="e.g. AO2020.Apr")
        self._given = self.bind_edit(given, _with_interventions).add_class("rsvd-interventions")
        kinds = ipywidgets.ToggleButtons(options=OUTLIER_TYPES, tooltips=_MEANINGS)
        self._kind = self.bind(kinds, "outlier_type").add_class("rsvd-outlier-type")
        self._rules = self._menu("rules")
        self._variables = self._text("e.g. tdstock[31]", _with_variables).add_class("rsvd-variables")
        self._critical = self._text("auto", _with_critical_value).add_class("rsvd-critical")
        self._sought = self._text("the model span", _with_outlier_span).add_class("rsvd-outlier-span")
        self._span = self._text("e.g. 2005.Jan,", _with_span).add_class("rsvd-span")
        self._for_months = [
            Field(
                "Variables", "More of X-13's regressors: seasonal, lom, labor[8], thank[1]", self._variables
            ),
            Field("Critical t", "The t-value that an outlier needs", self._critical),
            Field("Search in", "The first and the last date at which outliers are sought", self._sought),
            Field("Span", "The first and the last date to adjust; leave either blank", self._span),
            Field("Rules", "Whose rules make the automatic choices", self._rules),
        ]
        self._ignored = ipywidgets.HTML(IGNORED).add_class("rsvd-ignored")
        self._calendar_fields = {
            name: Field(label, hint, self._menus[name]) for name, (label, hint) in _CALENDAR_FIELDS.items()
        }
        self.children = [
            self._switch,
            *self._calendar_fields.values(),
            Field(
                "Holidays",
                "Moving holidays or country codes, with commas between",
                self._holidays,
            ),
            self._order,
            Field("Search", "The types of outlier to find automatically", self._menus["outliers"]),
            Field(
                "Given", "Outliers in X-13's notation, such as LS2008.Oct or Rp2020.Jan-2020.Jun", self._given
            ),
            Field(
                "On click", "The type of outlier that a click on the top chart adds or removes", self._kind
            ),
            *self._for_months,
            self._ignored,
        ]

    def show(self, workspace: Workspace) -> None:
        asked, found = (
            workspace.request.regarima or PLAIN_AIRLINE,
            workspace.fit.spec.regarima or PLAIN_AIRLINE,
        )
        self._switch.value = workspace.request.regarima is not None
        self._show_what_applies(workspace)
        self._show_calendar(asked, found)
        self._holidays.value = ", ".join(dict.fromkeys(map(_holiday_name, asked.holidays)))
        offer(self._menus["outliers"], _options(_SEARCHES), asked.outliers, ", ".join(asked.outliers or ()))
        offer(self._rules, [("rsvd-widgets", None), ("X-13", asked.rules or X13Rules())], asked.rules)
        self._variables.value = " ".join(asked.variables)
        self._critical.value = _listed(asked.critical_value)
        self._sought.value, self._span.value = _listed(asked.outlier_span), _listed(workspace.request.span)
        self._order.refresh()
        self._given.value = " ".join(asked.interventions)
        self._kind.value = workspace.outlier_type
        set_visible(self._ignored, is_ignored(workspace))

    def _show_calendar(self, asked: RegARIMA, found: RegARIMA) -> None:
        menus, added = (
            self._menus,
            [as_holiday(each) for each in found.holidays if each not in asked.holidays],
        )
        counted = any(holiday.name.endswith(WORKING_DAYS) for holiday in added) and not found.trading_day
        days = "working days" if counted else _TRADING_DAYS.get(found.trading_day, "none")
        offer(
            menus["trading_day"],
            [auto_option(asked.trading_day, days), *_options(_TRADING_DAYS)],
            asked.trading_day,
        )
        leap = "estimated" if found.leap_year == "estimate" else _YES_NO[has_leap_year(found)]
        outcome = f": {leap}" if asked.leap_year is None else ""
        offer(
            menus["leap_year"],
            [(f"auto{outcome}", None), *_options(_YES_NO)],
            asked.leap_year,
            "estimated" if asked.leap_year == "estimate" else "whole length",
        )
        orthodox = any(holiday.name == EASTERS[1] for holiday in added)
        automatic = auto_option(asked.easter, "Orthodox" if orthodox else _easter(found.easter))
        easters = [(_easter(days), days) for days in (1, 8, 15, None)]
        offer(menus["easter"], [automatic, *easters], asked.easter, _easter(asked.easter))
        wanted, terms = asked_day_of_month(asked), some_of(month_terms(found), 3) or "none"
        offer(menus["day_of_month"], [auto_option(wanted, terms), ("none", False)], wanted, terms)

    def _show_what_applies(self, workspace: Workspace) -> None:
        timeline, fields = workspace.timeline, self._calendar_fields
        applies = {
            fields["trading_day"]: has_trading_days(timeline),
            fields["leap_year"]: has_months(timeline),
            fields["easter"]: has_months(timeline),
            fields["day_of_month"]: has_days(timeline),
            self._order: timeline.simple,
        } | dict.fromkeys(self._for_months, has_months(timeline))
        for field in self.children[1:-1]:
            set_visible(field, applies.get(field, True) and not is_ignored(workspace))

    def _text(self, example: str, change: Callable[[Workspace, str], Workspace]) -> ipywidgets.Text:
        return self.bind_edit(ipywidgets.Text(continuous_update=False, placeholder=example), change)

    def _menu(self, name: str) -> ipywidgets.Dropdown:
        menu = ipywidgets.Dropdown().add_class(f"rsvd-{name.replace('_', '-')}")
        return self.bind_edit(menu, lambda workspace, value: with_fields(workspace, **{name: value}))


def _with_pretreatment(workspace: Workspace, wanted: bool) -> Workspace:
    return workspace.with_regarima((workspace.first.regarima or RegARIMA()) if wanted else None)


def _with_interventions(workspace: Workspace, text: str) -> Workspace:
    return with_fields(workspace, interventions=re.findall(r"[^\s,;]+", text))


def _with_variables(workspace: Workspace, text: str) -> Workspace:
    return with_fields(workspace, variables=re.findall(r"(?:\[[^]]*\]|[^\s,;])+", text))


def _with_critical_value(workspace: Workspace, text: str) -> Workspace:
    try:
        values = [entry and float(entry) for entry in _entries(text)]
    except ValueError:
        raise InputError(
            f"{text!r} is no critical value. Give a t-value such as 4, or leave it blank."
        ) from None
    return with_fields(workspace, critical_value=values if len(values) > 1 else values[0])


def _with_outlier_span(workspace: Workspace, text: str) -> Workspace:
    return with_fields(workspace, outlier_span=_dates(text))


def _with_span(workspace: Workspace, text: str) -> Workspace:
    return workspace.with_span(_dates(text))


def _dates(text: str) -> tuple[str | None, ...]:
    """A first and a last date; one alone is the first."""
    return tuple(_entries(text if "," in text else f"{text},"))


def _entries(text: str) -> list[str | None]:
    return [entry.strip() or None for entry in text.split(",")]


def _listed(setting: Any) -> str:
    return ", ".join(str(each or "") for each in (setting if isinstance(setting, tuple) else [setting]))


def _with_holidays(workspace: Workspace, text: str) -> Workspace:
    """A name that was given from Python keeps its windows and dates."""
    given, holidays = (workspace.request.regarima or PLAIN_AIRLINE).holidays, []
    for name in filter(None, map(str.strip, text.split(","))):
        holidays += [holiday for holiday in given if _holiday_name(holiday) == name] or [name]
    return with_fields(workspace, holidays=holidays)


def _holiday_name(holiday: Any) -> str:
    return str(getattr(holiday, "name", holiday))


def _options(labels: dict[Any, str]) -> list[tuple[str, Any]]:
    return [(label, value) for value, label in labels.items()]


def _easter(days: Any) -> str:
    return "best number of days" if days is True else f"{days} day{'s' * (days != 1)}" if days else "none"
