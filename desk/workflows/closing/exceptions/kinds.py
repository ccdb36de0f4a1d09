"""An exception of a close, which is something that a person should look at before signing it."""

import datetime as dt
import hashlib
import json
from dataclasses import dataclass
from enum import StrEnum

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
class Acknowledgement:
    """A person's statement that they have looked at an exception.

    Attributes:
        comment: What they said.
        recorded_at, recorded_by: When it was recorded, in UTC, and by whom.
    """

    comment: str
    recorded_at: dt.datetime
    recorded_by: str


@dataclass(frozen=True)
class CloseException:
    """Something in a close that a person should look at. It stops a strict close until it is acknowledged.

    Attributes:
        kind: What it is about, such as "fixing", "amended_trade" or "limit".
        subject: The fixing, quote, trade, limit or counterparty, or "" if it has no one subject.
        text: The exception in words, as it is among the close's `warnings`.
        effect: The dollars that it adds to the desk's P&L, or None if it has no such effect. For a limit in dollars,
            it is the excess.
        acknowledgements: Its acknowledgements, oldest first.
    """

    kind: str
    subject: str
    text: str
    effect: float | None = None
    acknowledgements: tuple[Acknowledgement, ...] = ()

    @property
    def key(self) -> str:
        """The code by which it is acknowledged. It changes if the text does, or the effect to the dollar."""
        facts = json.dumps([self.kind, self.subject, self.text, figure(self.effect)])
        return hashlib.sha256(facts.encode()).hexdigest()[:_KEY_DIGITS]
