"""The preview of one hedge: what it does to the book's risk, and its trades."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace

from desk.files.export.reports import Column, Report, Shown, as_text
from desk.risk.hedging.hedges import Hedge
from desk.risk.hedging.noise import DAILY_BP
from desk.risk.hedging.plans import LADDER, plan_of
from desk.risk.sensitivities.deltas import NAMES, which_delta
from desk.risk.sensitivities.ladder import abbreviated
from desk.text import counted, figure, plain
from desk.trades.futures import BondFuture, Future
from desk.trades.swaps import BasisSwap
from desk.workflows.risk.orders import Order, orders_of
from desk.workflows.studies.study import table_of

DAILY_RISK = (
    f"Daily risk is the standard deviation of a day's P&L, if forward rates move {plain(DAILY_BP)} bp a day and "
    "nearby ones are correlated."
)
_WIDER_PLAN = f"The plan {LADDER} hedges every point of the curves that can be traded."
MEASURES = (
    Column("contracts", "Lots", 0),
    Column("notional", "Notional $", 0),
    Column("cost", "Cost $", 0),
    Column("risk_left", "Daily risk $", 0),
    Column("delta_left", f"{NAMES['net_delta']} $/bp", 0),
    Column("gross_left", "Gross $/bp", 0),
    Column("gamma_left", "Gamma", 2),
)
_COMPARED = (  # each key is a field of `Measures`
    Column("daily_risk", "Daily risk $", 0),
    Column("delta", f"{NAMES['net_delta']} $/bp", 0),
    Column("swap_spread", f"{NAMES['swap_spread']} $/bp", 0),
    Column("non_dollar", "  of it, non-dollar", 0),
    Column("basis", f"{NAMES['basis']} $/bp", 0),
    Column("gross", "Gross $/bp", 0),
    Column("gamma", "Gamma $/bp per bp", 2),
)
_NAMING = (Column("instrument", "Instrument"), Column("type"), Column("contract"), Column("side", "Side"))
_QUANTITY, _NOTIONAL = Column("quantity", "Lots", 0), Column("notional", "Notional $", 0)
_PRICE, _RATE, _PREMIUM = Column("price", "Price", 4), Column("rate", "Rate %", 4), Column("premium", "Premium $", 0)
_SPREAD = Column("spread_bp", "Spread bp", 2)
_ORDINARY_MOVE = 10  # bp


def daily_risk_change(before: float, after: float, name: str) -> str:
    """Return a phrase such as "This hedge lowers daily risk from $513,032 to $771"."""
    was, now = (f"${figure(each)}" for each in (before, after))
    verb = "RAISES" if after > before else "lowers"
    change = f"leaves daily risk at {was}" if was == now else f"{verb} daily risk from {was} to {now}"
    return f"{name[0].upper()}{name[1:]} {change}"


def nothing_to_trade(daily_risk: float) -> str:
    return f"There is nothing worth trading. Daily risk stays at ${figure(daily_risk)}."


def risk_change(hedge: Hedge, name: str = "this hedge") -> str:
    """Return the sentence that opens every preview.

    Daily risk counts only the deltas, so for a book with options any loss by full revaluation is stated as well.
    """
    before, after = hedge.before.daily_risk, hedge.after.daily_risk
    words = nothing_to_trade(before)
    if hedge.trades:
        words = f"{daily_risk_change(before, after, name)}, and costs ${figure(hedge.cost)}."
    loss, bp = max(((-gain, bp) for bp, gain in hedge.after.gains.items() if abs(bp) == _ORDINARY_MOVE), default=(0, 0))
    if round(loss) > 0:
        move = f"a {'rise' if bp > 0 else 'fall'} of {abs(bp)} bp"
        words += f" With its options revalued, the book then loses ${figure(loss)} on {move}."
    return " ".join([words, *which_delta(hedge.before.volatilities)])


def in_all(hedge: Hedge) -> str:
    """Return a phrase such as "In all: buy 1,817 lots, sell 649 lots, 28 trades on 1,956.4m of notional"."""
    futures = [each for each in hedge.trades if isinstance(each, Future | BondFuture)]
    lots = {side: sum(each.quantity for each in futures if each.side == side) for side in ("buy", "sell")}
    parts = [f"{side} {counted(count, 'lot')}" for side, count in lots.items() if count]
    if others := len(hedge.trades) - len(futures):
        parts.append(f"{counted(others, 'trade')} on {abbreviated(hedge.notional)} of notional")
    return f"In all: {', '.join(parts)}"


def before_and_after(hedge: Hedge) -> Report:
    """Return a table of each measure of risk, before the hedge and after it."""
    sides = hedge.before, hedge.after
    rows = [
        (each.title, *(figure(getattr(side, each.key) or 0.0, each.places or 0) for side in sides))
        for each in _COMPARED
        if getattr(hedge.before, each.key) is not None
    ]
    rows += [(f"Vega {unit}", *(figure(side.vegas[unit]) for side in sides)) for unit in hedge.before.vegas]
    rows += [(f"P&L at {bp:+} bp, $", *(figure(side.gains[bp]) for side in sides)) for bp in hedge.before.gains]
    return Report("", "risks", [Column("risk", "Risk"), Column("before", "Before"), Column("after", "After")], rows)


def _filled(orders: Sequence[Order], *columns: Column) -> dict[Column, Sequence[object]]:
    """Return the orders' cells by column. A column in which no order has a figure is hidden."""
    found: dict[Column, Sequence[object]] = {}
    for column in columns:
        cells = [each.get(column.key) for each in orders]
        found[column if any(cell is not None for cell in cells) or not orders else Column(column.key)] = cells
    return found


def orders_in_words(orders: Sequence[Order], first: Mapping[Column, Sequence[object]] | None = None) -> Shown:
    """Return the trades as a dealer would read them out, after any `first` columns."""
    said = {Column("order", "Order"): list(map(_in_words, orders))}
    levels = _filled(orders, _PRICE, _RATE, _SPREAD, _PREMIUM)
    table = table_of("", "", {**(first or {}), **_filled(orders, _NAMING[0]), **said, **levels})
    return Shown(table.columns, table.rows)


def hedge_report(hedge: Hedge, date: dt.date, ids: Sequence[str] = ()) -> Report:
    """Return the hedge's trades as a report. `ids` are their ids, if they have been booked."""
    orders = orders_of(hedge.trades)
    names: dict[Column, Sequence[object]] = {Column("id", "Trade" if ids else ""): ids or [None] * len(orders)}
    # A plan without a basis swap keeps the columns that scripts know.
    spread = [_SPREAD] if any(isinstance(each, BasisSwap) for each in hedge.trades) else []
    columns = names | _filled(orders, *_NAMING, _QUANTITY, _PRICE, _NOTIONAL, _RATE, _PREMIUM, *spread)
    report = table_of(
        f"Hedge on {date}: {hedge.plan}",
        "trades",
        columns,
        *(f"Left open: {each}" for each in hedge.left_open),
        *(f"Note: {each}" for each in hedge.notes),
        *([_WIDER_PLAN] if hedge.raises_risk and plan_of(hedge.plan).strategy != LADDER else []),
        DAILY_RISK,
        date=date,
        plan=hedge.plan,
        booked=bool(ids),
        left_open=hedge.left_open,
        **{column.key: getattr(hedge, column.key) for column in MEASURES},
        risk_before=hedge.before.daily_risk,
        raises_risk=hedge.raises_risk,
        cautions=hedge.cautions,
    )
    cautions = [f"Caution: {each}." for each in hedge.cautions]
    lead = [risk_change(hedge), *cautions, *as_text(before_and_after(hedge)).splitlines()[1:]]
    # Futures alone read well as a side and a number of lots; a notional reads better with its verb.
    has_notionals = any("notional" in each for each in orders)
    return replace(report, lead=lead, shown=orders_in_words(orders, names) if has_notionals else None)


def _in_words(order: Order) -> str:
    """Return an order such as "Pay 230.9m" or "Buy 13 lots"."""
    lots, notional = order.get("quantity"), order.get("notional")
    size = abbreviated(notional) if isinstance(notional, int | float) else counted(int(str(lots)), "lot")
    return f"{str(order['side']).capitalize()} {size}"
