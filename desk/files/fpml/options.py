"""Convert an FpML cap, floor, collar, swaption or cancellable swap into trade terms, from the desk's side."""

from collections.abc import Sequence
from typing import Any

from desk.files.formats.markup import Element
from desk.files.fpml.breaks import break_in
from desk.files.fpml.conventions import schedule_terms
from desk.files.fpml.exercise import exercise_terms, right_in
from desk.files.fpml.index_limits import buyer_of, no_buyer
from desk.files.fpml.legs import leg_in
from desk.files.fpml.payments import IsDesk, as_fees, payments_in
from desk.files.fpml.products import floating_terms, parts_of, sides_of, swap_in
from desk.files.fpml.settlement import delivery_in
from desk.files.fpml.steps import schedule_in
from desk.files.fpml.values import Document, choice, is_true
from desk.trades.options import CancellableSwap, Cap, Collar, Floor, Swaption, is_mid_curve
from desk.trades.swaps import Swap
from desk.trades.terms import EUROPEAN, LONG, Steps, Terms

Legs = tuple[Sequence[Terms], Steps]  # one trade's terms, or a package's, with the fees in dollars to the desk by date


def cap_in(product: Element, is_desk: IsDesk, document: Document) -> Legs:
    """Return a cap, a floor or a collar. A cap and a floor that have one buyer are the two legs of a package."""
    leg = leg_in(stream := product.need("capFloorStream"), document)
    rate = stream.need("calculationPeriodAmount/calculation/floatingRateCalculation")
    if leg.rate or leg.rate_steps:  # FpML's strike excludes the spread, whereas a trade's strike includes it
        raise rate.need("spreadSchedule").refusal("a cap or a floor with a spread cannot be priced")
    if leg.in_arrears:
        raise stream.need("resetDates").refusal("a cap or a floor that is set in arrears cannot be priced")
    if leg.stubs.keys() - {"first_fixing"}:
        raise stream.need("stubCalculationPeriodAmount").refusal("a cap's or a floor's stub rate cannot be priced")
    found = {name: each for name in ("cap", "floor") if (each := rate.find(f"{name}RateSchedule"))}
    if not found:
        raise rate.refusal("it has neither a capRateSchedule nor a floorRateSchedule")
    strikes, bought = dict[str, dict[str, Any]](), dict[str, bool]()
    for name, each in found.items():
        strikes[name] = dict(zip(("rate", "rate_steps"), schedule_in(each, leg.dates, document), strict=True))
        if not (buyer := buyer_of(each)) and len(found) > 1:  # alone, it is bought by the stream's receiver
            raise no_buyer(each)
        bought[name] = is_desk(stream.need(f"{buyer or 'receiver'}PartyReference"))
    buys, is_collar = next(iter(bought.values())), len(set(bought.values())) > 1
    terms: dict[str, Any] = {"side": "buy" if buys else "sell", **schedule_terms(leg, None, document)}
    terms |= break_in(product, leg.dates, is_desk, document) | floating_terms(leg)
    premium = _premium(product, is_desk, document, bought=buys, signed=is_collar)
    fees = as_fees(payments_in(product.all("additionalPayment"), is_desk, document))
    if is_collar:
        floor = {f"floor_{name}": value for name, value in strikes["floor"].items()}
        return [Collar(**terms | premium | strikes["cap"] | floor)], fees
    shares = zip(strikes.items(), _shared(premium, len(strikes), document), strict=True)
    return [(Cap if name == "cap" else Floor)(**terms | strike | share) for (name, strike), share in shares], fees


def _shared(premium: dict[str, Any], legs: int, document: Document) -> list[dict[str, Any]]:
    """Return the premium's fields for one leg, or for each of two, whose halves add up to it to the cent."""
    if legs == 1 or not premium:
        return [premium] * legs
    document.note("packages whose premium is shared equally between their two legs")
    half = round(premium["premium"] / 2, 2)
    return [premium | {"premium": each} for each in (half, round(premium["premium"] - half, 2))]


def _premium(product: Element, is_desk: IsDesk, document: Document, *, bought: bool, signed: bool) -> dict[str, Any]:
    """Return the `premium` and `settlement` fields. The premium is in dollars, and positive if the buyer pays it.

    `bought` says that the desk is the buyer. `signed` allows the seller to pay, as it may for a collar.
    """
    premiums = product.all("premium")
    for each in premiums:
        if is_desk(each.need("payerPartyReference")) == is_desk(each.need("receiverPartyReference")):
            raise each.refusal("a premium that does not pass between the buyer and the seller cannot be priced")
    if len(paid := payments_in(premiums, is_desk, document)) > 1:
        raise premiums[1].refusal("a premium in instalments cannot be priced")
    for date, amount in paid.items():
        if (premium := -amount if bought else amount) < 0 and not signed:
            raise premiums[0].refusal("a premium that the seller pays cannot be priced")
        return {"premium": premium, "settlement": date}
    return {}


def swaption_in(product: Element, is_desk: IsDesk, document: Document) -> Legs:
    """Return a swaption, or a straddle's payer and receiver. It has no fees."""
    named = product.find("optionType")
    is_straddle = is_true(product.find("swaptionStraddle")) or bool(named and named.text == "Straddle")
    right, inside = right_in(product, document), product.need("swap")
    if payment := inside.find("additionalPayment"):
        raise payment.refusal("a payment that is made only if the swaption is exercised cannot be priced")
    swap, bought = (
        _underlying_terms(swap_in(inside, is_desk, document)[0], inside, "a swaption on"),
        _is_buyer(product, is_desk),
    )
    side = "pay" if (swap["side"] == "pay") == bought else "receive"
    if named and is_straddle and named.text != "Straddle":
        raise named.refusal(f"it is called a {named.text}, and also a straddle")
    if named and not is_straddle and choice(named, {"Payer": "pay", "Receiver": "receive"}) != side:
        raise named.refusal(f"it is called a {named.text}, but its buyer would {side} the fixed leg")
    swap.update(side=side, position=LONG if bought else "short", delivery=delivery_in(product, right, document))
    swap |= exercise_terms(right, swap, document, first=True)
    if is_straddle and swap["exercise"] != EUROPEAN:  # one exercise would end both rights
        raise right.element.refusal("a Bermudan straddle is one right and not two, so it cannot be priced")
    if swap["exercise"] == EUROPEAN and is_mid_curve(swap["expiry"], swap["effective"]):
        document.note("mid-curve swaptions, which are valued on the matrix unless the book gives them a correlation")
    sides = ("pay", "receive") if is_straddle else (side,)
    shares = _shared(_premium(product, is_desk, document, bought=bought, signed=False), len(sides), document)
    del swap["side"]
    return [Swaption(side=each, **swap | share) for each, share in zip(sides, shares, strict=True)], ()


def strategy_in(product: Element, is_desk: IsDesk, document: Document) -> Legs:
    """Return the options of a strategy, such as a strangle or a payer spread. Each keeps the premium that it states."""
    parts = parts_of(product)
    for part in parts:
        if sum(map(is_desk, sides_of(part))) != 1:
            raise part.refusal("the desk must be on one side of each part of a strategy")
    found = [(swaption_in if each.name == "swaption" else cap_in)(each, is_desk, document) for each in parts]
    return [terms for legs, _ in found for terms in legs], as_fees(*(dict(fees) for _, fees in found))


def swap_or_cancellable_in(product: Element, is_desk: IsDesk, document: Document) -> Legs:
    """Return the terms and the fees of a swap, which is cancellable if it has a cancelableProvision."""
    terms, fees = swap_in(product, is_desk, document)
    if not (provision := product.find("cancelableProvision")):
        return [terms], fees
    swap, right = _underlying_terms(terms, provision, "a right to cancel"), right_in(provision, document)
    swap |= exercise_terms(right, swap, document, first=False)
    if fees and fees[-1][0] > right.dates[0]:
        raise provision.refusal(f"the payment of {fees[-1][0]}, which a cancellation could stop, cannot be priced")
    paid = as_fees(dict(fees), payments_in(provision.all("initialFee"), is_desk, document))
    position = LONG if _is_buyer(provision, is_desk) else "short"
    return [CancellableSwap(**swap, position=position)], paid


def _underlying_terms(terms: Terms, element: Element, what: str) -> dict[str, Any]:
    """Return the fields of an option's underlying swap, which must be fixed against floating and set in advance."""
    if not isinstance(terms, Swap):
        raise element.refusal(f"{what} a basis swap cannot be priced")
    if terms.in_arrears:
        raise element.refusal(f"{what} a swap that is set in arrears cannot be priced")
    if terms.index_floor is not None or terms.index_cap is not None:
        raise element.refusal(f"{what} a swap with a floor or a cap in its leg cannot be priced")
    return dict(vars(terms))


def _is_buyer(holder: Element, is_desk: IsDesk) -> bool:
    buys, sells = (is_desk(holder.need(f"{role}PartyReference")) for role in ("buyer", "seller"))
    if buys == sells:
        raise holder.refusal("the desk must be its buyer or its seller")
    return buys
