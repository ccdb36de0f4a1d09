"""Find the schedule terms that reproduce every leg's dates exactly as a confirmation gives them.

FpML describes each leg separately, whereas a trade's legs share their stubs and rolls. So candidate terms are tried in
turn, and the periods that each generates are compared with the confirmation's.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product, zip_longest
from typing import Any, NamedTuple

from desk.arrays import as_dates
from desk.dates.calendars import CALENDARS
from desk.dates.schedules import AT_END, UNADJUSTED, UNADJUSTED_MODIFIED, Rolls, periods
from desk.errors import InputError
from desk.files.fpml.legs import Leg
from desk.files.fpml.periods import NEAR, CalculationPeriod
from desk.files.fpml.values import Document
from desk.text import figure
from desk.trades.schedule_checks import check_rolls, level_on
from desk.trades.terms import ONE_FIXING

_LONG_AGO = dt.date(1900, 1, 1)


class _SharedSchedule(NamedTuple):
    """The schedule terms that a trade's legs share. The fields are named as the trade's are."""

    effective: dt.date
    maturity: dt.date
    stub: str
    first_regular: dt.date | None
    last_regular: dt.date | None
    roll: str
    unadjusted_effective: bool
    payment_calendar: str


class _Rule(NamedTuple):
    """How one leg moves its dates to business days."""

    business_day: str
    calendar: str


def frequency_of(leg: Leg) -> str:
    """Return the frequency to book a leg with.

    In FpML a single fixed payment is simple interest, whereas the frequency Z compounds. Such a leg is therefore booked
    as one yearly period.
    """
    once = leg.dates.paid == AT_END and not leg.is_zero_coupon
    if once and not leg.index and leg.dates.periods[0].end.year - leg.dates.periods[0].start.year > 2:
        raise leg.element.refusal("simple fixed interest, paid once after several years, cannot be priced")
    return "12M" if once and not leg.index else leg.dates.paid


def schedule_terms(floating: Leg, second: Leg | None, document: Document) -> dict[str, Any]:
    """Return a trade's dates, notional and schedule fields, or refuse it if no terms reproduce its legs.

    `second` is the fixed leg, a basis swap's second floating leg, or None for a cap.
    """
    legs = [floating] if not second else [floating, second] if second.index else [second, floating]
    first, last = legs[0].dates, legs[-1].dates
    if max(abs(first.effective - last.effective), abs(first.maturity - last.maturity)) >= NEAR:
        raise last.element.refusal("legs that start or end on different dates cannot be priced")
    is_stepped = any(leg.notional_steps or leg.rate_steps for leg in legs)

    @cache
    def mismatches(place: int, schedule: _SharedSchedule, rule: _Rule) -> list[InputError]:
        return list(_mismatches(legs[place], schedule, rule, document, is_stepped=is_stepped))

    nearest: list[InputError] = []
    for schedule, rules in _candidates(legs):
        if found := [mismatch for place, rule in enumerate(rules) for mismatch in mismatches(place, schedule, rule)]:
            nearest = min(nearest or found, found, key=len)
            continue
        main, other = rules if second and second.index else (rules[-1], rules[0])
        prefix = "other" if second and second.index else "fixed"
        own = {f"{prefix}_{name}": value for name, value in other._asdict().items() if value != getattr(main, name)}
        return schedule._asdict() | main._asdict() | own | _notional(legs)
    raise nearest[0] if nearest else first.element.refusal("its calendar or its rolls cannot be priced")


def _candidates(legs: Sequence[Leg]) -> Iterator[tuple[_SharedSchedule, tuple[_Rule, ...]]]:
    """Yield each shared schedule to try, with a business-day rule for each leg.

    The simplest come first, and one rule for both legs comes before two different rules.
    """
    every, frequencies = [leg.dates for leg in legs], [frequency_of(leg) for leg in legs]
    rules = [_rules(leg) for leg in legs]
    pairs = [(own[0],) * len(legs) for own in rules if own] + list(product(*rules))
    # If a leg's start or end is adjusted but its other dates are not, the adjusted date is the one to book.
    starts = [each.effective for each in every] + [each.periods[0].start for each in every]
    ends = [each.maturity for each in every] + [each.periods[-1].end for each in every]
    stubs: list[tuple[str, dt.date | None, dt.date | None]] = [("", None, None)]
    stubs += [(each.stub, None, None) for each in every] + [("", *each.regular) for each in every]
    stubs += [(stub, None, None) for stub in ("short back", "long back", "long front")]
    rolls = ["", *(each.roll for each in every)]
    unadjusted = [False, *(each.periods[0].start != each.accrual.of(each.effective) for each in every)]
    apart = [each.payment.calendar.name for each in every if each.payment.calendar.name != each.accrual.calendar.name]
    paying = ["", *(name for name in apart if name in CALENDARS and name != "none")]
    choices: list[Sequence[Any]] = [paying, starts, ends, unadjusted, pairs, stubs, rolls]
    for paid_on, start, end, is_unadjusted, pair, (stub, first, last), roll in product(*map(dict.fromkeys, choices)):
        try:
            check_rolls((start, end), (first, last), stub, roll, frequencies, CALENDARS[pair[-1].calendar])
        except InputError:
            continue
        yield _SharedSchedule(start, end, stub, first, last, roll, is_unadjusted, paid_on), pair


def _rules(leg: Leg) -> list[_Rule]:
    """Return the rules that could give a leg its dates. With unadjusted periods, the calendar is for payments."""
    accrual, payment = leg.dates.accrual, leg.dates.payment
    if accrual.rule == UNADJUSTED:
        found = [_Rule(rule, payment.calendar.name) for rule in (UNADJUSTED, UNADJUSTED_MODIFIED, payment.rule)]
    else:
        found = [_Rule(accrual.rule, each.calendar.name) for each in (accrual, payment)]
    return [rule for rule in dict.fromkeys(found) if rule.calendar in CALENDARS]


def _mismatches(
    leg: Leg, schedule: _SharedSchedule, rule: _Rule, document: Document, *, is_stepped: bool
) -> Iterator[InputError]:
    """Yield a refusal for each period of the leg that these terms would get wrong.

    Steps apply by unadjusted date, so with `is_stepped` the unadjusted starts are compared too.
    """

    def booked(frequency: str) -> list[CalculationPeriod]:
        life = as_dates([schedule.effective]), as_dates([schedule.maturity])
        regular = as_dates([schedule.first_regular]), as_dates([schedule.last_regular])
        rolls = Rolls(*life, frequency, schedule.stub, schedule.roll, regular)
        found = periods(
            rolls,
            document.setup.calendars[rule.calendar],
            after=_LONG_AGO,
            rule=rule.business_day,
            lag=leg.dates.lag,
            paying=document.setup.calendars.get(schedule.payment_calendar),
            unadjusted_effective=schedule.unadjusted_effective,
        )
        columns = found.unadjusted_start, found.start, found.end, found.pay
        return list(map(CalculationPeriod, *(column.tolist() for column in columns)))

    pairs = list(zip_longest(leg.dates.coupons, booked(frequency_of(leg))))
    if leg.index and not leg.index.overnight and leg.observed["compounding"] != ONE_FIXING:
        resets = zip_longest(leg.dates.periods, booked(leg.index.tenor))
        pairs += [(own, ours and own and ours._replace(pay=own.pay)) for own, ours in resets]
    for own, ours in pairs:
        if not own or not ours or own[1:] != ours[1:] or (is_stepped and ours.unadjusted < own.unadjusted):
            told = [f"from {s.start} to {s.end}, paid on {s.pay}" if s else "none" for s in (own, ours)]
            yield leg.dates.element.refusal(
                "the legs of a trade share their stubs and rolls, each has one business-day rule, and no "
                f"such terms give this leg its dates: the file has a period {told[0]}, where the nearest terms have "
                f"{told[1]}"
            )


def _notional(legs: Sequence[Leg]) -> dict[str, Any]:
    """Return one leg's notional and its steps, if they give the other leg its own notionals too."""
    refusals = []
    for each in sorted(legs, key=lambda leg: -len(leg.notional_steps)):
        if not (refusal := next((mismatch for leg in legs for mismatch in _other_notionals(leg, each)), None)):
            return {"notional": each.notional, "notional_steps": each.notional_steps}
        refusals.append(refusal)
    raise refusals[0]


def _other_notionals(leg: Leg, booked: Leg) -> Iterator[InputError]:
    """Yield a refusal for each period of `leg` whose notional would change if it took the steps of `booked`."""
    starts = {coupon.pay: coupon.unadjusted for coupon in leg.dates.coupons}
    for period in leg.dates.periods:
        own = level_on(period.unadjusted, leg.notional, leg.notional_steps)
        if own != (ours := level_on(starts[period.pay], booked.notional, booked.notional_steps)):
            yield leg.element.refusal(
                "legs on different notionals, or a step inside a coupon, cannot be priced: the period from "
                f"{period.start} has ${figure(own)}, where the trade would have ${figure(ours)}"
            )
