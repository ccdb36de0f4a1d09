"""The blotter's columns, and what each shows for a trade."""

from typing import Any

import numpy as np

from desk.arrays import Texts
from desk.text import NO_VALUE, exact, figure, with_unit
from desk.trades.products import PRODUCTS, Trait, has_trait
from desk.trades.table import TradeTable
from desk.trades.terms import BERMUDAN
from desk.ui.widgets.table_model import BLANK, UPDATING, Cell, Heading, money, part_delta
from desk.workflows.screen.snapshots import Snapshot
from desk.workflows.wording.trades import basis_points, product_names

_NET = "The total is net of any futures, like Net delta in the headline."
VEGA = "Change in PV for a rise in every rate's volatility: of 1 bp if it is normal, and of 1 point if lognormal."
COLUMNS = {
    "id": Heading("Trade", "SD00000", right=False),
    "counterparty": Heading("Counterparty", "Sample Utility", right=False, stretch=3),
    "type": Heading("Product", "Zero-coupon", right=False),
    "side": Heading(
        "Side", "Receive", "Of the fixed leg, or the leg with the spread. An option is bought or sold.", right=False
    ),
    "notional": Heading(
        "Notional $", "000,000,000", "Now, after any steps. The total is gross, and leaves out futures."
    ),
    "maturity": Heading("Maturity", "0000-00-00", "For a future, its last trading day."),
    "rate": Heading(
        "Rate %", "10.0000", "The fixed rate; a basis swap's or a note's spread; a future's price; a strike."
    ),
    "par_rate": Heading(
        "Par %", "10.0000", "The rate or spread at which PV less accrued is zero; a future's price now."
    ),
    "pv": Heading("PV $", "-00,000,000", "To the desk, accrued interest and unpaid fees included."),
    "delta": Heading("Delta $/bp", "-0,000,000", f"Change in PV for a parallel rise of 1 bp in rates. {_NET}"),
    "vega": Heading("Vega $", "-000,000", VEGA),
    "accrued": Heading("Accrued $", "-0,000,000", "All legs, net, to the desk."),
    "effective": Heading("Effective", "0000-00-00"),
    "index": Heading(
        "Index", "LIBOR-3M +10 bp → SOFR", "An arrow points to its fallback or proxy.", right=False, stretch=3
    ),
    "portfolio": Heading("Portfolio", "Corporate", right=False, stretch=2),
    "trade_date": Heading("Traded", "0000-00-00"),
    "fixed_frequency": Heading("Fixed frequency", "12M", right=False),
    "fixed_day_count": Heading("Fixed day count", "ACT/ACT ICMA", right=False),
    "float_frequency": Heading("Floating frequency", "12M", right=False),
    "sector": Heading("Sector", "Utilities", right=False),
}
CHOSEN = tuple(key for key in COLUMNS if key not in ("id", "vega"))  # vega comes and goes with the book's options
KEYS = ("id", *CHOSEN[: CHOSEN.index("trade_date")])  # those shown unless the user chooses others
VALUED = ("par_rate", "pv", "delta", "vega", "accrued")
SUMMED = ("notional", "pv", "delta", "vega", "accrued")
_LIMITS = {"floor_rate": "floor", "index_floor": "floor", "index_cap": "cap"}  # shown after the index
_ON_MODEL = Cell("model", "dim")  # in place of the price of a Treasury future that has none in the market


def products(trades: TradeTable) -> Texts:
    """Return each trade's product name, with an option's kind, such as "Payer swaption"."""
    names = product_names(trades)
    stepped = (trades.rate_steps != "") | (trades.floor_rate_steps != "")  # Rate shows only the first strike
    for at in np.flatnonzero(stepped & trades.has(Trait.HAS_PREMIUM) & (trades.status == "")).tolist():
        names[at] = f"Stepped {names[at].lower()}"
    for at in np.flatnonzero(trades.has_right & (trades.status == "")).tolist():
        if trades.type[at] == "swaption":
            style = "Bermudan" if trades.exercise[at] == BERMUDAN else "swaption"
            style = "mid-curve" if not np.isnan(trades.correlation[at]) else style
            names[at] = f"{'Payer' if trades.side[at] == 'pay' else 'Receiver'} {style}"
        elif has_trait(trades.type[at], Trait.PRICE_STRIKE):
            names[at] = names[at].replace("option", trades.right[at])
        else:
            names[at] = f"{names[at]}, {trades.position[at]}"
    return names


def sides(trades: TradeTable) -> Texts:
    """Return the desk's side of each trade. A swaption stores its holder's side, so it gives "buy" or "sell" here."""
    found = trades.side.copy()
    swaptions = trades.type == "swaption"
    found[swaptions] = np.where(trades.holding[swaptions] > 0, "buy", "sell")
    return found


def trade_cell(snapshot: Snapshot, key: str, at: int, value: Any) -> Cell:
    """Return the cell in the column `key` for the trade at position `at`, whose raw value there is `value`."""
    trades = snapshot.trades
    kind = trades.type[at]
    if has_trait(kind, Trait.OPTION) and (cell := _option_cell(trades, key, at, value)):
        return cell
    if key in VALUED and trades.id[at] in snapshot.updating:
        return UPDATING
    if has_trait(kind, Trait.LISTED) and key in ("notional", "rate", "par_rate", "accrued", "index"):
        return _futures_cell(snapshot, key, at)
    match key:
        case "vega" if value == 0:
            return BLANK
        case "delta" if trades.id[at] in snapshot.short_of_delta:
            return part_delta(value)
        case "notional" | "pv" | "delta" | "vega" | "accrued":
            return money(value)
        case "par_rate" if trades.status[at]:
            return BLANK
        case "rate" | "par_rate" if has_trait(kind, Trait.FLOATING_ONLY):
            spread = figure(1e4 * (trades.spread[at] if key == "rate" else value), 2)
            return Cell(spread, "dim") if spread == NO_VALUE else Cell(with_unit(spread, "bp"))
        case "rate" | "par_rate" if "rate" not in PRODUCTS[kind].fields:
            return BLANK
        case "rate":
            return Cell(exact(100 * value, 4))
        case "par_rate":
            return Cell(NO_VALUE, "dim") if np.isnan(value) else Cell(figure(100 * value, 4))
        case "side":
            return Cell(value.capitalize())
        case "effective" | "trade_date" if np.isnat(value):
            return BLANK
        case "index":
            return Cell(_floats_on(snapshot, at))
    return Cell(str(value))


def _option_cell(trades: TradeTable, key: str, at: int, value: Any) -> Cell | None:
    """Return an option's cell, or None if that column shows an option as it shows any other trade."""
    kind, lots = trades.type[at], trades.quantity[at]
    bought, on_price = has_trait(kind, Trait.HAS_PREMIUM), has_trait(kind, Trait.PRICE_STRIKE)
    match key:
        case "par_rate":
            return BLANK
        case "accrued" if has_trait(kind, Trait.EXPIRES):
            return BLANK
        case "side" if bought:
            return Cell("Bought" if value == "buy" else "Sold")
        case "notional" if has_trait(kind, Trait.LISTED):
            return Cell(with_unit(figure(lots), "lots" if lots > 1 else "lot"))
        case "rate" if on_price:
            return Cell(exact(trades.strike[at], 4))
        case "index" if on_price:
            security = "Bill" if np.isnan(coupon := trades.rate[at]) else f"{exact(100 * coupon, 2)}% Treasury"
            return Cell(trades.contract[at] or security)
    return None


def _futures_cell(snapshot: Snapshot, key: str, at: int) -> Cell:
    """Return a future's cell, in which the notional is in lots, the rate is a price and the index is the contract."""
    trades = snapshot.trades
    if has_trait(trades.type[at], Trait.DELIVERS):
        if key == "par_rate" and trades.settlement[at].item() > snapshot.date:
            quote = snapshot.market.bond_futures.get(trades.contract[at])
            return Cell(exact(quote.value, 4), "warning" if quote.stale_since else "text") if quote else _ON_MODEL
        lots = with_unit(figure(trades.quantity[at]), "lots" if trades.quantity[at] > 1 else "lot")
        return Cell({"notional": lots, "rate": exact(trades.price[at], 4), "index": trades.contract[at]}.get(key, ""))
    future, booked = snapshot.futures[trades.id[at]], trades.contract[at]
    if key == "index":
        contract = booked if future.contract == booked else f"{booked} → {future.contract}"
        return Cell(f"{contract}, settled" if future.status == "settled" else contract)
    if key == "par_rate":
        return Cell(NO_VALUE, "dim") if future.price is None else Cell(exact(future.price, 4))
    lots = with_unit(figure(abs(future.lots)), "lots" if abs(future.lots) > 1 else "lot")
    return Cell({"notional": lots, "rate": exact(future.entry, 4)}.get(key, ""))


def _floats_on(snapshot: Snapshot, at: int) -> str:
    """Return the Index column's text: the index and spread, or else the sector or discount curve."""
    trades = snapshot.trades
    if not trades.index[at]:
        spread = f" {basis_points(trades.credit_spread[at])}" if trades.credit_spread[at] else ""
        return f"{trades.sector[at] or trades.discount_curve[at]}{spread}"
    if trades.constant_maturity[at]:
        return f"{trades.constant_maturity[at]} / {trades.index[at]}"
    if trades.other_index[at]:
        return f"{trades.index[at]} / {trades.other_index[at]}"
    follows = "".join(f" → {each.curve}" for each in snapshot.valuation.stand_ins if at in each.rows)
    shows_spread = trades.spread[at] and not has_trait(trades.type[at], Trait.FLOATING_ONLY)  # or Rate shows it
    spread = f" {basis_points(trades.spread[at])}" if shows_spread else ""
    limits = (
        f", {word} {exact(100 * level, 2)}%{' stepped' if getattr(trades, f'{name}_steps')[at] else ''}"
        for name, word in _LIMITS.items()
        if not np.isnan(level := getattr(trades, name)[at])
    )
    return f"{trades.index[at]}{spread}{follows}{''.join(limits)}"
