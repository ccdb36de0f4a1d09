"""An FpML swap or FRA as the desk's terms."""

import datetime as dt
import re
from collections.abc import Callable, Iterable
from typing import Any

from desk.dates.schedules import UNADJUSTED, USUAL_RULE
from desk.files.fpml.conventions import frequency_of, shared_terms
from desk.files.fpml.floating import check_fixing, index_in
from desk.files.fpml.legs import Leg, leg_in
from desk.files.fpml.values import Adjustment, Document, date_in, day_count_in, number_in, only
from desk.files.markup import Element
from desk.text import quoted
from desk.trades.swaps import BasisSwap, Fra, Swap
from desk.trades.terms import Steps

IsDesk = Callable[[Element], bool]  # of a reference to a party

# These describe a trade or point to its parts, and change no payment.
_DESCRIPTIVE = re.compile(
    "(primary|secondary)AssetClass|product(Type|Id)|currency|cashflows|calculationPeriodDatesReference"
    "|(payer|receiver|buyer|seller)AccountReference|paymentType|settlementInformation|calculationPeriodNumberOfDays"
    "|(earliestExercise|latestExercise|expiration|cashSettlementValuation)Time|exercise(Procedure|Notice)"
    "|followUpConfirmation|calculationAgent|(swaption|cancelableProvision)AdjustedDates|clearedPhysicalSettlement"
    "|predeterminedClearingOrganizationPartyReference|cashSettlement(Currency|ReferenceBanks)|settlementRateSource"
)
_IN_WORDS = {
    "capRateSchedule": "a cap",
    "floorRateSchedule": "a floor",
    "earlyTerminationProvision": "a right to end early",
    "cancelableProvision": "a right to cancel",
    "partialExercise": "exercise in part",
    "multipleExercise": "exercise in parts",
    "exerciseFee": "a fee on exercise",
    "exerciseFeeSchedule": "a fee on exercise",
    "extendibleProvision": "a right to extend",
    "rateCutOffDaysOffset": "a rate cut-off",
    "firstPeriodStartDate": "a first period that starts before the trade",
    "notionalStepParameters": "a notional given by a rule",
    "discounting": "a discounted payment",
}


def check_currency(product: Element) -> None:
    for each in product.walk():
        if each.name.lower().endswith("currency") and each.text and each.text != "USD":
            raise each.refusal(f"it is in {quoted(each.text)}, and only US dollars are priced")


def check_all_read(element: Element) -> None:
    for child in element.children:
        if _DESCRIPTIVE.fullmatch(child.name):
            continue
        if not child.seen:
            words = _IN_WORDS.get(child.name, "the term")
            raise child.refusal(f"{words} ({child.name}) cannot be priced")
        check_all_read(child)


def sides_of(product: Element) -> tuple[Element, Element]:
    """The references to its two parties."""
    if product.name in ("fra", "swaption"):
        return product.need("buyerPartyReference"), product.need("sellerPartyReference")
    if product.name not in ("swap", "capFloor"):
        raise product.refusal(f"this version cannot price a {product.name}")
    stream = product.need(f"{product.name}Stream")
    return stream.need("payerPartyReference"), stream.need("receiverPartyReference")


def swap_in(swap: Element, is_desk: IsDesk, document: Document) -> tuple[Swap | BasisSwap, Steps]:
    """And its other payments."""
    streams = swap.all("swapStream")
    if len(streams) != 2:
        raise swap.refusal(f"a swap of {len(streams)} legs cannot be priced")
    # The leg that the side is about comes first: the fixed one, or else the one with the spread or in arrears.
    own, other = legs = sorted(
        (leg_in(each, document) for each in streams),
        key=lambda leg: (bool(leg.index), not leg.rate, not leg.in_arrears),
    )
    sides = [[is_desk(leg.element.need(f"{role}PartyReference")) for role in ("payer", "receiver")] for leg in legs]
    if sorted(sides) != [[False, True], [True, False]]:
        raise swap.refusal("the desk must pay one leg and receive the other")
    if not other.index:
        raise swap.refusal("a swap of two fixed legs cannot be priced")
    terms = {"side": "pay" if sides[0][0] else "receive", **shared_terms(legs, document)}
    payments = payments_in(swap.all("additionalPayment"), is_desk, document)
    start = document.setup.calendars[terms["calendar"]]
    if (first := own.dates.spans[0].start) == Adjustment(USUAL_RULE, start).of(first):
        terms["upfront"] = payments.pop(first, 0.0)
    fees = tuple(sorted(payments.items()))
    terms["in_arrears"] = (own if own.index else other).in_arrears
    if own.index:
        return BasisSwap(**terms, **floating_terms(own), **_flat(own, other)), fees
    if own.dates.lag != other.dates.lag:
        raise other.element.refusal("fixed and floating legs that are paid with different lags cannot be priced")
    fixed: dict[str, Any] = {"fixed_frequency": frequency_of(own), "fixed_day_count": own.day_count}
    return Swap(**terms, **floating_terms(other), **fixed, rate=own.rate, rate_steps=own.rate_steps), fees


def floating_terms(leg: Leg) -> dict[str, Any]:
    assert leg.index
    terms = {"index": leg.index.name, "spread": leg.rate, "first_fixing": leg.first_fixing, **leg.observed}
    return terms | {"float_frequency": leg.dates.paid, "float_day_count": leg.day_count, "payment_lag": leg.dates.lag}


def _flat(own: Leg, leg: Leg) -> dict[str, Any]:
    assert own.index
    assert leg.index
    observed = dict(leg.observed)
    terms = {"other_index": leg.index.name, "other_compounding": observed.pop("compounding")}
    if leg.rate:
        raise leg.element.refusal("a basis swap with a spread on both legs cannot be priced")
    if leg.in_arrears:
        raise leg.element.refusal("a basis swap's flat leg in arrears cannot be priced")
    if leg.day_count != leg.index.day_count:
        raise leg.element.refusal(f"a basis swap's flat leg on {leg.day_count} cannot be priced")
    if (
        own.index.overnight
        and leg.index.overnight
        and own.observed != observed | {"compounding": own.observed["compounding"]}
    ):
        raise leg.element.refusal("overnight legs with different lookbacks cannot be priced")
    terms |= {"other_frequency": leg.dates.paid, "other_first_fixing": leg.first_fixing}
    terms["other_payment_lag"] = None if leg.dates.lag == own.dates.lag else leg.dates.lag
    return terms | ({} if own.index.overnight else observed)


def payments_in(payments: Iterable[Element], is_desk: IsDesk, document: Document) -> dict[dt.date, float]:
    """To the desk, by date. Those between others are left out."""
    found: dict[dt.date, float] = {}
    for each in payments:
        check_currency(each)
        pays, receives = (is_desk(each.need(f"{role}PartyReference")) for role in ("payer", "receiver"))
        amount, date = (receives - pays) * number_in(each.need("paymentAmount/amount")), _paid_on(each, document)
        found[date] = found.get(date, 0.0) + amount
    return {date: amount for date, amount in found.items() if amount}


def _paid_on(payment: Element, document: Document) -> dt.date:
    """It may be given with its rule, as it adjusts, or in both ways."""
    stated = payment.find("adjustedPaymentDate") or payment.find("paymentDate/adjustedDate")
    if stated and not payment.find("paymentDate/unadjustedDate"):
        return date_in(stated)
    date, adjustment = document.adjustable(payment.need("paymentDate"))
    if stated and date_in(stated) != adjustment.of(date):
        raise stated.refusal(f"it is paid on {date_in(stated)}, but its paymentDate adjusts to {adjustment.of(date)}")
    return adjustment.of(date)


def fra_in(fra: Element, is_desk: IsDesk, document: Document) -> tuple[Fra, Steps]:
    index = index_in(fra, document)
    start, end = (date_in(fra.need(name)) for name in ("adjustedEffectiveDate", "adjustedTerminationDate"))
    paid, adjustment = document.adjustable(holder := fra.need("paymentDate"))
    if adjustment.of(paid) != start:
        raise holder.refusal("an FRA that does not settle on its start date cannot be priced")
    check_fixing(fra.need("fixingDateOffset"), [fra.need("adjustedEffectiveDate"), holder], index, document)
    fra.need("fraDiscounting")
    only(fra, "fraDiscounting", "ISDA", "an FRA that is not discounted in ISDA's way")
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
    return terms, tuple(sorted(payments_in(fra.all("additionalPayment"), is_desk, document).items()))
