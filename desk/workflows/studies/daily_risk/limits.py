"""The table of limits and their use."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from desk.files.export.reports import Column, Shown
from desk.risk.daily_report import CONFIDENCE
from desk.risk.limits import EACH, PEAK_EXPOSURE, STRESS, VAR, VEGA, Usage
from desk.risk.sensitivities.vega import PER_BP
from desk.text import NO_VALUE, counted, figure
from desk.workflows.reports.ladder_tables import NET_DELTA
from desk.workflows.studies.study import BARS, Chart, Series, Study, fields_of, table_of

_STATUS = {True: "OVER", False: "within", None: "not known"}  # by whether a limit is breached
_MEANINGS = {
    VAR: f"VaR is for one day at {CONFIDENCE:.0%}.",
    VEGA: "Vega is the total for a rise in every volatility.",
    STRESS: "Stress loss is the worst of the standard and the saved scenarios.",
    PEAK_EXPOSURE: "Peak exposure is the largest PFE, at 95%.",
}


def limits_study(rows: Sequence[Usage], *notes: str, owners: bool = False) -> Study:
    """Return the table and the chart of these limits. With `owners`, a column says whose each one is."""
    used = [100 * abs(row.amount) / row.limit if row.limit and row.amount is not None else None for row in rows]
    only_delta = all(row.delta is not None for row in rows)
    unit = f" {PER_BP}" if only_delta else ""
    names = {Column("bucket", "Bucket"): [row.name for row in rows]}
    whose = {Column("owner", "Of"): [row.owner for row in rows]} if owners else {}
    status = {Column("status", "Status"): [_STATUS[row.breached] for row in rows]}
    units = {Column("unit", "" if only_delta else "Unit"): [row.unit for row in rows]}
    remarks = {Column("remark"): [row.remark or None for row in rows]}
    columns = {
        **whose,
        **names,
        **fields_of(rows, Column("delta", NET_DELTA.title, 0), Column("limit", f"Limit{unit}", 0)),
        Column("used", "Used %", 0): used,
        Column("breached"): [row.breached for row in rows],
        **status,
        **fields_of(rows, Column("amount", "" if only_delta else "Risk", 0)),
        **units,
        **remarks,
        **{Column(key): [getattr(row, key) for row in rows] for key in ("measure", "portfolio", "counterparty")},
    }
    for_people: dict[Column, Sequence[object]] = {
        **whose,
        **({} if not only_delta else names | {Column("measure", "Limit on"): [row.measure for row in rows]}),
        **({} if only_delta else {Column("bucket", "Limit on"): [_limited(row) for row in rows]}),
        Column("delta", f"Risk{unit}", 0): [figure(row.amount if row.known else None, row.places) for row in rows],
        **fields_of(rows, Column("limit", f"Limit{unit}", 0)),
        **({} if only_delta else units),
        Column("used", "Used %", 0): [each if row.known else NO_VALUE for each, row in zip(used, rows, strict=True)],
        **status,
    }
    meanings = [text for measure, text in _MEANINGS.items() if any(row.measure == measure for row in rows)]
    either_way = "A limit applies either way" if only_delta else "A limit on delta or vega applies either way"
    notes = (f"{either_way}, and counts the futures that are held.", *meanings, *notes)
    shown = table_of("", "", for_people)
    table = replace(table_of("Limits", "limits", columns, *notes), shown=Shown(shown.columns, shown.rows))
    shares = [each if row.known and each is not None else np.nan for each, row in zip(used, rows, strict=True)]
    labels = [f"{row.owner}: {row.bucket}" if owners else row.bucket for row in rows]
    chart = Chart(
        "Use of the limits", "Bucket", "Used, %", labels, [Series("Used", shares, BARS)], levels={"Limit": 100}
    )
    return Study(
        table,
        chart if any(row.known for row in rows) else None,
        _summary(rows),
        [row.with_owner() if owners else str(row) for row in rows if row.breached or row.amount is None],
        limit_buckets=[EACH if row.of_each else row.bucket for row in rows],
    )


def _limited(row: Usage) -> str:
    return row.name if row.delta is None else f"{row.measure}, {row.name}"


def _summary(rows: Sequence[Usage]) -> str:
    if not rows:
        return "No limit is set."
    if any(not row.known and row.amount is not None for row in rows):
        return "Some trades have no delta, so it is not known which limits are kept."
    if unknown := sum(not row.known for row in rows):
        return f"The use of {counted(unknown, 'limit')} is not known."
    return "" if any(row.breached for row in rows) else "Every limit is kept."
