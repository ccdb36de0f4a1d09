"""Follow a quotes file that a spreadsheet or a feed keeps rewriting."""

import datetime as dt
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from desk.errors import BookError, InputError
from desk.files.layouts import QUOTE_SETTINGS, DatedQuote, Parameter
from desk.files.reading import File, Options, Reading
from desk.files.workbooks import is_workbook
from desk.market.contracts import Contract, is_contract
from desk.progress import quiet
from desk.text import listed
from desk.workflows.importing import Plan, carry_out, read_files
from desk.workflows.session import Session

# In seconds. A file is read once it has been still for a moment, or if it never is, once it has kept one waiting.
_STILL, _IMPATIENT, _STILL_IF_UNENDED = 0.2, 1.0, 2.0


@dataclass
class Seen:
    """What a watch knows of its file's last whole version, by which it tells a half-written one."""

    began: str = field(default_factory=lambda: dt.date.today().isoformat())
    stamp: list[int] = field(default_factory=list)  # its time in nanoseconds, and its size
    date: str = ""  # of its latest quotes
    names: list[str] = field(default_factory=list)  # of those
    ended: bool = False  # with a line end

    @property
    def age(self) -> float | None:
        return max(time.time() - self.stamp[0] / 1e9, 0.0) if self.stamp else None


class QuotesWatch:
    """Call `poll` a few times a second. An update is saved, and is no step for undo."""

    def __init__(self, session: Session, path: Path, options: Options, seen: Seen | None = None) -> None:
        self._session, self.path, self.options, self.seen = session, path.absolute(), options, seen or Seen()
        self.held = ""  # why the file as it now is has not been applied
        self._stamp = self._handled = self.seen.stamp
        self._changed_at = self._waiting_since = 0.0

    @property
    def age(self) -> float | None:
        """Seconds since the quotes that were last applied were written."""
        return self.seen.age

    @property
    def date(self) -> dt.date | None:
        return dt.date.fromisoformat(self.seen.date) if self.seen.date else None

    def poll(self) -> bool:
        """Apply the file if it is new and whole. Returns whether that changed any quote."""
        now = time.monotonic()
        try:
            if (stamp := self._look()) == self._handled:
                self._stamp = stamp
                return False
            if stamp != self._stamp:
                self._waiting_since = now if self._stamp == self._handled else self._waiting_since
                self._stamp, self._changed_at = stamp, now
            still = now - self._changed_at
            if still < _STILL and not (self.seen.ended and now - self._waiting_since > _IMPATIENT):
                return False
            file = File.at(self.path)
            ended = is_workbook(file.content) or file.content.rstrip(b"\0").endswith((b"\n", b"\r"))
            if self._look() != stamp or (not ended and not self.seen.ended and still < _STILL_IF_UNENDED):
                return False
            changed = self._apply(file, stamp, ended=ended)
        except (InputError, BookError) as error:
            # A file that has gone or is locked, or a locked book, is tried again at the next poll.
            self.held, self._handled = str(error), []
            return False
        self._handled = stamp
        return changed

    def _look(self) -> list[int]:
        try:
            status = self.path.stat()
        except OSError as error:
            raise InputError(f"{self.path} cannot be read: {error.strerror}") from None
        return [status.st_mtime_ns, status.st_size]

    def _apply(self, file: File, stamp: list[int], *, ended: bool) -> bool:
        session = self._session
        if stamp == self.seen.stamp:
            self.held = ""
            return False
        session.refresh()
        try:
            if self.seen.ended and not ended:
                raise InputError("it is empty, or stops in the middle of a line")
            readings = as_prices(read_files([File(self.path.name, file.content)], self.options, session.book))
            plan = Plan(readings, session.book, known=session.engine.market)
            if problems := plan.obstacles or plan.bad:
                raise InputError(str(problems[0]))
            date, names = latest_quotes(readings)
            self._check_whole(date, names)
            self._check_day(readings, stamp)
            if list(plan.markets) == [session.engine.market.date]:
                session.feed(plan.markets[session.engine.market.date])
            elif plan.markets:
                carry_out(plan, session.book, quiet, skip_bad=False)
                session.refresh()
        except InputError as error:
            self.held = str(error)
            return False
        self.held, self.seen = "", Seen(self.seen.began, stamp, date.isoformat(), names, ended)
        return bool(plan.markets)

    def _check_whole(self, date: dt.date, names: list[str]) -> None:
        def has_expired(name: str) -> bool:
            return is_contract(name) and Contract.named(name, date).last_trading_day() <= date

        if lacking := [name for name in self.seen.names if name not in names and not has_expired(name)]:
            raise InputError(
                f"it lacks {listed(lacking, 3)}, so it may be half written; if that is meant, start the watch again"
            )

    def _check_day(self, readings: list[Reading], stamp: list[int]) -> None:
        """Tomorrow's prices must not be saved over today's close."""
        written = dt.date.fromtimestamp(stamp[0] / 1e9).isoformat()
        if written > self.seen.began and any(choice.option == "date" for each in readings for choice in each.choices):
            raise InputError(
                f"it has no date of its own, and was written on {written}; start the watch again, to give today's"
            )


def as_prices(readings: list[Reading]) -> list[Reading]:
    """A feed sends prices, so what it has no column for stays as the book has it."""
    for each in readings:
        each.lacks |= QUOTE_SETTINGS - {heading.column for heading in each.headings}
    return readings


def latest_quotes(readings: Sequence[Reading]) -> tuple[dt.date, list[str]]:
    """The last date in a file of quotes alone, and the names of its quotes."""
    records = [record for each in readings for _, record in each.records]
    quotes = [each for each in records if isinstance(each, DatedQuote)]
    if not quotes or not all(isinstance(each, DatedQuote | Parameter) for each in records):
        raise InputError("only quotes can be watched, and it has " + ("other rows" if records else "none"))
    date = max(each.date for each in quotes)
    return date, [each.quote.name for each in quotes if each.date == date]
