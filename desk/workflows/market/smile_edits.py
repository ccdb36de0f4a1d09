"""Build the edits that mark a smile: its quotes by strike, its SABR parameters and its curve's model."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from desk.errors import InputError
from desk.market.checks import finite
from desk.market.market import Market, MarketEdit
from desk.market.quotes import Quote
from desk.market.volatilities import (
    CAP_VOL,
    LOGNORMAL,
    SABR_BETA,
    SABR_NU,
    SABR_RHO,
    SWAPTION_VOL,
    strike_label,
    volatility_term,
)
from desk.pricing.engine import Engine
from desk.pricing.smiles.points import lengths_of
from desk.pricing.smiles.reader import reader_of
from desk.pricing.smiles.strikes import Strike
from desk.pricing.volatility.cube import sabr_model
from desk.pricing.volatility.sabr import SabrModel
from desk.text import counted, quoted
from desk.workflows.open_book.session import Step

ALPHA = "alpha"
PARAMETERS = {"rho": SABR_RHO, "nu": SABR_NU}


class Place(NamedTuple):
    """The identity of a volatility quote, whether or not the market has it yet."""

    curve: str
    kind: str
    term: str
    strike: Strike = Strike()

    @property
    def name(self) -> str:
        return f"{self.curve} {self.kind} {self.term} {strike_label(*self.strike)}".rstrip()

    @classmethod
    def of(cls, quote: Quote) -> "Place":
        return cls(quote.curve, quote.kind, quote.term, Strike(quote.strike_bp, quote.strike))

    def like(self, market: Market) -> Quote | None:
        """Return the quote that is here, or else another of its surface, whose model a new quote copies."""
        return market.volatilities.get(self.name) or first_of(market, self.curve, self.kind)

    def quote(self, value: float, market: Market) -> Quote:
        """Return a fresh quote for this place, in its surface's model."""
        like, (bp, percent) = self.like(market), self.strike
        model, shift = (like.quoted_as, like.shift) if like else (None, None)
        return Quote(
            self.curve, self.kind, self.term, value, quoted_as=model, shift=shift, strike_bp=bp, strike=percent
        )


def first_of(market: Market, curve: str, kind: str) -> Quote | None:
    """Return any quote of that curve and kind, or None if there is none."""
    return next((each for each in market.volatilities.values() if (each.curve, each.kind) == (curve, kind)), None)


def kind_and_term(text: str) -> tuple[str, str]:
    """Return the kind of quote and the term that a point such as 1Yx5Y, or a cap's term such as 5Y, stands for."""
    words = str(text).strip()
    kind = CAP_VOL if sum(map(str.isalpha, words)) == 1 else SWAPTION_VOL
    return kind, volatility_term(kind, words)


def set_smile(engine: Engine, curve: str, point: str, values: Mapping[str, float | None]) -> Step:
    """Return the step that sets one point's quotes and parameters, by strike or by name. None removes one."""
    market, (kind, term) = engine.market, kind_and_term(point)
    quotes: dict[str, Quote | None] = {}
    alpha = None
    for text, value in values.items():
        key = str(text).strip().lower()
        if kind == CAP_VOL and key in (ALPHA, *PARAMETERS):
            raise InputError(f"caps have no {key}: their caplets are stripped strike by strike", "term")
        if key in ("beta", "shift"):
            raise InputError(f"a curve has one {key} for all its points; set it with set-sabr", "term")
        if key == ALPHA:
            alpha = finite(value, ALPHA)
            continue
        place = (
            Place(curve, PARAMETERS[key], term) if key in PARAMETERS else Place(curve, kind, term, Strike.parse(key))
        )
        if place.name in quotes:
            raise InputError(f"{quoted(text)} gives {place.name} a second value", "strike")
        if value is None and place.name not in market.volatilities:
            raise InputError(f"there is no quote {place.name} on {market.date} to remove", "strike")
        quotes[place.name] = None if value is None else place.quote(value, market)
    if alpha is not None:
        if (money := Place(curve, SWAPTION_VOL, term)).name in quotes:
            raise InputError("give alpha or the at-the-money volatility, since each sets the other", ALPHA)
        level = at_the_money(engine, MarketEdit(quotes).applied_to(market), money, alpha)
        quotes[money.name] = money.quote(level, market)
    if not quotes:
        raise InputError("give a strike's volatility or a parameter, as in +50bp=112 or rho=0.2", "strike")
    if any(each and each.kind in PARAMETERS.values() for each in quotes.values()):
        _require_swaptions(MarketEdit(quotes).applied_to(market), curve)
    return step_of(quotes)


def step_of(quotes: Mapping[str, Quote | None]) -> Step:
    return Step(
        f"change {next(iter(quotes)) if len(quotes) == 1 else counted(len(quotes), 'quote')}", MarketEdit(quotes)
    )


def alpha_scale(model: SabrModel) -> float:
    """Return what an alpha is multiplied by to be shown or typed: it is in bp in normal SABR, and else in percent."""
    return 1e4 if model.is_normal else 100.0


def model_in(market: Market, curve: str) -> SabrModel:
    """Return the SABR that the curve's swaption smiles use, or would use."""
    beta = first_of(market, curve, SABR_BETA)
    return sabr_model(first_of(market, curve, SWAPTION_VOL), beta, beta.value if beta else 0.0)


def at_the_money(engine: Engine, market: Market, money: Place, alpha: float) -> float:
    """Return the at-the-money quote that an alpha gives with the rho and nu that `market` has for its point."""
    rho, nu = (market.volatilities.get(money._replace(kind=kind).name) for kind in PARAMETERS.values())
    if not (rho and nu):
        raise InputError(f"type the rho and nu of {money.term} first, since alpha depends on them", ALPHA)
    if alpha <= 0:
        raise InputError("alpha must be above zero", ALPHA)
    model, reader = model_in(market, money.curve), reader_of(engine.market, engine.curves)
    years, tenor = lengths_of(money.term, money.curve, reader)
    forward = 0.0 if model.is_normal else reader.swap_rates(money.curve, np.array([years]), np.array([tenor]))[0]
    level = model.at_the_money(alpha / alpha_scale(model), rho.value, nu.value / 100, forward, years)
    try:
        return money.quote(round(level * (100 if model.lognormal else 1e4), 6), market).value
    except InputError as error:
        unit = "bp" if model.is_normal else "percent"
        raise InputError(f"alpha is in {unit} here, and {alpha:g} gives no usable quote ({error})", ALPHA) from None


def set_sabr(market: Market, curve: str, beta: float | None, shift: float | None) -> Step:
    """Return the step that gives a curve's SABR a beta and a shift in percent, or with no beta the usual model."""
    like, name = _require_swaptions(market, curve), Place(curve, SABR_BETA, "all").name
    typed = None if beta is None else Quote(curve, SABR_BETA, "all", beta, shift=shift)
    if like.quoted_as == LOGNORMAL:
        if shift is not None and shift != (like.shift or 0):
            raise InputError(f"lognormal quotes keep their own shift, which is {like.shift or 0:g}%", "shift")
        typed = typed and replace(typed, shift=None)
    elif not beta:
        if shift:
            raise InputError("normal SABR has no shift; give a beta above zero for a shifted model", "shift")
        typed = None
    return Step(f"change the {curve} SABR model", MarketEdit({name: typed}))


def _require_swaptions(market: Market, curve: str) -> Quote:
    if not (found := first_of(market, curve, SWAPTION_VOL)):
        raise InputError(
            f"{curve} has no swaption volatilities on {market.date}; add an at-the-money one first", "curve"
        )
    return found
