"""A valuation's tables, as the commands print them. Rates are in percent here, as in the files."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

import numpy as np

from desk.files.reports import Column, Report
from desk.risk.ladder import CONTRACTS
from desk.risk.valuation import Valuation
from desk.text import shifted


def value_report(valuation: Valuation) -> Report:
    values, terms = valuation.trades, valuation.trades.terms
    reasons: dict[str, list[str]] = {}
    for problem in valuation.problems:
        for trade in problem.trades:
            reasons.setdefault(trade, []).append(problem.reason)
    columns = {
        Column("id", "Trade"): values.id.tolist(),
        Column("counterparty", "Counterparty"): terms.counterparty.tolist(),
        Column("portfolio"): terms.portfolio.tolist(),
        Column("side", "Side"): terms.side.tolist(),
        Column("notional", "Notional $", 0): terms.notional.tolist(),
        Column("maturity", "Maturity"): terms.maturity.tolist(),
        Column("rate", "Rate %", 4): [shifted(rate, 2) for rate in terms.rate.tolist()],
        Column("par_rate", "Par %", 4): (100 * values.par_rate).tolist(),
        Column("accrued", "Accrued $", 2): values.accrued.tolist(),
        Column("pv", "PV $", 2): values.pv.tolist(),
        Column("delta", "Delta $/bp", 2): values.delta.tolist(),
        Column("error"): ["; ".join(reasons[name]) if name in reasons else None for name in values.id.tolist()],
    }
    total = {"id": _total(valuation), "accrued": float(np.nansum(values.accrued))}
    return _report("Valuation", "trades", valuation, columns, {**total, "pv": valuation.pv, "delta": valuation.delta})


def ladder_report(valuation: Valuation) -> Report:
    rows = valuation.ladder
    keys = (
        Column("quote", "Quote"),
        Column("pack", "Pack"),
        Column("delta", "Delta $/bp", 2),
        Column("hedge", "Hedge", 0),
        Column("held", "Held", 0),
        Column("to_trade", "To trade", 0),
        Column("unit", "Unit"),
    )
    columns = {column: [getattr(row, column.key) for row in rows] for column in keys}
    total: dict[str, object] = {"quote": _total(valuation), "delta": valuation.delta, "unit": CONTRACTS}
    for key in ("hedge", "held", "to_trade"):
        total[key] = sum(getattr(row, key) for row in rows if row.unit == CONTRACTS)
    if not valuation.complete:  # CSV has no total to mark
        columns[Column("note")] = ["incomplete"] * len(rows)
    return _report(f"Hedge ladder ({valuation.method})", "rows", valuation, columns, total)


def flows_report(valuation: Valuation) -> Report:
    flows = valuation.cash_flows()
    columns = {
        Column("pay", "Pays"): flows.pay,
        Column("id", "Trade"): flows.id,
        Column("leg", "Leg"): flows.leg,
        Column("start", "From"): flows.start,
        Column("end", "To"): flows.end,
        Column("fixing", "Fixes"): flows.fixing,
        Column("notional"): flows.notional,
        Column("rate", "Rate %", 5): 100 * flows.rate,
        Column("status", "Status"): flows.status,
        Column("amount", "Amount $", 2): flows.amount,
        Column("discount", "Discount", 7): flows.discount,
        Column("pv", "PV $", 2): flows.pv,
    }
    lists = {column: cells.tolist() for column, cells in columns.items()}
    return _report("Cash flows", "flows", valuation, lists, {"pay": _total(valuation), "pv": valuation.pv})


def market_report(valuation: Valuation) -> Report:
    rows = valuation.quotes
    columns = {
        Column("quote", "Quote"): [row.quote.name for row in rows],
        Column("value", "Price or %"): [row.quote.value for row in rows],
        Column("convexity_bp", "Convexity bp", 2): [row.convexity_bp for row in rows],
        Column("forward", "Forward %", 4): [_percent(row.forward) for row in rows],
        Column("node", "Node"): [row.node for row in rows],
        Column("discount", "Discount", 7): [row.discount for row in rows],
        Column("unused", "Unused because" * any(row.unused for row in rows)): [row.unused or None for row in rows],
    }
    cells = [*zip(*columns.values(), strict=True)]
    return Report(f"Market on {valuation.date}", "quotes", list(columns), cells, {"date": valuation.date})


def curve_report(valuation: Valuation, name: str, at: Sequence[dt.date | str] | None) -> Report:
    columns = [Column("date", "Date"), Column("discount", "Discount", 7), Column("zero", "Zero %", 4)]
    rows = [(point.date, point.discount, _percent(point.zero)) for point in valuation.curve(name, at)]
    facts = {"date": valuation.date, "curve": name.upper()}
    notes = ["", "Zero rates are continuously compounded, ACT/365F."]
    return Report(f"{name.upper()} curve on {valuation.date}", "points", columns, rows, facts, notes=notes)


def _percent(rate: float | None) -> float | None:
    return None if rate is None else 100 * rate


def _total(valuation: Valuation) -> str:
    return "Total" if valuation.complete else "Total (INCOMPLETE)"


def _report(
    title: str, key: str, valuation: Valuation, columns: dict[Column, list[Any]], total: dict[str, object]
) -> Report:
    problems = valuation.problems
    facts = {
        "date": valuation.date,
        "pv": valuation.pv,
        "delta": valuation.delta,
        "complete": valuation.complete,
        "problems": [{"reason": problem.reason, "trades": problem.trades} for problem in problems],
        "warnings": valuation.warnings,
    }
    return Report(
        f"{title} on {valuation.date}",
        key,
        list(columns),
        [*zip(*columns.values(), strict=True)],
        facts,
        [total.get(column.key) for column in columns],
        [*(f"Incomplete: {problem}" for problem in problems), *(f"Warning: {each}" for each in valuation.warnings)],
    )
