"""The effect of suspect market data: the book's value with it, less its value with what was expected."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from desk.errors import DeskError
from desk.market.market import MarketEdit
from desk.pricing.engine import Engine
from desk.risk.pnl.ledger import Ledger
from desk.risk.valuation import Valuation
from desk.text import counted, listed
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.kinds import CloseException, Kind, digest

# Each effect costs a revaluation, so one check gives at most this many exceptions, and its last stands for the rest.
_MOST, _MOST_IF_LARGE, _LARGE = 8, 2, 5_000  # a large book has more trades than the last of these


class Suspect(NamedTuple):
    """Market data that looks wrong, and the edit that would put what was expected in its place."""

    subject: str
    text: str
    expected: MarketEdit
    detail: str = ""  # as in `CloseException`


def exceptions_of(
    day: DayToClose,
    kind: Kind,
    suspects: Sequence[Suspect],
    effect: Callable[[MarketEdit], float | None] | None = None,
) -> Iterator[CloseException]:
    """Yield the suspects as exceptions. Unless `effect` is given, their effects are on the day that is closing."""
    most = _MOST if len(day.engine.trades) <= _LARGE else _MOST_IF_LARGE
    apart, rest = (suspects, ()) if len(suspects) <= most else (suspects[: most - 1], suspects[most - 1 :])
    effect = effect or (lambda edit: effect_today(day, edit))
    for each in apart:
        yield CloseException(kind, each.subject, each.text, effect(each.expected), detail=each.detail)
    if rest:
        names, edit = listed([each.subject for each in rest], 6), combined([each.expected for each in rest])
        text = f"{rest[0].text}; and likewise {counted(len(rest) - 1, 'other')}. Together they are {names}"
        yield CloseException(kind, names, text, effect(edit), detail=digest([(e.text, e.detail) for e in rest]))


def combined(edits: Sequence[MarketEdit]) -> MarketEdit:
    return reduce(MarketEdit.followed_by, edits, MarketEdit())


def effect_today(day: DayToClose, expected: MarketEdit) -> float | None:
    """Return the book's PV and cash as they are, less what they would be after the edit, or None if that is unknown."""
    if not (other := edited(day.engine, expected)) or (pv := pv_of(other)) is None:
        return None
    effect = day.risk.valuation.pv - pv
    if expected.fixings:  # only they can change what has been paid
        ledger = day.explained.ledger
        effect += float(ledger.cash.sum() - Ledger(ledger.since, other).cash.sum())
    return in_cents(effect)


def edited(engine: Engine, edit: MarketEdit) -> Engine | None:
    try:
        return engine.with_market(edit.applied_to(engine.market))
    except DeskError:
        return None


def pv_of(engine: Engine) -> float | None:
    return valuation.pv if (valuation := Valuation(engine)).complete else None


def in_cents(dollars: float) -> float | None:
    return round(float(dollars), 2) + 0.0 if math.isfinite(dollars) else None
