"""Follow a quotes file that a spreadsheet or a feed keeps rewriting. It may have fixings too, or fixings alone."""

import datetime as dt
import hashlib
import math
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from desk.errors import BookError, InputError, LockedError
from desk.files.formats.workbooks import is_workbook
from desk.files.records.layouts import QUOTE_SETTINGS, DatedQuote, Fixing, Parameter
from desk.files.records.reading import File, Options, Reading
from desk.market.bond_futures import BondContract, names_treasury_contract
from desk.market.contracts import Contract, is_contract
from desk.market.market import Market
from desk.progress import quiet
from desk.store.audit.events import Source
from desk.store.repository import Version
from desk.text import listed, plain
from desk.workflows.imports.ledger import alike
from desk.workflows.imports.plan import Plan, carry_out, read_files
from desk.workflows.imports.price_ticks import PriceTicks
from desk.workflows.open_book.session import Session

# In seconds. A file is read once it has been unchanged for _STILL, or at each change once it has kept changing for
# _IMPATIENT. One that was renamed into place is whole already, so it is read at once.
# If nothing else shows that it is complete, it must be unchanged for _SETTLED.
_STILL, _IMPATIENT, _SETTLED = 0.2, 1.0, 2.0
OLD = 60  # seconds; quotes older than this are flagged as stale
_UNENDED = (
    f"its last line has no line end, so it may be cut short, and it is never still for {_SETTLED:g} s; "
    "have the feed end that line, or write another file and rename it"
)


class _UnfinishedError(InputError):
    """The writer may not have finished."""


class _TooSoonError(_UnfinishedError):
    """The file cannot be judged yet, and is tried again at the next poll."""


def _file_stamp(path: Path) -> list[int]:
    """Return the file's modification time in nanoseconds, its size and its inode."""
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    return [status.st_mtime_ns, status.st_size, status.st_ino]


class FileVersion(NamedTuple):
    """The watched file's content at one moment."""

    file: File
    stamp: list[int]  # its time in nanoseconds, its size and its inode
    written: float  # no later than it was first seen, since the writer's clock may be ahead

    @classmethod
    def at(cls, path: Path, first_seen: float | None = None) -> "FileVersion":
        stamp = _file_stamp(path)
        return cls(File(path.name, File.at(path).content), stamp, min(stamp[0] / 1e9, first_seen or time.time()))

    @property
    def ended(self) -> bool:
        """Whether the content has a proper end: it is a workbook, or its last line has a line end."""
        content = self.file.content
        return is_workbook(content) or content.rstrip(b"\0").endswith((b"\n", b"\r"))


@dataclass
class Seen:
    """A summary of the watched file's last complete version, against which a half-written one is detected."""

    began: str = field(default_factory=lambda: dt.date.today().isoformat())
    stamp: list[int] = field(default_factory=list)
    date: str = ""  # the date of its latest quotes; empty if it has only fixings
    names: list[str] = field(default_factory=list)  # the names of those quotes
    ended: bool = False  # whether it had a proper end: see FileVersion.ended
    values: list[float] = field(default_factory=list)  # in the order of `names`
    written: float | None = None
    digest: str = ""

    def after(self, version: FileVersion, readings: Sequence[Reading]) -> "Seen":
        """Return the summary of a new version, or this same object if the file has not changed."""
        date, quotes = latest_quotes(readings)
        digest = hashlib.sha256(version.file.content).hexdigest()
        if (version.stamp, digest) == (self.stamp, self.digest):
            return self
        names, values = list(quotes), list(quotes.values())
        return Seen(self.began, version.stamp, str(date or ""), names, version.ended, values, version.written, digest)

    @property
    def age(self) -> float | None:
        return None if self.written is None else max(time.time() - self.written, 0.0)

    def overridden(self, market: Market) -> dict[str, str]:
        """Describe, by name, each of the file's quotes that has since been changed or removed in the book."""
        if market.date.isoformat() != self.date:
            return {}
        return {
            name: f"{name} is {plain(quote.value) if quote else 'missing'} here and {plain(value)} there"
            for name, value in zip(self.names, self.values, strict=False)
            if not (quote := market.every_quote.get(name)) or not alike(quote.value, value)
        }


class QuotesWatch:
    """A watch on a quotes file. Its updates are saved, and are not steps for `undo`.

    Attributes:
        held: The reason that the file as it stands has not been applied, or "".
        date: The market date of the quotes that were last applied, or None.
        age: The seconds since those quotes were written, or None.
    """

    def __init__(self, session: Session, path: Path, options: Options, seen: Seen | None = None) -> None:
        self._session, self.path, self.options, self.seen = session, path.absolute(), options, seen or Seen()
        self.held = ""  # why the file as it now is has not been applied
        self.unfinished = False  # whether that is only because it may be half written
        self.replaced: list[str] = []  # the edits in the book that the last poll wrote over
        self.smile_notes: list[str] = []  # what the last update did to strikes that the file lacks
        self._stamp: list[int] = []  # the file's stamp at the last poll
        self._handled: list[int] = []
        self._changed_at = self._waiting_since = self._first_seen = 0.0
        self._restless_since = 0.0  # since when the file has never been still
        self._read_at = -math.inf
        self._ticks: PriceTicks | None = None
        self._locked_in: Version | None = None  # the state of the book in which closed marks held the file back
        self._renamed = self._forced = False
        self._last_line = math.inf  # its length, in the version that was read last
        self._fullest = self.seen  # the last version applied, or until there is one, the fullest that was read
        if not self.seen.names:
            with suppress(InputError, BookError):
                version = FileVersion.at(self.path)
                self._fullest = self.seen.after(version, self._read(version))

    @property
    def age(self) -> float | None:
        """Seconds since the quotes that were last applied were written."""
        return self.seen.age

    @property
    def date(self) -> dt.date | None:
        return dt.date.fromisoformat(self.seen.date) if self.seen.date else None

    def poll(self) -> bool:
        """Apply the file if it is new and whole, and return whether any quote or fixing changed.

        Call this a few times a second. A file that has just been written takes up to 2 seconds to be trusted.
        """
        now, self.replaced = time.monotonic(), []
        if self._locked_in and self._locked_in != self._session.seen:
            self._handled, self._locked_in = [], None
        try:
            if self._track_stamp(_file_stamp(self.path), now) == self._handled:
                return False
            is_due = now - self._changed_at >= _STILL or now - self._waiting_since > _IMPATIENT
            if not (is_due or self._is_worth_an_early_look(now)):
                return False
            version = FileVersion.at(self.path, self._first_seen)
            if not version.stamp == self._stamp == _file_stamp(self.path):
                raise _TooSoonError("it keeps changing while it is read")
        except _TooSoonError as error:
            return self._wait(error, now)
        except InputError as error:  # it has gone or is locked, and is tried again at the next poll
            self._stamp = self._handled = []
            return self._hold(error)
        try:
            changed = self._apply(version, settled=now - self._changed_at >= _SETTLED)
        except _TooSoonError as error:
            return self._wait(error, now)
        except LockedError as error:  # it is tried again when the file or the book changes
            self._handled, self._locked_in = version.stamp, self._session.seen
            return self._hold(LockedError(f"{error}. To change them, import the file and give a reason"))
        except BookError as error:  # the book may be busy, so the next poll tries again
            return self._hold(error)
        except InputError as error:
            if not is_due:  # the writer may yet finish it
                return False
            self._handled = version.stamp
            return self._hold(error)
        self.held, self.unfinished, self._handled = "", False, version.stamp
        return changed

    def reapply(self) -> None:
        """Have the next poll write the file's quotes over any that were typed since."""
        self._forced, self._handled = True, []

    def _is_worth_an_early_look(self, now: float) -> bool:
        """Return whether a version that has only just been seen should be tried before it has been still."""
        is_streaming = now - self._restless_since > _IMPATIENT
        return now == self._changed_at and self.seen.ended and (self._renamed or is_streaming)

    def _track_stamp(self, stamp: list[int], now: float) -> list[int]:
        """Record when the file last changed and whether it was replaced by a rename. Return `stamp`."""
        if stamp != self._stamp:
            self._waiting_since = now if self._stamp == self._handled else self._waiting_since
            self._restless_since = self._restless_since if now - self._changed_at < _STILL else now
            self._renamed = bool(self._stamp) and stamp[2] != self._stamp[2]
            self._stamp, self._changed_at, self._first_seen = stamp, now, time.time()
        return stamp

    def _hold(self, error: InputError | BookError) -> bool:
        """Record why the file was not applied, and return False for `poll` to pass on."""
        self.held, self.unfinished = str(error), isinstance(error, _UnfinishedError)
        return False

    def _wait(self, error: _TooSoonError, now: float) -> bool:
        """Return False, and report the delay only if it has lasted longer than usual."""
        return now - self._waiting_since > _SETTLED and self._hold(error)

    def _read(self, version: FileVersion) -> list[Reading]:
        """Read a version. While the feed is fast, one in which only prices have changed takes a short cut."""
        content, now = version.file.content, time.monotonic()
        is_fast, self._read_at = now - self._read_at < _STILL, now
        if is_fast and self._ticks and (reading := self._ticks.read(content)):
            return [reading]
        readings = as_prices(read_files([version.file], self.options, self._session.book))
        self._ticks = PriceTicks(content, readings[0]) if len(readings) == 1 else None
        return readings

    def _apply(self, version: FileVersion, *, settled: bool) -> bool:
        """Save a version's quotes, and return whether any changed. `settled` says that the file has long been still."""
        session = self._session
        # With nothing applied yet, a file that was written a while ago need not be waited for.
        settled |= not self.seen.names and time.time() - version.written >= _SETTLED
        self._check_end(version, settled=settled)
        session.refresh()
        readings = self._read(version)
        plan = Plan(readings, session.book, known=session.saved_market, like=session.engine)
        if problems := plan.obstacles or plan.bad:
            raise InputError(str(problems[0]))
        forced, self._forced = self._forced, False
        if (seen := self.seen.after(version, readings)) is self.seen and not forced:
            return False  # what has been typed or imported since is newer than the file
        self._check_whole(seen, settled=settled)
        self._check_day(readings, version.stamp)
        market = session.saved_market
        overridden = list(self.seen.overridden(market)) if seen.date == self.seen.date else []
        with session.book.recorder.made_by(Source.FEED):
            if list(plan.markets) == [market.date] and not (session.scratch or plan.changes_fixings):
                session.feed(plan.markets[market.date])
            elif plan.markets or plan.changes_fixings:
                with session.feeding():
                    carry_out(plan, session.book, quiet, skip_bad=False)
                session.refresh()
        self.seen = self._fullest = seen
        self.smile_notes = plan.ledger.smile_notes or self.smile_notes
        self.replaced = [
            name for name in overridden if session.saved_market.every_quote.get(name) != market.every_quote.get(name)
        ]
        return bool(plan.markets) or plan.changes_fixings

    def _check_end(self, version: FileVersion, *, settled: bool) -> None:
        """Raise if the file is empty, or may stop in the middle of a line."""
        content = version.file.content
        if not content.strip():
            raise _UnfinishedError("it is empty")
        if version.ended:
            return
        if self._fullest.ended:
            raise _UnfinishedError("it stops in the middle of a line")
        # A writer that deletes the file and makes another gives a new inode too, so a shorter line is not trusted.
        before, self._last_line = self._last_line, len(content.splitlines()[-1])
        self._renamed &= self._last_line >= before
        if not settled and not self._renamed:
            raise _TooSoonError(_UNENDED)

    def _check_whole(self, seen: Seen, *, settled: bool) -> None:
        """Raise if the file lacks unexpired quotes that an earlier version had, or may still be growing."""
        date, fullest = dt.date.fromisoformat(seen.date) if seen.date else None, self._fullest

        def has_expired(name: str) -> bool:
            code = name.rpartition(" ")[2]  # a future's volatility ends with its contract
            if date is not None and names_treasury_contract(code):  # it stops trading during its delivery month
                return BondContract.named(code).months_to(date) >= 0
            return date is not None and is_contract(code) and Contract.named(code, date).last_trading_day() <= date

        present = set(seen.names)
        if lacking := [name for name in fullest.names if name not in present and not has_expired(name)]:
            raise _UnfinishedError(
                f"it lacks {listed(lacking, 3)}, so it may be half written; if that is meant, start the watch again"
            )
        repeated = seen.stamp != fullest.stamp and (set(seen.names), seen.ended) == (set(fullest.names), fullest.ended)
        if not (self.seen.names or settled or repeated):
            self._fullest = seen
            raise _TooSoonError("it is still growing")

    def _check_day(self, readings: list[Reading], stamp: list[int]) -> None:
        """Refuse an undated file that was written after the day on which the watch began.

        Otherwise a new day's prices would be saved over the previous day's close.
        """
        written = dt.date.fromtimestamp(stamp[0] / 1e9).isoformat()
        if written > self.seen.began and any(choice.option == "date" for each in readings for choice in each.choices):
            raise InputError(
                f"it has no date of its own, and was written on {written}; start the watch again, to give today's"
            )


def duration(seconds: float) -> str:
    """Return a time span in words, such as "45 s" or "3 h"."""
    for size, unit in ((86_400, "days"), (3_600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{int(seconds // size):,} {unit}"
    return f"{int(seconds)} s"


def as_prices(readings: list[Reading]) -> list[Reading]:
    """Mark the readings as prices only, so that settings they have no column for keep the book's values."""
    for each in readings:
        each.is_feed = True
        each.lacks |= QUOTE_SETTINGS - {heading.column for heading in each.headings}
    return readings


def latest_quotes(readings: Sequence[Reading]) -> tuple[dt.date | None, dict[str, float]]:
    """Return the date of the readings' latest quotes, if they have any, and those quotes by name.

    A file that has anything but quotes and fixings is refused.
    """
    records = [record for each in readings for _, record in each.records]
    quotes = [each for each in records if isinstance(each, DatedQuote)]
    wanted = DatedQuote | Parameter | Fixing if quotes else Fixing
    if not records or not all(isinstance(each, wanted) for each in records):
        raise InputError("only quotes and fixings can be watched, and it has " + ("other rows" if records else "none"))
    date = max((each.date for each in quotes), default=None)
    return date, {each.quote.name: each.quote.value for each in quotes if each.date == date}
