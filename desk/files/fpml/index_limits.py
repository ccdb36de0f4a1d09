"""Read the cap and the floor inside a swap's floating leg."""

from typing import Any

from desk.files.formats.markup import Element
from desk.files.fpml.legs import Leg
from desk.files.fpml.steps import schedule_in
from desk.files.fpml.values import Document, choice
from desk.trades.schedule_checks import level_on
from desk.trades.terms import Steps

_Stepped = tuple[float, Steps]
_ROLES = {"Payer": "payer", "Receiver": "receiver"}
_GAINS = {"floor": "receiver", "cap": "payer"}  # the side of the leg that each limit protects
_TREATMENTS = {
    "NegativeInterestRateMethod": "none",
    "ZeroInterestRateMethod": "coupon",
    "ZeroInterestRateExcludingSpreadMethod": "index",
}


def index_limits_in(leg: Leg, document: Document) -> dict[str, Any]:
    """Return the trade fields of a floating leg's floor and cap. FpML's strikes exclude the spread, as these do."""
    rate, found = leg.element.need("calculationPeriodAmount/calculation/floatingRateCalculation"), {}
    for name, gains in _GAINS.items():
        if strike := rate.find(f"{name}RateSchedule"):
            if (buyer := buyer_of(strike)) not in ("", gains):
                raise strike.refusal(f"a {name} that the leg's {buyer} buys is no limit on its rate; book it apart")
            found[name] = schedule_in(strike, leg.dates, document)
    treatment = rate.find("negativeInterestRateTreatment")
    if treatment and (floored := choice(treatment, _TREATMENTS)) != "none":
        # A coupon is zero when the index is at minus the spread.
        below_spread = 0.0 - leg.rate, tuple((date, 0.0 - spread) for date, spread in leg.rate_steps)
        zero: _Stepped = below_spread if floored == "coupon" else (0.0, ())
        found["floor"] = _higher(zero, found.get("floor", zero))
    terms: dict[str, Any] = {}
    for name, (first, steps) in found.items():
        terms |= {f"index_{name}": first, f"index_{name}_steps": steps}
    return terms


def buyer_of(strike: Element) -> str:
    """Return the role in the stream, payer or receiver, of the buyer of a cap or a floor, or "" if none is stated."""
    buyer, seller = (choice(each, _ROLES) if (each := strike.find(name)) else "" for name in ("buyer", "seller"))
    if buyer and buyer == seller:
        raise no_buyer(strike)
    return buyer or {"payer": "receiver", "receiver": "payer", "": ""}[seller]


def no_buyer(strike: Element) -> Exception:
    return strike.refusal(f"{strike.name} must have one side as its buyer, and the other as its seller")


def _higher(one: _Stepped, other: _Stepped) -> _Stepped:
    """Return the floor that is the higher of two in every period."""
    level = first = max(one[0], other[0])
    steps = []
    for date, _ in sorted(one[1] + other[1]):
        if (higher := max(level_on(date, *one), level_on(date, *other))) != level:
            steps.append((date, level := higher))
    return first, tuple(steps)
