"""The checks of the day's marks: rate quotes, volatilities, model parameters, turns and Treasury futures' prices.

A mark that the previous close had is compared with that. A new one, as on a first close, is compared with its
neighbours and with the range that is usual for its kind.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import median
from typing import NamedTuple

from desk.errors import InputError
from desk.market.market import Market, MarketEdit
from desk.market.quotes import BOND_FUTURE, SPREAD_KINDS, TURN, Quote
from desk.market.smiles import smiles_of, with_strikes
from desk.market.volatilities import (
    CORRELATION,
    FX_VOL,
    LOGNORMAL,
    MEAN_REVERSION,
    NORMAL,
    RATE_VOLS,
    SABR_BETA,
    SABR_NU,
    SABR_RHO,
)
from desk.text import counted, plain, shifted
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.effects import Suspect, exceptions_of
from desk.workflows.closing.exceptions.kinds import CloseException, Kind, digest


class Rule(NamedTuple):
    """What is believable for one kind of mark, in the unit in which it is quoted."""

    unit: str
    step: float  # a day's move is suspect if it is larger than this,
    factor: float = 1.0  # and if it also multiplies or divides the mark by more than this
    low: float = -math.inf  # the usual range
    high: float = math.inf


_CONVEXITY, _SHORT_RATE_VOL = "convexity", "volatility"  # the latter is the name of Hull-White's parameter
RULES = {
    NORMAL: Rule(" bp", 10, 1.5, 20, 300),
    LOGNORMAL: Rule("%", 3, 1.5, 5, 150),
    FX_VOL: Rule("%", 2, 1.5, 2, 40),
    CORRELATION: Rule("", 0.3),
    MEAN_REVERSION: Rule("%", 0.75, 2, high=20),
    SABR_RHO: Rule("", 0.4),
    SABR_NU: Rule("%", 20, 2, high=300),
    SABR_BETA: Rule("", 0.3),
    _SHORT_RATE_VOL: Rule("%", 0.1, 1.5, 0.2, 3),
    TURN: Rule(" bp", 8, 2.5, -75, 75),
    BOND_FUTURE: Rule("", 4, low=60, high=250),
    _CONVEXITY: Rule(" bp", 4),
}
_PEERS, _FEWEST_PEERS = 4, 2  # a new volatility is suspect at this multiple of the median of at least two others
_WINGS = {NORMAL: _PEERS, LOGNORMAL: 2 * _PEERS}  # a lognormal volatility is many times higher at a strike near zero


class Shape(NamedTuple):
    """How far, in bp, a new quote's rate may lie from the rest of its curve."""

    inside: float  # beyond both its neighbours
    at_an_end: float  # from its one neighbour


_RATES, _SPREADS = Shape(75, 250), Shape(40, 75)


def option_marks(day: DayToClose) -> Iterator[CloseException]:
    """Yield an exception for each volatility, correlation or model parameter that looks wrong."""
    market, before = day.engine.market, _before(day)
    surfaces: dict[object, list[float]] = {}
    unstruck = [each for each in market.volatilities.values() if not each.has_strike]
    for each in unstruck:
        surfaces.setdefault(_surface(each), []).append(each.value)
    middles = {key: median(own) for key, own in surfaces.items() if len(own) > _FEWEST_PEERS and key}
    found = filter(None, (_suspect(each, before, middles.get(_surface(each))) for each in unstruck))
    suspects = [*(_with_its_smile(each, market) for each in found), *_smiles(market, before)]
    yield from exceptions_of(day, Kind.VOLATILITY, suspects)
    yield from exceptions_of(day, Kind.PARAMETER, list(_parameters(market, before)))


def curve_marks(day: DayToClose) -> Iterator[CloseException]:
    """Yield an exception for each turn, Treasury future's price, convexity adjustment or new quote that looks wrong."""
    market, before = day.engine.market, _before(day)
    own = (each for each in market.every_quote.values() if each.kind in (TURN, BOND_FUTURE))
    suspects = [
        *_out_of_shape(day, before),
        *filter(None, (_suspect(each, before) for each in own)),
        *_convexities(market, before),
    ]
    return exceptions_of(day, Kind.QUOTE, suspects)


def as_one(suspects: Sequence[Suspect]) -> Suspect:
    """Return one suspect for those of one smile, so that it costs one line and one revaluation."""
    first, *others = suspects
    if not others:
        return first
    edit = MarketEdit({name: quote for each in suspects for name, quote in each.expected.quotes.items()})
    text = f"{first.text}; and likewise {counted(len(others), 'other quote')} of that smile"
    return Suspect(first.subject, text, edit, digest([(each.text, each.detail) for each in suspects]))


def _with_its_smile(suspect: Suspect, market: Market) -> Suspect:
    """Return a suspect at-the-money quote, with the strikes that were carried along with it put back too."""
    try:
        return suspect._replace(expected=with_strikes(suspect.expected, market).edit)
    except InputError:
        return suspect


def _smiles(market: Market, before: Market) -> Iterator[Suspect]:
    """Yield a suspect for each point that has a quote by strike which looks wrong."""
    for point, strikes in smiles_of(market).strikes.items():
        money, old_money = market.volatilities.get(point), before.volatilities.get(point)
        move = money.value - old_money.value if money and old_money and _surface(money) == _surface(old_money) else 0.0
        middle = median([each.value for each in strikes.values()])
        if found := list(filter(None, (_strike(each, before, move, middle, money) for each in strikes.values()))):
            yield as_one(found)


def _strike(quote: Quote, before: Market, move: float, middle: float, money: Quote | None) -> Suspect | None:
    """Judge a quote by strike. It may have stood still, or made the money's `move`.

    A smile's wings lie outside the usual range, so a new quote is compared with the `middle` of its smile instead, and
    that with the money or with the usual range.
    """
    rule, old = RULES[quote.quoted_as or NORMAL], before.volatilities.get(quote.name)
    if old and _surface(old) == _surface(quote):
        doubt = _doubt(rule, quote.value, old.value + move) and _doubt(rule, quote.value, old.value)
    elif _doubt(rule, middle, None) and not (money and middle / _PEERS <= money.value <= middle * _PEERS):
        doubt = _doubt(rule, quote.value, None)
    elif not middle / _PEERS <= quote.value <= middle * _WINGS[quote.quoted_as or NORMAL]:
        doubt = middle, f"is {plain(quote.value)}{rule.unit}, against {plain(round(middle, 2))}{rule.unit} on its smile"
    else:
        doubt = None
    return Suspect(quote.name, f"{quote.name} {doubt[1]}", _quoted_at(quote, doubt[0])) if doubt else None


def _before(day: DayToClose) -> Market:
    return day.baseline.market if day.baseline else Market(day.date)


def _surface(quote: Quote) -> tuple[object, ...]:
    """Return a key that the rate volatilities which can be compared share. It is empty for any other quote."""
    return (quote.curve, quote.kind, quote.quoted_as, quote.shift) if quote.kind in RATE_VOLS else ()


def _doubt(rule: Rule, value: float, old: float | None, middle: float | None = None) -> tuple[float, str] | None:
    """Return the value that was expected and the words that say why, or None if this value is believable."""

    def shown(number: float) -> str:
        return plain(round(number, 8)) + rule.unit

    if old is not None:
        low, high = sorted((abs(value), abs(old)))
        if abs(value - old) > rule.step and (value * old < 0 or high >= rule.factor * low):
            return old, f"is {shown(value)}, against {shown(old)} at the last close"
        return None
    if not rule.low <= value <= rule.high:
        usual = (
            f"above the usual {shown(rule.high)} at most"
            if value > rule.high
            else f"below the usual {shown(rule.low)} at least"
        )
        slips = (shifted(value, places) for places in (-1, 1, -2, 2))
        meant = next((each for each in slips if rule.low <= each <= rule.high), min(max(value, rule.low), rule.high))
        return meant, f"is {shown(value)}, {usual}; it is compared with {shown(meant)}"
    if middle and rule.low <= middle <= rule.high and not middle / _PEERS <= value <= middle * _PEERS:
        return middle, f"is {shown(value)}, against a median of {shown(middle)} on its surface"
    return None


def _suspect(quote: Quote, before: Market, middle: float | None = None) -> Suspect | None:
    old = before.every_quote.get(quote.name)
    comparable = old.value if old and _surface(old) == _surface(quote) else None
    rule = RULES[quote.quoted_as or NORMAL if quote.kind in RATE_VOLS else quote.kind]
    if not (doubt := _doubt(rule, quote.value, comparable, middle)):
        return None
    return Suspect(quote.name, f"{quote.name} {doubt[1]}", _quoted_at(quote, doubt[0]))


def _quoted_at(quote: Quote, value: float) -> MarketEdit:
    return MarketEdit({quote.name: replace(quote, value=value)})


def _parameters(market: Market, before: Market) -> Iterator[Suspect]:
    for name, value in market.parameters.items():
        old, subject = before.parameters.get(name), f"Hull-White {name.replace('_', ' ')}"
        if doubt := _doubt(RULES[name], shifted(value, 2), None if old is None else shifted(old, 2)):
            yield Suspect(subject, f"the {subject} {doubt[1]}", MarketEdit(parameters={name: shifted(doubt[0], -2)}))


def _convexities(market: Market, before: Market) -> Iterator[Suspect]:
    for name, quote in market.quotes.items():
        old = before.quotes[name].convexity_bp if name in before.quotes else None
        if quote.convexity_bp is not None and (doubt := _doubt(RULES[_CONVEXITY], quote.convexity_bp, old)):
            edit = MarketEdit({name: replace(quote, convexity_bp=doubt[0])})
            yield Suspect(name, f"the convexity adjustment of {name} {doubt[1]}", edit)


def _out_of_shape(day: DayToClose, before: Market) -> Iterator[Suspect]:
    """Yield each quote that the previous close did not have, and that lies far from its neighbours on its curve."""
    engine = day.engine
    lines: dict[tuple[str, str], dict[str, float]] = {}  # bp by quote, for each curve's rates and its spreads
    for pillar, rate in zip(engine.calibration.used, engine.curves.rates.tolist(), strict=True):
        spread = pillar.kind if pillar.kind in SPREAD_KINDS else ""
        bp = engine.market.quotes[pillar.name].value if spread else 1e4 * rate
        lines.setdefault((pillar.curve, spread), {})[pillar.name] = bp
    for (_, spread), line in lines.items():
        if line.keys() <= before.quotes.keys():
            continue
        for name, neighbours in _strays(line, _SPREADS if spread else _RATES, before.quotes):
            quote, gap = engine.market.quotes[name], sum(line[n] for n in neighbours) / len(neighbours) - line[name]
            others = " and ".join(f"{plain(engine.market.quotes[each].value)} for {each}" for each in neighbours)
            # A bond's price or a discount factor is no simple function of its rate, so that quote is left out instead.
            per_bp = -0.01 if quote.kind == "future" else {"percent": 0.01, "bp": 1.0}.get(quote.unit)
            edit = _quoted_at(quote, round(quote.value + gap * per_bp, 6)) if per_bp else MarketEdit({name: None})
            yield Suspect(name, f"{name} is {plain(quote.value)}, out of line with {others}", edit)


def _strays(line: Mapping[str, float], shape: Shape, known: Mapping[str, Quote]) -> list[tuple[str, Sequence[str]]]:
    """Return the quotes that are not `known` and lie too far from their neighbours, each with those neighbours.

    The worst is set aside first, so that it does not make its own neighbours look wrong.
    """
    names, middle, strays = list(line), median(line.values()), []

    def is_stray(at: int) -> bool:
        beside = [line[each] for each in (*names[max(at - 1, 0) : at], *names[at + 1 : at + 2])]
        allowed = shape.inside if beside[1:] else shape.at_an_end
        return bool(beside) and not min(beside) - allowed <= line[names[at]] <= max(beside) + allowed

    while found := [name for at, name in enumerate(names) if is_stray(at)]:
        strays.append(max(found, key=lambda name: (round(abs(line[name] - middle), 6), name not in known, line[name])))
        names.remove(strays[-1])
    order = {name: at for at, name in enumerate(line)}
    return [
        (name, [*[n for n in names if order[n] < order[name]][-1:], *[n for n in names if order[n] > order[name]][:1]])
        for name in strays
        if name not in known
    ]
