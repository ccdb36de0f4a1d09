"""The risks that a quote of an option shows beside its delta and its vega."""

from desk.internals import internals
from desk.risk.sensitivities.vega import PER_BP
from desk.risk.valuation import Valuation

HINTS = {  # theta is first, as only it needs no smile
    "theta": "The gain from one calendar day's time decay.",
    "skew": "The gain if the volatility 100 bp above the money rises half a bp, and that 100 bp below falls as much.",
    "curvature": "The gain if the volatilities 100 bp above and below the money both rise 1 bp.",
}


def option_risks(valuation: Valuation) -> dict[str, tuple[str, float]]:
    """Return the title and the value of each risk that applies, by its key. There is no skew without a smile.

    The valuation keeps the figures, so a first call on the worker's thread spares the window the work.
    """
    if not (valuation.complete and internals(valuation).engine.pricer.has_claims):
        return {}
    trades, unit = valuation.trades, " or ".join(valuation.vega_by_unit) or PER_BP
    shapes = ("skew", "curvature") if internals(valuation).volatility_risk.has_smile else ()
    found = {key: (f"{key.capitalize()}, {unit}", float(getattr(trades, key).sum())) for key in shapes}
    return {"theta": ("Theta, $/day", valuation.theta)} | found
