"""What one version of a close changed from the version before it: its figures, marks, fixings, trades and cash."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from desk.files.export.reports import Column, Report, Shown
from desk.store.closes import Head
from desk.store.trade_log import Row
from desk.text import counted, exact, figure
from desk.workflows.closing.closes import Closes
from desk.workflows.closing.periods.renames import renames_in
from desk.workflows.closing.record import ClosedDay
from desk.workflows.closing.versions.differences import Changed, TradesTaken, changed_trades, market_differences
from desk.workflows.closing.versions.restated_cash import cash_changes
from desk.workflows.open_book.session import Session
from desk.workflows.services import Services
from desk.workflows.studies.pnl import PARTS
from desk.workflows.studies.study import Study
from desk.workflows.wording.trades import in_words
from desk.workflows.wording.versions import summary_of

_FIGURE, _CASH = "figure", "cash"
_DOLLARS, _PERCENT, _AS_QUOTED = "$", "%", "as quoted"
_HALF_CENT = 0.005
_COLUMNS = tuple(
    Column(key, title)
    for key, title in {
        "kind": "Kind",
        "name": "Name",
        "old": "Old",
        "new": "New",
        "change": "Change",
        "unit": "Unit",
        "detail": "Detail",
    }.items()
)


class _Line(NamedTuple):
    kind: str
    name: str
    old: float | None
    new: float | None
    unit: str = _DOLLARS
    detail: str = ""

    @property
    def change(self) -> float | None:
        """The new value less the old. An amount that is absent counts as nothing, but a rate that is absent cannot."""
        if self.unit.startswith(_DOLLARS):
            return (self.new or 0.0) - (self.old or 0.0)
        return None if self.old is None or self.new is None else round(self.new - self.old, 12)


def what_changed(services: Services, head: Head, most: int | None = None) -> Study:
    """Return the differences between a stored version and the one before it. `most` limits the trades listed."""
    return compared(services.closes, services.session, head, most)


def compared(closes: Closes, session: Session, head: Head, most: int | None = None) -> Study:
    """Return the differences between any version in `closes` and the one before it."""
    facts = {"reason": head.reason, "previous_version": head.version - 1 or None}
    if head.version == 1:
        note = "This is the day's first version, so there is none to compare it with."
        return Study(Report("What changed", "changes", _COLUMNS, [], facts, notes=[note]))
    before = closes.find(head.date, head.version - 1)
    old, new = closes.day(before), closes.day(head)
    marks = [
        _Line(kind.value, name, was, now, {Changed.QUOTE: _AS_QUOTED, Changed.SETTING: ""}.get(kind, _PERCENT), detail)
        for kind, name, was, now, detail in market_differences(closes.market(before), closes.market(head))
    ]
    trades, count = _trades(closes, session, before, head, most)
    headline = [_Line(_FIGURE, "PV", old.pv, new.pv), _Line(_FIGURE, "P&L", old.pnl.total, new.pnl.total)]
    cash = [
        _Line(_CASH, each.party or "(none)", each.old, each.new, detail=f"due on {each.date}")
        for each in cash_changes(closes, renames_in(session.book.log, dt.date.max), before, head)
    ]
    lines = [*headline, *marks, *trades, *cash, *_figures(old, new), *_exposures(old, new)]
    notes = [f"The {figure(len(trades))} largest of {counted(count, 'changed trade')}; the workbook lists them all."]
    notes = (notes if count > len(trades) else []) + (["A trade's figures are its PV."] if trades else [])
    rows = [(*line[:4], line.change if line.unit else None, line.unit, line.detail or None) for line in lines]
    lead = (
        [f"Version {head.version} against version {before.version}. The reason: {head.reason}"] if head.reason else []
    )
    shown = Shown(
        [replace(each, places=0 if 2 <= at <= 4 else None) for at, each in enumerate(_COLUMNS)], [*map(_shown, lines)]
    )
    return Study(Report("What changed", "changes", _COLUMNS, rows, facts, notes=notes, lead=lead, shown=shown))


def _figures(old: ClosedDay, new: ClosedDay) -> Iterator[_Line]:
    """Yield each part of the P&L that differs, and the opening balance and the delta if they do."""
    parts = {f"P&L: {title[0].lower()}{title[1:]}": key for key, title in (PARTS | {"cash": "Of it, cash"}).items()}
    which = "" if old.deltas.label == new.deltas.label else f"{old.deltas.label} to delta{new.deltas.label}"
    others = [
        *(_Line(_FIGURE, name, getattr(old.pnl, key), getattr(new.pnl, key)) for name, key in parts.items()),
        _Line(_FIGURE, "P&L: of the vega, the smile's", old.pnl.vega_smile, new.pnl.vega_smile),
        _Line(_FIGURE, "Opening balance", old.pnl.opening, new.pnl.opening),
        _Line(_FIGURE, f"Delta{which}", old.deltas.delta, new.deltas.delta, "$/bp"),
    ]
    yield from (each for each in others if abs(each.change or 0.0) >= _HALF_CENT)


def _trades(closes: Closes, session: Session, old: Head, new: Head, most: int | None) -> tuple[list[_Line], int]:
    """Return a line for each trade whose terms differ, the largest change in PV first, and the number of them."""
    log = session.book.log
    changed = changed_trades(log, new.date, *(TradesTaken(h.trade_versions, closes.left_out(h)) for h in (old, new)))
    if not changed:
        return [], 0
    columns = (closes.trades(head, ["id", "pv", "live"]) for head in (old, new))
    was, now = (
        {name: pv for name, pv, live in zip(each["id"], each["pv"], each["live"], strict=True) if live}
        for each in columns
    )
    names = sorted(changed, key=lambda name: -abs(now.get(name, 0.0) - was.get(name, 0.0)))[:most]
    lines = [_Line(Changed.TRADE.value, n, was.get(n), now.get(n), detail=_terms(*changed[n])) for n in names]
    return lines, len(changed)


def _terms(old: Row | None, new: Row | None) -> str:
    if old and new:
        return summary_of(old, new)
    return f"{'added' if new else 'removed'}: {in_words(new or old or {})}"


def _exposures(old: ClosedDay, new: ClosedDay) -> Iterator[_Line]:
    """Yield each change to the collateral held, a credit limit or an exposure."""
    was, now = ({each.counterparty: each for each in day.exposures} for day in (old, new))
    for name in sorted(was.keys() | now.keys()):
        for field, title in {"held": "collateral held", "limit": "credit limit", "exposure": "exposure"}.items():
            before, after = (getattr(each[name], field) if name in each else None for each in (was, now))
            line = _Line(Changed.CREDIT.value, name or "(none)", before, after, detail=title)
            if abs(line.change or 0.0) >= _HALF_CENT:
                yield line


def _shown(line: _Line) -> Sequence[object]:
    def text(value: float | None, *, signed: bool = False) -> str | None:
        if value is None or not line.unit:
            return None
        if line.unit.startswith(_DOLLARS):
            return figure(value, 2, signed=signed)
        return ("+" if signed and value > 0 else "") + exact(value, 2)

    values = text(line.old), text(line.new), text(line.change, signed=True)
    return line.kind.capitalize(), line.name, *values, line.unit or None, line.detail or None


def days_restated(old: Sequence[ClosedDay], new: Sequence[ClosedDay]) -> Report:
    """Return each day's PV and P&L before and after a restatement."""
    titles = "Old PV", "New PV", "Old P&L", "New P&L", "Change in P&L"
    keys = "old_pv", "pv", "old_pnl", "pnl", "change"
    columns = [Column(key, f"{title} $", 2) for key, title in zip(keys, titles, strict=True)]
    rows = [
        (now.date, now.version, was.pv, now.pv, was.pnl.total, now.pnl.total, now.pnl.total - was.pnl.total)
        for was, now in zip(old, new, strict=True)
    ]
    before, after = (sum(day.pnl.total for day in days) for days in (old, new))
    total = ["Total", None, None, None, before, after, after - before] if len(rows) > 1 else None
    return Report(
        "Restated", "days", [Column("date", "Date"), Column("version", "Version", 0), *columns], rows, total=total
    )


def history_in_words(closes: Closes, head: Head) -> list[str]:
    """Return sentences that say which trades a version took, and what has become of it since."""
    found = [f"It takes the trade versions up to number {figure(head.trade_versions)}."]
    if reopened := head.reopened:
        when = f"{reopened.recorded_at:%Y-%m-%d %H:%M} UTC"
        found.append(f"It was reopened by {reopened.recorded_by} at {when}: {reopened.reason}.")
    if (latest := closes.versions(head.date)[-1]).number != head.number:
        found.append(f"It has since been restated, as version {latest.version}: {latest.reason}")
    return found
