"""Find the schedule terms that give every leg of a confirmation exactly its own dates."""

import datetime as dt
from collections.abc import Iterator, Sequence
from itertools import product, zip_longest
from typing import Any

from desk.arrays import as_dates
from desk.dates.calendars import CALENDARS
from desk.dates.schedules import AT_END, UNADJUSTED, Rolls, periods
from desk.errors import InputError
from desk.files.fpml.legs import Leg
from desk.files.fpml.periods import Span
from desk.files.fpml.values import Document
from desk.trades.schedule_checks import check_rolls
from desk.trades.terms import ONE_FIXING, Steps

_LONG_AGO = dt.date(1900, 1, 1)


def frequency_of(leg: Leg) -> str:
    """FpML's one fixed payment is simple interest, where Z would compound; so it is booked as one yearly period."""
    once = leg.dates.paid == AT_END
    if once and not leg.index and leg.dates.spans[0].end.year - leg.dates.spans[0].start.year > 2:
        raise leg.element.refusal("simple fixed interest, paid once after several years, cannot be priced")
    return "12M" if once and not leg.index else leg.dates.paid


def shared_terms(legs: Sequence[Leg], document: Document) -> dict[str, Any]:
    """The terms that the legs have in common: their life, notional and schedule."""
    first, second = legs[0], legs[-1]
    life = first.dates.effective, first.dates.maturity
    if life != (second.dates.effective, second.dates.maturity):
        raise second.dates.element.refusal("legs that start or end on different dates cannot be priced")
    best: tuple[int, InputError] | None = None
    for terms in _candidates(legs):
        misses = [miss for leg in legs for miss in _misses(leg, terms, document)]
        if not misses:
            return {"effective": life[0], "maturity": life[1], **terms, **_notional(legs)}
        best = min(best or (len(misses), misses[0]), (len(misses), misses[0]), key=lambda each: each[0])
    raise best[1] if best else first.dates.element.refusal("its calendar or its rolls cannot be priced")


def _candidates(legs: Sequence[Leg]) -> Iterator[dict[str, Any]]:
    """The plainest come first."""
    every = [leg.dates for leg in legs]
    life, frequencies = (every[0].effective, every[0].maturity), [frequency_of(leg) for leg in legs]
    rules = [
        (each.accrual.rule, (each.payment if each.accrual.rule == UNADJUSTED else each.accrual).calendar.name)
        for each in every
    ]
    shapes: list[tuple[str, dt.date | None, dt.date | None]] = [("", None, None)]
    shapes += [(each.stub, None, None) for each in every] + [("", *each.regular) for each in every]
    shapes += [(stub, None, None) for stub in ("short back", "long back", "long front")]
    rolls = ["", *(each.roll for each in every)]
    for (rule, calendar), (stub, *regular), roll in product(
        dict.fromkeys(rules), dict.fromkeys(shapes), dict.fromkeys(rolls)
    ):
        if calendar not in CALENDARS:
            continue
        try:
            check_rolls(life, (regular[0], regular[1]), stub, roll, frequencies, CALENDARS[calendar])
        except InputError:
            continue
        yield {"business_day": rule, "calendar": calendar, "stub": stub, "roll": roll} | dict(
            zip(("first_regular", "last_regular"), regular, strict=True)
        )


def _misses(leg: Leg, terms: dict[str, Any], document: Document) -> Iterator[InputError]:
    """Each period that these terms would get wrong."""

    def booked(frequency: str) -> list[Span]:
        life = as_dates([leg.dates.effective]), as_dates([leg.dates.maturity])
        regular = as_dates([terms["first_regular"]]), as_dates([terms["last_regular"]])
        rolls = Rolls(*life, frequency, terms["stub"], terms["roll"], regular)
        calendar = document.setup.calendars[terms["calendar"]]
        found = periods(rolls, calendar, after=_LONG_AGO, rule=terms["business_day"], lag=leg.dates.lag)
        columns = found.unadjusted_start, found.start, found.end, found.pay
        return list(map(Span, *(column.tolist() for column in columns)))

    pairs = list(zip_longest(leg.dates.coupons, booked(frequency_of(leg))))
    if leg.index and not leg.index.overnight and leg.observed["compounding"] != ONE_FIXING:
        resets = zip_longest(leg.dates.spans, booked(leg.index.tenor))
        pairs += [(own, ours and own and ours._replace(pay=own.pay)) for own, ours in resets]
    for own, ours in pairs:
        if not own or not ours or own[1:] != ours[1:]:
            told = [f"from {s.start} to {s.end}, paid on {s.pay}" if s else "none" for s in (own, ours)]
            yield leg.dates.element.refusal(
                "the legs of a trade share one calendar, business-day rule and stub, and none gives these their "
                f"dates: the file has a period {told[0]}, where the nearest terms have {told[1]}"
            )


def level_on(first: float, steps: Steps, date: dt.date) -> float:
    return [first, *(level for start, level in steps if start <= date)][-1]


def _notional(legs: Sequence[Leg]) -> dict[str, Any]:
    """One leg's schedule, if it gives the other its own notionals too."""
    for each in sorted(legs, key=lambda leg: -len(leg.notional_steps)):
        if all(
            level_on(leg.notional, leg.notional_steps, span.unadjusted)
            == level_on(each.notional, each.notional_steps, starts[span.pay])
            for leg in legs
            for starts in [{coupon.pay: coupon.unadjusted for coupon in leg.dates.coupons}]
            for span in leg.dates.spans
        ):
            return {"notional": each.notional, "notional_steps": each.notional_steps}
    raise legs[-1].element.refusal("legs on different notionals, or a step inside a coupon, cannot be priced")
