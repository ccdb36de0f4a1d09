"""Payments as tables: the net amounts, and the legs behind them."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from desk.files.export.reports import Column, Report, Shown
from desk.files.export.saving import write_whole
from desk.progress import Progress
from desk.risk.payments.netting import DESK, NetPayment, PaymentPart
from desk.text import listed
from desk.workflows.payments.schedule import Payments

_DATE, _PARTY, _STATUS = Column("date", "Date"), Column("counterparty", "Counterparty"), Column("status", "Status")
_NET = (
    *(_DATE, _PARTY, Column("amount", "Net to the desk $", 2), Column("who_pays", "Who pays"), _STATUS),
    *(Column("receives", "Desk receives $", 2), Column("pays", "Desk pays $", 2), Column("trades", "Trades")),
)
_NET_FOR_SCRIPTS = tuple(map(Column, ("cents", "payer", "netting", "from_issuer", "corrections")))
_CORRECTIONS = Column("corrections", "Of which corrections $", 2)
_PART = (
    *(Column("id", "Trade"), Column("leg", "Leg"), Column("start", "Start"), Column("end", "End")),
    *(Column("notional", "Notional $", 0), Column("rate", "Rate %", 5), Column("amount", "To the desk $", 2)),
    *(_STATUS, Column("lacks", "Why it is missing"), Column("corrects", "Corrects payment of")),
)
_MOST_IDS = 4  # in a row that people read
_NOT_NETTED = "Where both pay, the trades are settled one by one, since no agreement with netting covers them all."


def party_of(net: NetPayment) -> str:
    """Return the other party's name, as people read it."""
    return "(bond issuers)" if net.from_issuer else net.counterparty or "(no counterparty)"


def who_pays(net: NetPayment) -> str:
    """Say which way the cash moves."""
    if net.cents is None:
        return "Not yet known"
    if net.receives and net.pays:
        return "Both pay: not netted"
    if not net.cents:
        return "Nobody pays"
    party = "the issuer" if net.from_issuer else net.counterparty or "the other party"
    if net.payer == DESK:
        return f"The desk pays {party}"
    return f"{party if net.counterparty else party.capitalize()} pays the desk"


def notes_of(payments: Payments) -> list[str]:
    """Return the notes that go under a table of these payments."""
    both_pay = any(net.receives and net.pays for net in payments.rows)
    return [_NOT_NETTED, *payments.notes] if both_pay else list(payments.notes)


def net_table(payments: Payments, *, nested: bool = False) -> Report:
    """Return a row for each net amount. With `nested`, which is for JSON, each row holds its parts."""
    rows, shown = [], []
    for net in payments.rows:
        figures = _or_nan(net.amount), who_pays(net), net.status, _or_nan(net.receives), _or_nan(net.pays)
        ids, corrections = net.trades, net.corrections
        for_scripts = net.cents, net.payer, net.netting, net.from_issuer, corrections
        parts = [[_as_json(each) for each in net.parts]] if nested else []
        rows.append([net.date, net.counterparty, *figures, ids if nested else "|".join(ids), *for_scripts, *parts])
        shown.append([net.date, party_of(net), *figures, listed(ids, _MOST_IDS), corrections])
    moved = [
        sum(round(100 * (getattr(net, way) or 0)) for net in payments.rows) / 100 if payments.complete else math.nan
        for way in ("receives", "pays")
    ]
    total: list[object] = [*_total_label(payments), _or_nan(payments.amount), None, None, *moved, None]
    corrected = [row[-1] for row in shown if isinstance(row[-1], float)]
    for_people = Shown(_NET, [row[:-1] for row in shown], total)
    if corrected:
        total = [*total, round(sum(corrected), 2) if payments.complete else math.nan]
        for_people = Shown([*_NET, _CORRECTIONS], shown, total)
    columns = [*_NET, *_NET_FOR_SCRIPTS, *([Column("parts")] if nested else [])]
    return _report(payments, "payments", columns, rows, for_people)


def legs_table(payments: Payments) -> Report:
    """Return a row for each leg's payment."""
    rows, shown, parts = [], [], []
    for net in payments.rows:
        for part in net.parts:
            cells = _cells(part)
            parts.append(part)
            rows.append((net.date, net.counterparty, *cells, part.cents, net.from_issuer))
            shown.append((net.date, party_of(net), *cells))
    columns = _DATE, _PARTY, *_part_columns(parts)
    total = [*_total_label(payments), *[None] * 6, _or_nan(payments.amount), None, None, None]
    for_scripts = Column("cents"), Column("from_issuer")
    return _report(payments, "legs", [*columns, *for_scripts], rows, Shown(columns, shown, total))


def parts_table(net: NetPayment) -> Report:
    """Return the legs behind one net amount."""
    total = ["Net", *[None] * 5, _or_nan(net.amount), net.status, None, None]
    columns, rows = _part_columns(net.parts), list(map(_cells, net.parts))
    return Report(f"Legs of {net.date}, {party_of(net)}", "legs", columns, rows, total=total)


def save_workbook(tables: Iterable[Report], path: Path, progress: Progress) -> None:
    """Write the tables as people read them, each on its own sheet."""
    from desk.files.export.workbook_writer import workbook_of  # xlsxwriter is slow to import

    write_whole(workbook_of([each.as_shown() for each in tables], progress), path)


def _report(
    payments: Payments, key: str, columns: Sequence[Column], rows: Sequence[Sequence[object]], shown: Shown
) -> Report:
    whose = "" if payments.counterparty is None else f" with {payments.counterparty or '(no counterparty)'}"
    title = f"Payments{whose} from {payments.start} to {payments.end}, on the market of {payments.date}"
    facts: dict[str, object] = {"from": payments.start, "to": payments.end}
    for name in ("date", "counterparty", "amount", "cents", "complete", "problems", "warnings", "notes"):
        facts[name] = getattr(payments, name)
    notes = ["", *(f"Incomplete: {each}" for each in payments.problems)]
    notes += [*(f"Warning: {each}" for each in payments.warnings), *notes_of(payments)]
    return Report(title, key, columns, rows, facts, notes=notes, shown=shown)


def _part_columns(parts: Sequence[PaymentPart]) -> tuple[Column, ...]:
    """Return the columns of a part. People are shown each of the last two only if a part has something in it."""
    used = (each if any(getattr(part, each.key) for part in parts) else Column(each.key) for each in _PART[-2:])
    return (*_PART[:-2], *used)


def _cells(part: PaymentPart) -> tuple[object, ...]:
    percent = None if part.rate is None else round(100 * part.rate, 10)
    return (
        part.id,
        part.leg,
        part.start,
        part.end,
        part.notional,
        percent,
        _or_nan(part.amount),
        part.status,
        part.lacks,
        part.corrects,
    )


def _as_json(part: PaymentPart) -> dict[str, object]:
    cells = {column.key: cell for column, cell in zip(_PART, _cells(part), strict=True)}
    return cells | {"amount": part.amount, "cents": part.cents}


def _total_label(payments: Payments) -> list[str | None]:
    return ["Total", None if payments.complete else "INCOMPLETE"]


def _or_nan(amount: float | None) -> float:
    """Return an amount as a report's cell, in which None would be shown as a blank."""
    return math.nan if amount is None else amount
