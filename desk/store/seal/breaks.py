"""Find the trade versions that differ from their seal, and record that such a break has been looked into."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import sqlalchemy as sa

from desk.arrays import uncollected
from desk.errors import InputError
from desk.market.checks import label
from desk.progress import Progress, quiet
from desk.store import tables
from desk.store.access.roles import Duty
from desk.store.audit.events import AuditLog, Entry, Kind
from desk.store.database import Database
from desk.store.seal.digests import DEFAULTS, DIGITS
from desk.store.seal.sealing import read_versions
from desk.store.seal.watch import is_watched
from desk.store.trade_log import now

_SEALS, _ACCEPTED, _NUMBER = tables.version_seals, tables.accepted_breaks, tables.trade_versions.c.number
_ALWAYS_READ = 1_000  # the newest versions, which even a quick search reads
_LOWEST, _HIGHEST = -(2**63), 2**63 - 1


class Change(StrEnum):
    """What was done to a version by hand. The values are stored in books, so they can never change."""

    EDITED = "edited"
    DELETED = "deleted"
    INSERTED = "inserted"


@dataclass(frozen=True)
class SealBreak:
    """A trade version that was changed outside SwapDesk.

    Attributes:
        id: The trade's id. It is "" if the version was deleted together with its seal.
        change: What was done to it: edited, deleted or inserted.
        number: The version's `number` in the table trade_versions.
        digest: The version's digest as it stands, or "" if it was deleted.
    """

    id: str
    change: Change
    number: int
    digest: str

    @property
    def text(self) -> str:
        """The break in words."""
        row = f"row {self.number} of {tables.trade_versions.name}"
        if not self.id and self.change is Change.DELETED:
            return f"trade versions were deleted outside SwapDesk, together with their seal (up to {row})"
        return f"a version of the trade {self.id} was {self.change} outside SwapDesk ({row})"


class _Version(NamedTuple):
    id: str
    digest: str  # "" for a version that is not there


class _Head(NamedTuple):
    first: int
    last: int
    previous: int
    disturbed: bool


_ABSENT, _UNKNOWN = _Version("", ""), _Version("", "unknown")


class Seal:
    def __init__(self, database: Database) -> None:
        self._database = database

    @uncollected()
    def breaks(self, *, quick: bool = False, progress: Progress = quiet) -> list[SealBreak]:
        """Return the breaks that nobody has accepted, in the order of the versions.

        A quick search reads only the newest versions, those under a disturbed seal, and those under no seal. It reads
        all the same if the triggers that mark a seal as disturbed are not in place.
        """
        with self._database.transaction() as connection:
            heads = _heads(connection, merged=quick)
            spans = _doubtful(heads) if quick and is_watched(connection) else [(_LOWEST, _HIGHEST)]
            # Each seal vouches that the one before it ended where it says.
            ends = {head.last for head in heads}
            expected = {head.previous: _UNKNOWN for head in heads if head.previous and head.previous not in ends}
            for span in spans:
                expected.update(_sealed(connection, span))
            expected.update(
                (row.trade_version, _Version(row.id, row.digest))
                for row in connection.execute(sa.select(_ACCEPTED).order_by(_ACCEPTED.c.number))
                if any(low <= row.trade_version <= high for low, high in spans)
            )
            found, total = [], max(len(expected), 1)
            for span in spans:
                for batch in read_versions(connection, _within(_NUMBER, span), list(DEFAULTS)):
                    progress("Checking the seal", 1 - len(expected) / total)
                    for number, name, digest in batch:
                        if (sealed := expected.pop(number, _ABSENT)).digest != digest:
                            change = Change.EDITED if sealed.id and sealed.digest else Change.INSERTED
                            found.append(SealBreak(sealed.id or name, change, number, digest))
        found += [SealBreak(each.id, Change.DELETED, number, "") for number, each in expected.items() if each.digest]
        return sorted(found, key=lambda each: each.number)

    def accept(self, breaks: Sequence[SealBreak], reason: str) -> None:
        """Accept those versions as they were found, in the caller's transaction.

        The seal is left as it was, and any further change to the versions is a new break.
        """
        database = self._database
        database.require(Duty.ACCEPT_BREAK)
        if not (reason := label(reason, "reason")):
            raise InputError("give the reason: what was found when the break was looked into", "reason")
        if not breaks:
            raise InputError("no seal is broken, so there is nothing to accept", "ids")
        names = ("trade_version", "id", "change", "digest", "reason", "recorded_at", "recorded_by")
        stamp = reason, now(), database.user()
        database.insert(_ACCEPTED, names, [(e.number, e.id, e.change.value, e.digest, *stamp) for e in breaks])
        AuditLog(database).add(
            [Entry(Kind.SEAL, e.id, None, f"row {e.number} {e.change}", "accepted", reason=reason) for e in breaks]
        )

    def accepted_ids(self) -> set[str]:
        """Return the ids of the trades with an accepted break, whose versions may therefore skip a number."""
        with self._database.transaction() as connection:
            return set(connection.scalars(sa.select(_ACCEPTED.c.id)))

    def mark_broken(self) -> None:
        """Mark each broken seal as disturbed, so that a quick search finds what was done while nothing watched."""
        if marks := [{"version": each.number} for each in self.breaks()]:
            covering = sa.bindparam("version", type_=sa.BigInteger).between(_SEALS.c.first, _SEALS.c.last)
            with self._database.transaction(write=True) as connection:
                connection.execute(sa.update(_SEALS).where(covering).values(disturbed=True), marks)


def _heads(connection: sa.Connection, *, merged: bool) -> list[_Head]:
    """Return the seals in order. If `merged`, the unbroken run of old and quiet ones at the start counts as one.

    Every booking has a seal, so years of them are hundreds of thousands, which the database passes over far faster.
    """
    seal, following = _SEALS.c, _SEALS.alias().c
    every = sa.select(*seal[_Head._fields]).order_by(seal.first)
    if merged and (lowest := connection.execute(every.limit(1)).first()):
        newest = connection.scalar(sa.select(seal.last).order_by(seal.first.desc()).limit(1)) or 0
        is_followed = sa.exists().where(following.first == seal.last + 1, following.previous == seal.last)
        is_usual = ~seal.disturbed & (seal.last <= newest - _ALWAYS_READ) & is_followed
        end = connection.execute(every.where(~is_usual).limit(1)).one()
        if end.first > lowest.first:
            run = _Head(lowest.first, end.first - 1, lowest.previous, False)
            return [run, *map(_Head._make, connection.execute(every.where(seal.first >= end.first)))]
    return list(map(_Head._make, connection.execute(every)))


def _doubtful(heads: Sequence[_Head]) -> list[tuple[int, int]]:
    """Return the spans of version numbers that a quick search must read: all but those under an old, quiet seal."""
    spans, start = [], _LOWEST
    for head in heads:
        if not head.disturbed and head.last <= heads[-1].last - _ALWAYS_READ:
            if start < head.first:
                spans.append((start, head.first - 1))
            start = max(start, head.last + 1)
    return [*spans, (start, _HIGHEST)]


def _sealed(connection: sa.Connection, span: tuple[int, int]) -> Iterator[tuple[int, _Version]]:
    """Yield what the seals that start in the span say of each version. One that cannot be read vouches for none."""
    query = sa.select(*_SEALS.c["first", "last", "ids", "digests"]).where(_within(_SEALS.c.first, span))
    # Should seals overlap, the one that starts first has the last word.
    for first, last, listed, joined in connection.execute(query.order_by(_SEALS.c.first.desc())):
        try:
            found = [joined[at : at + DIGITS] for at in range(0, len(joined), DIGITS)]
            yield from list(zip(range(first, last + 1), map(_Version, json.loads(listed), found), strict=True))
        except (ValueError, TypeError):
            continue


def _within(column: sa.ColumnElement[int], span: tuple[int, int]) -> sa.ColumnElement[bool]:
    return column.between(sa.literal(span[0], sa.BigInteger), sa.literal(span[1], sa.BigInteger))
