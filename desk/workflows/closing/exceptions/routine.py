"""The routine checks: the valuation's own warnings, stale and jumping quotes, expiries and the P&L."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from desk.internals import internals
from desk.market.market import MarketEdit
from desk.text import counted, figure, listed
from desk.workflows.closing import checks
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.effects import effect_today, in_cents
from desk.workflows.closing.exceptions.kinds import CloseException, Kind, digest


def routine(day: DayToClose) -> Iterator[CloseException]:
    engine = day.engine
    yield from _of_valuation(day)
    yield from _plain(Kind.MARKET, checks.market_warnings(engine, day.baseline, day.dates))
    yield from _jumps(day)
    yield from _plain(Kind.FIXING, checks.unrecorded(day.resets, engine.market))
    yield from _plain(Kind.EXPIRY, (*checks.expiries(engine, day.tomorrow), *checks.exercises(engine, day.tomorrow)))
    for text, dollars in checks.pnl_warnings(day.explained):
        yield CloseException(Kind.PNL, "", text, None if dollars is None else in_cents(dollars))


def _plain(kind: Kind, texts: Iterable[str]) -> Iterator[CloseException]:
    return (CloseException(kind, "", text) for text in texts)


def _of_valuation(day: DayToClose) -> Iterator[CloseException]:
    """Yield the valuation's warnings. They end with one for each Treasury future whose price is far from its curve."""
    valuation = day.risk.valuation
    prices = filter(None, map(internals, valuation.quotes)) if day.engine.market.bond_futures else ()
    far = [each for each in prices if each.is_far]
    others = len(valuation.warnings) - len(far)
    yield from _plain(Kind.VALUATION, valuation.warnings[:others])
    for each, text in zip(far, valuation.warnings[others:], strict=True):
        on_curve = MarketEdit({each.quote.name: replace(each.quote, value=each.on_curve)})
        yield CloseException(Kind.QUOTE, each.quote.name, text, effect_today(day, on_curve).net)


def _jumps(day: DayToClose) -> Iterator[CloseException]:
    """Yield one exception for all the quotes that jumped. Its effect is against their prices at the last close."""
    if not (baseline := day.baseline) or not (jumped := checks.jumps(day.engine, baseline, day.explained.moves)):
        return
    moves = [f"{name} {figure(size, 1, signed=True)} bp" for name, size in jumped.items()]
    text = f"{counted(len(moves), 'quote')} jumped since the close of {baseline.date}: {listed(moves, 5)}"
    unmoved = MarketEdit({name: baseline.market.quotes[name] for name in jumped})
    yield CloseException(
        Kind.QUOTE, listed(list(jumped), 5), text, effect_today(day, unmoved).net, detail=digest(moves)
    )
