"""The study of delta by meeting."""

from collections.abc import Sequence

from desk.arrays import as_dates
from desk.files.export.reports import Column
from desk.internals import internals
from desk.market.currencies import BOOK_CURRENCY
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.risk.sensitivities.by_meeting import MeetingDelta
from desk.risk.sensitivities.deltas import NAMES, WITHOUT_FUTURES
from desk.text import figure
from desk.workflows.reports.ladder_tables import DELTA, FUTURES, NET_DELTA
from desk.workflows.risk.kit import Risk
from desk.workflows.studies.study import BARS, Chart, Series, Study, table_of

_TITLE = "Delta by meeting"
_NOTE = (
    "Each row is for a rise of 1 bp in every dollar curve's forward rates over that meeting period, with all "
    "other forward rates held. The hedge is the notional of that meeting's swap: receive, or pay if negative."
)


def by_meeting(risk: Risk) -> Study:
    """Return the delta to each meeting period, in total and by curve, with the meeting swap that would hedge it."""
    rows = risk.meeting_deltas()
    periods = [[row for row in rows if row.start == start] for start in dict.fromkeys(row.start for row in rows)]
    book, futures, net = (
        [sum(getattr(row, key) for row in own) for own in periods] for key in ("delta", "futures", "net")
    )
    labels = [_label(own[0]) for own in periods]
    columns: dict[Column, Sequence[object]] = {
        Column("period", "Decision"): labels,
        Column("decision"): [own[0].decision for own in periods],
        Column("start"): [own[0].start for own in periods],
        DELTA: book,
        FUTURES if book != net else Column(FUTURES.key): futures,
        NET_DELTA if book != net else Column(NET_DELTA.key): net,
        Column("hedge", "Hedge $", 0): [_hedge(risk, own[0], total) for own, total in zip(periods, net, strict=True)],
    }
    curves = list(dict.fromkeys(row.curve for row in rows if round(row.net)))
    for curve in curves if len(curves) > 1 else ():
        columns[Column(curve, f"{curve} $/bp", 0)] = [row.net for row in rows if row.curve == curve]
    summed = [column.key for column in (DELTA, FUTURES, NET_DELTA)] + curves
    table = table_of(_TITLE, "meetings", columns, _NOTE, summed=summed)
    # The last period has the rest of the curve, and would dwarf the others.
    series = [Series(WITHOUT_FUTURES if book != net else NAMES["delta"], book[:-1], BARS)]
    series += [Series(NAMES["net_delta"], net[:-1], BARS)] if book != net else []
    summary = ""
    if risk.valuation.complete and len(periods) > 2:
        at = max(range(1, len(periods) - 1), key=lambda at: abs(net[at]))
        summary = (
            f"The meeting with the most risk is {labels[at]}, at {figure(net[at])} $/bp." if round(net[at]) else ""
        )
    return Study(table, Chart(_TITLE, "Decision", "Delta, $/bp", labels[:-1], series), summary)


def _label(row: MeetingDelta) -> str:
    return "Until the next" if not row.decision else str(row.decision) if row.end else f"{row.decision} and later"


def _hedge(risk: Risk, row: MeetingDelta, delta: float) -> float | None:
    """Return the notional of the period's meeting swap that offsets this delta, if the period has such a swap."""
    if not (row.decision and row.end):
        return None
    discount = internals(risk).engine.curves.discount_on(row.curve, as_dates([row.start])).item()
    return (
        round(delta / (discount * BASIS_POINT * (row.end - row.start).days / BOOK_CURRENCY.money_market_year), -3) + 0.0
    )
