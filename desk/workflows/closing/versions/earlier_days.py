"""The market and the trades on which a closed day is worked out again, once later days are closed too."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from desk.market.fixings import Fixings
from desk.market.market import Market
from desk.market.setup import Setup
from desk.store.closes import Head
from desk.store.trade_log import TradeLog
from desk.text import counted, listed
from desk.trades.table import TradeTable
from desk.workflows.closing.closes import Closes
from desk.workflows.closing.versions.basis import without_next_mornings


def corrected_market(frozen: Market, now: Market) -> Market:
    """Return the market of the day that is restated: the book's marks of that date, on the settings that it froze."""
    fixings = Fixings(without_next_mornings(now, frozen.fixings.published))
    return replace(now, fixings=fixings, setup=_setup_then(frozen.setup, now.setup))


def following_market(frozen: Market, now: Market, restated: dt.date) -> Market:
    """Return the market of a later day: the marks that it froze, with the book's fixings up to the `restated` date.

    If it kept a fixing that the restatement corrects, its P&L would take the correction back. It also gets the past
    fixings that it lacked, since a trade that was booked late may need them.
    """
    rates = {key: rate for key, rate in now.fixings.published.items() if key[1] < frozen.date}
    rates |= {key: rate for key, rate in frozen.fixings.published.items() if key[1] > restated}
    return replace(frozen, fixings=Fixings(rates), setup=_setup_then(frozen.setup, now.setup), baskets=now.baskets)


def _setup_then(frozen: Setup, now: Setup) -> Setup:
    """Return the settings that a close froze, with any index that has been defined since, for the trades on it.

    A setting has no date, so a change to one belongs to the first close that had it.
    """
    if not (added := {name: each for name, each in now.definitions.items() if name not in frozen.definitions}):
        return frozen
    rules = {name: rule for name, rule in now.rules.items() if name in added}
    return Setup({**frozen.definitions, **added}, {**frozen.rules, **rules}, frozen.holidays, frozen.meeting_edits)


def left_out(closes: Closes, log: TradeLog, old: Head) -> list[str]:
    """Return the ids of the trades that a closed day's next version leaves out, though no date keeps them out.

    Each trade and each event counts from its own date, whenever it was recorded. A trade with no trade date would
    count on every date, so it is left out of a day that was closed before it was booked.
    """
    touched = log.touched(old.trade_versions, old.date, old.date)
    known = log.table(None, touched, old.trade_versions).id.tolist()
    trades = log.table(old.date, touched.difference(known) | closes.left_out(old))
    return sorted(trades.id[np.isnat(trades.trade_date)].tolist())


def without(trades: TradeTable, ids: Sequence[str]) -> TradeTable:
    if not (unwanted := set(ids)):
        return trades
    return trades.take(np.array([name not in unwanted for name in trades.id.tolist()], bool))


def left_out_in_words(date: dt.date, ids: Sequence[str]) -> str:
    return (
        f"the close of {date} leaves out {counted(len(ids), 'trade')} with no trade date, booked since it was made: "
        f"{listed(ids, 6)}"
    )
