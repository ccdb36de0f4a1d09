"""When a confirmation lets a right be exercised, and the terms that give exactly those dates."""

import datetime as dt
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from desk.arrays import as_dates, one_date
from desk.files.fpml.periods import dates_in
from desk.files.fpml.values import Adjustment, Document, date_in, number_in
from desk.files.markup import Element
from desk.trades.exercise_dates import exercise_dates
from desk.trades.terms import BERMUDAN, EUROPEAN

SPOT = dt.timedelta(7)  # two business days, with a weekend and holidays
_DATES_OF = {"europeanExercise": "expirationDate", "bermudaExercise": "bermudaExerciseDates"}
_FORMS = ("adjustableDate", "adjustableDates", "relativeDate", "relativeDates")
_LONGEST_CHAIN, _LONGEST_OFFSET = 8, 366


class Right(NamedTuple):
    element: Element
    dates: list[dt.date]
    starts: list[dt.date] | None  # from which each exercise takes effect, if it says


def right_in(holder: Element, document: Document) -> Right:
    if american := holder.find("americanExercise"):
        raise american.refusal("American exercise cannot be priced")
    style = holder.find("europeanExercise") or holder.need("bermudaExercise")
    underlying = style.find("relevantUnderlyingDate")
    return Right(style, dates_of(style, document), dates_of(underlying, document) if underlying else None)


def dates_of(holder: Element, document: Document, depth: int = 0) -> list[dt.date]:
    """Adjusted, whether they are listed or counted from others."""
    if depth > _LONGEST_CHAIN:
        raise holder.refusal("its dates are counted from each other, in a circle")
    if holder.name in _DATES_OF:
        return dates_of(holder.need(_DATES_OF[holder.name]), document, depth + 1)
    if form := next(filter(None, map(holder.find, _FORMS)), None):
        return dates_of(form, document, depth + 1)
    if listed := holder.all("unadjustedDate"):
        holder.all("adjustedDate")
        return sorted(set(map(document.adjustable(holder)[1].of, map(date_in, listed))))
    if not (anchor := holder.find("dateRelativeTo")):
        raise holder.refusal(f"{holder.name} has no dates that can be read")
    holder.find("adjustedDate")
    target = document.target(anchor)
    if target.name in ("calculationPeriodDates", "paymentDates"):
        return _offset(holder, _bounded(holder.need("scheduleBounds"), target, document), document)
    return _offset(holder, dates_of(target, document, depth + 1), document)


def _bounded(bounds: Element, schedule: Element, document: Document) -> list[dt.date]:
    assert schedule.parent
    leg = dates_in(schedule.parent, document)
    first, last = (date_in(bounds.need(f"unadjusted{end}Date")) for end in ("First", "Last"))
    if schedule.name == "calculationPeriodDates":
        return [span.start for span in leg.spans if first <= span.unadjusted <= last]
    ends = [*(span.unadjusted for span in leg.coupons[1:]), leg.maturity]
    return [span.pay for span, end in zip(leg.coupons, ends, strict=True) if first <= end <= last]


def _offset(holder: Element, dates: Sequence[dt.date], document: Document) -> list[dt.date]:
    days, unit, kind = number_in(holder.need("periodMultiplier")), holder.need("period").text, holder.value("dayType")
    if days and (unit != "D" or kind not in ("Business", "Calendar") or days % 1 or abs(days) > _LONGEST_OFFSET):
        raise holder.refusal(f"{holder.name} is not counted in business or calendar days, so it cannot be priced")
    adjustment = document.adjustment(holder)
    if days and kind == "Business":
        if adjustment.calendar.name == "none":
            raise holder.refusal("it counts business days, and names no business centres")
        return [one_date(adjustment.calendar.advance(as_dates(date), int(days))) for date in dates]
    return [adjustment.of(date + dt.timedelta(days)) for date in dates]


def exercise_terms(right: Right, swap: Mapping[str, Any], document: Document, *, first: bool) -> dict[str, Any]:
    """`swap` has its terms. With `first`, an exercise may decide the swap's own start, as a swaption's does."""
    if not right.dates:
        raise right.element.refusal("it has no exercise date")
    calendar = document.setup.calendars[swap["calendar"]]
    terms = {"exercise": EUROPEAN, "expiry": right.dates[0]}
    dates, starts = (each.tolist() for each in exercise_dates({**swap, **terms}, calendar, first=first))
    if right.element.name == "bermudaExercise" and dates != right.dates:
        terms["exercise"] = BERMUDAN
        dates, starts = (each.tolist() for each in exercise_dates({**swap, **terms}, calendar, first=first))
    for own, ours in zip_longest(right.dates, dates):
        if own != ours:
            raise right.element.refusal(
                "a right is exercised once, or with the same notice before every later fixed period, on the swap's "
                f"calendar: the file has {_exercise(own)} where those terms have {_exercise(ours)}"
            )
    is_whole = first and terms["exercise"] == EUROPEAN
    if right.starts is None and not is_whole and starts[0] - dates[0] > SPOT:
        raise right.element.refusal(
            f"nothing says from when an exercise on {dates[0]} takes effect (relevantUnderlyingDate)"
        )
    adjustment = Adjustment(swap["business_day"], calendar)
    for own, ours in zip_longest(right.starts, starts) if right.starts is not None else ():
        if not (own and ours) or adjustment.of(own) != adjustment.of(ours):
            raise right.element.refusal(
                "an exercise takes effect from the start of the next fixed period: "
                f"the file has {own or 'no date'} where that is {ours or 'no date'}"
            )
    return terms


def _exercise(date: dt.date | None) -> str:
    return f"an exercise on {date}" if date else "no more"
