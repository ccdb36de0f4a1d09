"""Turn what is typed or pasted into the volatility grids into quotes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from desk.errors import InputError
from desk.files.cells import number
from desk.files.records.layouts import quoted_value
from desk.internals import internals
from desk.market.market import Market, MarketEdit
from desk.market.smiles import with_strikes
from desk.market.volatilities import CORRELATION, SABR_RHO, SWAPTION_VOL, volatility_unit
from desk.pricing.smiles.strikes import Strike
from desk.text import exact
from desk.workflows.desk import Desk
from desk.workflows.market import market_edits, smile_edits
from desk.workflows.market.smile_edits import ALPHA, Place
from desk.workflows.open_book.session import Step
from desk.workflows.screen.overtyping import LARGE_MOVE, Meaning, Target, overtype, up_or_down

_UNITS = {"bp": ("bp", " bp"), "percent": ("points", "%"), "factor": ("", "")}  # how a move and a level are labelled
_SIGNED_LEVELS = (CORRELATION, SABR_RHO)
_WIDEST_SMILE = 3  # a new strike's quote is asked about if it is this many times the money's, or this many times less


def enter_volatilities(desk: Desk, texts: Mapping[Place, str], *, whole: bool = False) -> str:
    """Save typed levels and moves as one undoable step. Return a note or raise `Question`, as `overtype` does.

    With `whole`, an at-the-money quote takes its point's quotes by strike with it.
    """
    alphas = {place: text for place, text in texts.items() if place.kind == ALPHA}
    others = {place: text for place, text in texts.items() if place.kind != ALPHA}

    def step_of(market: Market, values: Mapping[str, float]) -> Step:
        quotes = {place.name: place.quote(values[place.name], market) for place in others}
        for place, text in alphas.items():
            money, after = place._replace(kind=SWAPTION_VOL), MarketEdit(quotes).applied_to(market)
            alpha = number(text.strip().removesuffix("bp").removesuffix("%"), ALPHA)
            level = smile_edits.at_the_money(internals(desk).session.engine, after, money, alpha)
            quotes[money.name] = money.quote(level, market)
        return _followed(smile_edits.step_of(quotes), market, whole=whole)

    return overtype(desk, lambda market: {_Volatility(place, market): text for place, text in others.items()}, step_of)


def nudge_volatilities(desk: Desk, names: Sequence[str], ticks: int, *, whole: bool) -> None:
    """Move quotes by ticks. `whole` is as for `enter_volatilities`."""
    internals(desk).market.edit(lambda market: _followed(market_edits.nudge(market, names, ticks), market, whole=whole))


def _followed(step: Step, market: Market, *, whole: bool) -> Step:
    return replace(step, edit=with_strikes(step.edit, market, whole=True).edit) if whole else step


class _Volatility(Target):
    """A cell that is typed over. A signed number is a move in the quote's own unit, except for a correlation or rho."""

    def __init__(self, place: Place, market: Market) -> None:
        like, own = place.like(market), market.volatilities.get(place.name)
        self.name, self.now, self._kind = place.name, own.value if own else None, place.kind
        self._unit = volatility_unit(place.kind, like.quoted_as if like else None)
        self._money = None if own else market.volatilities.get(place._replace(strike=Strike()).name)

    def level(self, text: str) -> float:
        return quoted_value(text, self._kind, self._unit)

    def after(self, bp: float) -> float:
        return round((self.now or 0.0) + bp, 10)

    def outcome(self, value: float) -> str:
        now, (step, unit) = self.now or 0.0, _UNITS[self._unit]
        if self._money:
            return f"{exact(value, 2)}{unit} in full, against {exact(self._money.value, 2)}{unit} at the money"
        return f"{up_or_down(value - now, step)}, from {exact(now, 2)}{unit} to {exact(value, 2)}{unit}"

    def is_far(self, value: float) -> bool:
        """Return whether a value looks like a typing slip. A lost or extra digit at least halves or doubles it."""
        if self._money:  # or it may be a spread over the money, where the full volatility is wanted
            return not self._money.value / _WIDEST_SMILE <= value <= _WIDEST_SMILE * self._money.value
        if not self.now or self._kind in _SIGNED_LEVELS:
            return False
        many_bp = self._unit == "bp" and round(abs(value - self.now), 3) > LARGE_MOVE
        return many_bp or not self.now / 2 <= value <= 2 * self.now

    def bare(self, number: float, *, pasted: bool) -> list[Meaning]:
        return [Meaning(number) if self._kind in _SIGNED_LEVELS else self.move(number)]

    def in_bp(self, number: float, *, pasted: bool) -> list[Meaning]:
        if self._unit == "bp":
            return [self.move(number)]
        how = "its new level" if self._kind in _SIGNED_LEVELS else f"{number:+g} for a move in percentage points"
        raise InputError(f"it is not quoted in basis points; type {how}", "quote")
