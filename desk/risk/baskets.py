"""The trade that the code of a Treasury future or a swap future stands for: its cheapest bond, and its price."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from desk.errors import InputError
from desk.market.bond_futures import BondContract, is_bond_future
from desk.pricing.bond_future_prices import cheapest_lot, fair_price
from desk.pricing.engine import Engine
from desk.pricing.products.baskets import cheapest_in_basket
from desk.trades.futures import BondFuture
from desk.trades.terms import Terms

# The trade fields that follow from a future's contract, and so change when the contract does.
OF_THE_CONTRACT = ("rate", "maturity", "settlement", "credit_spread", "discount_curve")


def one_lot(name: str, engine: Engine, **given: object) -> tuple[BondFuture, str]:
    """Return one contract, bought at its quoted price or else at its price on the curve, and how its bond was chosen.

    `given` overrides fields of the trade.
    """
    market = engine.market
    contract = BondContract.named(name, market.date)
    future, source = cheapest_lot(contract, engine, **given)
    if cheapest_in_basket(contract, market) and given.keys() <= {"sector"}:
        bond = market.baskets[contract.code][0]
        future = _at_price(future, bond.future_price, engine) if bond.date == market.date else future
    quote = market.bond_futures.get(contract.code)
    return replace(future, price=quote.value if quote else round(fair_price(future, engine), 6)), source


def is_another(contract: str, than: str, date: dt.date) -> bool:
    """Return whether two names mean different contracts, however each is spelt. An invalid `contract` is different."""
    return not is_bond_future(contract) or BondContract.named(contract, date) != BondContract.named(than, date)


def with_its_bond(terms: Terms, changes: Mapping[str, Any], engine: Engine) -> Mapping[str, Any]:
    """Return the changes to a trade, plus the new contract's bond if they move a future to another contract.

    A field of the bond that is among the changes is kept.
    """
    if not isinstance(terms, BondFuture) or "contract" not in changes or "terms" in changes:
        return changes
    code = BondContract.named(changes["contract"], engine.market.date).code
    given = {name: changes[name] for name in OF_THE_CONTRACT if changes.get(name) is not None}
    if code == terms.contract:
        bond = {}
    elif {"rate", "maturity"} <= given.keys():  # the bond is given in full, so no market is needed
        bond = {"settlement": None, "credit_spread": 0.0, "discount_curve": ""}
    else:
        lot = one_lot(code, engine, **given)[0]
        bond = {name: getattr(lot, name) for name in OF_THE_CONTRACT}
    return {**bond, **changes, "contract": code}


def _at_price(future: BondFuture, price: float, engine: Engine) -> BondFuture:
    """Return the future with the credit spread at which its fair price equals `price`."""
    from scipy.optimize import newton

    def error(spread: float) -> float:
        return fair_price(replace(future, credit_spread=float(spread)), engine) - price

    try:
        spread = newton(error, 0.0, x1=1e-3, tol=1e-9)  # with no derivative, this is the secant method
    except RuntimeError:
        reason = f"no spread over the curve gives {future.contract} its price of {price:g}; check its basket"
        raise InputError(reason, "contract") from None
    return replace(future, credit_spread=round(float(spread), 10))
