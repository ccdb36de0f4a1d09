"""The board of an open book: its rows, the user's own among them, and their histories."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.pricing.engine import Engine
from desk.progress import Progress
from desk.risk.levels import mark_of
from desk.risk.pnl.baseline import Baseline
from desk.text import listed, quoted
from desk.trades.table import TradeTable
from desk.workflows.board.history import PastLevel, RowHistory
from desk.workflows.board.reading import NO_NAMES, level_of
from desk.workflows.board.rows import Board, BoardRow, LiveRows
from desk.workflows.board.standard import Listed, Section, meeting_index, standard_rows
from desk.workflows.closing.closes import Closes
from desk.workflows.entry.typed_terms import usual_index
from desk.workflows.open_book.archive import Archive, Past
from desk.workflows.open_book.names import NameBook, Names
from desk.workflows.open_book.session import Session

_SAVED = "board"  # the kind under which the book remembers the user's rows: each line, with its place
_LONGEST_LINE = 200


def horizon_of(text: str) -> Tenor:
    return Tenor.parse(str(text), "horizon")


class BoardService:
    """Keeps the board's rows compiled between edits, so that marking them costs a few matrix products."""

    def __init__(self, session: Session, names: NameBook, archive: Archive, closes: Closes) -> None:
        self._session, self._names, self._archive, self._closes = session, names, archive, closes
        self._live: dict[tuple[Section, ...], LiveRows] = {}
        self._own: tuple[int, list[Listed]] | None = None  # with the count of the session's reloads when they were read
        self._close: tuple[Baseline, Engine] | None = None
        self._history: tuple[object, RowHistory] | None = None

    def board(self, lines: Sequence[str], horizon: str, engine: Engine | None = None) -> Board:
        """Return these lines' rows, or with none the whole board, with their changes since the last close."""
        engine, names = engine or self._session.quoted_engine(), self._names.all()
        head = self._closes.latest(engine.market.date)
        close = self._closes.baseline(head) if head else None
        if not lines:
            return self.sections(tuple(Section), horizon, engine, close, names)
        given = LiveRows([Listed(str(line), Section.OWN) for line in lines], engine, names)
        return _board_of(given.rows(engine, horizon_of(horizon), self._engine_of(close)), horizon, engine, close)

    def sections(
        self, sections: Sequence[Section], horizon: str, engine: Engine, before: Engine | Baseline | None, names: Names
    ) -> Board:
        """Return some sections of the board, with their changes since a close or since another engine's curves."""
        groups = [self._own_rows(engine, names)] if Section.OWN in sections else []
        groups.append(self._standard_rows(tuple(each for each in sections if each is not Section.OWN), engine))
        tenor, old = horizon_of(horizon), self._engine_of(before)
        return _board_of([row for each in groups for row in each.rows(engine, tenor, old)], horizon, engine, before)

    def add(self, lines: Sequence[str]) -> None:
        """Save lines as the user's rows. If one has no level, none is saved."""
        with self._saved_rows() as saved:
            engine, names = self._session.quoted_engine(), self._names.all()
            for line in map(tidied, lines):
                if known := _find(line, saved):
                    raise InputError(f"the board already has your row {quoted(known)}", "line")
                if problem := _problem_of(line, engine, names):
                    raise InputError(f"{quoted(line)} has no level: {problem}", "line")
                saved[line] = max(saved.values(), default=0) + 1

    def remove(self, lines: Sequence[str]) -> None:
        """Remove some of the user's rows. If one is not there, none is removed."""
        with self._saved_rows() as saved:
            for line in map(tidied, lines):
                if not (known := _find(line, saved)):
                    others = listed([quoted(each) for each in saved]) or "none"
                    raise InputError(f"{quoted(line)} is not one of your own rows; the book has {others}", "line")
                del saved[known]

    @contextmanager
    def _saved_rows(self) -> Iterator[dict[str, int]]:
        """Yield the place of each of the user's rows, and save the changes to them. Scratch mode allows this."""
        session = self._session
        with session.feeding(), session.saving():
            old = session.book.remembered(_SAVED)
            yield (new := dict(old))
            session.book.remember(_SAVED, dict.fromkeys(old) | new)
        self._own = None

    def history(self, line: str) -> Callable[[Progress], list[PastLevel]]:
        """Read the stored markets, and return the rest of the work on a line's history, which any thread may do."""
        session = self._session
        engine, names = session.quoted_engine(), self._names.all()
        today = level_of(line, engine, names)[0]
        key = line, session.reloads, usual_index(engine.market)
        if self._history is None or self._history[0] != key:
            self._history = key, RowHistory(line, session.book.baskets(), self._archive.fits)
        return partial(self._history[1].levels, Past(self._archive, engine.market, session.dates).markets, today, names)

    def _own_rows(self, engine: Engine, names: Names) -> LiveRows:
        session, key = self._session, (Section.OWN,)
        if self._own is None or self._own[0] != session.reloads:
            saved = session.book.remembered(_SAVED)
            self._own = session.reloads, [Listed(line, Section.OWN) for line in sorted(saved, key=saved.__getitem__)]
        live = self._current(key, engine)
        if not live or live.listed != self._own[1] or any(live.names[k].keys() != names[k].keys() for k in names):
            self._live[key] = live = LiveRows(self._own[1], engine, names)
        return live

    def _standard_rows(self, sections: tuple[Section, ...], engine: Engine) -> LiveRows:
        if not (live := self._current(sections, engine)):
            rows = [row for section in sections for row in standard_rows(section, engine.market)]
            self._live[sections] = live = LiveRows(rows, engine, NO_NAMES)
        return live

    def _current(self, key: tuple[Section, ...], engine: Engine) -> LiveRows | None:
        live = self._live.get(key)
        return live if live and live.suits(engine) else None

    def _engine_of(self, before: Engine | Baseline | None) -> Engine | None:
        """Return an engine on the market that is compared with. A close's has the quotes that the close froze."""
        if not isinstance(before, Baseline):
            return before
        if self._close is None or self._close[0] is not before:
            baskets = self._session.book.market(before.date, like=before.market).baskets
            self._close = before, Engine.of(replace(before.market, baskets=baskets), TradeTable.of([]))
        return self._close[1]


def _board_of(rows: list[BoardRow], horizon: str, engine: Engine, before: Engine | Baseline | None) -> Board:
    compared = before.date if isinstance(before, Baseline) else None
    market = engine.market
    return Board(market.date, usual_index(market), meeting_index(market), horizon.strip().upper(), compared, rows)


def tidied(line: str) -> str:
    """Return a line as it is saved, with single spaces."""
    if not (line := " ".join(str(line).split())):
        raise InputError("type a line of shorthand, such as 5y5y or 2s10s", "line")
    if len(line) > _LONGEST_LINE or not line.isprintable():
        raise InputError(f"a row's line has at most {_LONGEST_LINE} characters, all of them printable", "line")
    return line


def _problem_of(line: str, engine: Engine, names: Names) -> str:
    try:
        return mark_of(level_of(line, engine, names)[0], engine, None).problem
    except InputError as error:
        return str(error)


def _find(line: str, saved: Iterable[str]) -> str | None:
    return next((each for each in saved if each.casefold() == line.casefold()), None)
