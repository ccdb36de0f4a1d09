"""One swapStream, or the stream of a cap."""

from dataclasses import dataclass, field
from typing import Any

from desk.arrays import as_dates
from desk.dates.schedules import AT_END
from desk.files.fpml.floating import check_fixing, check_plain, index_in, observation_in
from desk.files.fpml.periods import Dates, dates_in
from desk.files.fpml.values import Document, choice, day_count_in, number_in, only, period_in, schedule_in
from desk.files.markup import Element
from desk.market.indexes import Index
from desk.trades.terms import AVERAGED, COMPOUNDED, FLAT, ONE_FIXING, STRAIGHT, Steps

_METHODS = {"Flat": FLAT, "Straight": STRAIGHT, "SpreadExclusive": COMPOUNDED, "None": AVERAGED}
_RESETS = {"CalculationPeriodStartDate": "start", "CalculationPeriodEndDate": "end"}
_EXCHANGES = ("initialExchange", "intermediateExchange", "finalExchange")


@dataclass
class Leg:
    element: Element
    dates: Dates
    day_count: str
    notional: float
    notional_steps: Steps
    index: Index | None = None  # none for a fixed leg
    rate: float = 0.0  # the fixed rate, or the spread
    rate_steps: Steps = ()
    first_fixing: float | None = None
    in_arrears: bool = False
    observed: dict[str, Any] = field(default_factory=dict)  # compounding, and any lookback


def leg_in(stream: Element, document: Document) -> Leg:
    dates, calculation = dates_in(stream, document), stream.need("calculationPeriodAmount")
    if known := calculation.find("knownAmountSchedule"):
        raise known.refusal("a leg of known amounts cannot be priced")
    calculation = calculation.need("calculation")
    notional = schedule_in(calculation.need("notionalSchedule/notionalStepSchedule"), dates.effective)
    leg = Leg(stream, dates, day_count_in(calculation), *notional)
    method = choice(found, _METHODS) if (found := calculation.find("compoundingMethod")) else AVERAGED
    several = len(dates.spans) > len(dates.coupons)
    if fixed := calculation.find("fixedRateSchedule"):
        leg.rate, leg.rate_steps = schedule_in(fixed, dates.effective)
        if several:
            raise calculation.refusal("a fixed leg with several calculation periods to a payment cannot be priced")
    else:
        _read_floating(leg, calculation.need("floatingRateCalculation"), method if several else "", document)
    _read_stubs(leg, document)
    for name in _EXCHANGES:
        only(stream, f"principalExchanges/{name}", "false", "an exchange of principal")
    only(stream, "cashflows/cashflowsMatchParameters", "true", "cash flows that are not those of the terms")
    return leg


def _read_floating(leg: Leg, rate: Element, method: str, document: Document) -> None:
    """`method` is how its calculation periods combine, if a coupon has several."""
    leg.index = index = index_in(rate, document)
    dates, resets = leg.dates, leg.element.find("resetDates")
    check_plain(rate)
    if spread := rate.find("spreadSchedule"):
        leg.rate, steps = schedule_in(spread, dates.effective)
        if steps:
            raise spread.refusal("a spread that changes during the trade's life cannot be priced")
    if agreed := rate.find("initialRate"):
        if index.overnight:  # it may be the first day's alone, and an agreed fixing is a whole period's
            raise agreed.refusal("an initial rate on a compounded or averaged overnight leg cannot be priced")
        leg.first_fixing = number_in(agreed)
    if index.overnight:
        leg.observed = observation_in(rate, resets, index, document)
        if method:
            raise rate.refusal("an overnight leg with several calculation periods to a payment cannot be priced")
    else:
        resets = leg.element.need("resetDates")
        if relative := resets.find("resetRelativeTo"):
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


def _check_resets(leg: Leg, index: Index, resets: Element, document: Document) -> None:
    dates = leg.dates
    resets.find("resetRelativeTo")
    if period_in(resets.need("resetFrequency")) not in (dates.frequency, "1D", AT_END):
        raise resets.refusal("resets that do not follow the calculation periods cannot be priced")
    for offset in resets.all("fixingDates"):
        check_fixing(offset, [resets], index, document)
    for offset in resets.all("initialFixingDate"):
        check_fixing(offset, [resets, *dates.element.all("effectiveDate") * (not leg.in_arrears)], index, document)
    adjustment = document.adjustment(holder := resets.need("resetDatesAdjustments"))
    edges = [(span.unadjusted, span.start) for span in dates.spans[1:]]
    edges += [(dates.maturity, dates.spans[-1].end)] * leg.in_arrears
    for unadjusted, edge in () if index.overnight else edges:
        reset = adjustment.of(unadjusted)
        if reset != edge and len(set(index.fixing_date(as_dates([reset, edge])))) > 1:
            period = f"a period {'to' if leg.in_arrears else 'from'} {edge}"
            raise holder.refusal(f"a reset on {reset}, for {period}, cannot be priced")


def _read_stubs(leg: Leg, document: Document) -> None:
    for name in ("initialStub", "finalStub"):
        if not (stub := leg.element.find(f"stubCalculationPeriodAmount/{name}")):
            continue
        rates, agreed = stub.all("floatingRate"), stub.find("stubRate")
        is_first = name == "initialStub"
        if len(rates) > 1:
            raise stub.refusal("a stub's rate interpolated between two tenors cannot be priced")
        for each in rates:
            spread = each.find("spreadSchedule/initialValue")
            if index_in(each, document) != leg.index or (spread and number_in(spread) != leg.rate):
                raise each.refusal("a stub with another index, tenor or spread than its leg's cannot be priced")
        if agreed and leg.index and is_first and not leg.rate:
            leg.first_fixing = number_in(agreed)
        elif agreed and (leg.index or leg.rate_steps or number_in(agreed) != leg.rate):
            raise agreed.refusal("this stub's own rate cannot be priced")
