"""What import and watch do."""

import datetime as dt
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from desk.cli.actions import opened, progress_bar, say, tell_of_upgrade
from desk.errors import DeskError
from desk.files import limits
from desk.files.reading import File
from desk.progress import Cancelled
from desk.store.repository import Repository
from desk.text import figure
from desk.workflows.importing import FILE_KINDS, Plan, carry_out, options_of, read_files

_POLL = 0.1  # seconds


def _file(path: Path) -> File:
    if str(path) != "-":
        return File.at(path)
    limits.check_size(len(content := sys.stdin.buffer.read(limits.BYTES + 1)), limits.BYTES)
    return File("standard input", content)


def import_files(book: str, paths: Sequence[Path], given: Mapping[str, Any], *, skip_bad: bool, dry_run: bool) -> None:
    repository = Repository(book, create=True)
    try:
        tell_of_upgrade(repository.backup)
        with progress_bar() as progress:
            plan = Plan(read_files(map(_file, paths), options_of(given), repository, progress), repository, progress)
            plan.check(skip_bad=skip_bad)
            if not dry_run:
                plan = carry_out(plan, repository, progress, skip_bad=skip_bad)
    except BaseException as error:
        repository.abandon()
        if isinstance(error, KeyboardInterrupt):
            raise Cancelled from None
        raise
    (repository.abandon if dry_run else repository.close)()
    summary = plan.summary
    for each in plan.readings:
        if each.kind not in FILE_KINDS:
            say(f"Read {each.name} as {each.kind}")
    for row in summary.skipped:
        say(f"Skipped {row}")
    say(f"{'Would import' if dry_run else 'Imported'} {summary}")
    for note in summary.notes:
        say(f"Note: {note}")


def watch(book: str, file: Path, given: Mapping[str, Any]) -> None:
    with opened(book, None) as desk, suppress(KeyboardInterrupt):
        watched, told = desk.watch(file, **given), None
        while True:
            changed = watched.poll()
            if watched.held and watched.date is None:
                raise DeskError(watched.held)
            if watched.date and (changed or watched.held != told):
                if told := watched.held:
                    say(f"Not applied: {told}")
                    continue
                if desk.date != watched.date:
                    desk.date = watched.date
                now, at = desk.valuation(), dt.datetime.now().strftime("%H:%M:%S")
                mark = "" if now.complete else "  INCOMPLETE"
                print(f"{at}  {now.date}  PV {figure(now.pv)}  delta {figure(now.delta)}{mark}", flush=True)
            time.sleep(_POLL)
