"""The studies of the risk to volatilities: by point, by trade, and by single quote."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from desk.files.export.reports import Column
from desk.internals import internals
from desk.market.volatilities import CAP_VOL, FUTURE_VOL, RATE_VOLS, SWAPTION_VOL
from desk.risk.sensitivities.vega import EITHER_UNIT, PER_BP, PER_POINT, VegaRow
from desk.risk.valuation import Valuation, vega_by_unit
from desk.text import figure
from desk.workflows.risk.kit import Risk
from desk.workflows.studies.options import UNITS
from desk.workflows.studies.study import BARS, Chart, Series, Study, fields_of, table_of

_OPTIONS = {SWAPTION_VOL: "swaptions", CAP_VOL: "caps", FUTURE_VOL: "futures"}  # on the chart of vega
_LEAST = 0.005  # dollars; a row with less of every risk is left out
_SIZES = "For a rise of 1 bp in a normal volatility, of 1 point in any other, and of 0.01 in a correlation."
_SHAPES = (
    "Vega is for a rise in the whole smile. Skew is for the strike 100 bp above the money rising, and that 100 bp "
    "below falling, by half as much each. Curvature is for both rising by as much. The scenarios skew=+1 and "
    "curvature=+1 make those moves."
)
_THETA = "Theta is one calendar day's time decay, with the curves and the volatilities held."
_NO_RISK = "No trade depends on a volatility."


def _quoted(rows: Sequence[VegaRow]) -> dict[Column, Sequence[object]]:
    return {
        **fields_of(rows, Column("quote", "Volatility"), Column("value", "Quoted", 2)),
        Column("unit", "Unit"): [UNITS[row.unit] or None for row in rows],
    }


def _unit(valuation: Valuation) -> str:
    units = vega_by_unit(valuation)
    return EITHER_UNIT if len(units) > 1 else next(iter(units), PER_BP)


def _facts(valuation: Valuation) -> dict[str, object]:
    """Return the totals for scripts. `vega` adds the units together, and the keys that end in `by_unit` do not."""
    by_unit = internals(valuation).volatility_risk.by_unit
    facts = {"vega": valuation.vega, "theta": valuation.theta}
    return facts | {f"{name}_by_unit": by_unit(name) for name in ("vega", "skew", "curvature")}


def _summary(valuation: Valuation) -> str:
    rises = {PER_BP: "1 bp in every normal volatility", PER_POINT: "1 point in every lognormal volatility"}
    gains = {f"A rise of {rises[unit]}": total for unit, total in vega_by_unit(valuation).items()}
    gains["A day's time decay (theta)"] = valuation.theta
    return " ".join(f"{what} {'gains' if gain >= 0 else 'loses'} ${figure(abs(gain))}." for what, gain in gains.items())


def vega(risk: Risk) -> Study:
    """Return the vega, skew and curvature of each point, with a chart of the vega by expiry."""
    valuation = risk.valuation
    rows = [r for r in valuation.vegas if max(abs(r.vega), abs(r.skew or 0.0), abs(r.curvature or 0.0)) >= _LEAST]
    shaped = any(row.skew is not None for row in rows)
    columns = _quoted(rows) | fields_of(rows, Column("vega", "Vega $", 2))
    if shaped:
        columns |= fields_of(rows, Column("skew", "Skew $", 2), Column("curvature", "Curvature $", 2))
    table = table_of("Vega", "rows", columns, f"{_SIZES} {_SHAPES}" if shaped else _SIZES)
    if shaped and len({row.unit for row in rows if row.kind in RATE_VOLS}) == 1:
        label = "Total" if all(row.kind in RATE_VOLS for row in rows) else "Total of rates' volatilities"
        table = replace(table, total=[label, None, None, valuation.vega, valuation.skew, valuation.curvature])
    sums: dict[tuple[str, str], float] = {}
    for row in (row for row in rows if row.kind in RATE_VOLS):
        key = f"{row.curve} {_OPTIONS[row.kind]}", row.term.partition("x")[0]
        sums[key] = sums.get(key, 0.0) + row.vega
    names, surfaces = [" ".join(key) for key in sums], [key[0] for key in sums]
    series = [Series("Vega", list(sums.values()), BARS)]
    chart = Chart("Vega by expiry", "Expiry", f"Vega, {_unit(valuation)}", names, series, curves=surfaces)
    summary = _summary(valuation) if rows else _NO_RISK
    return Study(replace(table, facts=_facts(valuation)), chart if sums else None, summary)


def by_quote(risk: Risk) -> Study:
    """Return the gain when each quote rises alone, for the quotes that matter."""
    rows = [row for row in risk.valuation.quote_vegas if abs(row.vega) >= _LEAST]
    note = (
        f"{_SIZES} Each quote rises alone, and its smile is fitted again, so an at-the-money quote bends its smile. "
        "Rho rises by 0.01, and nu by 1 point."
    )
    columns = _quoted(rows) | fields_of(rows, Column("vega", "Gain $", 2))
    return Study(table_of("Vega by single quote", "rows", columns, note), None, "" if rows else _NO_RISK)


def by_trade(risk: Risk) -> Study:
    """Return the delta, vega, skew, curvature and theta of each trade that has any of the last four."""
    valuation, unit = risk.valuation, _unit(risk.valuation)
    trades, shaped = valuation.trades, internals(valuation).volatility_risk.has_smile
    figures = {
        Column("delta", "Delta $/bp", 0): trades.parallel_delta,
        Column("vega", f"Vega {unit}", 0): trades.vega,
        Column("skew", f"Skew {unit}" if shaped else "", 0): trades.skew,
        Column("curvature", f"Curvature {unit}" if shaped else "", 0): trades.curvature,
        Column("theta", "Theta $/day", 0): trades.theta,
    }
    rows = np.flatnonzero(trades.valued & ~(np.abs(list(figures.values())[1:]) < _LEAST).all(axis=0))
    columns: dict[Column, Sequence[object]] = {
        Column("id", "Trade"): trades.id[rows].tolist(),
        Column("type", "Type"): trades.terms.type[rows].tolist(),
        **{column: cells[rows].tolist() for column, cells in figures.items()},
    }
    summed = ["delta", "theta"] if unit == EITHER_UNIT else [column.key for column in figures]
    notes = " ".join([*([_SHAPES] if shaped else []), _THETA])
    table = table_of("Greeks by trade", "trades", columns, notes, summed=summed if len(rows) else ())
    return Study(replace(table, facts=_facts(valuation)), None, _summary(valuation) if len(rows) else _NO_RISK)
