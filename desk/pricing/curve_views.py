"""The curves for display: figures beside each quote, discount factors at chosen dates, and lines to plot."""

import datetime as dt
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from desk.arrays import Dates, Floats, as_dates, days_between, ratio
from desk.dates.calendars import LAST_YEAR
from desk.dates.daycounts import act_365
from desk.dates.tenors import add_months
from desk.errors import InputError
from desk.market.bond_futures import BondContract
from desk.market.checks import a_date
from desk.market.market import Market
from desk.market.quotes import KINDS, PERIOD_KINDS, SWAP_KINDS, TREASURY_KINDS, TURN, Quote
from desk.pricing.bond_future_prices import PriceCheck, price_check
from desk.pricing.bootstrap.instruments import Instruments
from desk.pricing.bootstrap.quoted_trades import in_own_currency, standard_swap
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.curves.discount_curves import Curves, Nodes
from desk.pricing.curves.futures_convexity import convexity
from desk.pricing.curves.pillars import CurveError, Pillar, last_of_month, pillar_of, quoted_roll
from desk.pricing.curves.turns import turn_of
from desk.pricing.engine import Engine
from desk.pricing.par_rates import par_rates
from desk.pricing.portfolio import CompiledPortfolio
from desk.pricing.pricer import Pricer
from desk.trades.table import TradeTable
from desk.trades.trade import Trade


@dataclass(frozen=True)
class QuoteRow:
    """A quote, and the figures that the bootstrap derives from it. Rates are decimals.

    Attributes:
        quote: The `Quote`.
        unused: The reason that the quote is not in use, or "" if it is. An unused quote has no figures,
            except for `miss_bp`.
        node: The date of its node on the curve.
        discount: The discount factor at the node.
        forward: The forward rate over the period of a deposit, a future, a meeting swap or a turn, or else over the
            index's tenor up to the node.
        convexity_bp: The convexity adjustment that was applied, whether quoted or from the model, in basis points.
        rate: A bill's or a bond's yield, the swap rate that a swap spread implies, or the yield of a Treasury future's
            cheapest bond at the invoice price.
        price: A bill's or a bond's clean price, for 100 of face.
        miss_bp: For a quote that a `meetings` curve does not need, its rate less the rate that the curve gives it, in
            basis points.
    """

    quote: Quote
    unused: str = ""
    pack: str = ""
    start: dt.date | None = None
    node: dt.date | None = None
    convexity_bp: float | None = None
    forward: float | None = None
    discount: float | None = None
    rate: float | None = None
    price: float | None = None
    miss_bp: float | None = None
    _check: PriceCheck | None = field(default=None, repr=False, compare=False)

    def __internals__(self) -> PriceCheck | None:
        """Return a Treasury future's cheapest bond and its price on the curve, or None for any other quote."""
        return self._check


@dataclass(frozen=True)
class CurvePoint:
    """A curve's value at one date.

    Attributes:
        date: The date.
        discount: The discount factor from that date to the market date.
        zero: The zero rate, as a decimal, continuously compounded and ACT/365F. It is None on the market date.
    """

    date: dt.date
    discount: float
    zero: float | None


def quote_rows(engine: Engine) -> list[QuoteRow]:
    """Return a row for every curve quote in order of curve and node, and then one for each Treasury future."""
    market, pillars = engine.market, engine.calibration.pillars
    figures: dict[str, tuple[float, float]] = {}
    for curve in engine.curves.nodes.dates:
        used = [pillar for pillar in engine.calibration.used if pillar.curve == curve]
        nodes = as_dates([pillar.node for pillar in used])
        own_period = np.array([pillar.kind in PERIOD_KINDS for pillar in used])
        start = as_dates([max(pillar.start, market.date) for pillar in used])
        end = np.where(own_period, as_dates([pillar.end for pillar in used]), nodes)
        start = np.where(
            own_period, start, np.maximum(start, add_months(nodes, -market.setup.curves[curve].forward_months))
        )
        forward, discount = engine.curves.forward_on(curve, start, end), engine.curves.discount_on(curve, nodes)
        figures |= {p.name: (f, d) for p, f, d in zip(used, forward.tolist(), discount.tolist(), strict=True)}

    levels = engine.calibration.targets
    names = [pillar.name for pillar in engine.calibration.used]
    level = dict(zip(names, levels.of(engine.curves.rates)[0].tolist(), strict=True))
    own_rate = dict(zip(names, engine.curves.rates.tolist(), strict=True))

    misses = engine.calibration.spares.misses(market, engine.curves)

    def row(pillar: Pillar) -> QuoteRow:
        quote = market.quotes[pillar.name]
        if pillar.unused:
            return QuoteRow(quote, pillar.unused, miss_bp=misses.get(pillar.name))
        adjustment = quote.convexity_bp
        if adjustment is None and quote.kind == "future":
            adjustment = convexity(market, pillar) / BASIS_POINT
        forward, discount = figures[pillar.name]
        known = None if np.isnan(forward) else forward
        rate, price = level[quote.name] if quote.kind in ("spread", "par") else None, None
        if security := levels.securities.get(quote.name):
            # The quote's own rate is already the yield, unless it is a bill's discount rate.
            rate = own_rate[quote.name] if security.rule is security.street else security.street.rate(level[quote.name])
            rate, price = np.nan if rate is None else rate, 100 * (level[quote.name] - security.accrued)
        return QuoteRow(quote, "", pillar.pack, pillar.start, pillar.node, adjustment, known, discount, rate, price)

    failed = [quote for quote in market.quotes.values() if quote.curve in engine.failures]
    turns = [quote for quote in market.quotes.values() if quote.kind == TURN and quote.curve not in engine.failures]
    rows = [*map(row, pillars), *(QuoteRow(quote, str(engine.failures[quote.curve])) for quote in failed)]
    if failed or turns:  # a curve's turns come after its other quotes
        rows = _in_order(rows + [_turn_row(quote, engine) for quote in turns], engine)
    futures = sorted(market.bond_futures.values(), key=_delivery_and_term)
    return [*rows, *(_bond_future_row(quote, engine) for quote in futures)]


def _delivery_and_term(quote: Quote) -> tuple[int, int, int]:
    contract = BondContract.named(quote.term)
    return contract.year, contract.month, contract.spec.shortest


def _bond_future_row(quote: Quote, engine: Engine) -> QuoteRow:
    try:
        check = price_check(quote, engine)
    except InputError as error:
        return QuoteRow(quote, str(error))
    return QuoteRow(quote, rate=check.invoice_yield, _check=check)


def _turn_row(quote: Quote, engine: Engine) -> QuoteRow:
    if quote.curve not in engine.curves.nodes.dates:
        return QuoteRow(quote, f"no other {quote.curve} quote is in use")
    start, end, _ = turn_of(quote, engine.market)
    if end <= engine.market.date:
        return QuoteRow(quote, "it has passed")
    forward = engine.curves.forward_on(quote.curve, as_dates([max(start, engine.market.date)]), as_dates([end])).item()
    discount = engine.curves.discount_on(quote.curve, as_dates([end])).item()
    return QuoteRow(quote, start=start, node=end, forward=None if np.isnan(forward) else forward, discount=discount)


def _in_order(rows: list[QuoteRow], engine: Engine) -> list[QuoteRow]:
    """Sort the rows by curve and node, even on a curve that failed. Users paste columns of prices by position."""
    market = engine.market
    pillars = {each.name: each for each in engine.calibration.pillars}
    for curve in engine.failures:
        pillars |= {each.name: each for each in _pillars_of(curve, market)}

    def place(row: QuoteRow) -> tuple[int, dt.date, int, dt.date, str]:
        quote, pillar = row.quote, pillars.get(row.quote.name)
        node, end = (pillar.node, pillar.end) if pillar else (dt.date.max, dt.date.max)
        return market.setup.numbers[quote.curve], node, KINDS.index(quote.kind), end, quote.name

    return sorted(rows, key=place)


def _pillars_of(curve: str, market: Market) -> list[Pillar]:
    """Return the pillars of a curve that failed. A quote that cannot be priced takes its end date as its node."""
    quotes = {name: quote for name, quote in market.quotes.items() if quote.curve == curve and quote.kind != TURN}
    unpriced: list[Pillar] = []
    while quotes:
        try:
            return Instruments(list(quotes.values()), market).pillars + unpriced
        except CurveError as error:
            quote = quotes.pop(error.quote.name)
            with suppress(CurveError):
                unpriced.append(pillar_of(quote, market))
    return unpriced


def curve_points(engine: Engine, name: str, at: Iterable[dt.date | str] | None) -> list[CurvePoint]:
    """Return the named curve's points on the dates `at`, or on its nodes if `at` is None."""
    index = engine.market.setup.curve(name)
    name, today, nodes = index.name, engine.market.date, engine.curves.nodes.dates
    if name in engine.failures:
        raise engine.failures[name]
    if name not in nodes:
        raise InputError(f"there is no {name} curve on {today}; that date has {', '.join(nodes) or 'none'}", "curve")
    dates: list[dt.date] = nodes[name].tolist() if at is None else [a_date(date, "at") for date in at]
    for date in dates:
        if date < today:
            raise InputError(f"{date} is before the market date, {today}", "at")
        index.calendar.check(date, "date")
    factors = engine.curves.discount_on(name, as_dates(dates)).tolist()
    return [
        CurvePoint(date, factor, float(-np.log(factor) * 365 / (date - today).days) if date > today else None)
        for date, factor in zip(dates, factors, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class CurveLines:
    """One curve's forward, zero and par rates by date, as decimals.

    A rate is NaN on a date for which it is undefined.
    """

    dates: Dates
    years: Floats  # from the valuation date, ACT/365F
    forward: Floats  # the index's forward rate for a period that starts on the date
    zero: Floats  # continuously compounded, ACT/365F
    par: Floats  # the par rate of the standard swap from spot to the date


class CurveSampler:
    """Samples one curve for plotting, monthly from spot and on each of its quotes' own dates."""

    def __init__(self, curve: str, pillars: Iterable[Pillar], market: Market, also: Sequence[int] = ()) -> None:
        """`also` has more days to sample, counted from the market date."""
        self._curve, self._index = curve, market.setup.curves[curve]
        self._market = market
        own = [pillar for pillar in pillars if pillar.curve == curve]
        spot = self._index.spot_date(market.date)
        last = min(max(pillar.end for pillar in own), dt.date(LAST_YEAR, 12, 31))
        monthly = add_months(as_dates([spot]), np.arange(max((last - spot).days // 30, 0) + 1))
        if roll := quoted_roll(curve, spot, market):
            monthly[1:] = last_of_month(monthly[1:])
        monthly = monthly[monthly <= as_dates(last)]
        self._dates = np.union1d(monthly, as_dates([max(marked_date(pillar), market.date) for pillar in own]))
        self._dates = np.union1d(self._dates, as_dates(market.date) + np.array(also, np.int64))
        self._ends = self._index.deposit_end(self._dates, self._index.forward_months)
        # Par swaps have only whole floating periods. A stub takes the full tenor's fixing, and would ripple the line.
        whole = monthly[self._index.forward_months :: self._index.forward_months]
        quoted = [pillar.end for pillar in own if pillar.kind in (*SWAP_KINDS, *TREASURY_KINDS)]
        self._maturities = np.union1d(whole, as_dates(quoted))
        rolls = np.where(self._maturities == last_of_month(self._maturities), roll, "").tolist()
        ends = zip(self._maturities.tolist(), rolls, strict=True)
        swaps = (standard_swap(curve, spot, *each).resolved(market.setup) for each in ends)
        self._swaps = CompiledPortfolio.of(
            in_own_currency(TradeTable.of(Trade("par", terms) for terms in swaps), market), market
        )
        self._periods = self._index.years(self._dates, self._ends)
        self._pricers: dict[Nodes, Pricer] = {}
        self._weights: dict[Nodes, tuple[Floats, Floats]] = {}

    def lines(self, curves: Curves) -> CurveLines:
        today, dates = as_dates(curves.nodes.date), self._dates
        years = act_365(today, dates)
        at_start, at_end = self._log_discounts(curves).reshape(2, -1)
        zero = ratio(-at_start, years, where=years > 0)
        forward = ratio(np.expm1(at_start - at_end), self._periods, where=self._periods > 0)
        return CurveLines(dates, years, forward, zero, self._par(curves))

    def _log_discounts(self, curves: Curves) -> Floats:
        """Return the log discount factors at the periods' starts and then their ends. Their weights are cached."""
        if (nodes := curves.nodes) not in self._weights:
            days = days_between(nodes.date, np.concatenate([self._dates, self._ends]))
            curve = np.full(len(days), nodes.setup.numbers[self._curve])
            self._weights[nodes] = nodes.dense_weights(curve, days), nodes.read(self._curve, days, np.zeros(len(nodes)))
        weights, offsets = self._weights[nodes]
        return np.asarray(weights @ curves.log_discounts + offsets)

    def _par(self, curves: Curves) -> Floats:
        if curves.nodes not in self._pricers:
            self._pricers[curves.nodes] = Pricer(self._swaps, curves.nodes, self._market, {})
        pricer = self._pricers[curves.nodes]
        rates = par_rates(pricer, pricer.evaluate(curves).values, curves, self._market)
        par = np.full(len(self._dates), np.nan)
        par[np.searchsorted(self._dates, self._maturities)] = rates
        return par


def marked_date(pillar: Pillar) -> dt.date:
    """Return the date at which a quote is plotted: the start for a forward rate, and the end for a par or zero rate."""
    return pillar.start if pillar.kind in PERIOD_KINDS else pillar.end
