"""Read a package of options, such as a straddle or a payer spread, as its legs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from desk.errors import InputError
from desk.files.cells import number
from desk.risk.strikes import forward_of, with_solved_strike
from desk.text import figure, plain, quoted, shifted
from desk.trades.fields.choices import SHORT
from desk.trades.strategies import RIGHTS, RISK_REVERSAL, Held, StrategyLeg, title_of
from desk.trades.table import as_row
from desk.trades.terms import LONG
from desk.workflows.entry.grammar.options.context import RATIO, TWO_RIGHTS
from desk.workflows.entry.grammar.options.strategies import TypedStrategy
from desk.workflows.entry.grammar.rules import Role
from desk.workflows.entry.packages.phrase import STAND_IN_LOTS, STAND_IN_NOTIONAL, Phrase
from desk.workflows.entry.packages.request import Kind, Request
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.shorthand_words import ShorthandError
from desk.workflows.entry.strategies.premiums import SHARING, at_premium, fair_premiums, net, signs_of
from desk.workflows.entry.typed_options import AT_THE_MONEY, is_a_volatility, premium_in_dollars
from desk.workflows.entry.typed_sizes import amount_in, is_dv01, is_vega, notional_for_vega
from desk.workflows.entry.typed_terms import Draft

# A line without one of these is no strategy, and need not be scanned to find that out.
_HINTS = f"{TWO_RIGHTS}|spreads?|sprd|spd|fly|butterfly|ladder|condor|corridors?|collars?|[prc]s|{RATIO}"


def names_a_strategy(phrase: Phrase) -> bool:
    return bool(phrase.find(_HINTS)) and any(each.role in (Role.STRATEGY, Role.RATIO) for each in phrase.tokens())


def read_strategy(phrase: Phrase) -> Request:
    """Return the package that the phrase names, at its typed premium or else at the fair one."""
    read = phrase.shorthand(strategies=True)
    assert read.strategy
    reader = _Reader(phrase, read, read.strategy)
    try:
        return reader.request()
    except ShorthandError:
        raise
    except InputError as error:
        word = read.sources.get(error.field) or read.strategy.word
        raise ShorthandError(phrase.as_typed(word), f"is refused: {error}") from None


class _Reader:
    """Builds the legs of one line's strategy. Strikes are in percent here, or are futures prices."""

    def __init__(self, phrase: Phrase, read: Shorthand, typed: TypedStrategy) -> None:
        self._phrase, self._read, self._typed, self._engine = phrase, read, typed, phrase.engine
        fields, self._on_futures = read.fields, typed.family == "future_option"
        self._size_field, self._strike_field, self._paid_field = (
            ("quantity", "strike", "price") if self._on_futures else ("notional", "rate", "premium")
        )
        said = fields.get("position" if typed.family == "swaption" else "side", "")
        self._sided, self._buys = bool(said), said not in ("sell", SHORT)
        typed_size = fields.get(self._size_field) or (phrase.matched_size if is_vega(phrase.matched_size) else "")
        self._vega, self._sized = typed_size if is_vega(typed_size) else "", bool(typed_size)
        stand_in = STAND_IN_LOTS if self._on_futures else STAND_IN_NOTIONAL
        self._size = typed_size if typed_size and not self._vega else stand_in
        self._premium = fields.get(self._paid_field, "fair").lower()
        self._is_stated = self._premium != "fair" and not is_a_volatility(self._premium)

    def request(self) -> Request:
        typed, phrase, read = self._typed, self._phrase, self._read
        if is_dv01(self._size):
            raise InputError(
                "a package of options is sized by its notional, its vega or its contracts", self._size_field
            )
        strikes = self._strikes()
        paid = "0" if self._is_stated else self._premium
        sizing = [self._size_by_vega(strikes)] if self._vega else []
        legs = self._legs(strikes, paid)
        dollars = premium_in_dollars(self._premium, legs[0].trade) if self._is_stated else None
        if typed.solves:
            assert dollars is not None
            legs = self._solved(legs, [each.place for each in typed.strategy.legs].index(strikes.index(None)), dollars)
        main = phrase.with_cautions(legs[0], read, () if self._size_field in read.fields else [self._size_field])
        asked = tuple(self._check_order(legs))
        request = Request(
            Kind.OPTIONS,
            self._name(),
            tuple(legs),
            side="buy" if self._buys else "sell",
            sized=self._sized,
            sided=self._sided,
            notes=(*read.notes, *sizing, *self._notes()),
            cautions=(*main.cautions, *asked),
            questions=(*main.questions, *asked),
        )
        return request if dollars is None else at_premium(request, dollars, self._engine)

    def _legs(self, strikes: Sequence[float | None], paid: str) -> list[Draft]:
        return [
            self._leg(each, "atm" if (strike := strikes[each.place]) is None else plain(round(strike, 8)), paid)
            for each in self._typed.strategy.legs
        ]

    def _size_by_vega(self, strikes: Sequence[float | None]) -> str:
        """Set the size at which the legs together have the typed vega, and return the sentence that says so."""
        if self._typed.solves or self._on_futures:
            raise InputError("a size by vega cannot go with a solved strike, or with futures", self._size_field)
        trial = [each.trade for each in self._legs(strikes, "0")]
        self._size, note = notional_for_vega(self._vega, trial, amount_in(self._size, "notional"), self._engine)
        return note

    def _leg(self, leg: StrategyLeg, strike: str, paid: str) -> Draft:
        family, buys = self._typed.family, self._buys == (leg.weight > 0)
        rising = self._typed.rising if leg.rising is None else leg.rising
        changes = {self._strike_field: strike, self._paid_field: paid, "side": "buy" if buys else "sell"}
        if family == "swaption":
            changes |= {"side": "pay" if rising else "receive", "position": LONG if buys else SHORT}
        else:
            changes["right" if self._on_futures else "type"] = RIGHTS[family][not rising]
        size = amount_in(self._size, self._size_field) * abs(leg.weight)
        if abs(leg.weight) != 1 and any(map(str.isdigit, self._read.fields.get("notional_steps", ""))):
            raise InputError("legs of different sizes cannot share one schedule of notionals", "notional_steps")
        size = round(size, 2)
        if self._on_futures and not size.is_integer():
            raise InputError(f"that makes a leg of {figure(size, 1)} contracts", "quantity")
        return self._phrase.draft(self._read, **changes, **{self._size_field: plain(size)})

    @cached_property
    def _forward(self) -> float:
        forward = forward_of(self._leg(self._typed.strategy.legs[0], "atm", "0").trade, self._engine)
        return forward if self._on_futures else shifted(round(forward, 6), 2)

    def _strikes(self) -> list[float | None]:
        """Return the strikes by their places in the strategy. One that is to be solved for is None."""
        typed, strategy = self._typed, self._typed.strategy
        given = [
            self._forward + number(each[3:] or "0", "line") / 100
            if each.lower().startswith(AT_THE_MONEY)
            else number(each, "line")
            for each in typed.strikes
        ]
        count = strategy.strike_count
        if typed.solves:
            is_the_higher = not strategy.has_one_right and given[0] >= self._forward
            return [None, *given] if is_the_higher else [*given, None]
        if len(given) == count:
            return [*given] if strategy.has_one_right else [*sorted(given)]
        step = (typed.width or 0.0) / 100 * (-1 if strategy.has_one_right and not typed.rising else 1)
        # A spread or a ladder starts at the money. The others, whose wings are alike, are centred on it.
        is_centred = not strategy.has_one_right or strategy.legs[0].weight == strategy.legs[-1].weight
        first = (given[0] if given else self._forward) - is_centred * step * (count - 1) / 2
        return [first + place * step for place in range(count)]

    def _solved(self, legs: list[Draft], at: int, dollars: float) -> list[Draft]:
        """Return the legs with the strike of one of them set so that the package's fair premium is `dollars`."""
        trades = [each.trade for each in legs]
        others = [each * (place != at) for place, each in enumerate(fair_premiums(trades, self._engine))]
        needed = signs_of(trades)[at] * (dollars - net(others, trades))
        if needed <= 0:
            raise InputError(
                f"no strike gives that premium, as the rest of the package is worth ${figure(net(others, trades))}",
                "line",
            )
        trade = with_solved_strike(trades[at], self._strike_field, needed, self._engine)
        return [replace(each, trade=trade) if place == at else each for place, each in enumerate(legs)]

    def _check_order(self, legs: Sequence[Draft]) -> Iterator[str]:
        """Refuse strikes that make another package, and ask about a spread whose strikes seem the wrong way round."""
        typed, strategy = self._typed, self._typed.strategy
        by_place = {
            each.place: Held.of(as_row(leg.trade)).strike for each, leg in zip(strategy.legs, legs, strict=True)
        }
        steps = [high - low for low, high in pairwise(by_place[place] for place in sorted(by_place))]
        if typed.solves and not all(
            each * (1 if typed.rising or not strategy.has_one_right else -1) > 0 for each in steps
        ):
            raise InputError("no strike beyond the one that is given has that premium", "line")
        if not all(steps) or len({each > 0 for each in steps}) > 1:
            raise InputError(f"the strikes of a {strategy.name} must differ, and be in order", "line")
        is_outwards = not steps or (steps[0] > 0) == (typed.rising or not strategy.has_one_right)
        if not is_outwards and strategy.legs[0].weight != strategy.legs[-1].weight:
            yield (
                f"a buyer of {quoted(self._title())} is long the first strike, which here is the cheaper option; for "
                "the usual package, turn the strikes round"
            )

    def _title(self) -> str:
        return title_of(self._typed.strategy, self._typed.family, rising=self._typed.rising)

    def _name(self) -> str:
        """Return what a trader calls it, such as 1y10y straddle."""
        fields, sources = self._read.fields, self._read.sources
        if self._on_futures:
            return f"{fields['contract']} {self._title()}"
        words = dict.fromkeys(sources[each] for each in ("expiry", "effective", "maturity") if each in sources)
        terms = " ".join(word.bare if word.means else word.text.rstrip("?,.!") for word in words)
        return f"{terms} {self._title()}"

    def _notes(self) -> Iterator[str]:
        typed = self._typed
        if typed.strategy is RISK_REVERSAL:
            yield "A buyer of it buys the {} and sells the {}.".format(*RIGHTS[typed.family])
        if typed.width is not None:
            yield f"Its strikes are {plain(typed.width)} bp apart."
        if any(abs(each.weight) != 1 for each in typed.strategy.legs):
            yield "The size is that of the first leg, and so is the premium's."
        if typed.solves:
            yield "The strike that was left out is solved for, so that this premium is fair."
        elif self._is_stated:
            yield SHARING
