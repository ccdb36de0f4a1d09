"""A valuation's tables, as the commands print them. Rates are in percent here, as in the files."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from operator import itemgetter
from typing import Any

import numpy as np

from desk.arrays import Bools
from desk.files.export.reports import Column, Report, Shown
from desk.internals import internals
from desk.pricing.bond_future_marks import marks
from desk.pricing.front_notes import front_note
from desk.risk.analytics.legs import PAYMENTS
from desk.risk.limits import TOTAL, Usage
from desk.risk.sensitivities.deltas import NAMES
from desk.risk.sensitivities.ladder import CONTRACTS, by_curve, lots_against
from desk.risk.sensitivities.vega import EITHER_UNIT
from desk.risk.valuation import Valuation, futures_stand_alone, nothing_valued, vega_by_unit
from desk.text import figure, listed, shifted
from desk.trades.products import Trait
from desk.workflows.reports.ladder_tables import hedge_table


def value_report(valuation: Valuation) -> Report:
    """Return each trade's PV and risk, with the totals."""
    values, terms = valuation.trades, valuation.trades.terms
    reasons: dict[str, list[str]] = {}
    for problem in valuation.problems:
        for trade in problem.trades:
            reasons.setdefault(trade, []).append(problem.reason)
    floats = terms.has(Trait.FLOATING_ONLY)
    lots = terms.has(Trait.LISTED)
    has_rate = ~np.isnan(terms.rate) & ~lots
    columns = {
        Column("id", "Trade"): values.id.tolist(),
        Column("type", "Type" if (terms.type != "swap").any() else ""): terms.type.tolist(),
        Column("counterparty", "Counterparty"): terms.counterparty.tolist(),
        Column("portfolio"): terms.portfolio.tolist(),
        Column("position", "Position" if (terms.position != "").any() else ""): [
            each or None for each in terms.position.tolist()
        ],
        Column("side", "Side"): terms.side.tolist(),
        Column("notional", "Notional $", 0): _where(~lots, terms.notional.tolist()),
        Column("outstanding", "Now $" if (values.outstanding != terms.notional).any() else "", 0): _where(
            ~lots, values.outstanding.tolist()
        ),
        Column("contract", "Contract" if lots.any() else ""): _where(lots, terms.contract.tolist()),
        Column("quantity", "Lots" if lots.any() else "", 0): _where(lots, terms.quantity.tolist()),
        Column("status", "Status" if (terms.status != "").any() else ""): [
            each or None for each in terms.status.tolist()
        ],
        Column("maturity", "Maturity"): terms.maturity.tolist(),
        Column("rate", "Rate %", 4): _where(has_rate, [shifted(rate, 2) for rate in terms.rate.tolist()]),
        Column("par_rate", "Par %", 4): _where(has_rate & ~terms.has(Trait.OPTION), (100 * values.par_rate).tolist()),
        Column("spread_bp", "Spread bp" if floats.any() else "", 2): _where(
            floats | (terms.spread != 0), [shifted(spread, 4) for spread in terms.spread.tolist()]
        ),
        Column("par_spread_bp", "Par bp" if floats.any() else "", 2): _where(floats, (1e4 * values.par_rate).tolist()),
        Column("accrued", "Accrued $", 2): values.accrued.tolist(),
        Column("pv", "PV $", 2): values.pv.tolist(),
        Column("delta", "Delta $/bp", 2): values.delta.tolist(),
        Column("parallel_delta", "Parallel $/bp" if valuation.splits_delta else "", 2): values.parallel_delta.tolist(),
        Column("vega", "Vega $" if np.nan_to_num(values.vega).any() else "", 2): values.vega.tolist(),
        **_marked_to(valuation),
        Column("error"): ["; ".join(reasons[name]) if name in reasons else None for name in values.id.tolist()],
        **_which_delta(valuation, len(values)),
        Column("clean_pv", "Clean PV $", 2): (clean := values.pv - values.accrued).tolist(),
    }
    total: dict[str, object] = {"id": total_label(valuation), "accrued": float(np.nansum(values.accrued))}
    total |= {key: getattr(valuation, key) for key in ("pv", "parallel_delta", "vega")}
    total["clean_pv"] = float(np.nansum(clean))
    total["delta"] = None if valuation.splits_delta else valuation.delta
    report = valuation_report("Valuation", "trades", valuation, columns, total)
    # People see only the parallel delta. The sum over all quotes, `delta` to scripts, mixes rate and spread risk.
    titles = {"delta": "", "parallel_delta": f"{NAMES['net_delta' if valuation.holds_futures else 'delta']} $/bp"}
    lead = lead_lines(valuation)
    if len(vegas := vega_by_unit(valuation)) > 1:
        titles["vega"], total["vega"] = f"Vega {EITHER_UNIT}", None
        lead.append(f"Vega {' and '.join(f'{figure(vega)} {unit}' for unit, vega in vegas.items())}.")
    elif vegas:
        titles["vega"] = f"Vega {next(iter(vegas))}"
    if vegas:
        report = replace(report, facts={**report.facts, "vega_by_unit": vegas})
    shown = [replace(each, title=titles.get(each.key, each.title)) for each in report.columns]
    label = total_label(valuation) + (", net of futures" if valuation.holds_futures else "")
    last = [label, *(total.get(each.key) for each in shown[1:])]
    # The clean PV is the last column for scripts, and people see it before the accrued interest.
    order = list(range(len(shown)))
    order.insert([each.key for each in shown].index("accrued"), order.pop())
    arranged = itemgetter(*order)
    return replace(report, lead=lead, shown=Shown(arranged(shown), list(map(arranged, report.rows)), arranged(last)))


def _which_delta(valuation: Valuation, rows: int) -> dict[Column, list[Any]]:
    """Return a column that says which deltas these are, if it matters, since a CSV file has no other place for that."""
    which = valuation.deltas.volatilities
    return {Column("delta_volatilities"): [which] * rows} if which else {}


def _marked_to(valuation: Valuation) -> dict[Column, list[Any]]:
    """Return a column that says how each Treasury or swap future is valued, if the market has any of their prices."""
    terms, market = valuation.trades.terms, internals(valuation).engine.market
    if not (market.bond_futures and (futures := terms.has(Trait.DELIVERS)).any()):
        return {}
    at_price = np.isin(np.arange(len(terms)), marks(terms, market).rows)
    return {Column("marked_to", "Marked to"): _where(futures, np.where(at_price, "price", "model").tolist())}


def ladder_report(valuation: Valuation) -> Report:
    """Return the hedge ladder: each quote's delta, and the trade that hedges it."""
    rows = valuation.ladder
    curves = by_curve(rows)
    keys = (
        Column("quote", "Quote"),
        Column("curve", "Curve" if len(curves) > 1 else ""),
        Column("pack", "Pack"),
        Column("delta", "Delta $/bp", 2),
        Column("hedge", "Hedge", 0),
        Column("held", "Held", 0),
        Column("to_trade", "To trade", 0),
        Column("unit", "Unit"),
    )
    columns = {column: [getattr(row, column.key) for row in rows] for column in keys}
    total: dict[str, object] = {"quote": total_label(valuation), "delta": valuation.ladder_delta}
    if lots := lots_against(valuation.ladder_delta, rows):
        total |= {**lots, "unit": CONTRACTS}
    if not valuation.complete:  # CSV has no total to mark
        columns[Column("note")] = ["incomplete"] * len(rows)
    columns |= _which_delta(valuation, len(rows))
    report = valuation_report(f"Hedge ladder ({valuation.method})", "rows", valuation, columns, total)
    totals = {
        "delta": sum(row.delta for row in rows),
        "parallel_delta": valuation.ladder_delta,
        "unhedged": valuation.delta,
    }
    packs = {Column("pack", "Pack" if any(row.pack for row in rows) else ""): [row.pack for row in rows]}
    shown = hedge_table(rows, valuation.deltas, total_label(valuation), first=packs)
    return replace(report, facts={**report.facts, **totals}, lead=lead_lines(valuation), shown=shown)


def with_limits(ladder: Report, valuation: Valuation, limits: Sequence[Usage]) -> Report:
    """Return the ladder with a column that flags each row with the breached limits that it counts towards."""
    over = [each for each in limits if each.breached]
    flags = [
        ", ".join(each.bucket for each in over if each.bucket in (row.quote, row.pack, row.curve)) or None
        for row in valuation.ladder
    ]
    total = "OVER" if any(each.bucket == TOTAL for each in over) else None
    unknown = [f"Note: {each}" for each in limits if each.amount is None]
    column = Column("over_limit", "Over limit" if over else "")

    def flagged(table: Report) -> Shown:
        rows = [(*row, flag) for row, flag in zip_longest(table.rows, flags)]
        return Shown([*table.columns, column], rows, [*(table.total or ()), total])

    return replace(
        ladder,
        **vars(flagged(ladder)),
        shown=flagged(ladder.as_shown()),
        facts={**ladder.facts, "over_limit": list(map(str, over))},
        notes=[*ladder.notes, *(f"Over limit: {each}" for each in over), *unknown],
    )


def flows_report(valuation: Valuation, *, principal: bool = False) -> Report:
    flows = valuation.cash_flows(principal=principal)
    is_interest = ~np.isnan(flows.rate) | (flows.status == "missing")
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
    lists = {
        c: _where(is_interest, cells.tolist()) if c.key == "rate" else cells.tolist() for c, cells in columns.items()
    }
    title = "Cash flows with principal" if principal else "Cash flows"
    return valuation_report(title, "flows", valuation, lists, {"pay": total_label(valuation), "pv": valuation.pv})


def fra_report(valuation: Valuation) -> Report:
    string = valuation.fra_string()
    rates = {
        Column("forward", "Floating %", 5): 100 * string.forward,
        Column("strike", "Against %", 5): 100 * string.strike,
    }
    columns = {
        Column("id", "Trade"): string.id,
        Column("start", "From"): string.start,
        Column("end", "To"): string.end,
        Column("pay", "Pays"): string.pay,
        Column("notional", "Notional $", 0): string.notional,
        **rates,
        Column("amount", "Net amount $", 2): string.amount,
        Column("pv", "PV $", 2): string.pv,
    }
    has_rates = np.isnan(string.pv) | ~np.isnan(string.forward)
    lists = {c: _where(has_rates, cells.tolist()) if c in rates else cells.tolist() for c, cells in columns.items()}
    notes = ["A row without rates is interest from earlier periods. Upfront payments and securities are left out."]
    total = {"id": total_label(valuation), "pv": float(string.pv[np.isin(string.id, _valued(valuation))].sum())}
    return valuation_report("String of FRAs", "fras", valuation, lists, total, notes)


def legs_report(valuation: Valuation) -> Report:
    legs = valuation.legs()
    timed = ~np.isin(legs.leg, PAYMENTS)
    columns = {
        Column("id", "Trade"): legs.id.tolist(),
        Column("leg", "Leg"): legs.leg.tolist(),
        Column("pv", "PV $", 2): legs.pv.tolist(),
        Column("dv01", "DV01 $", 2): legs.dv01.tolist(),
        Column("duration", "Modified duration", 4): _where(timed, legs.duration.tolist()),
        Column("scaled_duration", "Scaled to today", 4): _where(timed, legs.scaled_duration.tolist()),
    }
    notes = ["Each leg includes its principal. DV01 is the gain if every rate falls by 1 bp, with spreads held."]
    return valuation_report("Legs", "legs", valuation, columns, None, notes)


def bonds_report(valuation: Valuation) -> Report:
    rows = valuation.bonds()
    plain = (
        Column("id", "Trade"),
        Column("basis", "At"),
        Column("settlement", "Settles"),
        Column("clean", "Clean", 6),
        Column("thirty_seconds", "32nds"),
        Column("accrued", "Accrued", 6),
        Column("dirty", "Dirty", 6),
    )
    rates = (
        Column("street_yield", "Yield %", 4),
        Column("discount_rate", "Discount %", 4),
        Column("money_market_yield", "Money market %", 4),
    )
    times = (Column("macaulay", "Macaulay", 4), Column("modified", "Modified", 4), Column("convexity", "Convexity", 3))
    columns = {
        column: [_percent(each) if column in rates else each for each in (getattr(row, column.key) for row in rows)]
        for column in (*plain, *rates, *times)
    }
    notes = ["Prices are for 100 of face. A bill's yield is its bond-equivalent yield."]
    return valuation_report("Bills, bonds and notes", "bonds", valuation, columns, None, notes)


def futures_report(valuation: Valuation) -> Report:
    keys = (
        *(Column("id", "Trade"), Column("contract", "Contract"), Column("lots", "Lots", 0)),
        *(Column("entry", "Traded at", 5), Column("price", "Price", 5), Column("gain", "Gain $", 2)),
        *(Column("settles", "Settles"), Column("status", "Status")),
    )
    rows = valuation.futures()
    columns = {key: [math.nan if (cell := getattr(row, key.key)) is None else cell for row in rows] for key in keys}
    notes = ["A gain is PV until the contract settles, and then cash. A settled Eurodollar's price needs its fixing."]
    trades = valuation.trades.terms
    if ids := trades.id[trades.has(Trait.DELIVERS)].tolist():
        notes.append(f"Treasury and swap futures are not listed, and `value` gives their gains: {listed(ids)}.")
    return valuation_report("Futures", "futures", valuation, columns, None, notes)


def market_report(valuation: Valuation) -> Report:
    rows = valuation.quotes
    columns = {
        Column("quote", "Quote"): [row.quote.name for row in rows],
        Column("value", "Quoted"): [row.quote.value for row in rows],
        Column("unit", "As"): [row.quote.unit for row in rows],
        Column("rate", "Yield or swap %" if any(row.rate is not None for row in rows) else "", 4): [
            _percent(row.rate) for row in rows
        ],
        Column("price", "Price" if any(row.price for row in rows) else "", 6): [row.price for row in rows],
        Column("convexity_bp", "Convexity bp", 2): [row.convexity_bp for row in rows],
        Column("forward", "Forward %", 4): [_percent(row.forward) for row in rows],
        Column("node", "Node"): [row.node for row in rows],
        Column("discount", "Discount", 7): [row.discount for row in rows],
        Column("miss_bp", "Miss bp" if any(row.miss_bp is not None for row in rows) else "", 2): [
            row.miss_bp for row in rows
        ],
        Column("unused", "Unused because" if any(row.unused for row in rows) else ""): [
            row.unused or None for row in rows
        ],
    }
    cells = [*zip(*columns.values(), strict=True)]
    engine = internals(valuation).engine
    notes = [front_note(engine, curve) for curve in engine.calibration.fronts]
    if any(row.miss_bp is not None for row in rows):
        notes.append("A miss is the quote's rate less the rate that the curve gives it.")
    facts = {"date": valuation.date}
    return Report(f"Market on {valuation.date}", "quotes", list(columns), cells, facts, notes=notes and ["", *notes])


def curve_report(valuation: Valuation, name: str, at: Sequence[dt.date | str] | None) -> Report:
    columns = [Column("date", "Date"), Column("discount", "Discount", 7), Column("zero", "Zero %", 4)]
    rows = [(point.date, point.discount, _percent(point.zero)) for point in valuation.curve(name, at)]
    facts = {"date": valuation.date, "curve": name.upper()}
    shape = facts["interpolation"] = valuation.interpolation(name)
    notes = ["", f"Zero rates are continuously compounded, ACT/365F. The interpolation is {shape}."]
    if note := front_note(internals(valuation).engine, name.upper()):
        notes.append(note)
    if bases := valuation.base_curves(name):
        notes.append(f"Where the curve is quoted by basis, it applies to the spread over {' and '.join(bases)}.")
    return Report(f"{name.upper()} curve on {valuation.date}", "points", columns, rows, facts, notes=notes)


def _percent(rate: float | None) -> float | None:
    return None if rate is None else 100 * rate


def _where(shown: Bools, cells: list[Any]) -> list[Any]:
    """Blank the cells of trades to which a figure does not apply. A figure that applies but is unknown stays NaN."""
    return [cell if keep else None for cell, keep in zip(cells, shown.tolist(), strict=True)]


def _valued(valuation: Valuation) -> list[str]:
    return list(valuation.trades.id[valuation.trades.valued])


def lead_lines(valuation: Valuation) -> list[str]:
    """Return the line of delta totals that opens a report, or nothing if missing trades would make it misleading."""
    if nothing_valued(valuation) or futures_stand_alone(valuation):
        return []
    return [("INCOMPLETE. " if not valuation.complete else "") + valuation.deltas.sentence()]


def total_label(valuation: Valuation) -> str:
    return "Total" if valuation.complete else "Total (INCOMPLETE)"


def valuation_report(
    title: str,
    key: str,
    valuation: Valuation,
    columns: dict[Column, list[Any]],
    total: dict[str, object] | None,
    notes: Sequence[str] = (),
) -> Report:
    """Return a valuation's report, with the totals, problems and warnings that all such reports carry."""
    problems = valuation.problems
    facts = {
        "date": valuation.date,
        "pv": valuation.pv,
        "delta": valuation.delta,
        "parallel_delta": valuation.parallel_delta,
        "complete": valuation.complete,
        "problems": [{"reason": problem.reason, "trades": problem.trades} for problem in problems],
        "warnings": valuation.warnings,
        "notes": valuation.notes,
    }
    if which := valuation.deltas.volatilities:
        facts["delta_volatilities"] = which
    return Report(
        f"{title} on {valuation.date}",
        key,
        list(columns),
        [*zip(*columns.values(), strict=True)],
        facts,
        [total.get(column.key) for column in columns] if total else None,
        [
            *notes,
            *(f"Note: {each}" for each in valuation.notes),
            *(f"Incomplete: {problem}" for problem in problems),
            *(f"Warning: {each}" for each in valuation.warnings),
        ],
    )
