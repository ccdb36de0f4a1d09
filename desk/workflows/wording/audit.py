"""The audit trail in words."""

from collections.abc import Mapping
from typing import Any

from desk.store.audit.events import BY_NAME, AuditEvent, Kind, Source
from desk.text import counted, figure, plain, shifted

_MOST_PRICES = 3  # of a feed's or a smile's, that its summary names
_IN_PERCENT = ("credit_spread", "recovery", "repo", "proxy_spread")  # the fields that are stored as decimals
_STANDARD = (Kind.CURVE, Kind.HOLIDAY, Kind.MEETING)  # without a row of the book's own, these follow SwapDesk's rules


def kind_in_words(event: AuditEvent) -> str:
    """Name an event's kind, with how it was made unless that was a plain edit, as in "Quote (undo)"."""
    if event.kind == Kind.BATCH:
        return event.source.capitalize()
    how = "" if event.source in (Source.EDIT, event.kind) else f" ({event.source})"
    return event.kind.replace("_", " ").capitalize() + how


def change_in_words(event: AuditEvent) -> str:
    """Describe what an event changed, as in "4.1 → 4.15" or "interpolation log-linear → cubic"."""
    old, new = event.old, event.new
    if event.kind == Kind.BATCH:
        span = f", from {new['first']} to {new['last']}" if new["first"] != new["last"] else ""
        return ("added" if "added" in new else "removed") + span
    if event.kind in BY_NAME:
        moves = _differences(old or {}, new or {})
        more = f" and {len(moves) - _MOST_PRICES:,} more" if len(moves) > _MOST_PRICES else ""
        return "; ".join(moves[:_MOST_PRICES] or _fields(new or {})[:_MOST_PRICES]) + more
    if event.kind == Kind.RESTORE:
        return _restore(old, new)
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        return "; ".join(_differences(old, new))
    unit = "%" if event.kind in (Kind.FIXING, Kind.ESTIMATE) else ""
    absent = "standard" if event.kind in _STANDARD else "none"
    return " → ".join(absent if each is None else _shown(each) + unit for each in (old, new))


def _restore(old: Mapping[str, Any] | None, new: Mapping[str, Any]) -> str:
    if old is None:
        return f"made the book, with {counted(new['trade_versions'], 'trade version')}"
    changes = _differences({key: each for key, each in old.items() if key in new}, new) if len(old) > 1 else []
    return "; ".join([*changes, f"what it replaced is in {old['kept_in']}"])


def _differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    return [
        f"{key.replace('_', ' ')} {_shown(old.get(key), key)} → {_shown(new.get(key), key)}"
        for key in {**old, **new}
        if old.get(key) != new.get(key)
    ]


def _fields(values: Mapping[str, Any]) -> list[str]:
    """Describe the fields that are set."""
    return [f"{key.replace('_', ' ')} {_shown(each, key)}" for key, each in values.items() if each]


def _shown(value: object, field: str = "") -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        if field in _IN_PERCENT:
            return f"{plain(shifted(value, 2))}%"
        return figure(value, 2 if value % 1 else 0) if abs(value) >= 1_000 else plain(float(f"{value:.12g}"))
    if isinstance(value, Mapping):
        return ", ".join(_fields(value))
    return "none" if value in (None, "") else str(value)
