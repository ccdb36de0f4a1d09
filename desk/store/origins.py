"""Where a trade version came from, when SwapDesk made it and later needs to know.

A version's `reason` is free text for people, and nothing is ever read out of it. Its origin is stored beside it, as a
kind in the `origin` column and as JSON in `origin_detail`.
"""

import datetime as dt
import json
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, NamedTuple

from desk.trades.fields.checks import Steps


@dataclass(frozen=True)
class Hedging:
    """The trade was booked as part of a hedge."""

    KIND: ClassVar = "hedge"
    sector: str | None = None  # of the bonds that it hedges: "" for those without a sector, or None if not of bonds


@dataclass(frozen=True)
class Delivery:
    """The trade was booked by the exercise of an option."""

    KIND: ClassVar = "exercise"
    option: str  # the option's id


class Agreed(NamedTuple):
    """One amendment that a confirmation reported."""

    date: dt.date
    fees: Steps  # dollars to the desk, by payment date
    is_corrected: bool = False  # a later message replaced this one, so its fees are not paid


@dataclass(frozen=True)
class Import:
    """The version was read from a file."""

    KIND: ClassVar = "import"
    OF_A_HEDGE: ClassVar = "imported hedge"  # its kind if it has `hedging`, so that the index on kinds finds hedges
    issuer: str = ""  # who issued the trade's id, if a confirmation said so
    amendments: tuple[Agreed, ...] = ()  # every one that confirmations have reported so far, oldest first
    hedging: Hedging | None = None  # the file said that the trade was booked as a hedge


Origin = Hedging | Delivery | Import


def hedging_of(origin: Origin | None) -> Hedging | None:
    """Return the hedge tag that a version has, whether it was booked here or imported."""
    tag = origin.hedging if isinstance(origin, Import) else origin
    return tag if isinstance(tag, Hedging) else None


@lru_cache(maxsize=64)  # most of a large import's trades share one origin
def origin_cells(origin: Origin | None) -> tuple[str, str]:
    """Return the `origin` and `origin_detail` that store an origin. The detail leaves out what is at its default."""
    detail: dict[str, object]
    match origin:
        case None:
            return "", ""
        case Hedging(sector):
            detail = {} if sector is None else {"sector": sector}
        case Delivery(option):
            detail = {"option": option}
        case Import(hedging=Hedging() as hedging):  # only a trades file has the tag, and it has no issuer
            return Import.OF_A_HEDGE, origin_cells(hedging)[1]
        case Import(issuer, amendments):
            detail = {key: each for key, each in (("issuer", issuer), ("amendments", amendments)) if each}
    return origin.KIND, json.dumps(detail, default=str) if detail else ""


@lru_cache(maxsize=64)
def origin_of(kind: str, detail: str) -> Origin | None:
    """Return the origin that `origin_cells` stored."""
    given, date = json.loads(detail or "{}"), dt.date.fromisoformat
    match kind:
        case Hedging.KIND:
            return Hedging(given.get("sector"))
        case Import.OF_A_HEDGE:
            return Import(hedging=Hedging(given.get("sector")))
        case Delivery.KIND:
            return Delivery(given["option"])
        case Import.KIND:
            amendments = tuple(
                Agreed(date(agreed), tuple((date(paid), amount) for paid, amount in fees), is_corrected)
                for agreed, fees, is_corrected in given.get("amendments", ())
            )
            return Import(given.get("issuer", ""), amendments)
    return None
