"""A close's exceptions as a table, with their acknowledgements."""

from collections.abc import Sequence
from dataclasses import replace

from desk.files.export.reports import Column, Report
from desk.text import counted
from desk.workflows.closing.exceptions.kinds import CloseException, largest_first, unacknowledged
from desk.workflows.closing.record import ClosedDay
from desk.workflows.studies.study import Study, table_of

EFFECT = "An effect is what the exception adds to the book's value. For a limit in dollars, it is the excess."


def of_close(day: ClosedDay) -> Study:
    table = exceptions_table(day.exceptions)
    if not day.reason:
        return Study(table)
    restated = [f"Restated: {day.reason}" if each.key == "exception" else None for each in table.columns]
    return Study(replace(table, rows=[restated, *table.rows]))


def exceptions_table(exceptions: Sequence[CloseException], title: str = "Exceptions") -> Report:
    """Return the exceptions, the largest effect first. Who and when are those of the last acknowledgement."""
    rows = largest_first(exceptions)
    last = [each.acknowledgements[-1] if each.acknowledgements else None for each in rows]
    shown = any(last)
    columns: dict[Column, Sequence[object]] = {
        Column("exception", "Exception"): [capitalised(each) for each in rows],
        Column("effect", "Effect $", 0): [each.effect for each in rows],
        Column("key", "Key"): [each.key for each in rows],
        Column("kind"): [str(each.kind) for each in rows],
        Column("subject"): [each.subject for each in rows],
        Column("acknowledged_by", "Acknowledged by" if shown else ""): [each and each.recorded_by for each in last],
        Column("acknowledged_at", "At, UTC" if shown else ""): [
            each and f"{each.recorded_at:%Y-%m-%d %H:%M:%S}" for each in last
        ],
        Column("comment", "Comment" if shown else ""): [comments(each) or None for each in rows],
    }
    notes = [EFFECT] if any(each.effect is not None for each in rows) else []
    return replace(table_of(title, "exceptions", columns, *notes), lead=[state_of(rows)] if rows else [])


def as_records(exceptions: Sequence[CloseException]) -> list[dict[str, object]]:
    """Return the rows of the table of exceptions, by the keys that JSON gives its columns."""
    table = exceptions_table(exceptions)
    return [dict(zip((each.key for each in table.columns), row, strict=True)) for row in table.rows]


def capitalised(exception: CloseException) -> str:
    """Return the exception's text as a sentence. One that starts with a name, such as a trade's id, keeps its case."""
    text = exception.text
    return text if exception.subject and text.startswith(exception.subject) else text[0].upper() + text[1:]


def comments(exception: CloseException) -> str:
    """Return the last comment on an exception, followed by any earlier ones with their authors."""
    *earlier, last = exception.acknowledgements or [None]
    before = [
        f"before that, {e.recorded_by} at {e.recorded_at:%Y-%m-%d %H:%M}: {e.comment}" for e in earlier[::-1] if e
    ]
    return "; ".join([last.comment, *before]) if last else ""


def state_of(exceptions: Sequence[CloseException]) -> str:
    """Return a sentence that says how many of the exceptions are still to be acknowledged."""
    count, left = len(exceptions), len(unacknowledged(exceptions))
    if not count:
        return "There are no exceptions."
    if count == 1:
        return f"1 exception, {'not yet ' if left else ''}acknowledged."
    state = "all acknowledged" if not left else "none acknowledged" if left == count else f"{left} not yet acknowledged"
    return f"{counted(count, 'exception')}, {state}."
