"""Bring files into a book: read them, work out what they would change, and then store all of it or nothing."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from desk.arrays import uncollected
from desk.errors import InputError
from desk.files.records.layouts import LAYOUTS
from desk.files.records.reading import BadRow, Context, File, Options, Reading
from desk.files.sources.fixing_checks import check_not_forecasts
from desk.market.checks import a_date
from desk.market.fixing_slips import slipped_fixings
from desk.market.market import Market, MarketEdit
from desk.market.quotes import Quote
from desk.pricing.engine import Engine
from desk.progress import Progress, quiet
from desk.store.audit.events import Source
from desk.store.repository import Repository
from desk.text import counted, printable, quoted
from desk.workflows.imports.fed_funds import admit_fed_funds
from desk.workflows.imports.ledger import CHANGED, NEW, SAME, Ledger
from desk.workflows.imports.market_data import basket_changes, market_edits, undated_edit
from desk.workflows.imports.trades import trade_changes
from desk.workflows.imports.treasury_futures import admit_treasury_futures

_MOST_LISTED, _FEW_SHEETS = 50, 2
_SLIPPED = "check these fixings, whose decimal point may be misplaced"
FILE_KINDS = tuple(layout.name for layout in LAYOUTS)


@dataclass(frozen=True)
class ImportSummary:
    """What an import stored, or would store.

    Attributes:
        new, changed, same: The numbers of new, changed and unchanged rows, by kind of file, such as "trades".
        skipped: Each bad row, with its place and its reason.
        notes: What was passed over, and anything that the user might not expect, as text.
    """

    new: Mapping[str, int]
    changed: Mapping[str, int]
    same: Mapping[str, int]
    skipped: tuple[str, ...]
    notes: tuple[str, ...]

    def __str__(self) -> str:
        counts = {"new": self.new, "changed": self.changed, "unchanged": self.same}
        parts = [
            f"{kind}: {found}"
            for kind in FILE_KINDS
            if (found := ", ".join(f"{each[kind]:,} {state}" for state, each in counts.items() if each[kind]))
        ]
        if self.skipped:
            parts.append(f"{counted(len(self.skipped), 'bad row')} skipped")
        return "; ".join(parts) or "no rows"


def options_of(given: Mapping[str, Any]) -> Options:
    """Build the import options from a caller's keyword arguments. None leaves an option unset."""
    values = {name: value for name, value in given.items() if value is not None}
    for name in values.keys() - {field.name for field in fields(Options)}:
        raise TypeError(f"an import has no option {name!r}")
    if values.get("date"):
        values["date"] = a_date(values["date"], "date").isoformat()
    if "shift" in values:
        values["shift"] = str(values["shift"])
    if "text" in values:
        values["text"] = {"": values["text"]} if isinstance(values["text"], str) else dict(values["text"])
    party = values.get("party", ())
    columns = {heading: column or "" for heading, column in values.get("columns", {}).items()}
    values.update(party=(party,) if isinstance(party, str) else tuple(party), columns=columns)
    return Options(**values)


@uncollected()
def read_files(files: Iterable[File], options: Options, book: Repository, progress: Progress = quiet) -> list[Reading]:
    """Read the files with the book's setup and its remembered choices. Nothing is written."""
    from desk.files.reader import read_file  # its many patterns are slow to compile, and opening a book needs none
    from desk.files.smiles.spreads import add_spreads

    with book.reading():
        context = Context(
            options, book.setup(), book.remembered("columns"), frozenset(book.remembered("party")), progress
        )
        market_date = max(book.market_dates(), default=None)
    readings = [reading for file in files for reading in read_file(file, context)]
    check_not_forecasts(readings, market_date)
    add_spreads(readings, lambda date: book.markets(date).get(date, Market(date)).volatilities)
    return readings


def by_text(readings: Iterable[Reading], texts_of: Callable[[Reading], Iterable[str]]) -> list[tuple[str, str]]:
    """Return each text about the readings, after its place. One that many sheets of a workbook share is given once."""
    places: dict[tuple[str, str], list[Reading]] = {}
    for reading in readings:
        for text in dict.fromkeys(texts_of(reading)):
            places.setdefault((reading.file_name, text), []).append(reading)
    return [
        (name, text)
        for (file_name, text), own in places.items()
        for name in ([f"{file_name}, {len(own)} sheets"] if len(own) > _FEW_SHEETS else [each.name for each in own])
    ]


def said_once(readings: Iterable[Reading], texts_of: Callable[[Reading], Iterable[str]]) -> list[str]:
    return [f"{place}: {text}" for place, text in by_text(readings, texts_of)]


class Plan:
    """The changes that some readings would make to a book as it is now. Making a plan writes nothing."""

    @uncollected()
    def __init__(
        self,
        readings: Sequence[Reading],
        book: Repository,
        progress: Progress = quiet,
        known: Market | None = None,
        like: Engine | None = None,
    ) -> None:
        """`known` is a market that already has the book's fixings and setup, which saves loading them.

        `like` is an engine whose curves may need only to be refitted to the readings' prices.
        """
        self.readings, self.ledger = readings, Ledger(readings)
        with book.reading() as self.version:
            before = known or book.market(dt.date.min)
            self._undated = undated_edit(self.ledger, book, before)
            after = self._undated.applied_to(before)
            self.ledger.note(_SLIPPED, slipped_fixings(self._undated.fixings, before.fixings, after.fixings))
            admit_fed_funds(self.ledger, book, after)
            admit_treasury_futures(self.ledger, book)
            self.markets = market_edits(self.ledger, book, after, progress, like)
            self._trades, self._versions = trade_changes(self.ledger, book, after.setup, progress)
            self._baskets = basket_changes(self.ledger, book)
            self._memory = [
                (kind, values)
                for reading in readings
                for kind, values in reading.memory.items()
                if values != {key: book.remembered(kind).get(key) for key in values}
            ]
        order = {reading: at for at, reading in enumerate(readings)}
        self.bad: list[BadRow] = sorted(self.ledger.bad, key=lambda row: (order[row.place.reading], row.place.line))

    @property
    def changes_nothing(self) -> bool:
        return self._undated == MarketEdit() and not (self.markets or self._trades or self._baskets or self._memory)

    @property
    def changes_fixings(self) -> bool:
        return bool(self._undated.fixings)

    @property
    def obstacles(self) -> list[str]:
        """The refusals and open questions that stop the import, even if bad rows are skipped."""
        found = [reading.refusal for reading in self.readings if reading.refusal]
        readable = [each for each in self.readings if not each.refusal]
        found += said_once(readable, lambda reading: (f"{q.question}; {q.advice}" for q in reading.questions))
        headings = {each.text.casefold() for reading in self.readings for each in reading.headings}
        for reading in (each for each in self.readings if each.header and not each.headings):
            dates = {key.strip().casefold() for key, to in reading.context.options.columns.items() if to == "date"}
            headings |= dates & {str(cell).casefold() for cell in (reading.header or (0, []))[1]}
        given = self.readings[0].context.options.columns if self.readings else ()
        return found or [f"no file has the heading {quoted(h)}" for h in given if h.strip().casefold() not in headings]

    @property
    def summary(self) -> ImportSummary:
        counts: dict[str, Counter[str]] = {NEW: Counter(), CHANGED: Counter(), SAME: Counter()}
        for each in self.ledger.outcomes:
            counts[each.state][each.kind] += 1
        notes = said_once(self.readings, lambda reading: reading.notes)
        return ImportSummary(**counts, skipped=tuple(map(str, self.bad)), notes=(*notes, *self.ledger.notes))

    def check(self, *, skip_bad: bool) -> None:
        """Raise InputError if there is an obstacle, or if there are bad rows and `skip_bad` is false."""
        lines = self.obstacles
        if self.bad and not skip_bad and not lines:
            lines = [f"nothing was imported, because of {counted(len(self.bad), 'bad row')}:"]
            lines += map(str, self.bad[:_MOST_LISTED])
            if len(self.bad) > _MOST_LISTED:
                lines.append(f"and {len(self.bad) - _MOST_LISTED:,} more")
        if lines:
            raise InputError(printable("\n".join(lines)))

    @uncollected()
    def store(self, book: Repository, progress: Progress = quiet) -> None:
        """Write the changes. Call this inside one transaction, on the version of the book that was planned for."""
        with book.recorder.made_by(Source.IMPORT), book.recorder.together():
            book.save_market(dt.date.min, self._undated)
            for done, (date, edit) in enumerate(self.markets.items()):
                progress("Saving quotes", done / len(self.markets))
                book.save_market(date, edit)
            book.save_baskets(self._baskets)
        book.log.append(self._trades, self._versions, progress)
        for kind, values in self._memory:
            book.remember(kind, values)
        progress("Saving", 1.0)


def carry_out(
    plan: Plan,
    book: Repository,
    progress: Progress,
    *,
    skip_bad: bool,
    as_seen: bool = False,
    committing: Callable[[], object] = lambda: None,
) -> Plan:
    """Store a plan in one transaction, and return the plan that was stored.

    If the book has changed since the plan was made, it is made again. With `as_seen`, a new plan that differs from the
    preview raises OutdatedPreviewError. `committing` is called at the last moment at which raising leaves the book
    unchanged.
    """
    plan.check(skip_bad=skip_bad)
    with book.reading() as version:
        if plan.changes_nothing and version == plan.version:
            committing()
            return plan
    with book.writing() as version:
        if version != plan.version:
            seen, plan = plan, Plan(plan.readings, book, progress)
            if as_seen and _previewed_changes(plan) != _previewed_changes(seen):
                raise OutdatedPreviewError("the book has changed since this preview, so nothing was imported")
            plan.check(skip_bad=skip_bad)
        plan.store(book, progress)
        committing()
    return plan


def _previewed_changes(plan: Plan) -> object:
    """Return what a user agrees to in a preview. The old prices are left out, since a feed keeps changing them."""
    rows = [
        each._replace(state=CHANGED, old=vars(each.old) | {"value": None}) if isinstance(each.old, Quote) else each
        for each in plan.ledger.outcomes
    ]
    return rows, plan.bad


class OutdatedPreviewError(InputError):
    """The book has changed so that the import would no longer do what its preview showed."""
