"""The effect of suspect market data: the book's value with it, less its value with what was expected."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from desk.arrays import Floats
from desk.errors import DeskError
from desk.market.market import MarketEdit
from desk.pricing.engine import Engine
from desk.risk.pnl.ledger import Ledger
from desk.risk.valuation import Valuation
from desk.text import counted, figure, listed
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.kinds import CloseException, Kind, digest

# Each effect costs a revaluation, so one check gives at most this many exceptions, and its last stands for the rest.
_MOST, _MOST_IF_LARGE, _LARGE = 8, 2, 5_000  # a large book has more trades than the last of these
_OFFSET, _LEAST_GROSS = 10, 1_000  # a gross effect is told if it is over this multiple of the net, and these dollars


class Suspect(NamedTuple):
    """Market data that looks wrong, and the edit that would put what was expected in its place."""

    subject: str
    text: str
    expected: MarketEdit
    detail: str = ""  # as in `CloseException`


class Effect(NamedTuple):
    """Dollars to the desk, or None if they cannot be worked out."""

    net: float | None = None
    gross: float = 0.0  # the sum of the trades' effects without their signs

    @classmethod
    def of(cls, by_trade: Floats) -> "Effect":
        return cls(in_cents(by_trade.sum()), in_cents(np.abs(by_trade).sum()) or 0.0)

    @property
    def remark(self) -> str:
        """The words that stop a small net effect from hiding large ones on trades, which their counterparties see."""
        hides = self.gross > max(_OFFSET * abs(self.net or 0.0), _LEAST_GROSS)
        return f"; its effects on trades largely offset, and come to ${figure(self.gross)} gross" if hides else ""


def exceptions_of(
    day: DayToClose,
    kind: Kind,
    suspects: Sequence[Suspect],
    effect_of: Callable[[MarketEdit], Effect] | None = None,
    *,
    only_if_felt: bool = False,
) -> Iterator[CloseException]:
    """Yield the suspects as exceptions. Unless `effect_of` is given, their effects are on the day that is closing.

    With `only_if_felt`, a suspect that changes no trade's value is left out.
    """
    most = _MOST if len(day.engine.trades) <= _LARGE else _MOST_IF_LARGE
    for each in suspects if len(suspects) <= most else [*suspects[: most - 1], _together(suspects[most - 1 :])]:
        effect = effect_of(each.expected) if effect_of else effect_today(day, each.expected)
        if effect.gross or effect.net is None or not only_if_felt:
            yield CloseException(kind, each.subject, each.text + effect.remark, effect.net, detail=each.detail)


def _together(suspects: Sequence[Suspect]) -> Suspect:
    names = listed([each.subject for each in suspects], 6)
    text = f"{suspects[0].text}; and likewise {counted(len(suspects) - 1, 'other')}. Together they are {names}"
    edit = MarketEdit(
        {name: quote for each in suspects for name, quote in each.expected.quotes.items()},
        {name: value for each in suspects for name, value in each.expected.parameters.items()},
        {key: rate for each in suspects for key, rate in each.expected.fixings.items()},
    )
    return Suspect(names, text, edit, digest([(each.text, each.detail) for each in suspects]))


def effect_today(day: DayToClose, expected: MarketEdit) -> Effect:
    """Return the book's PV and cash as they are, less what they would be after the edit."""
    if expected.fixings and not (expected.quotes or expected.parameters) and len(day.engine.trades) > _LARGE:
        try:
            other, pv = day.refixing.on(expected.applied_to(day.engine.market))
        except DeskError:
            return Effect()
    elif whole := edited(day.engine, expected):
        other, pv = whole, Valuation(whole).trades.pv
    else:
        return Effect()
    by_trade = day.explained.ledger.padded(day.risk.valuation.trades.pv - pv)
    if expected.fixings:  # only they can change what has been paid
        by_trade += _extra_cash(day, other, expected)
    return Effect.of(by_trade)


def _extra_cash(day: DayToClose, other: Engine, edit: MarketEdit) -> Floats:
    """Return the cash of each row of the day's ledger, less what it would be on the other engine's market."""
    ledger = day.explained.ledger
    if not day.previous and not day.closes.versions(day.date):
        # A first close searches every trade for the day's payments. No fixing moves their dates, so once is enough.
        other = other.with_only(other.trades.take(ledger.has_payment[ledger.live] | other.trades.is_future))
    if all(date > ledger.since.origin for _, date in edit.fixings):
        # The payments before the first close took none of these fixings, and are slow to go through again.
        expected = Ledger(ledger.since, other)
    else:
        expected = day.closes.running_to(day.previous, other).ledger
    by_id = dict(zip(expected.id.tolist(), expected.cash.tolist(), strict=True))
    return np.asarray(ledger.cash - np.array([by_id.get(name, 0.0) for name in ledger.id.tolist()]))


def edited(engine: Engine, edit: MarketEdit) -> Engine | None:
    try:
        return engine.with_market(edit.applied_to(engine.market))
    except DeskError:
        return None


def in_cents(dollars: float) -> float | None:
    return round(float(dollars), 2) + 0.0 if math.isfinite(dollars) else None
