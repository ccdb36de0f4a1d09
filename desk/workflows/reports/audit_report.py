"""The audit trail as a report."""

import json
from collections.abc import Mapping, Sequence

from desk.files.export.reports import Column, Report, Shown
from desk.store.audit.events import AuditEvent, Kind
from desk.text import counted
from desk.workflows.wording.audit import change_in_words

_COLUMNS = (
    Column("recorded_at", "Recorded, UTC"),
    Column("recorded_by", "By"),
    Column("kind", "Kind"),
    Column("name", "Name"),
    Column("date", "Date"),
    Column("old", "Old"),
    Column("new", "New"),
    Column("source", "How"),
    Column("after_close", "After the close"),
    Column("reason", "Reason"),
    Column("number", "Number"),
)


def audit_report(events: Sequence[AuditEvent], *, nested: bool) -> Report:
    """Return the events as a report. Without `nested`, a value that has several fields is one cell of JSON."""

    def cell(event: AuditEvent, key: str) -> object:
        value = getattr(event, key)
        if key == "recorded_at":
            return f"{value:%Y-%m-%d %H:%M:%S}"
        return json.dumps(value, ensure_ascii=False) if isinstance(value, Mapping | list) and not nested else value

    flagged = sum(each.after_close for each in events)
    shown = Shown(
        [
            *_COLUMNS[:5],
            Column("source", "How"),
            Column("after_close", "Flag" if flagged else ""),
            Column("reason", "Reason" if any(each.reason for each in events) else ""),
            Column("change", "Change"),
        ],
        [
            [
                *(cell(each, column.key) for column in _COLUMNS[:5]),
                *(each.source, "AFTER CLOSE" if each.after_close else "", each.reason, change_in_words(each)),
            ]
            for each in events
        ],
    )
    notes = [] if events else ["No recorded change matches."]
    if flagged:
        notes.append(f"{counted(flagged, 'event')} changed marks that a close had frozen.")
    if any(each.kind == Kind.FEED for each in events):
        notes.append("A feed's event holds its date's prices at one tick. It also stands for the next hour's ticks.")
    rows = [[cell(each, column.key) for column in _COLUMNS] for each in events]
    return Report("Audit trail", "events", _COLUMNS, rows, notes=["", *notes] if notes else [], shown=shown)
