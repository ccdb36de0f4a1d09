"""What import and watch do."""

import datetime as dt
import signal
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from desk.cli.actions import opened, progress_bar, recorded, say, tell_of_upgrade
from desk.cli.params import read_only
from desk.errors import DeskError
from desk.files import limits
from desk.files.records.reading import File
from desk.progress import Cancelled
from desk.store.repository import Repository
from desk.text import figure, listed
from desk.workflows.desk import Desk
from desk.workflows.imports.plan import FILE_KINDS, Plan, by_text, carry_out, options_of, read_files
from desk.workflows.imports.watching import OLD, QuotesWatch, duration

_POLL = 0.1  # seconds
_PATIENCE = 3  # seconds after which a watch gives up, if it has applied nothing and the file is still refused


def _file(path: Path) -> File:
    if str(path) != "-":
        return File.at(path)
    limits.check_size(len(content := sys.stdin.buffer.read(limits.BYTES + 1)), limits.BYTES)
    return File("standard input", content)


def import_files(book: str, paths: Sequence[Path], given: Mapping[str, Any], *, skip_bad: bool, dry_run: bool) -> None:
    repository, finishing = Repository(book, create=True, read_only=read_only.get()), ExitStack()

    def committing() -> None:
        """Ignore Ctrl+C from the commit on, since an interruption would wrongly report that nothing was stored."""
        finishing.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_IGN))

    try:
        tell_of_upgrade(repository.backup)
        if not dry_run:
            repository.require_writable()
        with recorded(repository), progress_bar() as progress:
            plan = Plan(read_files(map(_file, paths), options_of(given), repository, progress), repository, progress)
            plan.check(skip_bad=skip_bad)
            if not dry_run:
                plan = carry_out(plan, repository, progress, skip_bad=skip_bad, committing=committing)
    except BaseException as error:
        finishing.close()
        repository.abandon()
        if isinstance(error, KeyboardInterrupt):
            raise Cancelled from None
        raise
    with finishing:
        (repository.abandon if dry_run else repository.close)()
        _tell_of(plan, dry_run=dry_run)


def _tell_of(plan: Plan, *, dry_run: bool) -> None:
    summary = plan.summary
    for place, kind in by_text(plan.readings, lambda each: [] if each.kind in FILE_KINDS else [each.kind]):
        say(f"Read {place} as {kind}")
    for row in summary.skipped:
        say(f"Skipped {row}")
    say(f"{'Would import' if dry_run else 'Imported'} {summary}")
    for note in summary.notes:
        say(f"Note: {note}")


def watch(book: str, file: Path, given: Mapping[str, Any]) -> None:
    with opened(book, None) as desk, suppress(KeyboardInterrupt):
        watched, ticker = desk.watch(file, **given), _Ticker(desk)
        held, since = "", time.monotonic()
        while True:
            changed, before = watched.poll(), held
            if (held := watched.held) != before:
                since = time.monotonic()
                if held:
                    say(f"Not applied: {held}")
            if held and watched.age is None and not watched.unfinished and time.monotonic() - since > _PATIENCE:
                raise DeskError(f"{file} has had no usable quotes since the watch began")
            ticker.tell(watched, news=changed or bool(before and not held))
            time.sleep(_POLL)


class _Ticker:
    """Prints the book's totals when the quotes change, and each warning when it first appears."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._remarks: list[str] | None = None  # the notes and warnings that were last printed
        self._too_old: float = OLD  # the quotes' age, in seconds, at which to warn next

    def tell(self, watched: QuotesWatch, *, news: bool) -> None:
        if (age := watched.age) is None:
            return
        revived = age < OLD < self._too_old
        if news or revived or self._remarks is None:
            self._too_old = OLD
            self._totals(watched, watched.date or self._desk.date, age)
        if age >= self._too_old:
            self._too_old = 2 * age
            say(f"Warning: the quotes are {duration(age)} old")

    def _totals(self, watched: QuotesWatch, date: dt.date, age: float) -> None:
        if self._desk.date != date:
            self._desk.date = date
        now = self._desk.valuation()
        parts = [
            f"{dt.datetime.now():%H:%M:%S}  {now.date}  PV {figure(now.pv)}",
            now.deltas.in_words(),
            f"quotes {duration(age)} old",
        ]
        if not now.complete:
            parts.append("INCOMPLETE")
        print("  ".join(parts), flush=True)
        remarks = [f"Note: {each}" for each in (*now.notes, *watched.smile_notes)]
        remarks += [f"Warning: {each}" for each in (*now.problems, *now.warnings)]
        for remark in (each for each in remarks if each not in (self._remarks or ())):
            say(remark)
        if self._remarks and not remarks:
            say("There are no warnings now")
        self._remarks = remarks
        if watched.replaced:
            say(f"Note: the file has replaced another program's {listed(watched.replaced)}")
