"""Model risk: one swap or swaption valued side by side on several term-structure models."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from desk.arrays import Floats, as_dates, days_between
from desk.errors import InputError
from desk.market.market import Market
from desk.pricing.cashflows.table import FLOATING, NO_CURVE, OPTION
from desk.pricing.engine import Engine
from desk.pricing.exercises import caplet_volatilities, hull_white_fit
from desk.pricing.models.bdt import bdt
from desk.pricing.models.bermudan import HullWhiteFit
from desk.pricing.models.case import ModelCase, ModelResult, ZeroCoupons
from desk.pricing.models.hjm import hjm
from desk.pricing.models.lmm import lmm
from desk.pricing.valued_flows import PricedFlows
from desk.progress import Progress
from desk.text import figure
from desk.trades.products import Trait, has_trait
from desk.trades.table import TradeTable

BOOKS_OWN = "The book's own"
_HIGHEST_REVERSION = 0.25  # beyond it, the other models' fits cannot be trusted


@dataclass(frozen=True)
class ModelValue:
    """A trade's value on one model.

    Attributes:
        model: The model's name.
        value: The value in dollars to the desk, or None if there is a fault.
        error: The standard error of a Monte Carlo value, or None.
        assumes: The model's assumptions, as text.
        fault: The reason that the model gave no value, or "".
    """

    model: str
    value: float | None = None
    error: float | None = None
    europeans: tuple[float, ...] = ()  # its price of each co-terminal European, to the holder
    assumes: str = ""
    lower_bound: bool = False  # some exercise dates were left out, so the right is worth more
    fault: str = ""


@dataclass(frozen=True)
class Coterminal:
    """The co-terminal European swaption of one exercise date, and Hull-White's fit to it.

    Attributes:
        date: The exercise date.
        forward, strike: The forward swap rate and the strike, as decimals.
        volatility: The market's volatility at the strike, as it is quoted.
        market_price, model_price: The price in dollars to the holder, at that volatility and on the model.
        short_rate_volatility: The model's volatility from the previous exercise date to this one, as a decimal.
    """

    date: dt.date
    forward: float
    strike: float
    volatility: float
    market_price: float
    model_price: float
    short_rate_volatility: float


@dataclass(frozen=True)
class ModelCheck:
    """A trade's value on each model, and Hull-White's calibration to it.

    Attributes:
        models: A row for each model.
        fit: A row for each exercise date.
    """

    models: list[ModelValue]
    fit: list[Coterminal]
    lognormal: bool = False  # whether the volatilities are in percent, and not in bp


def own_model(trade: TradeTable, engine: Engine) -> tuple[ModelCheck, HullWhiteFit | None]:
    """Return one trade's value on the book's own model, and the Hull-White fit if the trade has an option."""
    name, alone = trade.id[0], engine.with_only(trade)
    adjusted = trade.in_arrears[0] or (trade.index[0] and engine.market.setup.curves[trade.index[0]].foreign)
    if not has_trait(trade.type[0], Trait.FIXED_FOR_FLOATING) or adjusted or trade.has_index_limit[0]:
        raise InputError(
            f"the models take a plain swap, a swaption or a cancellable swap, and {name} is none of these", "id"
        )
    for failure in alone.pricer.unpriced:
        raise InputError(f"{name} cannot be valued: {failure.reason}", "id")
    pv, fit = (
        float(alone.unchecked_pricer.each_pv(engine.curves)[0]),
        hull_white_fit(trade, engine) if trade.position[0] else None,
    )
    if not fit:
        return ModelCheck([ModelValue(BOOKS_OWN, pv, assumes=_own_model(fit))], []), fit
    prices, quoted = fit.model_prices(), fit.volatilities * (100 if fit.sigma.lognormal else 1e4)
    columns = fit.forward, fit.strike, quoted, fit.europeans, prices, fit.short_rate_volatilities()
    rows = [*map(Coterminal, fit.payoff.dates, *(each.tolist() for each in columns))]
    return ModelCheck(
        [ModelValue(BOOKS_OWN, pv, None, tuple(prices.tolist()), _own_model(fit))], rows, fit.sigma.lognormal
    ), fit


def check_models(trade: TradeTable, engine: Engine, progress: Progress, **options: Any) -> ModelCheck:
    """Value one trade on the book's model, BDT, HJM and the LIBOR market model, whose settings are `options`.

    A model that fails gives its reason, and the others still give their values.
    """
    check, fit = own_model(trade, engine)
    if fit and fit.mean_reversion > _HIGHEST_REVERSION:
        raise InputError(f"the models take a mean reversion of up to {_HIGHEST_REVERSION:.0%}", "mean_reversion")
    case = _case(trade, engine, fit)
    models: dict[str, Callable[..., ModelResult]] = {"Black-Derman-Toy": bdt, "Heath-Jarrow-Morton": hjm}
    options["fit"] = options["fit"] if fit else "caplets"
    models["LIBOR market model"] = partial(lmm, **options)
    for title, model in models.items():
        try:
            own = model(case, progress=progress)
            found = ModelValue(title, own.value, own.error, tuple(own.europeans.tolist()), own.assumes, own.lower_bound)
        except InputError as error:
            found = ModelValue(title, fault=str(error))
        check.models.append(found)
    return check


def _own_model(fit: HullWhiteFit | None) -> str:
    """Return a sentence that describes the model behind the book's value."""
    if not fit:
        return "The cash flows on the day's curves."
    if len(fit.zeta) == 1:
        source = "its strike's" if fit.sigma.smile else "the matrix's"
        return f"{'Black' if fit.sigma.lognormal else 'Bachelier'}'s formula, at {source} volatility."
    excess = figure(float((fit.model_prices() - fit.europeans).max()))
    missed = f" but {fit.misses}, which it values up to ${excess} above the market" if fit.misses else ""
    return f"Hull-White with {100 * fit.mean_reversion:g}% mean reversion, fitted to each co-terminal European{missed}."


def _case(trade: TradeTable, engine: Engine, fit: HullWhiteFit | None) -> ModelCase:
    curve, today = engine.market.discounting(trade.index[0]), as_dates(engine.market.date)
    held = _held(PricedFlows(trade, engine), engine.market)
    end = max(held.time.max(initial=0), fit.right.time.max() if fit else 0)
    days = np.arange(round(365 * end) + 400)
    logs = np.log(engine.curves.discount_on(curve, today + days))

    def discount(years: Floats) -> Floats:
        return np.asarray(np.exp(np.interp(365 * years, days, logs)))

    expiries = np.arange(0.25, end + 1, 0.25)
    try:
        vols = caplet_volatilities(trade.index[0], expiries, engine)
    except InputError:
        vols = None  # the market model is then fitted to the Europeans, and says so
    caplets = None if vols is None else lambda years: float(np.interp(years, expiries, vols))
    if not fit:
        return ModelCase(discount, held, caplet_volatility=caplets)
    return ModelCase(discount, held, fit.right, int(trade.holding[0]), fit.europeans, caplets, fit.mean_reversion)


def _held(priced: PricedFlows, market: Market) -> ZeroCoupons:
    """Return the trade's cash flows, without its option, as zero-coupon amounts.

    A floating coupon that has not begun is its notional and spread at its start, less its notional at its end.
    """
    flows = priced.flows
    kept = flows.leg != OPTION
    floats = (flows.leg == FLOATING) & (flows.forward_curve != NO_CURVE) & (flows.start > as_dates(market.date))
    lent, pay = floats * flows.notional * priced.discount, days_between(market.date, flows.pay)
    days = np.concatenate([(pay - floats * days_between(flows.start, flows.end))[kept], pay[floats]])
    return ZeroCoupons(days / 365, np.concatenate([(priced.pv + lent)[kept], -lent[floats]]))
