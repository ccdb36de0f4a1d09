"""Read one leg: a swapStream, or the stream of a cap."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Any

from desk.arrays import as_dates
from desk.dates.daycounts import DAY_COUNTS
from desk.dates.schedules import AT_END
from desk.files.formats.markup import Element
from desk.files.fpml.floating import check_fixing, check_plain, index_in, observation_in
from desk.files.fpml.periods import CalculationPeriod, LegDates, dates_in
from desk.files.fpml.relative_dates import dates_of
from desk.files.fpml.steps import notional_in, schedule_in
from desk.files.fpml.values import Document, business_days_in, choice, day_count_in, is_true, number_in, period_in
from desk.market.indexes import SOFR, Index
from desk.trades.schedule_checks import level_on
from desk.trades.terms import AVERAGED, COMPOUNDED, FLAT, ONE_FIXING, STRAIGHT, Steps

_METHODS = {"Flat": FLAT, "Straight": STRAIGHT, "SpreadExclusive": COMPOUNDED, "None": AVERAGED}
_RESETS = {"CalculationPeriodStartDate": "start", "CalculationPeriodEndDate": "end"}
_EXCHANGES = ("initialExchange", "intermediateExchange", "finalExchange")


@dataclass
class Leg:
    """One leg as the confirmation states it. Rates are decimals, and notionals are in dollars."""

    element: Element
    dates: LegDates
    day_count: str
    notional: float
    notional_steps: Steps
    index: Index | None = None  # None for a fixed leg
    rate: float = 0.0  # the fixed rate, or the spread
    rate_steps: Steps = ()
    stubs: dict[str, Any] = field(default_factory=dict)  # the agreed rates and the tenors of its first and last periods
    is_zero_coupon: bool = False  # a fixed rate that compounds yearly, and is paid at the end
    in_arrears: bool = False
    observed: dict[str, Any] = field(default_factory=dict)  # compounding, and any lookback


def leg_in(stream: Element, document: Document) -> Leg:
    """Read a leg, refusing any term that cannot be priced."""
    dates, calculation = dates_in(stream, document), stream.need("calculationPeriodAmount")
    if known := calculation.find("knownAmountSchedule"):
        raise known.refusal("a leg of known amounts cannot be priced")
    calculation = calculation.need("calculation")
    notional = notional_in(calculation.need("notionalSchedule"), dates, document)
    leg = Leg(stream, dates, day_count_in(calculation), *notional)
    method = choice(found, _METHODS) if (found := calculation.find("compoundingMethod")) else AVERAGED
    several = len(dates.periods) > len(dates.coupons)
    if fixed := calculation.find("fixedRateSchedule"):
        leg.rate, leg.rate_steps = schedule_in(fixed, dates, document)
        leg.is_zero_coupon = several and method != AVERAGED and _compounds_yearly(leg)
        if several and not leg.is_zero_coupon:
            raise calculation.refusal("a fixed leg with several calculation periods to a payment cannot be priced")
    else:
        _read_floating(leg, calculation.need("floatingRateCalculation"), method if several else "", document)
    _read_stubs(leg, document)
    for name in _EXCHANGES:
        if is_true(exchange := stream.find(f"principalExchanges/{name}")):
            raise (exchange or stream).refusal(f"an exchange of principal ({name}) cannot be priced")
    if (matching := stream.find("cashflows/cashflowsMatchParameters")) and not is_true(matching):
        raise matching.refusal("cash flows that are not those of the terms cannot be priced")
    return leg


def _compounds_yearly(leg: Leg) -> bool:
    """Return whether a fixed leg pays once, after periods that each count as exactly one year."""
    starts, ends = (as_dates([getattr(period, name) for period in leg.dates.periods]) for name in ("start", "end"))
    if leg.dates.paid != AT_END or leg.day_count not in DAY_COUNTS:
        return False
    return bool((DAY_COUNTS[leg.day_count](starts, ends) == 1).all())


def _read_floating(leg: Leg, rate: Element, method: str, document: Document) -> None:
    """Fill in a leg's index, spread and observation terms.

    `method` is how the calculation periods compound if a coupon has several, and is otherwise empty.
    """
    leg.index = index = index_in(rate, document)
    dates, resets = leg.dates, leg.element.find("resetDates")
    check_plain(rate, index, document)
    if spread := rate.find("spreadSchedule"):
        leg.rate, leg.rate_steps = schedule_in(spread, dates, document)
        if {date for date, _ in leg.rate_steps} & _inside_coupons(dates):
            raise spread.refusal("a spread that changes inside a coupon cannot be priced")
    if agreed := rate.find("initialRate"):
        if index.overnight:  # it may cover only the first day, whereas an agreed fixing covers the period
            raise agreed.refusal("an initial rate on a compounded or averaged overnight leg cannot be priced")
        leg.stubs["first_fixing"] = number_in(agreed)
    if index.overnight:
        leg.observed = observation_in(rate, resets, index, document)
        if method:
            raise rate.refusal("an overnight leg with several calculation periods to a payment cannot be priced")
    else:
        resets = leg.element.need("resetDates")
        if _has_overnight_resets(resets, index):
            resets.need("fixingDates").pass_over()
            fixed = f"{index.spot_days} days before each period, as usual; if it really is in arrears, amend the trade"
            document.note(f"Term SOFR with an overnight leg's resets, on each period's last day, booked as set {fixed}")
        elif relative := resets.find("resetRelativeTo"):
            leg.in_arrears = choice(relative, _RESETS) == "end"
            if leg.in_arrears and method:
                raise relative.refusal("a rate set in arrears, with several fixings to a coupon, cannot be priced")
        if period_in(resets.need("resetFrequency")) != dates.frequency:
            raise resets.refusal("several resets in one calculation period cannot be priced")
        if method and dates.frequency != index.tenor:
            raise resets.refusal(f"{index.name} compounded every {dates.frequency} cannot be priced")
        leg.observed = {"compounding": method or ONE_FIXING}
    if resets:
        _check_resets(leg, index, resets, document)


def _has_overnight_resets(resets: Element, index: Index) -> bool:
    """Return whether a Term SOFR leg has the resets of compounded SOFR: at each period's end, with no fixing offset.

    Term SOFR is not traded so. One that is really set in arrears still fixes two days before its reset.
    """
    if index.follows != SOFR or _RESETS.get(resets.value("resetRelativeTo")) != "end":
        return False
    return bool((offset := resets.find("fixingDates")) and not business_days_in(offset))


def _inside_coupons(dates: LegDates) -> set[dt.date]:
    """Return the unadjusted starts of the calculation periods that do not begin a coupon."""
    return {period.unadjusted for period in dates.periods} - {coupon.unadjusted for coupon in dates.coupons}


def _check_resets(leg: Leg, index: Index, resets: Element, document: Document) -> None:
    """Refuse reset or fixing dates that differ from those that the index's conventions give."""
    dates = leg.dates
    resets.find("resetRelativeTo")
    if period_in(resets.need("resetFrequency")) not in (dates.frequency, "1D", AT_END):
        raise resets.refusal("resets that do not follow the calculation periods cannot be priced")
    for offset in () if _has_overnight_resets(resets, index) else resets.all("fixingDates"):
        check_fixing(offset, [resets], index, document, leg.observed.get("lookback", 0))
    for offset in resets.all("initialFixingDate"):
        if "first_fixing" in leg.stubs:  # the rate is agreed, so the day on which it was set does not matter
            offset.pass_over()
            continue
        check_fixing(
            offset, [resets, *(dates.element.all("effectiveDate") if not leg.in_arrears else [])], index, document
        )
    adjustment = document.adjustment(holder := resets.need("resetDatesAdjustments"))
    edges = [(period.unadjusted, period.start) for period in dates.periods[1:]]
    if leg.in_arrears:
        edges.append((dates.maturity, dates.periods[-1].end))
    for unadjusted, edge in () if index.overnight else edges:
        reset = adjustment.of(unadjusted)
        if reset != edge and len(set(index.fixing_date(as_dates([reset, edge])))) > 1:
            period = f"a period {'to' if leg.in_arrears else 'from'} {edge}"
            raise holder.refusal(f"a reset on {reset}, for {period}, cannot be priced")


def _read_stubs(leg: Leg, document: Document) -> None:
    """Fill in the agreed rates and the interpolation tenors of a leg's stubs."""
    for name, end, fixing in (("initialStub", "front", "first_fixing"), ("finalStub", "back", "last_fixing")):
        if not (stub := leg.element.find(f"stubCalculationPeriodAmount/{name}")):
            continue
        period = leg.dates.periods[0 if end == "front" else -1]
        _check_stub_dates(stub, leg.dates, period, document)
        tenors, agreed = _stub_indexes(stub, period.unadjusted, leg, document), stub.find("stubRate")
        if agreed and not leg.index:
            _set_fixed_stub(leg, number_in(agreed), is_first=end == "front")
        elif agreed:
            if leg.stubs.setdefault(fixing, number_in(agreed)) != number_in(agreed):
                raise agreed.refusal("a stubRate beside a different initialRate cannot be priced")
            if level_on(period.unadjusted, leg.rate, leg.rate_steps):
                document.note("agreed stub rates, to which the leg's spread is added", agreed.text)
        elif tenors and fixing in leg.stubs:
            document.note("initial rates, which are taken to be the stub's, in place of its tenors", tenors)
        elif tenors:
            leg.stubs[f"{end}_stub_index"] = tenors


def _check_stub_dates(stub: Element, dates: LegDates, period: CalculationPeriod, document: Document) -> None:
    for name, edge in (("stubStartDate", period.start), ("stubEndDate", period.end)):
        if (given := stub.find(name)) and [dates.unadjusted(edge)] != [
            *map(dates.unadjusted, dates_of(given, document))
        ]:
            raise given.refusal(f"{name} is not the {edge} that the leg's schedule gives")


def _stub_indexes(stub: Element, start: dt.date, leg: Leg, document: Document) -> str:
    """Return a stub's index, or its two as in LIBOR-1M/LIBOR-3M. The result is empty if it takes the leg's own."""
    indexes = []
    for each in stub.all("floatingRate"):
        indexes.append(index := index_in(each, document))
        spread = each.find("spreadSchedule/initialValue")
        if not leg.index or (index != leg.index and (index.overnight or leg.index.overnight)):
            raise each.refusal(f"a stub on {index.name}, in a leg of another kind, cannot be priced")
        if spread and number_in(spread) != level_on(start, leg.rate, leg.rate_steps):
            raise each.refusal("a stub with another spread than its leg's cannot be priced")
        check_plain(each, index, document)
    names = [index.name for index in sorted(set(indexes), key=lambda index: index.months)]
    return "" if leg.index and names == [leg.index.name] else "/".join(names)


def _set_fixed_stub(leg: Leg, rate: float, *, is_first: bool) -> None:
    """Book a fixed leg's stub rate as a step in its rate."""
    starts = [period.unadjusted for period in leg.dates.periods]
    levels = [level_on(start, leg.rate, leg.rate_steps) for start in starts]
    if levels[place := 0 if is_first else -1] != rate:
        levels[place] = rate
        leg.rate = levels[0]
        leg.rate_steps = tuple((starts[at], levels[at]) for at in range(1, len(starts)) if levels[at] != levels[at - 1])
