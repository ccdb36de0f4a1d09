"""What a day's P&L takes from the time before the book's first close: late opening balances, and corrections."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from desk.market.fixings import Fixings
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.risk.pnl.baseline import ChangesSinceClose
from desk.risk.pnl.early_cash import EarlyCorrections, Known, early_corrections, rewrites_early_cash
from desk.risk.pnl.opening import dealt_before, opening_values
from desk.store.closes import Head
from desk.store.trade_log import TradeLog


def with_earlier_times(
    since: ChangesSinceClose, engine: Engine, log: TradeLog, closes: Sequence[Head], market_of: Callable[[Head], Market]
) -> ChangesSinceClose:
    """Return the changes since a close, with the late opening balances and the corrections that they bring.

    `closes` are the standing ones up to that close. If the first close itself is being worked out again, they are its
    first version alone, so that the correction which it is restated for still shows as cash.
    """
    if not closes:
        return since
    late = _late_openings(since, engine.market, log, closes, market_of) if since.baseline else {}
    then = since.baseline.market if since.baseline else market_of(closes[-1])
    early = _corrections(log, closes[-1].trade_versions, then, engine, since.origin)
    early = replace(
        early,
        amounts={name: amount for name, amount in early.amounts.items() if name not in late},
        unknown=tuple(name for name in early.unknown if name not in late),
    )
    if not since.baseline and early.amounts:
        since = replace(since, versions=log.timeline(since.touched.union(early.amounts)))
    return replace(since, late_openings=late, early=early)


def _late_openings(
    since: ChangesSinceClose, today: Market, log: TradeLog, closes: Sequence[Head], market_of: Callable[[Head], Market]
) -> dict[str, float | None]:
    """Return the value that the first close would have given each trade that was dealt before it and is in no close."""
    first, now = closes[0], since.versions.on(today.date)
    late = since.touched.intersection(now.id[dealt_before(now, first.date, loaded_later=True)].tolist())
    late = late.difference(since.frozen.id.tolist())
    # One that an earlier close held, and whose cancellation is now undone, has had its opening balance.
    if late and (older := late & log.up_to(closes[-1].trade_versions).amended()):
        for head in closes:
            late = late.difference(log.table(head.date, older, head.trade_versions).traded_by(head.date).id.tolist())
    if not late:
        return {}
    trades, closed = since.versions.on(first.date), market_of(first)
    # The fixings of its running coupon may have been loaded along with it.
    past = {key: rate for key, rate in today.fixings.published.items() if key[1] < first.date}
    fixings = Fixings({**past, **closed.fixings.rates})
    market = Market.of(first.date, closed.every_quote, closed.parameters, fixings, today.setup)
    trades = trades.take(np.array(list(trades.places(late).values()), np.int64))
    return dict.fromkeys(late) | opening_values(trades, market)


def _corrections(log: TradeLog, seen: int, then: Market, engine: Engine, origin: dt.date) -> EarlyCorrections:
    """Return what is owed on the payments up to `origin`, since a close with that market and last trade version."""
    ids = None if rewrites_early_cash(then, engine.market, origin) else log.backdated(seen, origin)
    if ids is not None and not ids:
        return EarlyCorrections()
    before, after = Known(log.up_to(seen).timeline(ids), then), Known(log.timeline(ids), engine.market)
    return early_corrections(before, after, origin, engine.curves)
