"""Bring files into a book: all of them, or nothing."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

from desk.errors import InputError
from desk.files.layouts import LAYOUTS, DatedQuote, Fixing, Holiday, IndexRow, Parameter, Record
from desk.files.reader import BadRow, Place, read_file
from desk.market.convexity import PARAMETERS
from desk.market.market import Market, MarketEdit
from desk.market.setup import USUAL_CURVE, Setup
from desk.pricing.engine import fit_what_fits
from desk.store.repository import Repository
from desk.store.trade_log import Change, Row
from desk.text import counted, listed, quoted
from desk.trades.table import as_row
from desk.trades.trade import Trade
from desk.workflows.audit import BOOK, standing

_R = TypeVar("_R", bound=Record)
_T = TypeVar("_T")
_MOST_LISTED = 50
_BROKEN = "curves that cannot be built"
FILE_KINDS = tuple(layout.name for layout in LAYOUTS)


@dataclass(frozen=True)
class ImportSummary:
    """Counts of rows by kind of file."""

    new: Mapping[str, int]
    changed: Mapping[str, int]
    same: Mapping[str, int]
    skipped: tuple[str, ...]  # each bad row, with its place and reason
    notes: tuple[str, ...]  # what the user might not expect of the rows that were stored

    def __str__(self) -> str:
        counts = {"new": self.new, "changed": self.changed, "unchanged": self.same}
        parts = [
            f"{kind}: {found}"
            for kind in FILE_KINDS
            if (found := ", ".join(f"{each[kind]:,} {state}" for state, each in counts.items() if each[kind]))
        ]
        if self.skipped:
            parts.append(f"{counted(len(self.skipped), 'bad row')} skipped")
        return "; ".join(parts) or "the files have no rows"


class Import:
    """Files that have been read, and wait to be checked against a book and stored."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._bad: list[BadRow] = []
        self._counts: dict[str, Counter[str]] = {"new": Counter(), "changed": Counter(), "same": Counter()}
        self._records: dict[Hashable, tuple[Place, Record]] = {}
        self._notes: dict[str, list[str]] = {}  # each kind of surprise, and its cases
        disputed = {}
        for path in paths:
            contents = read_file(path)
            self._bad += contents.bad
            for place, record in contents.records:
                key, name = _identity(record)
                first_place, first = self._records.setdefault(key, (place, record))
                if first != record:
                    self._bad.append(BadRow(place, "", f"{name} differs from its row at {first_place}"))
                    disputed[key] = BadRow(first_place, "", f"{name} differs from its row at {place}")
        # Nothing says which of the two is right, so neither is taken.
        for key, bad in disputed.items():
            del self._records[key]
            self._bad.append(bad)

    def store(self, book: Repository, *, skip_bad: bool) -> ImportSummary:
        """Call this inside one transaction, which an error rolls back."""
        setup = self._store_setup(book)
        self._store_fixings(book, setup)
        self._store_markets(book)
        self._store_trades(book, setup)
        self._note_broken_curves(book)
        bad = [str(row) for row in sorted(self._bad, key=lambda row: (row.place.file, row.place.line))]
        if bad and not skip_bad:
            more = [f"and {len(bad) - _MOST_LISTED:,} more"] if len(bad) > _MOST_LISTED else []
            lines = [f"nothing was imported, because of {counted(len(bad), 'bad row')}:", *bad[:_MOST_LISTED], *more]
            raise InputError("\n".join(lines))
        notes = (f"{kind}: {listed(cases, 6)}" for kind, cases in self._notes.items() if cases)
        return ImportSummary(**self._counts, skipped=tuple(bad), notes=tuple(notes))

    def _note(self, kind: str, cases: Iterable[str]) -> None:
        self._notes.setdefault(kind, []).extend(cases)

    def _of(self, kind: type[_R]) -> list[tuple[Place, _R]]:
        return [(place, record) for place, record in self._records.values() if isinstance(record, kind)]

    def _differs(self, kind: str, old: object, new: object) -> bool:
        """Count the row, and say whether it needs saving."""
        self._counts["new" if old is None else "same" if old == new else "changed"][kind] += 1
        return old != new

    def _store_setup(self, book: Repository) -> Setup:
        """Definitions go first, since a rule may name an index that is defined further down."""
        before = book.setup()
        market, rows = Market(dt.date.min, setup=before), self._of(IndexRow)
        edits = [(place, MarketEdit(definitions={row.name: row.definition})) for place, row in rows if row.definition]
        edits += [(place, MarketEdit(rules={row.name: row.rule})) for place, row in rows]
        refused = set()
        for place, edit in edits:
            try:
                if place not in refused:
                    market = edit.applied_to(market)
            except InputError as error:
                refused.add(place)
                self._bad.append(BadRow(place, error.field, str(error)))
        for row in (row for place, row in rows if place not in refused):
            old = (before.definitions.get(row.name), before.rule(row.name)) if row.name in before.curves else None
            definition = market.setup.definitions.get(row.name)
            if self._differs("indexes", old, (definition, row.rule)):
                rules = {row.name: None if row.rule == USUAL_CURVE else row.rule}
                book.save_market(market.date, MarketEdit(definitions={row.name: definition}, rules=rules))
                self._note(
                    "indexes redefined, which changes their trades' values",
                    [row.name] * bool(old and old[0] != definition),
                )
        lost = [name for name, rule in before.rules.items() if rule.proxy and not market.setup.rule(name).proxy]
        self._note("proxies removed, because the file gives none", lost)
        days = {(row.calendar, row.date): row.closed for _, row in self._of(Holiday)}
        days = {
            key: closed for key, closed in days.items() if self._differs("holidays", before.holidays.get(key), closed)
        }
        book.save_market(market.date, MarketEdit(holidays=days))
        return book.setup()

    def _note_broken_curves(self, book: Repository) -> None:
        """A new holiday or interpolation reaches dates that the files do not name, so try the latest."""
        counts = self._counts["new"] + self._counts["changed"]
        if (counts["indexes"] or counts["holidays"]) and (dates := book.market_dates()):
            cases = [
                f"{name} on {dates[-1]} ({error})" for name, error in fit_what_fits(book.market(dates[-1]))[2].items()
            ]
            self._note(_BROKEN, [case for case in cases if case not in self._notes.get(_BROKEN, ())])

    def _checked(self, kind: type[_R], check: Callable[[_R], _T]) -> list[_T]:
        """What a check that needs the book makes of each record. Those that it refuses become bad rows."""
        passed = []
        for place, record in self._of(kind):
            try:
                passed.append(check(record))
            except InputError as error:
                trade = f"trade {quoted(record.id)}: " if isinstance(record, Trade) else ""
                self._bad.append(BadRow(place, error.field, f"{trade}{error}"))
        return passed

    def _store_fixings(self, book: Repository, setup: Setup) -> None:
        known = book.fixings().rates
        rates = dict(self._checked(Fixing, lambda fixing: ((setup.index(fixing.index).name, fixing.date), fixing.rate)))
        changes = {key: rate for key, rate in rates.items() if self._differs("fixings", known.get(key), rate)}
        book.save_market(dt.date.min, MarketEdit(fixings=changes))

    def _store_trades(self, book: Repository, setup: Setup) -> None:
        rows = self._checked(Trade, lambda trade: as_row(trade.resolved(setup)))
        known, changes = book.log.versions([row["id"] for row in rows]), []
        latest = next(reversed(book.market_dates()), None) if known else None
        for row in rows:
            name = row["id"]
            if name not in known:
                self._differs("trades", None, row)
                changes.append(Change(row, BOOK, reason="imported"))
                continue
            # A file that knows nothing of what has happened since is no reason to take that back.
            old, events = known[name][-1].change.row, standing(known[name])
            if row == old or any(row == each.row for each in events if events[-1].reason != "imported"):
                self._differs("trades", old, old)
                self._note("trades left as their later events made them", [name] * (row != old))
            elif old["status"]:
                place = self._records["trade", name][0]
                self._bad.append(
                    BadRow(place, "id", f"trade {quoted(name)} is {old['status']}; undo that, or use another id")
                )
            elif undone := _taken_back(row, events):
                reason = (
                    f"trade {quoted(name)} was changed in this book, and the row would put back its {listed(undone, 4)}"
                )
                self._bad.append(BadRow(self._records["trade", name][0], "", f"{reason}; edit an export of it instead"))
            else:
                self._differs("trades", old, row)
                since = _amended_from(latest, old["trade_date"], events[-1].date)
                kept = {**row, "fees": row["fees"] or old["fees"]}
                changes.append(Change(kept, "amend", since, "imported"))
                fields = ", ".join(field for field in row if kept[field] != old[field])
                self._note(f"trades amended{f' from {since}' * bool(since)}", [f"{name} ({fields})"])
        book.log.append(changes, known)

    def _store_markets(self, book: Repository) -> None:
        days: dict[dt.date, list[tuple[Place, DatedQuote | Parameter]]] = {}
        for place, record in self._records.values():
            if isinstance(record, DatedQuote | Parameter):
                days.setdefault(record.date, []).append((place, record))
        market = None
        for date, rows in days.items():
            market = book.market(date, like=market)
            edit = self._fitting_part(market, rows)
            quotes = {k: v for k, v in edit.quotes.items() if self._differs("quotes", market.quotes.get(k), v)}
            values = {k: v for k, v in edit.parameters.items() if self._differs("quotes", market.parameters.get(k), v)}
            book.save_market(date, MarketEdit(quotes, values))
            bare = [name for name, quote in quotes.items() if quote and quote.convexity_bp is None]
            self._note(
                "convexity adjustments removed, because the file gives none",
                (f"{name} on {date}" for name in bare if name in market.quotes and market.quotes[name].convexity_bp),
            )

    def _fitting_part(self, market: Market, rows: list[tuple[Place, DatedQuote | Parameter]]) -> MarketEdit:
        """The rows that the date's curves can take. The others become bad rows."""
        quotes = {row.quote.name: (place, row.quote) for place, row in rows if isinstance(row, DatedQuote)}
        values = {row.name: (place, row.value) for place, row in rows if isinstance(row, Parameter)}
        for name, (place, quote) in list(quotes.items()):
            if (old := market.quotes.get(name, quote)).curve != quote.curve:
                self._bad.append(BadRow(place, "curve", f"{name} is already on the {old.curve} curve on {market.date}"))
                del quotes[name]

        def refuse_parameters(reason: str) -> None:
            self._bad += [BadRow(place, "quote", reason) for place, _ in values.values()]
            values.clear()

        if absent := PARAMETERS.keys() - values.keys() - market.parameters.keys():
            refuse_parameters(f"Hull-White on {market.date} also needs its {min(absent)}")
        while True:
            edit = MarketEdit({k: v for k, (_, v) in quotes.items()}, {k: v for k, (_, v) in values.items()})
            before = len(quotes) + len(values)
            calibration, _, failures = fit_what_fits(edit.applied_to(market))
            for curve, error in failures.items():
                if error.gap.awaited:
                    continue  # the quote may be good, and the valuation will ask for what it lacks
                # A quote that is already in the book may be the one to fail, because of those that came before it.
                own = [name for name, (_, quote) in quotes.items() if quote.curve == curve]
                for name in [error.quote.name] if error.quote.name in own else own:
                    self._bad.append(BadRow(quotes.pop(name)[0], error.field, str(error)))
                if not own:
                    refuse_parameters(str(error))
            if len(quotes) + len(values) == before:
                unused = [pillar for pillar in calibration.pillars if pillar.unused and pillar.name in quotes]
                self._note("quotes stored but not used", (f"{p.name} on {market.date} ({p.unused})" for p in unused))
                self._note(_BROKEN, (f"{c} on {market.date} ({e})" for c, e in failures.items()))
                return edit


def _taken_back(row: Row, events: Sequence[Change]) -> list[str]:
    """The terms that an event in this book changed, and that the row has as they were before it."""
    made_here = [(before.row, after.row) for before, after in pairwise(events) if after.reason != "imported"]
    return [
        name.replace("_", " ")
        for name, value in row.items()
        if name != "fees"
        and value != events[-1].row[name]
        and any(value == before[name] != after[name] for before, after in made_here)
    ]


def _amended_from(market: dt.date | None, dealt: dt.date | None, last_event: dt.date | None) -> dt.date | None:
    """The book's latest market date, so that earlier ones stand. None is from the trade's start."""
    if last_event:
        return max(market or last_event, last_event)
    return market if market and (not dealt or market > dealt) else None


def _identity(record: Record) -> tuple[Hashable, str]:
    """What makes two rows the same thing, and that thing's name."""
    match record:
        case Trade():
            return ("trade", record.id), f"trade {record.id}"
        case DatedQuote():
            return ("quote", record.date, record.quote.name), f"{record.quote.name} on {record.date}"
        case Parameter():
            return ("parameter", record.date, record.name), f"{record.name} on {record.date}"
        case Fixing():
            return ("fixing", record.index, record.date), f"the {record.index} fixing of {record.date}"
        case IndexRow():
            return ("index", record.name), f"index {record.name}"
        case Holiday():
            return ("holiday", record.calendar, record.date), f"{record.date} on the {record.calendar} calendar"
