"""The tables of a closed day, which are made from its frozen record and so never change."""

from collections.abc import Sequence
from dataclasses import replace

from desk.files.export.reports import Column, Report, Shown
from desk.internals import internals
from desk.risk.hedging.futures import SWAP_LOT
from desk.risk.pnl.ledger import Movement
from desk.risk.sensitivities.ladder import CONTRACTS, stated_notional
from desk.text import counted, figure
from desk.workflows.closing.record import ClosedDay
from desk.workflows.reports.ladder_tables import hedge_table
from desk.workflows.studies.hedge_preview import DAILY_RISK, daily_risk_change, nothing_to_trade, orders_in_words
from desk.workflows.studies.pnl import keys_of
from desk.workflows.studies.study import Study, fields_of, table_of

_STANDS = "stands"
_PART = "Doing only some of the trades, such as the futures, can raise the risk."


def _movements(title: str, key: str, rows: Sequence[Movement], note: str) -> Report:
    columns = {
        **fields_of(rows, Column("date", "Date"), Column("party", "With"), Column("kind", "For")),
        Column("amount", "To the desk, $", 2): [row.amount for row in rows],
        Column("projected"): [row.projected for row in rows],
        Column("status", "Status" if any(row.projected for row in rows) else ""): [
            "projected" if row.projected else None for row in rows
        ],
    }
    return table_of(title, key, columns, note, summed=["amount"] if rows else [])


def _sum_in_words(total: float, part: float) -> tuple[str, str, str]:
    """Return the total, the part and the rest as text, rounded to the cent so that the figures shown add up."""
    total, part = round(total, 2), round(part, 2)
    return figure(total, 2, signed=True), figure(part, 2, signed=True), figure(total - part, 2, signed=True)


def pnl_reconciled(day: ClosedDay) -> str:
    """Return a sentence that splits the day's P&L into the change in PV and the cash."""
    total, opening = round(day.pnl.total, 2), round(day.pnl.opening, 2)
    _, paid, change = _sum_in_words(total + opening, day.pnl.cash)
    less = f", less the opening balance of {figure(opening, 2, signed=True)}" if opening else ""
    return f"The P&L of {figure(total, 2, signed=True)} is the change in PV, {change}, plus cash of {paid}{less}."


def cash_reconciled(day: ClosedDay) -> str:
    """Return a sentence that reconciles the day's cash movements with the cash in its P&L."""
    total, paid, margin = _sum_in_words(sum(each.amount for each in day.cash), day.pnl.cash)
    words = f"Cash and margin came to {total}, in {counted(len(day.cash), 'net movement')}"
    if total == paid:
        return f"{words}."
    return f"{words}: the P&L's cash of {paid}, and futures' margin of {margin}, which is inside the change in PV."


def cash(day: ClosedDay) -> Study:
    since = f"since the close of {day.previous}" if day.previous else "for the day"
    note = f"Netted, {since}. Margin moves each day; in the P&L it is part of a future's PV until that settles."
    return Study(_movements("Cash", "cash", day.cash, note), summary=cash_reconciled(day))


def payments(day: ClosedDay) -> Study:
    return Study(
        _movements(f"Payments up to {day.next_date}", "payments", day.payments, "Netted, without futures' margin.")
    )


def resets(day: ClosedDay) -> Study:
    columns = {
        **fields_of(day.resets, Column("date", "Fixes")),
        Column("index", "Index"): [each.index_name for each in day.resets],
        **fields_of(day.resets, Column("trades", "Trades", 0), Column("ids", "They are")),
    }
    return Study(table_of(f"Resets up to {day.next_date}", "resets", columns))


def ladder(day: ClosedDay) -> Study:
    lots = (
        Column("hedge", "Hedge", 0),
        Column("held", "Held", 0),
        Column("to_trade", "To trade", 0),
        Column("unit", "Unit"),
    )
    quoted = {Column("value", "Quoted"): [day.quotes[row.quote].value for row in day.ladder]}
    columns = {
        **fields_of(day.ladder, Column("quote", "Quote")),
        **quoted,
        **fields_of(day.ladder, Column("delta", "Delta $/bp", 0), *lots),
    }
    table = replace(
        table_of("Ladder", "rows", columns),
        total=["Total", None, day.deltas.delta, *[None] * len(lots)],
        lead=[day.deltas.sentence()],
        shown=hedge_table(day.ladder, day.deltas, first=quoted, places=0),
    )
    return Study(table)


def hedge_trades(day: ClosedDay) -> Study:
    """Return the hedge that the close suggests.

    The rows for scripts have only the futures. People are shown the whole hedge, because the futures alone can raise a
    book's risk.
    """
    rows = [row for row in day.ladder if row.kind == "future" and row.to_trade]
    columns: dict[Column, Sequence[object]] = {
        Column("contract", "Contract"): [row.quote for row in rows],
        Column("side", "Side"): ["buy" if row.to_trade > 0 else "sell" for row in rows],
        Column("quantity", "Lots", 0): [abs(row.to_trade) for row in rows],
        Column("price", "Closed at", 4): [day.quotes[row.quote].value for row in rows],
    }
    title = "Hedge trades to do"
    if not (hedge := internals(day)):
        note = f"Each hedges one quote of the ladder; those of ${figure(SWAP_LOT / 2)} or less are left out. {_PART}"
        return Study(replace(table_of(title, "trades", columns, note), shown=_by_row(day)))
    lead = nothing_to_trade(hedge.risk_before)
    if hedge.orders:
        lead = daily_risk_change(hedge.risk_before, hedge.risk_after, "this hedge") + "."
    notes = (
        *(f"Left open: {each}." for each in hedge.left_open),
        f"This is the plan ladder, in whole contracts and lots of ${figure(SWAP_LOT)}, so a hedge of less than half a "
        f"lot is left out. {_PART} {DAILY_RISK}",
    )
    return Study(replace(table_of(title, "trades", columns, *notes), lead=[lead], shown=orders_in_words(hedge.orders)))


def _by_row(day: ClosedDay) -> Shown:
    """Return the hedge of each row of the ladder, for a close that recorded no hedging plan."""
    orders = [
        (
            row.quote,
            f"{'Buy' if row.to_trade > 0 else 'Sell'} {counted(abs(row.to_trade), 'lot')}"
            if row.unit == CONTRACTS
            else stated_notional(row),
            row.unhedged,
            day.quotes[row.quote].value,
        )
        for row in day.ladder
        if row.kind != "deposit" and abs(row.to_trade) > (0 if row.unit == CONTRACTS else SWAP_LOT / 2)
    ]
    headings = (Column("quote", "Quote"), Column("trade", "Trade", 0), Column("against", "Against $/bp", 0))
    return Shown([*headings, Column("price", "Closed at", 4)], orders)


def in_words(day: ClosedDay) -> str:
    """Return one sentence that sums up a close."""
    restated = f", restated as version {day.version}" if day.version > 1 else ""
    opening = f"opening balance {figure(day.pnl.opening)}, " if round(day.pnl.opening, 2) else ""
    state = f"was closed as version {day.version}, and reopened" if day.reopened else f"is closed{restated}"
    return (
        f"{day.date} {state}: PV {figure(day.pv)}, {opening}P&L {figure(day.pnl.total, signed=True)}, "
        f"{counted(len(day.warnings), 'warning')}."
    )


def closes(days: Sequence[ClosedDay]) -> Study:
    """Return a table of these closes, with the P&L attribution of each."""
    parts = {
        "total": "P&L",
        "carry": "Carry",
        "market": "Market",
        "new_trades": "New",
        "changes": "Changes",
        "unexplained": "Unexplained",
    }
    restated, openings = any(day.version > 1 for day in days), [day.pnl.opening for day in days]
    reopened, replaced = any(day.reopened for day in days), {(day.date, day.version - 1) for day in days}
    status = ["reopened" if d.reopened else "restated" if (d.date, d.version) in replaced else _STANDS for d in days]
    columns = {
        **fields_of(
            days, Column("date", "Date"), Column("version", "Version" if restated else "", 0), Column("pv", "PV $", 0)
        ),
        **{Column(key, f"{title} $", 0): [keys_of(day.pnl)[key] for day in days] for key, title in parts.items()},
        Column("cash", "Cash $", 0): [day.pnl.cash for day in days],
        Column("warnings", "Warnings", 0): [len(day.warnings) for day in days],
        Column("recorded_at", "Recorded, UTC"): [f"{day.recorded_at:%Y-%m-%d %H:%M:%S}" for day in days],
        **fields_of(days, Column("recorded_by", "By"), Column("reason", "Restated because")),
        Column("opening", "Opening $" if any(openings) else "", 0): openings,
        Column("trade_versions"): [day.trade_versions for day in days],
        Column("reopened", "Reopened because" if reopened else ""): [day.reopened or None for day in days],
    }
    return Study(table_of("Closes", "closes", columns | {Column("status"): status}))


def with_status(study: Study) -> Study:
    """Return the list of closes with each one's status shown beside its version, unless they all stand."""
    table = study.table
    if all(row[-1] == _STANDS for row in table.rows):
        return study
    columns = [*table.columns[:2], Column("status", "Status"), *table.columns[2:-1]]
    rows = [(*row[:2], row[-1], *row[2:-1]) for row in table.rows]
    note = "Only the versions that stand count in the P&L."
    return replace(study, table=replace(table, shown=Shown(columns, rows), notes=[note]))
