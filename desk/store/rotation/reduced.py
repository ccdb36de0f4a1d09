"""An older backup that is reduced to how it differs from a newer one, and how it is made whole again.

It keeps its manifest, the name of the newer backup, and the rows that the newer one lacks. That may have been reduced
in its turn, so they form a chain which ends in a whole book. Each section is checked against the manifest's digest.
"""

import base64
import json
import os
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from desk.errors import BookError, BusyError, DamagedError
from desk.progress import Progress
from desk.store import tables
from desk.store.database import Database
from desk.store.partial_files import atomic_file
from desk.store.rotation.book_file import BookFile
from desk.store.rotation.manifest import Manifest, Rows, digest_of
from desk.store.rotation.names import as_named_now, reduced_name
from desk.store.rotation.sections import Section
from desk.store.sqlite import Sqlite

_NEEDS = "needs"  # the note with the newer backup's name, as it was when whole, and the time in its manifest


def reduce(file: Path, manifest: Manifest, newer: Path, newer_manifest: Manifest) -> None:
    """Write the reduced form of a whole backup beside it. The caller removes the whole one."""
    with (
        closing(Sqlite(file, read_only=True)) as database,
        atomic_file(reduced_name(file), private=True) as partial,
    ):
        with closing(Sqlite(partial, page_size=512)) as target, target.transaction(write=True):
            whole, reduced = BookFile(database, manifest.splits), BookFile(target)
            reduced.save_manifest(manifest)
            reduced.add_note(_NEEDS, json.dumps([newer.name, newer_manifest.made]).encode())
            for section, entry in manifest.sections.items():
                if _differs(section, manifest, newer_manifest):
                    if digest_of(rows := whole.rows(section)) != entry.digest:
                        raise DamagedError(f"{file} is not as it was saved")
                    reduced.add_note(entry.digest, _packed(rows))
        os.utime(partial, ns=(manifest.made, manifest.made))


def is_reduced(database: Database) -> bool:
    return database.table_names() == {tables.BACKUP_NOTES}


def needed_by(file: Path) -> list[Path]:
    """Return the backups that a backup needs, nearest first. Raise DamagedError for one that is missing or damaged."""
    with _chain(file) as links:
        return [link.path for link in links[1:]]


def make_whole(file: Path, target: Path, progress: Progress) -> None:
    """Write the book that a reduced backup stands for to a new file."""
    with _chain(file) as links, closing(Sqlite(target)) as database, database.transaction(write=True):
        manifest = links[0].manifest
        book = BookFile(database, manifest.splits)
        book.create(manifest.schema)
        triggers = book.drop_triggers()
        for at, (section, entry) in enumerate(manifest.sections.items()):
            progress("Putting the backup together", at / len(manifest.sections))
            book.add(section, _found(links, section, entry.digest, book.columns(section.table)))
        book.create(triggers)


class _Link(NamedTuple):
    path: Path
    file: BookFile
    manifest: Manifest


@contextmanager
def _chain(file: Path) -> Iterator[list[_Link]]:
    """Yield a backup and then each that it needs. They are held open, so a new backup cannot take one away."""
    links: list[_Link] = []
    path, made = file, None
    with ExitStack() as stack:
        while True:
            if not path.is_file():
                raise DamagedError(
                    f"{file} cannot be used, because it needs the backup {path.name}, or {reduced_name(path).name}, "
                    "which is missing from its folder. Put that back, or use a newer backup"
                )
            with _blaming(file, path):
                database = stack.enter_context(closing(Sqlite(path, read_only=True)))
                stack.enter_context(database.transaction())
                manifest = BookFile(database).manifest()
                if made not in (None, manifest.made) or any(link.path == path for link in links):
                    raise ValueError("another backup has its name")
                links.append(_Link(path, BookFile(database, manifest.splits), manifest))
                if not is_reduced(database):
                    break
                name, made = json.loads(links[-1].file.note(_NEEDS) or b"")
                path = as_named_now(file.with_name(name))
        yield links


def _found(links: Sequence[_Link], section: Section, digest: str, columns: Sequence[str]) -> Rows:
    """Return a section's rows from the first link that should have them, since the next has others or there is none."""
    holder = next(
        (link for link, newer in pairwise(links) if _differs(section, link.manifest, newer.manifest)), links[-1]
    )
    with _blaming(links[0].path, holder.path):
        rows = holder.file.rows(section, columns) if holder is links[-1] else _unpacked(holder.file.note(digest) or b"")
        if digest_of(rows) != digest:
            raise ValueError("its rows differ")
    return rows


def _differs(section: Section, own: Manifest, newer: Manifest) -> bool:
    """Return whether a reduced backup keeps a section's rows itself.

    It always keeps the small tables, so that a change to a setting in the newer backup does not spoil it.
    """
    theirs = newer.sections.get(section)
    return (
        section.key is None or own.splits != newer.splits or not theirs or theirs.digest != own.sections[section].digest
    )


@contextmanager
def _blaming(file: Path, link: Path) -> Iterator[None]:
    """Turn a failure to read a link into an error that names it."""
    try:
        yield
    except BusyError:
        raise
    except (BookError, ValueError, TypeError, KeyError, zlib.error) as error:
        fault = "is damaged, or has been changed since it was saved"
        cause = f"it {fault}" if link == file else f"it needs the backup {link.name}, which {fault}"
        raise DamagedError(f"{file} cannot be used, because {cause}. Use a newer backup") from error


def _packed(rows: Rows) -> bytes:
    return zlib.compress(json.dumps(rows, default=lambda blob: {"blob": base64.b64encode(blob).decode()}).encode())


def _unpacked(data: bytes) -> Rows:
    return list(map(tuple, json.loads(zlib.decompress(data), object_hook=lambda cell: base64.b64decode(cell["blob"]))))
