"""The quotes, convexity adjustments and fixings that can be typed over, and what a signed number means on each."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace

from desk.errors import InputError
from desk.files.cells import number
from desk.files.records.layouts import quoted_value
from desk.market.checks import HIGHEST_RATE
from desk.market.market import Market
from desk.market.quotes import Quote
from desk.pricing.bootstrap.quote_rates import rate_change_bp, value_after
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.curves.futures_convexity import convexity
from desk.pricing.curves.pillars import pillar_of
from desk.text import exact, plain, shifted
from desk.workflows.desk import Desk
from desk.workflows.entry.typed_prices import meant_in_32nds, rate_noun, shown_value
from desk.workflows.market import market_edits
from desk.workflows.screen.overtyping import (
    DECIMAL,
    IN_32NDS,
    LARGE_MOVE,
    Meaning,
    Target,
    either,
    overtype,
    up_or_down,
)

_NEARBY = 7  # a new fixing is checked against the nearest other fixing within this many days
_LOWEST_PRICE = 100 - HIGHEST_RATE  # of a future


def enter_quotes(desk: Desk, texts: Mapping[str, str], *, pasted: bool = False) -> str:
    """Save the text typed over each named quote. Return a note or raise a Question, as `overtype` does."""

    def texts_on(market: Market) -> dict[Target, str]:
        return {_quote_target(market.quote(name), market): text for name, text in texts.items()}

    return overtype(desk, texts_on, market_edits.set_values, pasted=pasted)


def enter_convexity(desk: Desk, name: str, text: str) -> str:
    """Save the text typed over a future's convexity adjustment, as `overtype` does. Empty text clears it."""
    if not text.strip():
        desk.set_convexity({name: None})
        return ""
    return overtype(desk, lambda market: {_Convexity(market.quote(name), market): text}, market_edits.set_convexities)


def enter_fixing(desk: Desk, index: str, date: dt.date, text: str) -> str:
    """Save the text typed over a fixing, as `overtype` does."""
    return overtype(
        desk,
        lambda market: {_Fixing(market.setup.series(index), date, market): text},
        lambda market, rates: market_edits.set_fixing(market, index, date, *rates.values()),
    )


class _Percent(Target):
    """A rate in percent. Since it can be negative, only a plus sign is sure to mean a move."""

    noun = "rate"

    def level(self, text: str) -> float:
        return number(text.strip().removesuffix("%"), "rate")

    def after(self, bp: float) -> float:
        return round((self.now or 0.0) + bp / 100, 10)

    def outcome(self, value: float) -> str:
        now = self.now or 0.0
        return f"{self.noun} {up_or_down(100 * (value - now))}, from {exact(now, 4)}% to {exact(value, 4)}%"

    def is_far(self, value: float) -> bool:
        return self.now is not None and _is_large(100 * (value - self.now))

    def bare(self, number: float, *, pasted: bool) -> list[Meaning]:
        if number < 0 and self.now in (None, number):  # there is nothing to move, or a stale rate is being confirmed
            return [Meaning(number)]
        both = either(move := self.move(number), Meaning(number))
        if number < 0 or (pasted and not self.is_far(number)):  # a spreadsheet may put a plus before its levels
            return both
        return [replace(move, doubtful=False), both[1]] if pasted else [move]

    def advice(self, number: float) -> str:
        return f"Type {number:+g}bp for a move, or {plain(number)}% for a level."


class _Rate(_Percent):
    """A quote that is a rate or a yield."""

    def __init__(self, quote: Quote) -> None:
        self.name, self.now, self.noun = quote.name, quote.value, rate_noun(quote)


class _Fixing(_Percent):
    """An index's fixing on one date, which may not be on record yet."""

    def __init__(self, index: str, date: dt.date, market: Market) -> None:
        self.name = f"{index} fixing of {date}"
        rates = {
            day: shifted(rate, 2)
            for (series, day), rate in market.fixings.rates.items()
            if series == index and abs((day - date).days) <= _NEARBY
        }
        self.now = rates.get(date)
        self._nearest = min(rates.items(), key=lambda each: abs(each[0] - date), default=None)

    def outcome(self, value: float) -> str:
        if self.now is not None or not self._nearest:
            return super().outcome(value)
        day, rate = self._nearest
        return f"{exact(value, 4)}% is {up_or_down(100 * (value - rate))} on the {exact(rate, 4)}% of {day}"

    def is_far(self, value: float) -> bool:
        return self._nearest is not None and _is_large(100 * (value - self._nearest[1]))


class _BasisPoints(Target):
    """A figure in basis points. It is often negative, so a signed number without a unit is a level and not a move."""

    now: float
    noun: str

    def level(self, text: str) -> float:
        return number(text.strip().lower().removesuffix("bps").removesuffix("bp"), "quote")

    def after(self, bp: float) -> float:
        return round(self.now + bp, 10)

    def outcome(self, value: float) -> str:
        return f"{self.noun} {up_or_down(value - self.now)}, from {exact(self.now, 2)} to {exact(value, 2)} bp"

    def is_far(self, value: float) -> bool:
        return _is_large(value - self.now)

    def in_bp(self, number: float, *, pasted: bool) -> list[Meaning]:
        # The grid itself shows, and so copies, a negative spread as -2.00 bp.
        both = either(move := self.move(number), Meaning(number))
        return [move] if not pasted else both if number < 0 else [move, both[1]]


class _Spread(_BasisPoints):
    """A swap spread or a basis spread."""

    noun = "spread"

    def __init__(self, quote: Quote) -> None:
        self.name, self.now = quote.name, quote.value


class _Convexity(_BasisPoints):
    """A future's convexity adjustment, whether quoted or from the model."""

    noun = "convexity adjustment"

    def __init__(self, quote: Quote, market: Market) -> None:
        self.name, self.now = quote.name, round(convexity(market, pillar_of(quote, market)) / BASIS_POINT, 4)


class _Price(Target):
    """A price or a discount factor. It falls as its rate rises, so a sign alone does not say which way to go."""

    now: float

    def __init__(self, quote: Quote, market: Market) -> None:
        self.name, self.now, self._quote, self._market = quote.name, quote.value, quote, market
        self._noun = "price" if quote.unit == "price" else "discount factor"
        self._is_in_32nds = quote.kind == "bond" or quote.is_bond_future

    def level(self, text: str) -> float:
        value = quoted_value(text, self._quote.kind, self._quote.unit)
        if self._quote.kind == "future" and 0 <= value < 100:
            # Traders say a future's price without its handle, as 29 for 96.29, so a small number may be such a slip.
            in_full = round(round(self.now - value / 100) + value / 100, 6)
            if (
                abs(in_full - self.now) < min(abs(value - self.now), abs(100 - value - self.now))
                and value <= _LOWEST_PRICE
            ):
                raise InputError(f"{plain(value)} is not a whole price; for {plain(in_full)}, type all of it", "quote")
        return value

    def meanings(self, text: str, *, pasted: bool) -> list[Meaning]:
        found = super().meanings(text, pasted=pasted)
        value = found[0].value
        is_new_level = self._is_in_32nds and text.strip()[0].isdigit() and value != self.now
        if is_new_level and (other := meant_in_32nds(value, future=self._quote.is_bond_future)):
            return either(Meaning(self.level(other), IN_32NDS), Meaning(value, DECIMAL))
        return found

    def after(self, bp: float) -> float:
        return value_after(self._quote, self._market, bp)

    def _rise(self, value: float) -> float | None:
        return rate_change_bp(self._quote, self._market, replace(self._quote, value=value), self._market)

    def outcome(self, value: float) -> str:
        rise, new = self._rise(value), replace(self._quote, value=value)
        verb = "falls" if value < self.now else "rises" if value > self.now else "goes"
        price = f"the {self._noun} {verb} from {shown_value(self._quote)} to {shown_value(new)}"
        return price if rise is None else f"{rate_noun(new)} {up_or_down(rise)}, so {price}"

    def is_far(self, value: float) -> bool:
        return _is_large(self._rise(value) or 0.0)

    def bare(self, number: float, *, pasted: bool) -> list[Meaning]:
        if self._quote.unit == "price" and self._is_near(number):
            return [Meaning(number)]
        if pasted:
            raise InputError(
                f"{number:+g} could move the {self._noun} or its rate; paste levels, or moves of the rate such as +2bp",
                "quote",
            )
        of_rate = replace(self.move(number), label=f"{rate_noun(self._quote).capitalize()} {_way(number)}")
        # Traders count a Treasury's price in 32nds, and a rate future's in basis points of 0.01.
        of_price = self.now + number / 32 if self._is_in_32nds else self.after(-number)
        return either(of_rate, Meaning(of_price, f"{self._noun.capitalize()} {_way(number)}"))

    def _is_near(self, value: float) -> bool:
        try:
            return not self.is_far(value)
        except InputError:  # it is not a valid price
            return False

    def advice(self, number: float) -> str:
        return f"Type {number:+g}bp to move the {rate_noun(self._quote)}, or type the new {self._noun}."


def _quote_target(quote: Quote, market: Market) -> Target:
    if quote.is_volatility:
        raise InputError(f"{quote.name} is a volatility; paste it into the Volatility tab", "term")
    return _Rate(quote) if quote.unit == "percent" else _Spread(quote) if quote.unit == "bp" else _Price(quote, market)


def _is_large(bp: float) -> bool:
    return round(abs(bp), 3) > LARGE_MOVE


def _way(number: float) -> str:
    return "down" if number < 0 else "up"
