"""The sensitivity studies: delta by quote, zero rate and payment date, equivalent cash flows, gamma, and limits."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from desk.arrays import Floats
from desk.files.export.reports import Column, Shown
from desk.internals import internals
from desk.market.quotes import SPREAD_KINDS
from desk.progress import Progress, quiet
from desk.risk.limits import TOTAL
from desk.risk.scenarios.stress import Stress, outcome_of, read_scenarios
from desk.risk.sensitivities.buckets import Bucket
from desk.risk.sensitivities.deltas import NAMES, WITHOUT_FUTURES
from desk.risk.sensitivities.ladder import by_curve
from desk.risk.valuation import Valuation
from desk.text import figure
from desk.trades.products import Trait
from desk.workflows.reports.ladder_tables import DELTA, FUTURES, NET_DELTA, delta_table
from desk.workflows.risk.kit import Risk
from desk.workflows.studies.daily_risk.limits import limits_study
from desk.workflows.studies.study import BARS, Chart, Series, Study, fields_of, table_of

_DELTA = "Delta, $/bp"
_ZERO_DELTA = "Zero-rate delta $/bp"  # zero rates and quotes compound differently, so the deltas differ
_LARGE_MOVE = 25  # bp
_GAMMA = "$/bp per bp"


def quote_chart(risk: Risk, title: str, unit: str, series: Sequence[Series] = (), heat: Floats | None = None) -> Chart:
    """Return a chart whose x axis has the quotes in use."""
    used = internals(risk).engine.calibration.used
    return Chart(title, "Quote", unit, [each.name for each in used], series, curves=[p.curve for p in used], heat=heat)


def delta_axis(risk: Risk) -> str:
    """Return the title of an axis on which every quote's delta is plotted, including that of any basis quotes."""
    return (
        "Delta or basis, $/bp"
        if any(each.kind == "basis" for each in internals(risk).engine.calibration.used)
        else _DELTA
    )


def _bucket_chart(rows: Sequence[Bucket], title: str, unit: str, series: Sequence[Series]) -> Chart:
    return Chart(title, "Term", unit, [f"{r.curve} {r.term}" for r in rows], series, curves=[r.curve for r in rows])


def _deltas(book: Sequence[float], net: Sequence[float], names: tuple[str, str]) -> list[Series]:
    """Return the series of the book's delta, and of the net delta if futures make that differ."""
    return [Series(names[0], book, BARS), *([Series(names[1], net, BARS)] if book != net else [])]


def by_quote(risk: Risk) -> Study:
    """Return the delta to each quote, without and with the futures."""
    rows, title = risk.valuation.ladder, "Delta by quote"
    book, net = [row.delta for row in rows], [row.unhedged for row in rows]
    names = (WITHOUT_FUTURES if book != net else NAMES["delta"], NAMES["net_delta"])
    is_basis = np.array([row.kind == "basis" for row in rows], bool)
    series = [replace(each, values=np.where(is_basis, np.nan, each.values)) for each in _deltas(book, net, names)]
    if is_basis.any():
        series.append(Series(NAMES["basis"], np.where(is_basis, book, np.nan), BARS))
    columns = {
        **fields_of(rows, Column("quote", "Quote"), DELTA),
        FUTURES: [row.unhedged - row.delta for row in rows],
        NET_DELTA: net,
    }
    note = "Each row is for a rise of 1 bp in that quote's rate, with every other quote held."
    valuation = risk.valuation
    total = [
        "Total",
        valuation.ladder_delta,
        valuation.parallel_delta - valuation.ladder_delta,
        valuation.parallel_delta,
    ]
    table = replace(table_of(title, "rows", columns, note), total=total, shown=delta_table(rows, valuation.deltas))
    summary = valuation.deltas.sentence() if valuation.complete else ""
    return Study(table, quote_chart(risk, title, delta_axis(risk), series), summary)


_PLACE = (Column("curve", "Curve"), Column("term", "Term"), Column("date", "Date"))


def by_zero_rate(risk: Risk) -> Study:
    """Return the key-rate deltas."""
    rows, title = risk.buckets(), "Delta by zero rate"
    figures = (replace(DELTA, title=_ZERO_DELTA), FUTURES, replace(NET_DELTA, title="With futures $/bp"))
    note = (
        "For a rise of 1 bp in the continuously compounded zero rate at that term, fading to nothing at the terms "
        "beside it."
    )
    table = table_of(title, "buckets", fields_of(rows, *_PLACE, *figures), note, summed=("delta", "futures", "net"))
    series = _deltas([row.delta for row in rows], [row.net for row in rows], ("Zero-rate delta", "With futures"))
    return Study(table, _bucket_chart(rows, title, "Zero-rate delta, $/bp", series))


def standard_flows(risk: Risk) -> Study:
    """Return the fixed cash flows on standard dates that have the book's PV and delta."""
    rows, title = risk.buckets(), "Cash flows on standard dates"
    figures = (
        Column("amount", "Amount $", 0),
        Column("pv", "PV $", 0),
        Column("flow_delta", "Delta of this flow $/bp", 0),
    )
    note = (
        "Fixed payments with the book's PV and its delta to zero rates. A floating coupon comes to its notional in and "
        "out. Short-term rate futures are left out. The flows' deltas have the same total as the book's zero-rate "
        "deltas, but not the same split by term."
    )
    table = table_of(title, "flows", fields_of(rows, *_PLACE, *figures), note, summed=("pv", "flow_delta"))
    return Study(table, _bucket_chart(rows, title, "Amount, $", [Series("Amount", [r.amount for r in rows], BARS)]))


def by_payment_date(risk: Risk) -> Study:
    found, title = risk.payment_deltas(), "Delta by payment date"
    columns = {
        Column("pay", "Pays"): found.pay.tolist(),
        Column("amount", "Net amount $", 0): found.amount.tolist(),
        Column("pv", "PV $", 0): found.pv.tolist(),
        Column("delta", "Delta $/bp", 0): found.delta.tolist(),
    }
    note = "What each date's payments gain for a rise of 1 bp in every rate. Short-term rate futures are left out."
    chart = Chart(title, "Payment date", _DELTA, found.pay.tolist(), [Series("Delta", found.delta, BARS)])
    table = table_of(title, "payments", columns, note, summed=("amount", "pv", "delta"))
    # Treasury and swap futures have no payment dates, but they are part of the delta, so people get a row for them.
    trades = risk.valuation.trades
    if (futures := trades.valued & trades.terms.has(Trait.DELIVERS)).any():
        pv, delta = float(trades.pv[futures].sum()), float(trades.parallel_delta[futures].sum())
        rows = [*table.rows, ("Treasury and swap futures", None, pv, delta)]
        total = ["Total", found.amount.sum(), found.pv.sum() + pv, found.delta.sum() + delta]
        table = replace(table, shown=Shown(table.columns, rows, total))
    return Study(table, chart)


def _gamma_summary(risk: Risk, parallel: float) -> str:
    """Return the gamma in words, with the convexity gain in a large move each way.

    Those moves are revalued in full, because gamma at today's rates misses an option that is near expiry.
    """
    words = f"Gamma is {figure(parallel, 2)} {_GAMMA}."
    stress = Stress(holding := internals(risk).holding, ())  # two scenarios are no work for a cluster
    moves = read_scenarios({"rise": f"+{_LARGE_MOVE}", "fall": f"-{_LARGE_MOVE}"}, holding.engine)
    rise, fall = (outcome_of(stress, each).net for each in moves)
    if rise is None or fall is None:
        return words
    linear = _LARGE_MOVE * risk.valuation.parallel_delta
    return (
        f"{words} By full revaluation, a parallel rise of {_LARGE_MOVE} bp adds {figure(rise - linear, signed=True)} "
        f"to what the net delta gives, and a fall adds {figure(fall + linear, signed=True)}."
    )


def gamma(risk: Risk) -> Study:
    found = risk.gamma()
    columns = {
        Column("quote", "Quote"): found.quotes,
        Column("gamma", "Every rate rises, $/bp", 3): found.by_quote.tolist(),
        Column("own", "It alone rises, $/bp", 3): np.diag(found.matrix).tolist(),
    }
    note = "The change in each quote's delta for a rise of 1 bp. Short-term rate futures have no gamma."
    chart = quote_chart(risk, "Gamma by quote", _GAMMA, [Series("Gamma", found.by_quote, BARS, 3)])
    return Study(
        table_of("Gamma", "rows", columns, note, gamma=found.parallel), chart, _gamma_summary(risk, found.parallel)
    )


def cross_gamma(risk: Risk) -> Study:
    found = risk.gamma()
    columns: dict[Column, Sequence[object]] = {Column("quote", "Quote"): found.quotes}
    for name, cells in zip(found.quotes, found.matrix.tolist(), strict=True):
        columns[Column(name, name, 3)] = cells
    note = f"The change in one quote's delta for a rise of 1 bp in another, in {_GAMMA}."
    chart = quote_chart(risk, "Cross-gamma", _GAMMA, heat=found.matrix)
    return Study(
        table_of("Cross-gamma", "rows", columns, note, gamma=found.parallel),
        chart,
        _gamma_summary(risk, found.parallel),
    )


def _total_explained(valuation: Valuation) -> str:
    """Return a sentence that says how the curves' deltas add up to the parallel delta."""
    outright = [row for row in valuation.ladder if row.kind not in SPREAD_KINDS]
    parts = {curve.name: sum(row.unhedged for row in curve.rows) for curve in by_curve(outright)}
    if round(fixed := valuation.parallel_delta - sum(parts.values()), 1):
        parts["the days already fixed in running futures"] = fixed
    words = ", ".join(f"{figure(delta, 1, signed=True)} from {name}" for name, delta in parts.items())
    return f"The total is for a parallel rise, which moves no basis or spread quote: {words}."


def limits(risk: Risk, *, progress: Progress = quiet) -> Study:
    """Return each limit, with the risk that counts against it."""
    rows, valuation = risk.limits(progress=progress), risk.valuation
    explains = valuation.complete and valuation.splits_delta and any(row.bucket == TOTAL for row in rows)
    return limits_study(rows, *([_total_explained(valuation)] if explains else []), *_limits_elsewhere(risk))


def _limits_elsewhere(risk: Risk) -> list[str]:
    """Return a note of the limits that the whole book's table leaves out, lest it be read as all of them."""
    scope = internals(risk)
    others = {
        "portfolios": any(limits for name, limits in scope.saved.limits.items() if name is not None),
        "counterparties": any(each.limit is not None for each in scope.saved.agreements.values()),
    }
    if scope.chosen is not None or not (whose := [name for name, has_limits in others.items() if has_limits]):
        return []
    return [f"The limits of {' and '.join(whose)} are not counted here. The daily risk report has them all."]
