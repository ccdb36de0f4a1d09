"""Hedge ratios by regression of a bond's daily changes in yield on those of each instrument that could hedge it."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from desk.arrays import Floats, as_dates
from desk.dates.calendars import SOFR as BOND_MARKET
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.indexes import BOND_YIELD, TREASURY, YIELD_SERIES
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.risk.hedging.bonds import usual_hedges
from desk.risk.history.daily_moves import usable_move
from desk.risk.history.stored_dates import StepFault, grouped
from desk.text import quoted
from desk.trades.products import Trait, has_trait

FEWEST_DAYS = 20


@dataclass(frozen=True)
class Series:
    """A yield's history by date, as decimals. `source` says in words where it comes from."""

    yields: Mapping[dt.date, float]
    source: str
    gaps: Sequence[StepFault] = ()  # the steps over which its change is not known


@dataclass(frozen=True, eq=False)
class Fit:
    """A regression of a bond's daily changes in yield on a hedge instrument's.

    Attributes:
        hedge: The hedge instrument.
        source, bond_source: Where the hedge's yields and the bond's yields come from.
        days: The number of daily changes.
        beta: The hedge's DV01 to hold for each dollar of the bond's DV01.
        r_squared: The share of the bond's variance that the hedge explains.
        residual_bp: The standard deviation of the daily change that the hedge misses, in basis points.
        gaps: The steps of either history that were left out, as text.
        error: The reason that there are no figures, or "".
    """

    hedge: str
    source: str
    days: int
    beta: float | None = None
    r_squared: float | None = None
    residual_bp: float | None = None
    error: str = ""
    bond_source: str = ""
    recorded: bool = False  # whether the bond's yields are its own, and not a curve's or a published series
    changes: Floats | None = None  # [hedge or bond, day], in basis points
    gaps: tuple[str, ...] = ()


def regressions(trade_id: str, engine: Engine, past: Sequence[Engine], most: int) -> list[Fit]:
    """Regress a bond on each of its usual hedges, over at most `most` daily changes. The highest R-squared is first."""
    trades, market = engine.trades, engine.market
    if (at := trades.places([trade_id]).get(trade_id)) is None or not has_trait(trades.type[at], Trait.HAS_YIELD):
        raise InputError(f"the book has no bond or bill {quoted(trade_id)} on {market.date}", "bond")
    years, name = (trades.maturity[at].item() - market.date).days / 365.25, f"{BOND_YIELD}{trade_id}".upper()
    own = _recorded(market, name)
    if not own and (trades.credit_spread[at] or trades.sector[at]):
        raise InputError(
            f"{trade_id} has a spread or a sector, so the curves do not give its past yields; "
            f"import them as fixings of {name}",
            "bond",
        )
    if most < FEWEST_DAYS:
        raise InputError(f"a regression needs {FEWEST_DAYS} daily changes, and days is {most}", "days")
    bond = Series(own, f"the fixings of {name}") if own else _yields(trades.discount_curve[at], years, market, past)
    fits = []
    for hedge, (curve, term) in usual_hedges(years, engine).items():
        series = _yields(curve, term, market, past)
        gaps = tuple(dict.fromkeys((*grouped(bond.gaps), *grouped(series.gaps))))
        fits.append(replace(_fit(hedge, bond, series, most), bond_source=bond.source, recorded=bool(own), gaps=gaps))
    return sorted(fits, key=lambda fit: -(fit.r_squared or -1))


def _recorded(market: Market, name: str) -> dict[dt.date, float]:
    return {
        date: rate
        for (series, date), rate in market.fixings.published.items()
        if series == name and date <= market.date
    }


def _yields(curve: str, years: float, market: Market, past: Sequence[Engine]) -> Series:
    """Return the history of the curve's par yield at a tenor of `years`.

    It is chained from the curve's daily moves, so that a contract roll or a new quote is no change in yield. For
    Treasuries, the published series is used instead if it is longer.
    """
    days = np.rint(np.arange(1, max(round(2 * years), 1) + 1) * 182.625).astype(np.int64)
    found, gaps, needed = dict[dt.date, float](), list[StepFault](), {curve: int(days[-1])}
    for before, after in pairwise(each for each in past if curve in each.market.curves):
        if isinstance(move := usable_move(before, after, needed), StepFault):
            gaps.append(move)
            continue
        logs = before.curves.nodes.read(curve, days, before.curves.log_discounts)
        start = found.setdefault(before.market.date, _par_yield(logs))
        found[after.market.date] = start + _par_yield(logs + move.read(curve, days)) - _par_yield(logs)
    nearest = min(YIELD_SERIES, key=lambda name: abs(Tenor.parse(name[4:]).months / 12 - years))
    if curve == TREASURY and len(published := _recorded(market, nearest)) > len(found):
        return Series(published, nearest)
    return Series(found, f"the {curve} curve at {len(days) / 2:g} years", gaps)


def _par_yield(log_discounts: Floats) -> float:
    """Return the par yield of a bond, given the log discount factor on each of its semi-annual coupon dates."""
    discounts = np.exp(log_discounts)
    return float(2 * (1 - discounts[-1]) / discounts.sum())


def _fit(name: str, bond: Series, hedge: Series, most: int) -> Fit:
    """Regress the bond's changes in yield on the hedge's, over the steps of one business day that both series have."""
    dates, source = sorted(bond.yields.keys() & hedge.yields.keys()), hedge.source
    broken = sorted(gap.end for gap in (*bond.gaps, *hedge.gaps))
    steps = [pair for pair in pairwise(dates) if pair[0].year >= BOND_MARKET.first_year][-most:]
    steps = [(start, end) for start, end in steps if bisect_right(broken, start) == bisect_right(broken, end)]
    if steps:
        first, last = as_dates(steps).T
        steps = [pair for pair, near in zip(steps, BOND_MARKET.advance(first, 1) >= last, strict=True) if near]
    if len(steps) < FEWEST_DAYS:
        return Fit(name, source, len(steps), error=f"too little history: it needs {FEWEST_DAYS} daily changes of both")
    changes = 1e4 * np.array(
        [[series[after] - series[before] for before, after in steps] for series in (hedge.yields, bond.yields)]
    )
    (own, both), (_, total) = np.cov(changes)
    if min(own, total) < 1e-12:
        return Fit(name, source, len(steps), error="one of the yields never changes")
    residual = max(total - both**2 / own, 0.0) * (len(steps) - 1) / (len(steps) - 2)
    return Fit(
        name, source, len(steps), float(both / own), float(both**2 / own / total), float(residual**0.5), changes=changes
    )
