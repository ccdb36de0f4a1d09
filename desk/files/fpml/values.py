"""Read FpML's basic types: numbers, dates, periods and business-day adjustments."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from desk.arrays import as_dates, one_date
from desk.dates.calendars import Calendar, check_year
from desk.dates.schedules import AT_END, UNADJUSTED, adjusted
from desk.errors import InputError
from desk.files.cells import number
from desk.files.formats.markup import Element, local
from desk.files.spellings.isda_names import DAY_COUNTS
from desk.market.checks import a_date
from desk.market.setup import Setup
from desk.text import quoted

Note = tuple[str, str]  # a topic that several trades may share, and any detail of this trade

_RULES = {
    "MODFOLLOWING": "modified following",
    "FOLLOWING": "following",
    "PRECEDING": "preceding",
    "MODPRECEDING": "modified preceding",
    "NONE": UNADJUSTED,
    "NotApplicable": UNADJUSTED,
}
_CALENDARS = {"USNY": "NY", "GBLO USNY": "NY+LON", "USGS": "SOFR", "USGS USNY": "SOFR", "GBLO": "LON", "": "none"}
_SAME_HOLIDAYS = {"NYFD": "USNY"}  # the New York Fed keeps New York's holidays


class Adjustment(NamedTuple):
    """A business-day convention and its calendar."""

    rule: str
    calendar: Calendar

    def of(self, date: dt.date) -> dt.date:
        """Return the date, adjusted."""
        return one_date(adjusted(as_dates(date), self.calendar, self.rule))


@dataclass(frozen=True)
class Document:
    """The context for reading one trade: the elements that it can refer to, and the notes made for the user."""

    by_id: Mapping[str, Element]
    setup: Setup
    notes: list[Note] = field(default_factory=list)

    def note(self, topic: str, detail: str = "") -> None:
        self.notes.append((topic, detail))

    def target(self, reference: Element) -> Element:
        """Return the element that a reference's href points to."""
        if (name := reference.attributes.get("href", "")) not in self.by_id:
            raise reference.refusal(f"it refers to {quoted(name)}, which is not in the file")
        return self.by_id[name]

    def calendar(self, holder: Element) -> Calendar:
        """Return the calendar of an element's business centres, or the calendar `none` if it names none."""
        reference = holder.find("businessCentersReference")
        centres = self.target(reference) if reference else holder.find("businessCenters")
        codes = [each.text for each in centres.all("businessCenter")] if centres else []
        names = " ".join(sorted({_SAME_HOLIDAYS.get(code, code) for code in codes}))
        if names not in _CALENDARS:
            raise holder.refusal(f"there is no calendar for the business centres {quoted(names)}")
        return self.setup.calendars[_CALENDARS[names]]

    def adjustment(self, holder: Element) -> Adjustment:
        rule, calendar = choice(holder.need("businessDayConvention"), _RULES), self.calendar(holder)
        if rule != UNADJUSTED and calendar.name == "none":
            raise holder.refusal("it adjusts dates, and names no business centres")
        return Adjustment(rule, calendar)

    def adjustable(self, holder: Element) -> tuple[dt.date, Adjustment]:
        """Return an adjustable date's unadjusted value and its adjustment."""
        holder.find("adjustedDate")
        reference = holder.find("dateAdjustmentsReference")
        adjustments = self.target(reference) if reference else holder.need("dateAdjustments")
        return date_in(holder.need("unadjustedDate")), self.adjustment(adjustments)


def choice(element: Element, choices: Mapping[str, str]) -> str:
    """Return what the element's text maps to, or refuse a text that is not among the choices."""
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
        check_year(date := a_date(re.sub("(?<=[0-9])(Z|[+-][0-9]{2}:[0-9]{2})$", "", element.text), ""), "date")
    except InputError as error:
        raise element.refusal(str(error)) from None
    return date


def day_count_in(holder: Element) -> str:
    return choice(holder.need("dayCountFraction"), DAY_COUNTS)


def period_in(holder: Element) -> str:
    """Return a period as a tenor such as 3M. Years become months, and FpML's T (the whole term) becomes Z."""
    count, unit = number_in(holder.need("periodMultiplier")), holder.need("period").text
    return AT_END if unit == "T" else f"{12 * count:g}M" if unit == "Y" else f"{count:g}{unit}"


def business_days_in(holder: Element) -> int:
    """Return an offset of up to ten business days, negative if it counts back. Any other offset is refused."""
    days, unit, kind = number_in(holder.need("periodMultiplier")), holder.need("period").text, holder.value("dayType")
    if days and (unit != "D" or kind != "Business" or not days.is_integer() or abs(days) > 10):
        raise holder.refusal(f"{holder.name} is not a few business days, so it cannot be priced")
    return int(days)


def type_of(element: Element) -> str:
    """Return its xsi:type, by which FpML 4 names messages and events."""
    return next((local(value) for name, value in element.attributes.items() if local(name) == "type"), "")


def is_true(flag: Element | None) -> bool:
    """Return an XML boolean's value. One that is absent is false."""
    if flag and flag.text.lower() not in ("true", "1", "false", "0"):
        raise flag.refusal(f"{flag.name} must be true or false, and not {quoted(flag.text)}")
    return bool(flag and flag.text.lower() in ("true", "1"))


def check_currency(holder: Element) -> None:
    """Refuse any currency inside the element other than the US dollar."""
    for each in holder.walk():
        if each.name.lower().endswith("currency") and each.text and each.text != "USD":
            raise each.refusal(f"it is in {quoted(each.text)}, and only US dollars are priced")


def require_usual(holder: Element, path: str, usual: str, what: str) -> None:
    """Refuse the element at `path` if it is present and its text is not `usual`. `what` describes it in the message."""
    if (found := holder.find(path)) and found.text != usual:
        raise found.refusal(f"{what} ({quoted(found.text)}) cannot be priced")
