"""Bring a copy of a book up to date, by copying only the sections whose stamps differ.

Each section is read in a short transaction of its own, so that the book's writers never wait long. One last
transaction then reads what has changed meanwhile, which makes the copy a snapshot of that moment.
"""

import itertools
import time
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol

from desk.arrays import uncollected
from desk.errors import BookError
from desk.progress import Progress
from desk.store.rotation.book_file import BookFile
from desk.store.rotation.manifest import Entry, Manifest, Rows, digest_of
from desk.store.rotation.sections import Section

_STAGE = "Copying the book"
_ROUNDS = 5  # of catching up with the writers, before the last transaction takes whatever is left
_FEW = 4  # sections that the last transaction may as well take
# Stamps cannot show decay on the disk, so each backup also compares some old sections, for up to that many seconds.
_RECHECKED, _RECHECK_TIME = 16, 0.1
_CLOCK_LAG = 10**7  # nanoseconds by which the clock that dates files may be behind


class Source(Protocol):
    """A book that can be copied. What is read inside one `snapshot` is of one moment."""

    def snapshot(self) -> AbstractContextManager[object]: ...

    def origin(self) -> str:
        """Return a text that changes whenever the stamps may have missed a change."""

    def schema(self) -> Sequence[str]: ...

    def stamps(self) -> Mapping[Section, Any]:
        """Return at least the sections that have rows, and every table that is not split. None stands for no stamp."""

    def rows(self, section: Section, columns: Sequence[str]) -> Rows: ...

    def trade_versions(self) -> int:
        """Return how many rows that table has."""


class OutOfStepError(BookError):
    """The stamps cannot bring this copy into step with the book, so another must be made from nothing."""


@uncollected()
def bring_up_to_date(copy: BookFile, source: Source, old: Manifest | None, progress: Progress) -> Manifest:
    """Make the copy the same as the source, in one transaction. `old` is its manifest, or None if it is empty."""
    with copy.database.transaction(write=True):
        if old:
            origin = old.origin
        else:
            with source.snapshot():
                origin, schema = source.origin(), source.schema()
            copy.create(schema)
        triggers = copy.drop_triggers()
        copier = _Copier(copy, source, origin, dict(old.sections) if old else {})
        copier.recheck()
        copier.catch_up(progress)
        copier.finish()
        copy.create(triggers)
        progress(_STAGE, 1.0)
        return Manifest(origin, time.time_ns() - _CLOCK_LAG, copy.schema(), copy.splits, copier.entries)


class _Copier:
    def __init__(self, copy: BookFile, source: Source, origin: str, entries: dict[Section, Entry]) -> None:
        self._copy, self._source, self._origin, self.entries = copy, source, origin, entries

    def recheck(self) -> None:
        """Compare the sections that were read longest ago with the book's, and remove any that differ."""
        deadline = time.monotonic() + _RECHECK_TIME
        stamped = (section for section, entry in self.entries.items() if entry.stamp is not None)
        for section in list(itertools.islice(stamped, _RECHECKED)):
            entry = self.entries.pop(section)
            if (rows := self._read(section)) == self._copy.rows(section) and digest_of(rows) == entry.digest:
                self.entries[section] = entry
            else:
                self._copy.remove(section)
            if time.monotonic() > deadline:
                return

    def catch_up(self, progress: Progress) -> None:
        for done in range(_ROUNDS):
            stamps = self._clear_outdated()
            wanted = [each for each, stamp in stamps.items() if stamp is not None and each not in self.entries]
            for at, section in enumerate(wanted):
                progress(_STAGE, 0.99 if done else 0.99 * at / len(wanted))
                # Should the section have changed since its stamp was read, it will be found outdated again.
                self._add(section, stamps[section])
            if len(wanted) <= _FEW:
                return

    def finish(self) -> None:
        with self._source.snapshot():
            for section, stamp in self._clear_outdated().items():
                if section not in self.entries:
                    self._add(section, stamp)
            versions = self._source.trade_versions()
        # INSERT OR REPLACE fires no trigger for the version that it replaces, which may be in another section.
        if versions != self._copy.trade_versions():
            raise OutOfStepError("the copy does not have the book's trades, so it was not kept; run verify")

    def _clear_outdated(self) -> Mapping[Section, Any]:
        """Remove each section that has changed, has gone or has no stamp, and return the source's stamps."""
        with self._source.snapshot():
            if self._source.origin() != self._origin:
                raise OutOfStepError("the book was restored or altered while it was being copied; try again")
            stamps = self._source.stamps()
        for section, entry in list(self.entries.items()):
            if entry.stamp is None or entry.stamp != stamps.get(section):
                self._copy.remove(section)
                del self.entries[section]
        return stamps

    def _read(self, section: Section) -> Rows:
        return self._source.rows(section, self._copy.columns(section.table))

    def _add(self, section: Section, stamp: Any) -> None:
        self._copy.add(section, rows := self._read(section))
        if self._copy.rows(section) != rows:
            raise OutOfStepError(f"the copy's {section.table} differ from the book's, so it was not kept")
        self.entries[section] = Entry(stamp, digest_of(rows))
