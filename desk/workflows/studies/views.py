"""The views of risk: delta three ways, standard cash flows, gamma, and the limits."""

from collections.abc import Sequence

import numpy as np

from desk.arrays import Floats
from desk.files.reports import Column
from desk.risk.buckets import Bucket
from desk.risk.limits import breaches_in_words
from desk.text import figure
from desk.workflows.reports import spread_notes
from desk.workflows.risk_kit import Risk
from desk.workflows.studies.study import BARS, Chart, Series, Study, fields_of, table_of

_DELTA = "Delta, $/bp"
_GAMMA = "$/bp per bp"


def quote_chart(risk: Risk, title: str, unit: str, series: Sequence[Series] = (), heat: Floats | None = None) -> Chart:
    used = risk._engine.calibration.used
    return Chart(title, "Quote", unit, [each.name for each in used], series, curves=[p.curve for p in used], heat=heat)


def _bucket_chart(rows: Sequence[Bucket], title: str, unit: str, series: Sequence[Series]) -> Chart:
    return Chart(title, "Term", unit, [f"{r.curve} {r.term}" for r in rows], series, curves=[r.curve for r in rows])


def _deltas(book: Sequence[float], net: Sequence[float]) -> list[Series]:
    return (
        [Series("Without futures", book, BARS), Series("With them", net, BARS)]
        if book != net
        else [Series("Delta", book, BARS)]
    )


def by_quote(risk: Risk) -> Study:
    rows, title = risk.valuation.ladder, "Delta by quote"
    book, net = [row.delta for row in rows], [row.unhedged for row in rows]
    columns = {
        **fields_of(rows, Column("quote", "Quote"), Column("delta", "Delta $/bp", 0)),
        Column("futures", "Futures $/bp", 0): [row.unhedged - row.delta for row in rows],
        Column("net", "Net $/bp", 0): net,
    }
    note = "For a rise of 1 bp in that quote's rate, with every other quote held."
    table = table_of(title, "rows", columns, note, *spread_notes(risk.valuation), summed=("delta", "futures", "net"))
    return Study(table, quote_chart(risk, title, _DELTA, _deltas(book, net)))


_PLACE = (Column("curve", "Curve"), Column("term", "Term"), Column("date", "Date"))


def by_zero_rate(risk: Risk) -> Study:
    rows, title = risk.buckets(), "Delta by zero rate"
    figures = (Column("delta", "Delta $/bp", 0), Column("futures", "Futures $/bp", 0), Column("net", "Net $/bp", 0))
    note = (
        "For a rise of 1 bp in the continuously compounded zero rate at that term, fading to nothing at the terms "
        "beside it. Quotes compound otherwise, so the total differs a little from the ladder's."
    )
    table = table_of(title, "buckets", fields_of(rows, *_PLACE, *figures), note, summed=("delta", "futures", "net"))
    return Study(
        table, _bucket_chart(rows, title, _DELTA, _deltas([row.delta for row in rows], [row.net for row in rows]))
    )


def standard_flows(risk: Risk) -> Study:
    rows, title = risk.buckets(), "Cash flows on standard dates"
    figures = (Column("amount", "Amount $", 0), Column("pv", "PV $", 0), Column("flow_delta", "Delta $/bp", 0))
    note = (
        "Fixed payments with the book's PV and its delta to zero rates. A floating coupon comes to its notional in and "
        "out. Eurodollar and SOFR futures are left out."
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
    note = "What each date's payments gain for a rise of 1 bp in every rate. Futures are left out."
    chart = Chart(title, "Payment date", _DELTA, found.pay.tolist(), [Series("Delta", found.delta, BARS)])
    return Study(table_of(title, "payments", columns, note, summed=("amount", "pv", "delta")), chart)


def _gamma_summary(parallel: float) -> str:
    return (
        f"Gamma is {figure(parallel, 2)} {_GAMMA}: a parallel move of 25 bp either way adds "
        f"{figure(parallel * 25**2 / 2, signed=True)} to what the delta gives."
    )


def gamma(risk: Risk) -> Study:
    found = risk.gamma()
    columns = {
        Column("quote", "Quote"): found.quotes,
        Column("gamma", "Every rate rises, $/bp", 3): found.by_quote.tolist(),
        Column("own", "It alone rises, $/bp", 3): np.diag(found.matrix).tolist(),
    }
    note = "The change in each quote's delta for a rise of 1 bp. Eurodollar and SOFR futures have no gamma."
    chart = quote_chart(risk, "Gamma by quote", _GAMMA, [Series("Gamma", found.by_quote, BARS, 3)])
    return Study(table_of("Gamma", "rows", columns, note, gamma=found.parallel), chart, _gamma_summary(found.parallel))


def cross_gamma(risk: Risk) -> Study:
    found = risk.gamma()
    columns: dict[Column, Sequence[object]] = {Column("quote", "Quote"): found.quotes}
    for name, cells in zip(found.quotes, found.matrix.tolist(), strict=True):
        columns[Column(name, name, 3)] = cells
    note = f"The change in one quote's delta for a rise of 1 bp in another, in {_GAMMA}."
    chart = quote_chart(risk, "Cross-gamma", _GAMMA, heat=found.matrix)
    return Study(
        table_of("Cross-gamma", "rows", columns, note, gamma=found.parallel), chart, _gamma_summary(found.parallel)
    )


def limits(risk: Risk) -> Study:
    rows, complete = risk.limits(), risk.valuation.complete
    used = [100 * abs(row.delta) / row.limit if row.limit else None for row in rows]
    columns = {
        Column("bucket", "Bucket"): [row.name for row in rows],
        **fields_of(rows, Column("delta", "Unhedged $/bp", 0), Column("limit", "Limit $/bp", 0)),
        Column("used", "Used %", 0): used,
        Column("breached"): [row.breached or (False if complete else None) for row in rows],
        Column("status", "Status"): ["OVER" if row.breached else "within" if complete else "not known" for row in rows],
    }
    note = "A limit is on the delta with the futures that are held, either way."
    shares = Series("Used", [np.nan if each is None else each for each in used], BARS)
    chart = Chart(
        "Use of the limits", "Bucket", "Used, %", [row.bucket for row in rows], [shares], levels={"Limit": 100}
    )
    over = breaches_in_words(rows)
    summary = "" if over else "Every limit is kept." if rows else "No limit is set."
    if rows and not complete:
        summary = "Some trades have no delta, so it is not known which limits are kept."
    return Study(table_of("Limits", "limits", columns, note), chart if rows else None, summary, over)
