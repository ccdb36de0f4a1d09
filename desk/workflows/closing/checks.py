"""The checks made before a day is closed. A fault stops the close, and a warning is recorded with it."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from desk.arrays import as_dates, groups
from desk.internals import internals
from desk.market.fixings import named_fixings
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.pricing.estimates import estimates_used
from desk.pricing.exercises import next_exercises
from desk.risk.history.bad_data import stands_out
from desk.risk.history.stored_dates import missed_days
from desk.risk.pnl.baseline import Baseline
from desk.risk.pnl.explain import Explained
from desk.risk.valuation import Valuation
from desk.text import counted, figure, listed
from desk.trades.products import Trait
from desk.trades.strategies import parts_in_strategies
from desk.workflows.closing.record import Reset

_MOST_NAMED = 8  # options in one warning
_JUMP = 20  # a quote that has moved by more than this many bp since the last close is reported
_UNEXPLAINED, _LEAST = 0.01, 100  # unexplained P&L is reported above both this fraction of the gross delta P&L and $100
_NO_ESTIMATES = "A close takes no estimate, so enter or import what was published"
_RECORD = "Record which it was, with Exercise or Expire in the Trade menu, or the commands exercise and expire"


def faults(valuation: Valuation) -> list[str]:
    """Return each of the valuation's problems, followed by what to do about it. An estimate is one of them."""
    used = estimates_used(internals(valuation).engine)
    estimated = [f"{used}. {_NO_ESTIMATES}"] if used else []
    return estimated + [
        f"{each}. "
        + (
            "Enter or import what is missing"
            if each.fixing
            else _RECORD
            if each.overdue
            else "Mend the quotes, or the trades"
        )
        for each in valuation.problems
    ]


def cash_faults(problems: Sequence[str], market: Market) -> Iterator[str]:
    """Yield each reason that the day's cash is unknown, followed by what to do about it."""
    for each in dict.fromkeys(problems):
        yield f"{each}. Enter or import what is missing"
    if problems and market.fixings.estimated:
        yield f"the book has only an estimate of {named_fixings(market.fixings.estimated)}. {_NO_ESTIMATES}"


def market_warnings(engine: Engine, baseline: Baseline | None, dates: Sequence[dt.date]) -> Iterator[str]:
    """Yield warnings of a weekend date, skipped days and stale curves. `dates` are the dates that have quotes."""
    market = engine.market
    if market.date.weekday() > 4:
        yield f"{market.date} is a {market.date:%A}; check the market date"
    if not baseline:
        return
    if skipped := [str(each) for each in dates if baseline.date < each < market.date]:
        yield (
            f"{counted(len(skipped), 'date')} with quotes will stay unclosed, and count in this P&L: "
            f"{listed(skipped, 4)}"
        )
    elif gap := missed_days(baseline.market, market):
        yield f"there are {gap.reason} since the close of {baseline.date}, and their P&L counts in this one"
    for curve in sorted(market.curves):
        own = [
            (quote, baseline.market.quotes.get(name)) for name, quote in market.quotes.items() if quote.curve == curve
        ]
        if (
            len(own) > 1
            and all(not new.stale_since and (not old or old.value == new.value) for new, old in own)
            and any(old for _, old in own)
        ):
            yield f"no {curve} quote has moved since the close of {baseline.date}, so they may be stale"


def jumps(engine: Engine, baseline: Baseline, moves: Mapping[str, float]) -> dict[str, float]:
    """Return the quotes that jumped. `moves`, and the result, have each quote's move since the last close in bp."""
    used = [pillar for pillar in engine.calibration.used if pillar.name in baseline.rates and pillar.name in moves]
    sizes = [moves[pillar.name] for pillar in used]
    return {p.name: sizes[at] for at, p in enumerate(used) if abs(sizes[at]) > _JUMP or stands_out(used, sizes, at)}


def expiries(engine: Engine, until: dt.date) -> Iterator[str]:
    """Yield a warning for each futures contract that the book holds, and that expires or is delivered by `until`."""
    trades, futures, today = engine.trades, engine.pricer.positions, engine.market.date
    for at, holding in enumerate(futures.holdings):
        if today < holding.settles <= until and (lots := int(futures.lots[futures.holding == at].sum())):
            yield f"{holding.code} expires on {holding.settles}, and the book holds {figure(lots)}"
    soon = trades.has(Trait.DELIVERS) & (trades.settlement > as_dates(today)) & (trades.settlement <= as_dates(until))
    for code in sorted(set(trades.contract[soon].tolist())):
        if lots := int((trades.quantity * trades.direction)[soon & (trades.contract == code)].sum()):
            yield (
                f"{code} is delivered by {until}, and the book holds {figure(lots)}; it will be closed out at today's "
                "value"
            )


def exercises(engine: Engine, until: dt.date) -> Iterator[str]:
    """Yield a warning for each date up to `until` on which options expire or can be exercised."""
    due = next_exercises(engine.trades, engine.market)
    for (date, final), own in sorted(groups(due.date, due.final & engine.trades.has(Trait.EXPIRES)[due.row])):
        if date <= until:
            names = engine.trades.id[due.row[own]].tolist()
            parts = parts_in_strategies(engine.trades, set(names[:_MOST_NAMED]))
            ids = listed([f"{each} ({parts[each]})" if each in parts else each for each in names], _MOST_NAMED)
            when = "today" if date == engine.market.date else f"on {date}"
            yield (
                f"{counted(len(own), 'option')} will expire {when}, so record each one's exercise or expiry: {ids}"
                if final
                else f"{counted(len(own), 'option')} can be exercised {when}: {ids}"
            )


def unrecorded(resets: Sequence[Reset], market: Market) -> Iterator[str]:
    """Yield a warning for each of today's fixings that is still projected."""
    for each in resets:
        if each.date == market.date:
            yield (
                f"today's {each.index_name} fixing is not on record, so it is projected for "
                f"{counted(each.trades, 'trade')}"
            )


def pnl_warnings(explained: Explained) -> Iterator[tuple[str, float | None]]:
    """Yield warnings of corrections to earlier cash, of projected cash, and of a large unexplained P&L.

    Each comes with its dollars, if it has any.
    """
    ledger, figures = explained.ledger, explained.figures
    if len(rows := np.flatnonzero(np.abs(ledger.corrections) >= 0.005)):
        place = "this P&L" if ledger.since.baseline else "the opening balance"
        net, gross = float(ledger.corrections.sum()), float(np.abs(ledger.corrections).sum())
        offset = f"; the amounts largely offset, and come to {_dollars(gross)} gross" if gross > 2 * abs(net) else ""
        yield (
            f"{_dollars(net)} of cash before {ledger.start + dt.timedelta(1)} counts in {place}, "
            f"from late bookings or corrections: {listed(ledger.id[rows].tolist(), 6)}{offset}"
            "; the effect of any exception for its cause includes it",
            net,
        )
    if unknown := ledger.since.early.unknown:
        yield (
            f"{ledger.since.early.reason}, so this close leaves out a correction to the cash of {listed(unknown, 6)} "
            "before the first close. To count it, import the old fixings, and restate the day if it is closed",
            None,
        )
    if ledger.moves_with_prices:
        yield "some of today's cash is projected, as its fixing is not on record; a later close will correct it", None
    rest, moved = float(figures["unexplained"].sum()), float(np.abs(figures["delta"]).sum())
    if abs(rest) > max(_LEAST, _UNEXPLAINED * moved):
        yield f"{_dollars(rest)} of the P&L is unexplained", rest


def _dollars(amount: float) -> str:
    return f"${figure(amount)}".replace("$-", "-$")
