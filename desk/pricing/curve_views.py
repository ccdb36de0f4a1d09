"""The curves as people look at them: beside each quote, at chosen dates, and as lines to plot."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from desk.arrays import Dates, Floats, as_dates, ratio
from desk.dates.calendars import LAST_YEAR
from desk.dates.daycounts import act_365
from desk.dates.tenors import add_months
from desk.errors import InputError
from desk.market.checks import a_date
from desk.market.indexes import index_named
from desk.market.market import Market
from desk.market.quotes import Quote
from desk.pricing.calibration import BASIS_POINT, convexity
from desk.pricing.compiled import CompiledBook
from desk.pricing.curves import Curves, Nodes
from desk.pricing.engine import Engine
from desk.pricing.pillars import Pillar, standard_swaps
from desk.pricing.pricer import Pricer


@dataclass(frozen=True)
class QuoteRow:
    """A quote, and what the curve makes of it. A quote that is not in use has only the reason."""

    quote: Quote
    unused: str = ""
    pack: str = ""
    start: dt.date | None = None
    node: dt.date | None = None
    convexity_bp: float | None = None  # the one applied, whether quoted or from the model
    forward: float | None = None  # over a deposit's or future's period; otherwise over the tenor up to the node
    discount: float | None = None  # at the node


@dataclass(frozen=True)
class CurvePoint:
    date: dt.date
    discount: float
    zero: float | None  # continuously compounded, ACT/365F, as a decimal; None on the valuation date


def quote_rows(engine: Engine) -> list[QuoteRow]:
    market, pillars = engine.market, engine.calibration.pillars
    figures: dict[str, tuple[float, float]] = {}
    for curve, nodes in engine.curves.nodes.dates.items():
        used = [pillar for pillar in engine.calibration.used if pillar.curve == curve]
        own_period = np.array([pillar.kind in ("deposit", "future") for pillar in used])
        start = as_dates([pillar.start for pillar in used])
        start = np.where(own_period, start, np.maximum(start, add_months(nodes, -index_named(curve).months)))
        forward, discount = engine.curves.forward_on(curve, start, nodes), engine.curves.discount_on(curve, nodes)
        figures |= {p.name: (f, d) for p, f, d in zip(used, forward.tolist(), discount.tolist(), strict=True)}

    def row(pillar: Pillar) -> QuoteRow:
        quote = market.quotes[pillar.name]
        if pillar.unused:
            return QuoteRow(quote, pillar.unused)
        adjustment = quote.convexity_bp
        if adjustment is None and quote.kind == "future":
            adjustment = convexity(market, pillar) / BASIS_POINT
        forward, discount = figures[pillar.name]
        known = None if np.isnan(forward) else forward
        return QuoteRow(quote, "", pillar.pack, pillar.start, pillar.node, adjustment, known, discount)

    failed = [quote for quote in market.quotes.values() if quote.curve in engine.failures]
    return [*map(row, pillars), *(QuoteRow(quote, str(engine.failures[quote.curve])) for quote in failed)]


def curve_points(engine: Engine, name: str, at: Iterable[dt.date | str] | None) -> list[CurvePoint]:
    """At the nodes, unless dates are given."""
    name, today, nodes = index_named(name, "curve").name, engine.market.date, engine.curves.nodes.dates
    if name in engine.failures:
        raise engine.failures[name]
    if name not in nodes:
        raise InputError(f"there is no {name} curve on {today}; that date has {', '.join(nodes) or 'none'}", "curve")
    dates: list[dt.date] = nodes[name].tolist() if at is None else [a_date(date, "at") for date in at]
    for date in dates:
        if date < today:
            raise InputError(f"{date} is before the market date, {today}", "at")
        index_named(name).calendar.check(date, "date")
    factors = engine.curves.discount_on(name, as_dates(dates)).tolist()
    return [
        CurvePoint(date, factor, float(-np.log(factor) * 365 / (date - today).days) if date > today else None)
        for date, factor in zip(dates, factors, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class CurveLines:
    """Rates as decimals, by date. NaN where a rate has no meaning."""

    dates: Dates
    years: Floats  # from the valuation date, ACT/365F
    forward: Floats  # the index, for a period that starts on the date
    zero: Floats  # continuously compounded, ACT/365F
    par: Floats  # the standard swap from spot to the date


class CurveSampler:
    """Draws one curve each month from spot, and on each of its quotes' own dates."""

    def __init__(self, curve: str, pillars: Iterable[Pillar], market: Market) -> None:
        self._curve, self._index = curve, index_named(curve)
        own = [pillar for pillar in pillars if pillar.curve == curve]
        spot = self._index.spot_date(market.date)
        last = min(max(pillar.end for pillar in own), dt.date(LAST_YEAR, 12, 31))
        monthly = add_months(as_dates([spot]), np.arange(max((last - spot).days // 30, 0) + 1))
        monthly = monthly[monthly <= as_dates(last)]
        self._dates = np.union1d(monthly, as_dates([marked_date(pillar) for pillar in own]))
        self._ends = self._index.deposit_end(self._dates)
        # Only whole floating periods: a stub takes the full tenor's fixing, which would make the line ripple.
        whole = monthly[self._index.months :: self._index.months]
        self._maturities = np.union1d(whole, as_dates([pillar.end for pillar in own if pillar.kind == "swap"]))
        swaps = standard_swaps([(curve, spot, maturity) for maturity in self._maturities.tolist()])
        self._swaps = CompiledBook.of(swaps, market)
        self._pricers: dict[Nodes, Pricer] = {}

    def lines(self, curves: Curves) -> CurveLines:
        today, dates = as_dates(curves.nodes.date), self._dates
        years = act_365(today, dates)
        log_discount = np.log(curves.discount_on(self._curve, dates))
        zero = ratio(-log_discount, years, where=years > 0)
        return CurveLines(dates, years, curves.forward_on(self._curve, dates, self._ends), zero, self._par(curves))

    def _par(self, curves: Curves) -> Floats:
        if curves.nodes not in self._pricers:
            self._pricers[curves.nodes] = Pricer(self._swaps, curves.nodes, {})
        pricer = self._pricers[curves.nodes]
        worth = pricer.worth(curves)
        rates = np.where(pricer.valued, pricer.par_rates(worth, pricer.pvs(worth)), np.nan)
        par = np.full(len(self._dates), np.nan)
        par[np.searchsorted(self._dates, self._maturities)] = rates
        return par


def marked_date(pillar: Pillar) -> dt.date:
    """Where a quote is plotted: a forward rate at its start, a par or zero rate at its end."""
    return pillar.start if pillar.kind in ("deposit", "future") else pillar.end
