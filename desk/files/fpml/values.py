"""FpML's small types: numbers, dates, periods and business-day adjustments."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from desk.arrays import as_dates, one_date
from desk.dates.calendars import NEW_YORK, Calendar
from desk.dates.schedules import AT_END, UNADJUSTED, adjusted
from desk.errors import InputError
from desk.files.cells import number
from desk.files.markup import Element
from desk.market.checks import a_date
from desk.market.setup import Setup
from desk.text import quoted
from desk.trades.terms import Steps

_RULES = {
    "MODFOLLOWING": "modified following",
    "FOLLOWING": "following",
    "PRECEDING": "preceding",
    "MODPRECEDING": "modified preceding",
    "NONE": UNADJUSTED,
    "NotApplicable": UNADJUSTED,
}
_CALENDARS = {"USNY": "NY", "GBLO USNY": "NY+LON", "USGS": "SOFR", "USGS USNY": "SOFR", "GBLO": "LON", "": "none"}
_DAY_COUNTS = {
    **{name: name for name in ("ACT/360", "30/360", "30E/360")},
    "ACT/365.FIXED": "ACT/365F",
    "ACT/ACT.ISDA": "ACT/ACT",
    "30E/360.ISDA": "30E/360 ISDA",
    **dict.fromkeys(("ACT/ACT.ICMA", "ACT/ACT.ISMA"), "ACT/ACT ICMA"),
}


class Adjustment(NamedTuple):
    rule: str
    calendar: Calendar

    def of(self, date: dt.date) -> dt.date:
        return one_date(adjusted(as_dates(date), self.calendar, self.rule))


@dataclass(frozen=True)
class Document:
    """What the parts of one file refer to."""

    by_id: Mapping[str, Element]
    setup: Setup

    def target(self, reference: Element) -> Element:
        if (name := reference.attributes.get("href", "")) not in self.by_id:
            raise reference.refusal(f"it refers to {quoted(name)}, which is not in the file")
        return self.by_id[name]

    def calendar(self, holder: Element) -> Calendar:
        reference = holder.find("businessCentersReference")
        centres = self.target(reference) if reference else holder.find("businessCenters")
        names = " ".join(sorted({each.text for each in centres.all("businessCenter")})) if centres else ""
        if names not in _CALENDARS:
            raise holder.refusal(f"there is no calendar for the business centres {quoted(names)}")
        return self.setup.calendars[_CALENDARS[names]]

    def adjustment(self, holder: Element) -> Adjustment:
        rule, calendar = choice(holder.need("businessDayConvention"), _RULES), self.calendar(holder)
        if rule != UNADJUSTED and calendar.name == "none":
            raise holder.refusal("it adjusts dates, and names no business centres")
        return Adjustment(rule, calendar)

    def adjustable(self, holder: Element) -> tuple[dt.date, Adjustment]:
        holder.find("adjustedDate")
        reference = holder.find("dateAdjustmentsReference")
        adjustments = self.target(reference) if reference else holder.need("dateAdjustments")
        return date_in(holder.need("unadjustedDate")), self.adjustment(adjustments)


def choice(element: Element, choices: Mapping[str, str]) -> str:
    if element.text not in choices:
        raise element.refusal(f"{element.name} {quoted(element.text)} cannot be priced")
    return choices[element.text]


def number_in(element: Element) -> float:
    try:
        return number(element.text, "")
    except InputError as error:
        raise element.refusal(str(error)) from None


def date_in(element: Element) -> dt.date:
    try:
        NEW_YORK.check(date := a_date(re.sub("(?<=[0-9])(Z|[+-][0-9]{2}:[0-9]{2})$", "", element.text), ""), "date")
    except InputError as error:
        raise element.refusal(str(error)) from None
    return date


def day_count_in(holder: Element) -> str:
    return choice(holder.need("dayCountFraction"), _DAY_COUNTS)


def period_in(holder: Element) -> str:
    """As in 3M, with years in months. A whole term is Z."""
    count, unit = number_in(holder.need("periodMultiplier")), holder.need("period").text
    return AT_END if unit == "T" else f"{12 * count:g}M" if unit == "Y" else f"{count:g}{unit}"


def business_days_in(holder: Element) -> int:
    days, unit, kind = number_in(holder.need("periodMultiplier")), holder.need("period").text, holder.value("dayType")
    if days and (unit != "D" or kind != "Business" or not days.is_integer() or abs(days) > 10):
        raise holder.refusal(f"{holder.name} is not a few business days, so it cannot be priced")
    return int(days)


def schedule_in(holder: Element, effective: dt.date) -> tuple[float, Steps]:
    """The first period's value, and the steps that change it."""
    level, steps = number_in(holder.need("initialValue")), list[tuple[dt.date, float]]()
    first = level
    for date, value in sorted(
        (date_in(s.need("stepDate")), number_in(s.need("stepValue"))) for s in holder.all("step")
    ):
        if date <= effective:
            first = value
        elif value != level:
            steps.append((date, value))
        level = value
    return first, tuple(steps)


def only(holder: Element, path: str, usual: str, what: str) -> None:
    """Refuse a term that is there, and is not the usual one."""
    if (found := holder.find(path)) and found.text != usual:
        raise found.refusal(f"{what} ({quoted(found.text)}) cannot be priced")
