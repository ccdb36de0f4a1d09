"""Caplet stripping: caplet volatilities from the flat volatilities of quoted caps, and each caplet's time to expiry."""

from typing import NamedTuple

import numpy as np

from desk.arrays import Dates, Floats, Ints
from desk.dates.tenors import add_months
from desk.errors import InputError
from desk.market.indexes import Index
from desk.market.market import Market
from desk.market.quotes import Quote
from desk.market.volatilities import CAP_VOL, LOGNORMAL
from desk.pricing.cashflows.ibor import ibor_rates
from desk.pricing.cashflows.overnight import overnight_rates
from desk.pricing.cashflows.projection import Projector, Rates
from desk.pricing.claims.inputs import ClaimInputs
from desk.pricing.curves.discount_curves import Nodes
from desk.pricing.kernel.discount_terms import Entries, discount_term
from desk.pricing.kernel.rate_chains import Chains
from desk.pricing.volatility.black_bachelier import Sigma, option
from desk.pricing.volatility.surfaces import NAMES, caplet_counts, caplet_points, linear_weights


def caplet_years(
    projector: Projector, index: Index, start: Dates, rates: Rates, lookback: int = 0, lockout: int = 0
) -> tuple[Floats, Floats]:
    """Return the years to each rate's first fixing, and the effective years over which its variance accumulates.

    A compounded rate goes on moving from its first fixing to its last, with a volatility that decays to zero (Lyashenko
    and Mercurio). A lookback brings both dates forward. A lockout stops the rate before the decay is complete.
    """
    calendar = index.fixing_calendar
    if index.overnight:
        observed = calendar.advance(start, -lookback) if lookback else start
    else:
        observed = index.fixing_date(start)
    last = np.maximum(projector.days(rates.fixing), 0) / 365
    first = np.minimum(projector.days(observed) / 365, last)
    ahead, unlocked = np.maximum(first, 0), last.copy()
    if lockout:
        moving = np.flatnonzero(rates.gearing)  # an agreed rate has no fixing date
        unlocked[moving] = np.maximum(projector.days(calendar.advance(rates.fixing[moving], lockout)), 0) / 365
    fading = ((unlocked - ahead) ** 3 - (unlocked - last) ** 3) / (3 * np.maximum(unlocked - first, 1e-9) ** 2)
    return ahead, ahead + fading


def rate_inputs(rates: Rates, rows: Ints) -> Entries:
    """Return the rates of `rows` as the inputs of a payoff, numbered from zero."""
    each = np.arange(len(rows))
    return Entries.constants(each, rates.level[rows]) + Entries(each, rates.factor[rows], rates.gearing[rows])


def standard_caplets(
    projector: Projector, index: Index, effective: Dates, first: int, count: int
) -> tuple[Entries, Floats, Floats]:
    """Return a cap's periods from `first` up to `count` as payoff inputs, and then their `caplet_years`.

    The inputs are each caplet's forward rate, and then each caplet's year fraction times its discount factor.
    """
    market = projector.market
    edges = index.calendar.adjust(add_months(effective, index.forward_months * np.arange(first, count + 1)))
    start, end, each = edges[:-1], edges[1:], np.arange(len(edges) - 1)
    pay = index.calendar.advance(end, index.payment_lag)
    rates = (
        overnight_rates(projector, index, each, start, end)
        if index.overnight
        else ibor_rates(projector, index, each, start, pay)
    )
    discount = discount_term(np.full(len(pay), market.setup.numbers[market.home(index.name)]), projector.days(pay))
    inputs = rate_inputs(rates, each) + Entries(each + len(each), discount, index.years(start, end))
    return inputs, *caplet_years(projector, index, start, rates)


class StrippedCaplets(NamedTuple):
    """Caplet volatilities at one point for each quoted cap, with their derivatives."""

    points: Floats  # [point]: the caplet volatility at each of the `caplet_points`
    by_input: Floats  # [point, input]
    by_quote: Floats  # [point, quote]


class CapletStripper:
    """Strips the quoted caps of one index, which start at spot.

    `inputs` are those of `standard_caplets`. `has` [cap, caplet] says which caplets each cap has, and `shares` [caplet,
    point] interpolates their volatilities.
    """

    def __init__(self, caps: list[Quote], market: Market) -> None:
        """`caps` has a quote of each tenor, in order."""
        self._caps, self.model = caps, (caps[0].quoted_as == LOGNORMAL, (caps[0].shift or 0.0) / 100)
        first, counts = caplet_counts(self._caps, market)
        index, projector = market.setup.index(caps[0].curve), Projector(market)
        self.inputs, expiry, self.years = standard_caplets(
            projector, index, index.spot(projector.today), first, counts[-1]
        )
        self.chains: Chains = projector.chains
        self.shares = linear_weights(expiry, caplet_points(self._caps, market))
        self.has = np.arange(len(expiry)) < (counts - first)[:, None]

    def at_the_money(self, inputs: Floats) -> tuple[Floats, Floats]:
        """Return each cap's at-the-money strike, and its derivatives [cap, input]."""
        forward, weight = inputs.reshape(2, -1)
        annuity = (self.has @ weight)[:, None]
        strike = (shares := self.has * weight / annuity) @ forward
        return strike, np.hstack([shares, self.has * (forward - strike[:, None]) / annuity])

    def stripped(self, inputs: Floats, quoted: Floats) -> StrippedCaplets:
        """Solve for the caplet volatilities that give each at-the-money cap the price that its flat volatility does.

        `inputs` holds the values of `self.inputs`, and `quoted` the flat volatilities. Raise InputError if there is no
        solution.
        """
        (forward, weight), model = inputs.reshape(2, -1), self.model
        weights = self.has * weight
        shares = weights / weights.sum(axis=1, keepdims=True)
        strike = (shares @ forward)[:, None]
        if Sigma(quoted, *model).cannot_take(strike).any():
            name = f"{self._caps[0].curve} {NAMES[CAP_VOL]}"
            raise InputError(f"the {name} are lognormal, and a cap's forward rate is too low for that")
        if len(quoted) == 1 or not quoted.any():
            return StrippedCaplets(quoted, np.zeros((len(quoted), len(inputs))), np.eye(len(quoted)))
        flat, points = option(forward, strike, Sigma(quoted[:, None], *model), self.years, 1), quoted.copy()
        for _ in range(30):
            own = option(forward, strike, Sigma(self.shares @ points, *model), self.years, 1)
            slopes = (weights * own.by_volatility) @ self.shares
            if not np.diag(slopes).all():
                break
            step = np.linalg.solve(slopes, (weights * (flat.value - own.value)).sum(axis=1))
            if np.abs(step).max() < 1e-11 * quoted.max():
                by_strike = (weights * (flat.by_strike - own.by_strike)).sum(axis=1, keepdims=True) * shares
                by_forward = weights * (flat.by_forward - own.by_forward) + by_strike
                by_weight = self.has * (flat.value - own.value) + by_strike / weight * (forward - strike)
                by_quote = np.diag((weights * flat.by_volatility).sum(axis=1))
                return StrippedCaplets(
                    points,
                    np.linalg.solve(slopes, np.hstack([by_forward, by_weight])),
                    np.linalg.solve(slopes, by_quote),
                )
            points = np.maximum(points + step, points / 2)
        cap = self._caps[int(np.argmin(points / quoted.max()))]
        raise InputError(
            f"no caplet volatility gives {cap.curve} {cap.kind} {cap.term} its price; check it and the caps beside it"
        )


def compiled_caps(quotes: list[Quote], market: Market, nodes: Nodes) -> tuple[CapletStripper, ClaimInputs]:
    """Return the stripper of these caps, which are in order of tenor, and its inputs as set up on the nodes."""
    caps = CapletStripper(quotes, market)
    return caps, ClaimInputs(caps.inputs, caps.chains, nodes)
