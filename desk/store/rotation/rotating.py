"""The backup that follows a close. It takes as long in a book's fifth year as in its first.

The two newest are whole books. To make the next, the older of those is reduced to how it differs from the newer, and
its file becomes the spare, which is brought up to date under a hidden name. The newest is only ever read, so a crash
or a full disk at any moment leaves it, and the chain that ends in it, as they were.
"""

import os
import re
from collections.abc import Iterator
from contextlib import closing, nullcontext, suppress
from pathlib import Path

from desk.errors import BookError, DamagedError
from desk.progress import Progress
from desk.store.backups import back_up_at_once, is_beyond_sections, is_damaged, own_folder
from desk.store.database import DAMAGED, Database
from desk.store.partial_files import OWNER_ONLY, atomic_file, writing_to
from desk.store.rotation.book_file import BookFile
from desk.store.rotation.copying import Source, bring_up_to_date
from desk.store.rotation.manifest import Manifest, digest_of
from desk.store.rotation.names import is_named_reduced, next_name, reduced_name, rotating_in
from desk.store.rotation.reduced import reduce
from desk.store.rotation.sections import SPLITS, needs_stamping, start_stamping
from desk.store.rotation.server_book import ServerBook
from desk.store.sqlite import Sqlite
from desk.store.trade_log import now

_KEPT = 7
_SPARE = ".spare.db"  # a whole backup that is no longer one of those kept
_SMALL = 8 * 2**20  # bytes; checking every page of a smaller book takes no time to speak of
_COARSEST_CLOCK = 2 * 10**9  # nanoseconds to which some disks round a file's time down


def back_up_close(database: Database, progress: Progress) -> Path | None:
    """Make the backup that follows a close, and then remove the oldest of that kind. Return None if none is kept."""
    kept = os.environ.get("SWAPDESK_BACKUPS_KEPT") or str(_KEPT)
    if not re.fullmatch("[0-9]+", kept):
        raise BookError("SWAPDESK_BACKUPS_KEPT must be a whole number")
    if not int(kept):
        return None
    folder = own_folder(database.path)
    with writing_to(folder):
        newest = _reduce_older(folder)
        file = next_name(folder, now())
        _save(database, file, newest, progress)
        others = [each for each in reversed(rotating_in(folder)) if each != file]
        # The oldest goes first, since no other needs it.
        for old in reversed(others[int(kept) - 1 :]):
            _retire(old, as_spare=old == newest)
    return file


def _reduce_older(folder: Path) -> Path | None:
    """Reduce every whole backup but the newest, and return that. Any that is not as it was saved is left alone."""
    wholes = [each for each in rotating_in(folder) if not is_named_reduced(each)]
    intact = [(each, manifest) for each in wholes if (manifest := manifest_if_intact(each))]
    for each, _ in intact:
        reduced_name(each).unlink(missing_ok=True)  # a crash came between writing this and removing the whole one
    for file, manifest in intact[:-1]:
        with suppress(DamagedError):
            reduce(file, manifest, *intact[-1])
            _retire(file, as_spare=True)
    return intact[-1][0] if intact else None


def _retire(file: Path, *, as_spare: bool) -> None:
    # Windows cannot move or remove a file that is open, so that waits for the next backup.
    with suppress(FileNotFoundError, *([PermissionError] if os.name == "nt" else [])):
        # A file that has another name too, as in a snapshot of the folder, must never be written to.
        if as_spare and not file.is_symlink() and file.stat().st_nlink == 1:
            file.replace(file.with_name(_SPARE))
        else:
            file.unlink()


def manifest_if_intact(file: Path) -> Manifest | None:
    """Return a whole backup's manifest, or None if it has none or has been changed. Only a doubtful one is read."""
    if not file.is_file():
        return None
    with suppress(BookError, TypeError), closing(Sqlite(file, read_only=True)) as database, database.transaction():
        manifest = BookFile(database).manifest()
        if 0 <= manifest.made - file.stat().st_mtime_ns < _COARSEST_CLOCK:
            return manifest
        book = BookFile(database, manifest.splits)
        small_first = sorted(manifest.sections.items(), key=lambda each: each[0].key is not None)
        if (
            book.schema() == manifest.schema
            and book.stamps().keys() <= manifest.sections.keys()
            and all(digest_of(book.rows(section)) == entry.digest for section, entry in small_first)
            and not database.damage()
        ):
            return manifest
    return None


def _save(database: Database, file: Path, newest: Path | None, progress: Progress) -> None:
    """Make the backup from the spare, or else from a copy of the newest, or else from nothing."""
    on_file = isinstance(database, Sqlite)
    if isinstance(database, Sqlite):
        if database.path.stat().st_size < _SMALL and is_damaged(database):
            raise DamagedError(f"{database.path} {DAMAGED}")
        _keep_stamping(database)
    source: Source = BookFile(database) if on_file else ServerBook(database)
    with nullcontext() if on_file else database.transaction():
        for start in _starts(file.with_name(_SPARE), newest, source.origin()):
            with suppress(BookError):
                return _save_from(start, source, file, progress)
        try:
            _save_from(None, source, file, progress)
        except BookError as error:
            if not (on_file and is_beyond_sections(error)):
                raise
            back_up_at_once(database, file, progress)


def _keep_stamping(database: Database) -> None:
    """Stamp a file afresh if its triggers or stamps have been removed, or it was copied from a server's backup."""
    with database.transaction() as connection:
        needed = needs_stamping(connection)
    if needed:
        with database.transaction(write=True) as connection:
            start_stamping(connection)


def _starts(spare: Path, newest: Path | None, origin: str) -> Iterator[Path]:
    """Yield the files that can be brought up to date by their stamps. A spare that cannot is removed."""
    for each in filter(None, (spare, newest)):
        manifest = manifest_if_intact(each)
        if manifest and (manifest.origin, manifest.splits) == (origin, SPLITS):
            yield each
        spare.unlink(missing_ok=True)


def _save_from(start: Path | None, source: Source, file: Path, progress: Progress) -> None:
    with atomic_file(file, private=True) as partial:
        if start and start.name == _SPARE:
            start.chmod(OWNER_ONLY)
            start.replace(partial)
        elif start:
            with closing(Sqlite(start, read_only=True)) as newest:
                newest.copy_pages(partial)
        with closing(Sqlite(partial)) as database, database.transaction(write=True):
            copy = BookFile(database)
            manifest = bring_up_to_date(copy, source, copy.manifest() if start else None, progress)
            copy.save_manifest(manifest)
        os.utime(partial, ns=(manifest.made, manifest.made))
