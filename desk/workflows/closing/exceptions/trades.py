"""The checks of trades: those that were late, amended or cancelled, and those that were dealt far off the market."""

from collections.abc import Iterator, Sequence

import numpy as np

from desk.arrays import Floats, as_dates
from desk.risk.deals import valued_alone
from desk.risk.sensitivities.trade_values import TradeValues
from desk.store.audit.trade_events import Span
from desk.store.origins import Delivery
from desk.text import counted, figure, listed
from desk.trades.products import Trait
from desk.trades.table import trade_of
from desk.trades.trade import CANCELLED
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.effects import in_cents
from desk.workflows.closing.exceptions.kinds import CloseException, Kind, digest, largest_first
from desk.workflows.closing.exceptions.trade_changes import (
    AMENDED,
    BACK_DATED,
    ENDINGS,
    LATE,
    TradeChange,
    trade_changes,
)
from desk.workflows.trading.deal_questions import FAR_BP

TRADE_KINDS = {
    LATE: Kind.LATE_TRADE,
    BACK_DATED: Kind.LATE_TRADE,
    AMENDED: Kind.AMENDED_TRADE,
    CANCELLED: Kind.CANCELLED_TRADE,
}
_VERBS = {
    LATE: "was booked late",
    BACK_DATED: "has a back-dated event",
    AMENDED: "was amended",
    CANCELLED: "was cancelled",
}
_NO_PREMIUM = "has no premium recorded, so its whole value counts as the day's P&L"
_MOST = 25  # exceptions of one kind; the last stands for the rest
_FAR_VOL = 20  # bp of normal volatility, or points of lognormal, that an option may be dealt from its mark
_LEAST = 1_000  # dollars; a smaller gain or loss is never reported


def span_of(day: DayToClose) -> Span:
    previous = day.previous
    return Span(previous and previous.date, previous.trade_versions if previous else 0, day.date, day.trade_versions)


def trades(day: DayToClose) -> Iterator[CloseException]:
    changes = trade_changes(day.book, span_of(day))
    flagged = [each for each in changes if each.is_exception]
    found = [_exception(*each) for each in zip(flagged, _effects(day, flagged), strict=True)]
    found += _off_market(day, {each.id for each in flagged})
    found += _ended_off_market(day, [each for each in changes if not each.is_exception and each.last.event in ENDINGS])
    for kind in dict.fromkeys(each.kind for each in found):
        yield from _capped([each for each in found if each.kind == kind])


def _exception(change: TradeChange, effect: float | None) -> CloseException:
    what = "" if change.what == CANCELLED else f": {change.summary}"
    why = f" ({change.reasons})" if change.reasons else ""
    text = f"{change.id} {_VERBS[change.what]} by {change.authors}{what}{why}"
    return CloseException(TRADE_KINDS[change.what], change.id, text, effect, detail=str(change.last.version))


def _effects(day: DayToClose, changes: Sequence[TradeChange]) -> list[float | None]:
    """Return what each change adds to the book's PV and cash, on the day's market."""
    if not changes:
        return []
    ledger, figures = day.explained.ledger, day.explained.figures
    rows = ledger.rows_of({each.id for each in changes})
    if day.baseline:
        effects = np.where(ledger.was_live, figures["changes"], figures["total"] + figures["opening"])
        return [in_cents(effects[rows[each.id]]) if each.id in rows else 0.0 for each in changes]
    # No close has valued the trades as they were, so they are valued here.
    was = _as_they_were(day, changes)
    before = dict(zip(was.id.tolist(), was.pv.tolist(), strict=True))
    now = ledger.padded(day.risk.valuation.trades.pv) + ledger.corrections
    return [in_cents((now[rows[e.id]] if e.id in rows else 0.0) - before.get(e.id, 0.0)) for e in changes]


def _as_they_were(day: DayToClose, changes: Sequence[TradeChange]) -> TradeValues:
    old = [trade_of(each.before) for each in changes if each.before and each.before["status"] != CANCELLED]
    return valued_alone(old, day.engine).trades


def _allowed_bp(day: DayToClose) -> float:
    """Return how far from the closing market a deal may be. It was done at some time during the day's move."""
    return FAR_BP + max(map(abs, day.explained.moves.values()), default=0.0)


def _off_market(day: DayToClose, reported: set[str]) -> list[CloseException]:
    """Return an exception for each of the day's new trades whose P&L is too large for its risk."""
    ledger, table = day.explained.ledger, day.engine.trades
    new = ledger.new[: len(table)] if day.baseline else table.trade_date == as_dates(day.date)
    if not new.any():
        return []
    values, gains = day.risk.valuation.trades, day.explained.figures["total"][: len(table)]
    risk = np.maximum.reduce([np.abs(values.delta), np.abs(values.parallel_delta), _annuities(day)])
    allowed = _allowed_bp(day) * risk + _FAR_VOL * np.abs(values.vega)
    if not len(rows := np.flatnonzero(new & (np.abs(gains) > np.maximum(allowed, _LEAST)))):
        return []
    exempt = reported | day.book.log.booked_as(Delivery).keys()  # an exercise delivers at the option's strike
    unpaid = table.has(Trait.HAS_PREMIUM) & ~table.has(Trait.LISTED) & (table.premium == 0) & (table.upfront == 0)
    causes = np.where(unpaid[rows], _NO_PREMIUM, "was dealt far off the market").tolist()
    return [
        CloseException(Kind.OFF_MARKET, name, f"{name} {cause}: {_gain(gain)}", in_cents(gain))
        for name, cause, gain in zip(table.id[rows].tolist(), causes, gains[rows].tolist(), strict=True)
        if name not in exempt
    ]


def _annuities(day: DayToClose) -> Floats:
    """Return a low estimate of the dollars that 1 bp a year is worth on each trade that is not an option or listed.

    It stands in for the delta of a trade that has almost none, such as a basis swap.
    """
    table = day.engine.trades
    days = (table.maturity - np.fmax(table.effective, as_dates(day.date))).astype(np.int64)  # NaT is negative
    annuities = np.nan_to_num(0.5e-4 * table.notional * np.maximum(days, 0) / 365)
    return np.where(table.has(Trait.OPTION, Trait.LISTED), 0.0, annuities)


def _ended_off_market(day: DayToClose, changes: Sequence[TradeChange]) -> list[CloseException]:
    """Return an exception for each termination, novation, reset or expiry whose P&L is too large for its trade."""
    if not day.baseline:  # the fee of an earlier event, or one that is paid today, is in no PV to compare
        changes = [e for e in changes if e.events[0].event_date == day.date and not _pays_today(day, e.id)]
    if not changes:
        return []
    old, found = day.baseline.values if day.baseline else _as_they_were(day, changes), []
    deltas = dict(zip(old.id.tolist(), np.abs(old.parallel_delta).tolist(), strict=True))
    closed = [each for each in changes if each.id in deltas]
    for each, gain in zip(closed, _effects(day, closed), strict=True):
        # A trade with little delta is allowed that many bp of its notional.
        risk = max(deltas[each.id], 1e-4 * ((each.before or {}).get("notional") or 0.0))
        if gain and abs(gain) > max(_allowed_bp(day) * risk, _LEAST):
            text = f"{each.id} had an event far off the market ({each.last.event}): {_gain(gain)}"
            found.append(CloseException(Kind.OFF_MARKET, each.id, text, gain, detail=str(each.last.version)))
    return found


def _pays_today(day: DayToClose, name: str) -> bool:
    ledger = day.explained.ledger
    return any(ledger.cash[at] for at in ledger.rows_of({name}).values())


def _gain(dollars: float) -> str:
    return f"the desk {'gains' if dollars > 0 else 'loses'} ${figure(abs(dollars))} on it"


def _capped(found: Sequence[CloseException]) -> Sequence[CloseException]:
    """Return the exceptions of one kind, with the smallest put together if there are too many to read."""
    if len(found) <= _MOST:
        return found
    ranked = largest_first(found)
    rest = ranked[_MOST - 1 :]
    names, effects = listed([each.subject for each in rest], 6), [each.effect for each in rest]
    text = f"{rest[0].text}; and likewise {counted(len(rest) - 1, 'other trade')}. Together they are {names}"
    effect = None if None in effects else in_cents(sum(filter(None, effects)))
    return [
        *ranked[: _MOST - 1],
        CloseException(rest[0].kind, names, text, effect, detail=digest([e.key for e in rest])),
    ]
