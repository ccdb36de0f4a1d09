"""An exception of a close, which is something that a person should look at before signing it."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from desk.store.audit.acknowledgements import Acknowledgement
from desk.text import figure

_KEY_DIGITS = 8


class Kind(StrEnum):
    """What an exception is about. The values are stored in closes, so they can never change."""

    WARNING = "warning"  # of a close that recorded only its warnings' texts
    VALUATION = "valuation"
    MARKET = "market"
    EXPIRY = "expiry"
    PNL = "pnl"
    FIXING = "fixing"
    CHANGED_FIXING = "changed_fixing"
    QUOTE = "quote"
    VOLATILITY = "volatility"
    PARAMETER = "parameter"
    CHANGED_MARK = "changed_mark"
    LATE_TRADE = "late_trade"
    AMENDED_TRADE = "amended_trade"
    CANCELLED_TRADE = "cancelled_trade"
    OFF_MARKET = "off_market"
    LIMIT = "limit"
    CREDIT_LIMIT = "credit_limit"
    SEAL = "seal"


@dataclass(frozen=True)
class CloseException:
    """Something in a close that a person should look at. It stops a strict close until it is acknowledged.

    Attributes:
        kind: What it is about, such as "fixing", "amended_trade" or "limit".
        subject: The fixing, quote, trade, limit or counterparty, or "" if it has no one subject.
        text: The exception in words, as it is among the close's `warnings`.
        effect: The dollars that it adds to the book's value, or None if it has no such effect. For a limit in dollars,
            it is the excess.
        acknowledgements: Its acknowledgements, oldest first. Each has a `comment`, `recorded_at` and `recorded_by`.
        key: The code by which it is acknowledged. An exception that changes, if only by a dollar, has a new one.
    """

    kind: str
    subject: str
    text: str
    effect: float | None = None
    acknowledgements: tuple[Acknowledgement, ...] = ()
    # A digest of any facts that the text leaves out, such as the rest of a long list, so that the key follows them too.
    detail: str = field(default="", repr=False)

    @property
    def key(self) -> str:
        return digest([self.kind, self.subject, self.text, figure(self.effect), self.detail])


def digest(facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, default=str).encode()).hexdigest()[:_KEY_DIGITS]


def stored(found: Sequence[CloseException]) -> dict[str, Any]:
    """Return the keys of a close's record that hold its exceptions."""
    return {
        "warnings": [each.text for each in found],
        "exceptions": [[str(each.kind), each.subject, each.effect, each.detail] for each in found],
    }


def exceptions_in(record: Mapping[str, Any]) -> tuple[CloseException, ...]:
    """Return a close's exceptions. A close of format 0010 or before has only their texts."""
    texts = record["warnings"]
    facts = record.get("exceptions") or [[Kind.WARNING.value, "", None, ""]] * len(texts)
    return tuple(
        CloseException(kind, subject, text, effect, detail=detail)
        for text, (kind, subject, effect, detail) in zip(texts, facts, strict=True)
    )


def with_acknowledgements(
    found: Sequence[CloseException], given: Mapping[str, Sequence[Acknowledgement]]
) -> tuple[CloseException, ...]:
    """Return the exceptions with their acknowledgements, which are `given` by key."""
    return tuple(replace(each, acknowledgements=tuple(given.get(each.key, ()))) for each in found)


def unacknowledged(found: Sequence[CloseException]) -> list[CloseException]:
    return [each for each in found if not each.acknowledgements]


def largest_first(found: Sequence[CloseException]) -> list[CloseException]:
    """Return the exceptions by the size of their effects. Those that have none come last, in their own order.

    A broken seal comes before them all, since it puts every other figure in doubt.
    """
    return sorted(found, key=lambda each: (each.kind != Kind.SEAL, each.effect is None, -abs(each.effect or 0.0)))


def with_its_key(exception: CloseException) -> str:
    """Return an exception's text, followed by its effect and by the key that acknowledges it."""
    effect = "" if exception.effect is None else f"effect {figure(exception.effect, signed=True)} dollars, "
    return f"{exception.text} [{effect}key {exception.key}]"


def strict_refusal(first_line: str, exceptions: Sequence[CloseException]) -> str:
    """Return the message with which exceptions that are not acknowledged stop a strict close."""
    advice = "Mend each one, or acknowledge it: in the window, or with swapdesk acknowledge KEY --comment TEXT"
    return "\n".join([first_line, *map(with_its_key, largest_first(exceptions)), advice])
