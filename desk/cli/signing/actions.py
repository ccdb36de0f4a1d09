"""What the commands `exceptions` and `acknowledge` do."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from desk.cli.actions import Destination, opened, progress_bar
from desk.files.export.reports import Report
from desk.internals import internals
from desk.workflows.closing.exceptions.kinds import CloseException, unacknowledged
from desk.workflows.studies.signing.exceptions import exceptions_table, state_of


def _table(found: Sequence[CloseException], title: str, date: dt.date) -> Report:
    return replace(exceptions_table(found, f"{title}, {date}"), facts={"date": date}, lead=[state_of(found)])


def exceptions(book: str, date: dt.date | None, destination: Destination) -> None:
    with opened(book, date) as desk:
        with progress_bar() as progress:
            found = desk.exceptions(progress=progress)
        destination.write(_table(found, "Exceptions", desk.date))


def acknowledge(book: str, date: dt.date | None, keys: Sequence[str], comment: str, destination: Destination) -> None:
    """Acknowledge the exceptions that have these keys, or with no keys all that are not yet acknowledged."""
    with opened(book, date) as desk:
        with progress_bar() as progress:
            if keys:
                found = desk.acknowledge(keys, comment, progress=progress)
            else:
                waiting = unacknowledged(desk.exceptions(progress=progress))
                found = internals(desk).acknowledging.record(desk.date, waiting, comment)
        table = _table(found, "Acknowledged", desk.date)
        lead = list(table.lead) if found else ["No exception was waiting to be acknowledged."]
        if not keys and internals(desk).closes.standing(desk.date, desk.date):
            lead.append(
                "That covers the saved close. To acknowledge a restatement's exceptions, give the keys that "
                f"swapdesk eod --date {desk.date} --check lists."
            )
        destination.write(replace(table, lead=lead))
