"""The limits, saved scenarios and agreements that the book had when a day was closed, from its audit trail."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from desk.market.credit import Agreement
from desk.risk.credit.exposure import Exposure
from desk.store.audit.changes import limit_named
from desk.store.audit.events import AuditLog, Kind, Wanted
from desk.workflows.closing.exceptions.closed_marks import AUDITED
from desk.workflows.open_book.archive import Saved

LIMITS_AS_OF = "limits_as_of"  # the key, in a restated close's record, of what `limits_as_of` returns


def limits_as_of(record: Mapping[str, Any]) -> int:
    """Return the number of the last audit event whose limits and scenarios a close was held to."""
    return int(record.get(LIMITS_AS_OF, record.get(AUDITED, 0)))


def with_limits_then(saved: Saved, audit: AuditLog, record: Mapping[str, Any]) -> Saved:
    """Return `saved` with every change to a limit or a scenario since the close of this record undone."""
    limits, scenarios = {name: dict(own) for name, own in saved.limits.items()}, dict(saved.scenarios)
    for event in audit.events(Wanted(kinds=(Kind.LIMIT, Kind.SCENARIO), after_number=limits_as_of(record))):
        if event.kind == Kind.LIMIT:
            portfolio, measure = limit_named(event.name)
            _put(limits.setdefault(portfolio, {}), measure, event.old)
        else:
            _put(scenarios, event.name, event.old)
    return replace(saved, limits={name: own for name, own in limits.items() if own}, scenarios=scenarios)


def with_agreements_then(saved: Saved, audit: AuditLog, record: Mapping[str, Any]) -> Saved:
    """Return `saved` with the agreements of the close of this record, under their counterparties' present names."""
    agreements, present = dict(saved.agreements), dict[str, str]()
    for event in audit.events(Wanted(kinds=(Kind.AGREEMENT,), after_number=record.get(AUDITED, 0))):
        name = present.get(event.name, event.name)
        if event.old and "counterparty" in event.old:
            present[event.old["counterparty"]] = name
        else:
            _put(agreements, name, event.old and Agreement(**event.old))
    # The audit trail lacks the changes that an earlier release made, but every close has kept its credit limits.
    exposures: Sequence[Exposure] = [Exposure(**each) for each in record["exposures"]]
    for each in exposures:
        if (name := present.get(each.counterparty, each.counterparty)) in agreements:
            agreements[name] = replace(agreements[name], limit=each.limit)
    return replace(saved, agreements=agreements)


def _put(values: dict[str, Any], key: str, value: object) -> None:
    if value is None:
        values.pop(key, None)
    else:
        values[key] = value
