"""Keep account of an import's rows: which are new, changed, unchanged or bad."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from desk.errors import InputError
from desk.files.records.layouts import DatedQuote, Decision, Fixing, Holiday, IndexRow, Parameter, Record
from desk.files.records.reading import Amendment, BadRow, Place, Reading
from desk.market.bond_futures import Deliverable
from desk.text import listed, plain, quoted, shifted
from desk.trades.trade import Trade

_R = TypeVar("_R", bound=Record)
_T = TypeVar("_T")

NEW, CHANGED, SAME = "new", "changed", "same"
_DIGITS = 1e-14  # a relative tolerance; a spreadsheet keeps 15 significant digits


class Outcome(NamedTuple):
    """What an import does with one record, with the book's value and the file's."""

    place: Place
    kind: str  # the kind of file, such as trades or quotes
    state: str
    name: str
    old: object
    new: object


class Ledger:
    """The records of all an import's readings, and the outcomes, bad rows and notes that planning adds.

    Identical rows count once. Rows that give different values for the same thing are all refused.
    """

    def __init__(self, readings: Sequence[Reading]) -> None:
        self.bad: list[BadRow] = [row for reading in readings for row in reading.bad]
        self.outcomes: list[Outcome] = []
        self._notes: dict[str, list[str]] = {}  # the cases of each topic
        self.smile_notes: list[str] = []  # what becomes of the strikes that the files lack, on the latest such date
        self._records: dict[Hashable, tuple[Place, Record]] = {}
        self.amendments: dict[str, list[Amendment]] = {}  # by trade id, oldest first
        reported = (each for reading in readings for each in reading.amendments)
        for each in sorted(reported, key=lambda each: (each.agreed, each.is_correction)):
            self.amendments.setdefault(each.trade.id, []).append(each)
        disputed, repeats = {}, []
        for place, record in (each for reading in readings for each in reading.records):
            if isinstance(record, Trade) and self._is_superseded(place, record):
                self.note("trades booked with the terms of their last amendment", [record.id])
                continue
            first_place, first = self._records.setdefault(key := _identity(record), (place, record))
            if first is not record and first != record:
                self.refuse(place, "", f"{name_of(record)} differs from its row at {first_place}")
                disputed[key] = BadRow(first_place, "", f"{name_of(record)} differs from its row at {place}")
            elif first is not record and isinstance(record, Trade):
                repeats.append(record.id)
        self.note("trades that are listed twice, and count once", repeats)
        # Nothing says which of the two is right, so neither is taken.
        for key, bad in disputed.items():
            del self._records[key]
            self.bad.append(bad)

    def _is_superseded(self, place: Place, trade: Trade) -> bool:
        """Return whether this is a confirmation of a trade that another message of the same import amends."""
        if trade.id not in self.amendments or trade.id not in place.reading.confirmations:
            return False
        last = self.amendments[trade.id][-1].trade
        return trade != last and trade.counterparty == last.counterparty

    @property
    def notes(self) -> list[str]:
        notes = [f"{kind}: {listed(list(dict.fromkeys(cases)), 6)}" for kind, cases in self._notes.items() if cases]
        return notes + self.smile_notes

    def note(self, kind: str, cases: Iterable[str]) -> None:
        """Add cases to the note on a topic. A topic with no cases is not shown."""
        self._notes.setdefault(kind, []).extend(cases)

    def refuse(self, place: Place, column: str, reason: object) -> None:
        """Record a bad row."""
        self.bad.append(BadRow(place, column, str(reason)))

    def drop(self, record: Record) -> None:
        """Leave a record out of the import. The caller notes why."""
        del self._records[_identity(record)]

    def of(self, kind: type[_R]) -> list[tuple[Place, _R]]:
        """Return the records of one type, each with its place in its file."""
        return [(place, record) for place, record in self._records.values() if isinstance(record, kind)]

    def checked(self, rows: Iterable[tuple[Place, _R]], check: Callable[[_R], _T]) -> list[tuple[Place, _R, _T]]:
        """Run a check on each record, and return the place, the record and the result of each that passes.

        A record for which the check raises InputError becomes a bad row.
        """
        passed = []
        for place, record in rows:
            try:
                passed.append((place, record, check(record)))
            except InputError as error:
                trade = f"trade {quoted(record.id)}: " if isinstance(record, Trade) else ""
                self.refuse(place, error.field, f"{trade}{error}")
        return passed

    def differs(self, place: Place, kind: str, record: Record, old: object, new: object) -> bool:
        """Record the row's outcome, and return whether it needs saving. `old` is None if the book lacks it."""
        state = NEW if old is None else SAME if alike(old, new) else CHANGED
        self.outcomes.append(Outcome(place, kind, state, name_of(record), old, new))
        return state != SAME


def alike(old: object, new: object) -> bool:
    """Return whether two values are equal, ignoring digits beyond those that a spreadsheet keeps."""
    if old == new:
        return True
    if isinstance(old, float) and isinstance(new, float):
        return abs(old - new) <= _DIGITS * abs(old)
    old, new = (getattr(each, "__dict__", each) for each in (old, new))
    return isinstance(old, dict) and isinstance(new, dict) and all(alike(old[key], new.get(key)) for key in old)


def _identity(record: Record) -> Hashable:
    """Return the key that two rows share if they describe the same thing."""
    return record.id if isinstance(record, Trade) else (type(record).__name__, name_of(record))


def name_of(record: Record) -> str:
    """Return the words by which a message names a record."""
    match record:
        case Trade():
            return f"trade {record.id}"
        case DatedQuote():
            return f"{record.quote.name} on {record.date}"
        case Parameter():
            return f"{record.name} on {record.date}"
        case Fixing():
            return f"the {record.index} fixing of {record.date}"
        case Deliverable():
            return f"the {plain(shifted(record.coupon, 2))}% of {record.maturity} in {record.contract} on {record.date}"
        case IndexRow():
            return f"index {record.name}"
        case Decision():
            return f"the Fed decision of {record.date}"
        case Holiday():
            return f"{record.date} on the {record.calendar} calendar"
