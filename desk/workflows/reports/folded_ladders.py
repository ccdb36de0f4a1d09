"""The ladder folded to packs or to buckets, as the command prints it."""

from dataclasses import replace

from desk.files.export.reports import Column, Report, Shown
from desk.risk.par_buckets import ParBucket, ParBuckets
from desk.risk.sensitivities.ladder import abbreviated
from desk.risk.sensitivities.packs import packs
from desk.risk.valuation import Valuation
from desk.text import figure, shown_as
from desk.workflows.reports.ladder_tables import NET_DELTA, pack_table
from desk.workflows.reports.valuation_reports import lead_lines, total_label, valuation_report

NON_DOLLAR = "Non-dollar"
TREASURIES = Column("treasuries", "Of it, Treasuries", 0)


def packs_report(valuation: Valuation) -> Report:
    """Return the ladder with a row for each pack of futures, and for each range of the other quotes."""
    rows = valuation.packs()
    keys = (
        *(Column("curve", "Curve"), Column("name", "Pack"), Column("delta", "Delta $/bp", 2)),
        *(Column("hedge", "Hedge", 0), Column("held", "Held", 0), Column("to_trade", "To trade", 0)),
        Column("unit", "Unit"),
    )
    columns = {column: [getattr(row, column.key) for row in rows] for column in keys}
    total: dict[str, object] = {"curve": total_label(valuation), "delta": sum(row.delta for row in rows)}
    report = valuation_report("Hedge ladder by packs", "rows", valuation, _marked(columns, valuation), total)
    shown = pack_table(valuation.ladder, packs(valuation.ladder), valuation.deltas, total_label(valuation))
    totals = {"delta": total["delta"], "parallel_delta": valuation.ladder_delta, "unhedged": valuation.delta}
    return replace(report, facts={**report.facts, **totals}, lead=lead_lines(valuation), shown=shown)


def buckets_report(valuation: Valuation) -> Report:
    """Return the net delta in buckets, with each one's hedge in par swaps and in Treasury futures."""
    found = valuation.par_buckets()
    keys = (
        *(Column("term", "Bucket"), Column("delta", NET_DELTA.title, 2), replace(TREASURIES, places=2)),
        *(Column("hedge", "Swap hedge $", 0), Column("future", "Future"), Column("lots", "Lots", 0)),
        Column("no_future", "No future because"),
    )
    columns = {column: [getattr(row, column.key) for row in found.rows] for column in keys}
    treasuries = sum(row.treasuries for row in found.rows)
    total: dict[str, object] = {"term": total_label(valuation), "delta": found.delta, "treasuries": treasuries}
    notes = [
        f"Each bucket is the delta to the {found.curve} par swap of its term, with swap spreads and basis held.",
        "The swaps are one hedge of all the buckets, and the futures are another.",
    ]
    if reasons := [row.no_future for row in found.rows if row.no_future]:
        notes.append(f"A bucket without a future keeps its swap: {'; '.join(reasons)}.")
    report = valuation_report("Hedge ladder by buckets", "rows", valuation, _marked(columns, valuation), total, notes)
    lines: list[tuple[object, ...]] = [
        (name, row.delta, row.treasuries, swap_in_words(row.hedge), futures_in_words(row))
        for name, row in zip(bucket_names(found), found.rows, strict=True)
    ]
    if round(found.non_dollar):
        lines.append((NON_DOLLAR, found.non_dollar, None, None, None))
    titles = [keys[0], NET_DELTA, TREASURIES, Column("hedge", "Swap hedge", 0), Column("lots", "Or futures", 0)]
    shown = Shown(titles, lines, [total["term"], found.delta, treasuries, None, None])
    facts = {**report.facts, "delta": found.delta, "curve": found.curve, "non_dollar": found.non_dollar}
    return replace(report, facts=facts, lead=lead_lines(valuation), shown=shown)


def bucket_names(buckets: ParBuckets) -> list[str]:
    """Return each bucket's term. The last has a plus, since it also holds all longer risk."""
    *others, last = (row.term for row in buckets.rows)
    return [*others, f"{last}+"]


def swap_in_words(notional: int) -> str:
    """Return a bucket's hedge in swaps, such as "Pay 230.9m". The text is exported as its signed notional."""
    words = f"{'Receive' if notional > 0 else 'Pay'} {abbreviated(abs(notional))}" if notional else "0"
    return shown_as(words, notional, 0, "$ of notional")


def futures_in_words(row: ParBucket) -> str:
    """Return a bucket's hedge in futures, such as "Sell 120 ZFZ26". The text is exported as its signed lots."""
    if row.lots is None:
        return "Use the swap" if row.has_basket else f"No {row.future} basket"
    words = f"{'Buy' if row.lots > 0 else 'Sell'} {figure(abs(row.lots))} {row.future}" if row.lots else "0"
    return shown_as(words, row.lots, 0, f"lots of {row.future}")


def _marked(columns: dict[Column, list[object]], valuation: Valuation) -> dict[Column, list[object]]:
    """Add a note to every row of an incomplete ladder, since CSV has no total to mark."""
    count = len(next(iter(columns.values())))
    return columns if valuation.complete else columns | {Column("note"): ["incomplete"] * count}
