"""Convert an FpML swap or FRA into trade terms, from the desk's side."""

import re
from typing import Any

from desk.arrays import as_dates, one_date
from desk.dates.schedules import UNADJUSTED, USUAL_RULE, payment_dates
from desk.files.formats.markup import Element
from desk.files.fpml.breaks import break_in
from desk.files.fpml.conventions import frequency_of, schedule_terms
from desk.files.fpml.floating import check_fixing, index_in
from desk.files.fpml.index_limits import index_limits_in
from desk.files.fpml.legs import Leg, leg_in
from desk.files.fpml.payments import IsDesk, as_fees, payments_in
from desk.files.fpml.values import Adjustment, Document, date_in, day_count_in, number_in, require_usual
from desk.trades.swaps import BasisSwap, Fra, Swap
from desk.trades.terms import Steps

# These describe a trade or point to its parts, and change no payment.
_DESCRIPTIVE = re.compile(
    "(primary|secondary)AssetClass|product(Type|Id)|currency|cashflows|calculationPeriodDatesReference"
    "|(payer|receiver|buyer|seller)AccountReference|paymentType|settlementInformation|calculationPeriodNumberOfDays"
    "|(earliestExercise|latestExercise|expiration|cashSettlementValuation)Time|exercise(Procedure|Notice)"
    "|followUpConfirmation|calculationAgent|(swaption|cancelableProvision)AdjustedDates|clearedPhysicalSettlement"
    "|predeterminedClearingOrganizationPartyReference|cashSettlement(Currency|ReferenceBanks)|settlementRateSource"
    "|assetClass|resetDatesReference|mutuallyAgreedClearinghouse|cashCollateralCurrency|settlementCurrency"
    "|(mandatory|optional)EarlyTerminationAdjustedDates|discountFactor|presentValueAmount"
    "|premiumProductReference|premiumType|pricePerOption|percentageOfNotional"
)
_IN_WORDS = {
    "capRateSchedule": "a cap",
    "floorRateSchedule": "a floor",
    "negativeInterestRateTreatment": "a floor at zero",
    "observationCapRate": "a cap on each day's fixing, as opposed to the period's rate,",
    "observationFloorRate": "a floor on each day's fixing, as opposed to the period's rate,",
    "cancelableProvision": "a right to cancel",
    "exerciseFee": "a fee on exercise",
    "exerciseFeeSchedule": "a fee on exercise",
    "extendibleProvision": "a right to extend",
    "rateCutOffDaysOffset": "a rate cut-off on a term rate",
    "stubAmount": "a stub of a known amount",
    "notionalStepParameters": "a notional given both by steps and by a rule",
    "discounting": "a discounted payment",
}


def check_all_read(*elements: Element) -> None:
    """Refuse the first term inside these elements that nothing has read, unless it is known to change no payment."""
    for child in (child for element in elements for child in element.children):
        if _DESCRIPTIVE.fullmatch(child.name):
            continue
        if not child.seen:
            words = _IN_WORDS.get(child.name, "the term")
            is_limit = child.name in ("capRateSchedule", "floorRateSchedule", "negativeInterestRateTreatment")
            advice = " here; a fixed-floating swap's leg may have one floor and one cap" if is_limit else ""
            raise child.refusal(f"{words} ({child.name}) cannot be priced{advice}")
        check_all_read(child)


def parts_of(strategy: Element) -> list[Element]:
    """Return the options that make up a strategy, in order. Any other product in it is left unread, and so refused."""
    found = {*strategy.all("swaption"), *strategy.all("capFloor")}
    if not found:
        raise strategy.refusal("a strategy can be priced only if it is made of swaptions, caps and floors")
    return [each for each in strategy.children if each in found]


def sides_of(product: Element) -> tuple[Element, Element]:
    """Return the references to a product's two parties: buyer and seller, or payer and receiver."""
    if product.name == "strategy":
        return sides_of(parts_of(product)[0])
    if product.name in ("fra", "swaption"):
        return product.need("buyerPartyReference"), product.need("sellerPartyReference")
    if product.name not in ("swap", "capFloor"):
        raise product.refusal(f"this version cannot price a {product.name}")
    stream = product.need(f"{product.name}Stream")
    return stream.need("payerPartyReference"), stream.need("receiverPartyReference")


def swap_in(swap: Element, is_desk: IsDesk, document: Document) -> tuple[Swap | BasisSwap, Steps]:
    """Return a swap's or a basis swap's terms, and its fees in dollars to the desk, by date."""
    streams = swap.all("swapStream")
    if len(streams) != 2:
        raise swap.refusal(f"a swap of {len(streams)} legs cannot be priced")
    # The leg that the side is about comes first: the fixed one, or else the one in arrears or with a spread.
    own, other = legs = sorted(
        (leg_in(each, document) for each in streams),
        key=lambda leg: (bool(leg.index), not leg.in_arrears, not leg.rate),
    )
    sides = [[is_desk(leg.element.need(f"{role}PartyReference")) for role in ("payer", "receiver")] for leg in legs]
    if sorted(sides) != [[False, True], [True, False]]:
        raise swap.refusal("the desk must pay one leg and receive the other")
    if not other.index:
        raise swap.refusal("a swap of two fixed legs cannot be priced")
    floating, second = (own, other) if own.index else (other, own)
    terms = {"side": "pay" if sides[0][0] else "receive", **schedule_terms(floating, second, document)}
    terms |= floating_terms(floating) | break_in(swap, own.dates, is_desk, document)
    payments = payments_in(swap.all("additionalPayment"), is_desk, document)
    calendar = document.setup.calendars[terms["calendar"]]
    upfront_date = one_date(payment_dates(as_dates(terms["effective"]), calendar, terms["business_day"]))
    if upfront_date == floating.dates.periods[0].start:
        terms["upfront"] = payments.pop(upfront_date, 0.0)
    terms["in_arrears"] = floating.in_arrears
    if own.index:
        return BasisSwap(**terms, **_other_leg_terms(own, other)), as_fees(payments)
    terms |= {"fixed_frequency": frequency_of(own), "fixed_day_count": own.day_count}
    if own.dates.lag != other.dates.lag:
        terms["fixed_payment_lag"] = own.dates.lag
    terms |= index_limits_in(other, document)
    return Swap(**terms, rate=own.rate, rate_steps=own.rate_steps, spread_steps=other.rate_steps), as_fees(payments)


def floating_terms(leg: Leg) -> dict[str, Any]:
    """Return the trade fields that describe a floating leg."""
    assert leg.index
    terms = {"index": leg.index.name, "spread": leg.rate, **leg.stubs, **leg.observed}
    return terms | {"float_frequency": leg.dates.paid, "float_day_count": leg.day_count, "payment_lag": leg.dates.lag}


def _other_leg_terms(own: Leg, leg: Leg) -> dict[str, Any]:
    """Return the trade fields that describe `leg`, the second leg of a basis swap whose first leg is `own`."""
    assert own.index
    assert leg.index
    observed = dict(leg.observed)
    terms: dict[str, Any] = {"other_index": leg.index.name, "other_compounding": observed.pop("compounding")}
    terms["other_spread"] = leg.rate
    for each in (own, leg):
        if each.rate_steps:
            raise each.element.refusal("a basis swap with a spread that changes during its life cannot be priced")
    if leg.in_arrears:
        raise leg.element.refusal("a basis swap's flat leg in arrears cannot be priced")
    if leg.day_count != leg.index.day_count:
        terms["other_day_count"] = leg.day_count
    if own.index.overnight and leg.index.overnight and _observation_lags(own) != _observation_lags(leg):
        raise leg.element.refusal("overnight legs with different lookbacks or lockouts cannot be priced")
    terms |= {"other_frequency": leg.dates.paid} | {f"other_{name}": value for name, value in leg.stubs.items()}
    terms["other_payment_lag"] = None if leg.dates.lag == own.dates.lag else leg.dates.lag
    return terms | ({} if own.index.overnight else observed)


def _observation_lags(leg: Leg) -> dict[str, Any]:
    return {name: value for name, value in leg.observed.items() if value and name != "compounding"}


def fra_in(fra: Element, is_desk: IsDesk, document: Document) -> tuple[list[Fra], Steps]:
    """Return an FRA's terms, and its fees in dollars to the desk, by date."""
    index = index_in(fra, document)
    start, end = (date_in(fra.need(name)) for name in ("adjustedEffectiveDate", "adjustedTerminationDate"))
    paid, adjustment = document.adjustable(holder := fra.need("paymentDate"))
    if adjustment.of(paid) != start:
        raise holder.refusal("an FRA that does not settle on its start date cannot be priced")
    check_fixing(fra.need("fixingDateOffset"), [fra.need("adjustedEffectiveDate"), holder], index, document)
    fra.need("fraDiscounting")
    require_usual(fra, "fraDiscounting", "ISDA", "an FRA that is not discounted in ISDA's way")
    if day_count_in(fra) != index.day_count:
        raise fra.need("dayCountFraction").refusal(f"an FRA on {index.name} is priced on {index.day_count} alone")
    usual = Adjustment(USUAL_RULE, adjustment.calendar)
    terms = Fra(
        side="pay" if is_desk(fra.need("buyerPartyReference")) else "receive",
        notional=number_in(fra.need("notional/amount")),
        effective=start,
        maturity=end,
        rate=number_in(fra.need("fixedRate")),
        index=index.name,
        calendar=adjustment.calendar.name,
        business_day=USUAL_RULE if (usual.of(start), usual.of(end)) == (start, end) else UNADJUSTED,
    )
    return [terms], as_fees(payments_in(fra.all("additionalPayment"), is_desk, document))
