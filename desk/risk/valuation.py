"""A book's value and risk on one market."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from desk.arrays import Bools, totals
from desk.errors import InputError
from desk.internals import internals
from desk.market.checks import one_of
from desk.market.convexity import HullWhite
from desk.market.fixings import FixingKey
from desk.pricing.bond_future_marks import bases
from desk.pricing.cautions import StandIn, cautions, stand_ins
from desk.pricing.curve_views import CurvePoint, QuoteRow, curve_points, quote_rows
from desk.pricing.engine import Engine
from desk.pricing.missing_data import Cause, PricingFailure, merged
from desk.pricing.valued_flows import CashFlows, NetFlows, PricedFlows, cash_flows, net_flows
from desk.risk.analytics.bonds import BondFigures, bond_figures
from desk.risk.analytics.futures import FuturesRow, futures_rows
from desk.risk.analytics.legs import FraString, Legs, fra_string, legs
from desk.risk.holding import Holding, spare_futures
from desk.risk.par_buckets import BucketRisk, ParBuckets
from desk.risk.scenarios.shifts import has_swap_spreads, non_dollar_spread, swap_spread_moves
from desk.risk.sensitivities.bump_and_reprice import bumped_deltas
from desk.risk.sensitivities.deltas import Deltas, volatilities_in_delta
from desk.risk.sensitivities.ladder import LadderRow, basis_risk, ladder_rows
from desk.risk.sensitivities.packs import PackRow, pack_row, packs
from desk.risk.sensitivities.trade_values import TradeValues
from desk.risk.sensitivities.valuation_basis import ValuationBasis
from desk.risk.sensitivities.vega import VegaRow, VolatilityRisk
from desk.text import counted, figure, listed, quoted

METHODS = ("analytic", "blip")


@dataclass(frozen=True)
class Problem:
    """A reason that some trades have no value, or that a curve could not be built.

    Attributes:
        reason: The cause, as text.
        trades: The ids of the trades that it leaves without a value.
    """

    reason: str
    trades: tuple[str, ...]
    fixing: FixingKey | None = None  # the index and date, if a fixing is what is missing
    through: dt.date | None = None  # the last date, if a run of fixings is missing
    overdue: bool = False  # whether the trades are options that are past their last exercise date
    cause: Cause | None = field(default=None, repr=False, compare=False)  # what kind of thing would mend it
    surface_curve: str = field(default="", repr=False, compare=False)  # the curve whose volatilities are at fault

    def __str__(self) -> str:
        if not self.trades:
            return self.reason
        return f"{self.reason}, so {counted(len(self.trades), 'trade')} cannot be valued: {listed(self.trades)}"


class Valuation:
    """The value and risk of some trades on one market. Amounts are dollars to the desk.

    A delta is the gain for a rise of 1 bp. A trade that cannot be valued is left out of the totals and the ladder:
    `complete` is then false, and the `Desk` method that returned it issues an `IncompleteWarning`.

    Attributes:
        date: The market date.
        pv: The total present value, including futures.
        delta: The sum of the deltas to all the quotes, including futures.
        parallel_delta: The gain for a 1 bp rise in every rate with the spreads held, including futures.
        deltas: The totals of delta that reports and the window show.
        vega: The gain for a rise in every rate volatility, of 1 bp if it is normal and 1 point if it is lognormal.
            In a book that has both kinds it is in no one unit, so read `vega_by_unit`.
        vega_by_unit: The vega by its unit, "$/bp" or "$/point". A unit in which there is no risk is left out.
        skew, curvature: The gains for a unit of each in every smile, as `VegaRow` defines them, added as `vega` is.
        theta: The gain from one calendar day's time decay, which is the carry report's `time_decay` for that day.
        trades: The figures of each trade, as arrays.
        ladder: A row for each quote in use. Its deltas leave out the futures that are held.
        vegas: A row for each point and correlation, with its vega, skew and curvature.
        quote_vegas: A row for each single quote, at any strike, whose `vega` is the gain when it alone rises.
        complete: Whether every trade has a value.
        problems: The reasons that trades have no value.
        warnings: Reasons to distrust the figures, as text. A script should check them.
        notes: The indexes that follow a proxy or have fallen back to SOFR, as text.
        quotes: A row for each quote of the date, in order of curve and node.
        hull_white: The date's Hull-White parameters, or None.

    Example:
        >>> valuation = desk.valuation()
        >>> valuation.complete, round(valuation.pv), round(valuation.parallel_delta)
        (True, 23446557, -60222)
    """

    def __init__(
        self, engine: Engine, method: str = "analytic", chosen: Bools | None = None, *, whole_market: bool = False
    ) -> None:
        """Value the trades that the mask `chosen` selects, or all of them.

        With a mask, a broken curve is a problem only if those trades use it, or if `whole_market` is true.
        """
        pricer, curves = engine.pricer, engine.curves
        self._engine, self._chosen = engine, chosen
        self._weights = pricer.weights if chosen is None else pricer.weights_of(chosen)
        self.date: dt.date = engine.market.date
        self.method = one_of(method, METHODS, "method")
        evaluation = pricer.evaluate(curves)
        if self.method == "blip":
            by_quote, by_trade = bumped_deltas(engine, self._weights)
        else:
            by_quote, by_trade = pricer.quote_deltas(self._weights, evaluation), None
        rows = slice(None) if chosen is None else np.flatnonzero(chosen)
        self._basis = ValuationBasis(engine, chosen, rows, evaluation, by_trade, VolatilityRisk(engine, self._weights))
        self.trades = TradeValues(engine, rows, evaluation, by_trade)
        futures = pricer.positions
        mine = self._basis.counted[futures.rows]
        lots = totals(futures.holding, futures.lots * mine, len(futures.holdings)).tolist()
        held: Counter[str] = Counter()
        for holding, count in zip(futures.holdings, lots, strict=True):
            held[holding.code] += int(count)
        self.ladder: tuple[LadderRow, ...] = ladder_rows(
            engine, by_quote, held, spare_futures(engine, self._basis.counted)
        )
        self.delta = float(by_quote.sum() + futures.deltas[mine].sum())
        self.holds_futures = bool((futures.deltas[mine] != 0).any())
        self.ladder_delta = float((by_quote * engine.calibration.parallel).sum())  # parallel, without the futures
        self.parallel_delta = (
            self.ladder_delta + float(engine.parallel_deltas(futures)[mine].sum()) if mine.any() else self.ladder_delta
        )
        self.spread_delta = float(by_quote[~engine.calibration.outright].sum())
        self._by_quote = by_quote
        self._failures = list(engine.failures.values()) if chosen is None or whole_market else []
        self.complete = (pricer.complete or bool(self.trades.valued.all())) and not self._failures

    def __internals__(self) -> ValuationBasis:
        return self._basis

    @cached_property
    def pv(self) -> float:
        engine, values = self._engine, self._basis.evaluation.values
        futures, included = engine.pricer.positions, self._basis.counted
        marked, basis = bases(engine.pricer, values, engine.market)
        in_futures = futures.pvs(engine.market)[included[futures.rows]].sum() + basis[included[marked]].sum()
        return float((self._weights * values).sum() + in_futures) + 0.0

    @cached_property
    def deltas(self) -> Deltas:
        """The totals that people are shown: the parallel delta, and apart from it the swap-spread and basis risk."""
        engine = self._engine
        # The futures are on swap curves, so a wider swap spread moves them just as a parallel rise does.
        futures = self.parallel_delta - self.ladder_delta
        return Deltas(
            self.ladder_delta,
            self.parallel_delta if self.holds_futures else None,
            float(self._by_quote @ swap_spread_moves(engine)) + futures if has_swap_spreads(engine) else None,
            basis_risk(self.ladder),
            non_dollar_spread(self._by_quote, engine),
            volatilities_in_delta(engine),
        )

    def __repr__(self) -> str:
        mark = "" if self.complete else ", INCOMPLETE"
        trades = counted(len(self.trades), "trade")
        return f"<Valuation {self.date}: PV {figure(self.pv)}, delta {figure(self.delta)}, {trades}{mark}>"

    @cached_property
    def vegas(self) -> tuple[VegaRow, ...]:
        return self._basis.volatility_risk.rows()

    @cached_property
    def quote_vegas(self) -> tuple[VegaRow, ...]:
        return self._basis.volatility_risk.quote_rows()

    @property
    def vega(self) -> float:
        return self._basis.volatility_risk.total("vega")

    @property
    def vega_by_unit(self) -> dict[str, float]:
        return self._basis.volatility_risk.by_unit()

    @property
    def skew(self) -> float:
        return self._basis.volatility_risk.total("skew")

    @property
    def curvature(self) -> float:
        return self._basis.volatility_risk.total("curvature")

    @property
    def theta(self) -> float:
        return float(self.trades.theta[self.trades.valued].sum())

    @cached_property
    def problems(self) -> tuple[Problem, ...]:
        engine, chosen = self._engine, self._chosen
        stopped = {
            failure: rows if chosen is None else rows[chosen[rows]] for failure, rows in engine.pricer.unpriced.items()
        }
        stopped = merged({failure: rows for failure, rows in stopped.items() if len(rows)})
        found = {error.failure: () for error in self._failures} | {
            failure: tuple(engine.trades.id[rows]) for failure, rows in stopped.items()
        }
        return _problems(found)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to distrust the figures: a jump in a curve, or trades that run past its last quote."""
        checks = filter(None, map(internals, self.quotes)) if self._engine.market.bond_futures else ()
        far = (f"{check}. Check that price and the Treasuries' quotes" for check in checks if check.is_far)
        return (*cautions(self._engine, self._basis.counted), *far)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """The indexes that follow a proxy, or have fallen back to SOFR."""
        return tuple(map(str, self.stand_ins))

    @cached_property
    def stand_ins(self) -> tuple[StandIn, ...]:
        """The indexes that are projected from another index's curve. Each one's `rows` are positions in `trades`."""
        found = stand_ins(self._engine, self._basis.counted)
        places = None if self._chosen is None else np.cumsum(self._chosen) - 1
        return tuple(each if places is None else replace(each, rows=places[each.rows]) for each in found)

    @property
    def has_spreads(self) -> bool:
        return not self._engine.calibration.outright.all()

    @property
    def splits_delta(self) -> bool:
        """Whether `delta` and `parallel_delta` can differ."""
        return bool((self._engine.calibration.parallel != 1).any())

    @cached_property
    def quotes(self) -> tuple[QuoteRow, ...]:
        """Every quote of the date, in order of curve and node."""
        return tuple(quote_rows(self._engine))

    @property
    def hull_white(self) -> HullWhite | None:
        return self._engine.market.hull_white

    def curve(self, name: str, at: Iterable[dt.date | str] | dt.date | None = None) -> list[CurvePoint]:
        """Return the points of a curve.

        Args:
            name: The curve's index, such as "SOFR", or "TREASURY".
            at: One date or several. By default the points are the curve's nodes.

        Example:
            >>> (point,) = desk.valuation().curve("SOFR", "2031-08-04")
            >>> round(point.discount, 4), round(point.zero, 4)
            (0.8207, 0.0395)
        """
        return curve_points(self._engine, name, [at] if isinstance(at, str | dt.date) else at)

    def interpolation(self, curve: str) -> str:
        """Return a curve's interpolation: "log-linear", "linear-zero", "cubic" or "meetings".

        Args:
            curve: The curve's name.
        """
        setup = self._engine.market.setup
        return setup.rule(setup.curve(curve).name).interpolation

    def base_curves(self, curve: str) -> list[str]:
        """Return the curves that this one is interpolated as a spread over. There are none unless it is quoted by
        basis.

        Args:
            curve: The curve's name.
        """
        return self._engine.curves.nodes.named_bases(self._engine.market.setup.curve(curve).name)

    def only(self, ids: Iterable[str]) -> "Valuation":
        """Return the valuation of these trades alone, with their own totals and ladder.

        Args:
            ids: One trade id or several.
        """
        wanted = {ids} if isinstance(ids, str) else set(ids)
        places = self._engine.trades.places(wanted)
        if unknown := {
            name for name in wanted if name not in places or not (self._chosen is None or self._chosen[places[name]])
        }:
            raise InputError(f"no trade {listed(sorted(map(quoted, unknown)))} is in the book on {self.date}", "id")
        chosen = np.zeros(len(self._engine.trades), bool)
        chosen[list(places.values())] = True
        return Valuation(self._engine, self.method, chosen)

    def where(self, *, portfolio: str | None = None, counterparty: str | None = None) -> "Valuation":
        """Return the valuation of the trades in one portfolio, or with one counterparty, or both.

        Args:
            portfolio, counterparty: A name. None selects every trade, and "" the trades that have no such name.
        """
        chosen = self._engine.trades.having(portfolio=portfolio, counterparty=counterparty)
        if chosen is None:
            return self
        return Valuation(
            self._engine, self.method, chosen if self._chosen is None else chosen & self._chosen, whole_market=True
        )

    def packs(self) -> list[PackRow]:
        """Return the ladder folded to a row for each pack of futures, and for each range of the other quotes' terms."""
        return [pack_row(group) for group in packs(self.ladder)]

    def par_buckets(self) -> ParBuckets:
        """Return the net delta as par swaps of 2, 3, 5, 7, 10, 20 and 30 years, with the hedge of each bucket.

        Example:
            >>> buckets = desk.valuation().par_buckets()
            >>> [row.term for row in buckets.rows], round(buckets.delta)
            (['2Y', '3Y', '5Y', '7Y', '10Y', '20Y', '30Y'], -60222)
        """
        return bucket_risk(self).result()

    def futures(self) -> list[FuturesRow]:
        """Return a row for each trade in rate futures, whether it is open, converted or settled."""
        return futures_rows(self._engine, self._chosen)

    def cash_flows(self, *, principal: bool = False) -> CashFlows:
        """Return the cash flows that are still to be paid.

        Args:
            principal: Whether to add each leg's principal, so that a swap is shown as one bond against another.
        """
        return cash_flows(PricedFlows(self.trades.terms, self._engine, principal=principal))

    def fra_string(self) -> FraString:
        """Return each swap as a string of FRAs."""
        return fra_string(self.trades.terms, self._engine)

    def legs(self) -> Legs:
        """Return the PV, DV01 and modified duration of each leg, and of each whole trade."""
        return legs(self.trades.terms, self._engine)

    def bonds(self) -> list[BondFigures]:
        """Return the prices, yields and durations of the bills, bonds and notes, on the curve and as traded."""
        return bond_figures(self.trades.terms, self._engine)

    def net_flows(self) -> NetFlows:
        """Return the cash flows, netted by payment date."""
        return net_flows(self._engine, self._basis.counted)


def _problems(stopped: Mapping[PricingFailure, tuple[str, ...]]) -> tuple[Problem, ...]:
    """Return a problem for each failure and the ids of the trades that it stops, with missing fixings last.

    Missing fixings can stop both a curve and some trades directly. If the curve's problem already lists all of those
    trades, the fixings are reported once, as part of it.
    """
    kept: dict[PricingFailure, Problem] = {}
    for failure in sorted(stopped, key=lambda each: (each.fixing is not None, each.reason)):
        trades = stopped[failure]
        for other, problem in kept.items():
            if other.root == failure and set(problem.trades).issuperset(trades):
                kept[other] = replace(problem, through=failure.through)
                break
        else:
            overdue = failure.cause is Cause.OVERDUE_EXERCISE
            kept[failure] = Problem(
                failure.reason, trades, failure.fixing, failure.through, overdue, failure.cause, failure.surface_curve
            )
    return tuple(kept.values())


def bucket_risk(valuation: Valuation) -> BucketRisk:
    """Return the valuation's ladder, with its futures, in buckets. Raise InputError if the market has no swap curve."""
    basis, ladder = internals(valuation), np.array([row.delta for row in valuation.ladder])
    if valuation.holds_futures:
        ladder += Holding(basis.engine, basis.chosen).futures
    return BucketRisk(basis.engine, ladder, valuation.parallel_delta)


def lacks_a_run_of_fixings(valuation: Valuation) -> bool:
    """Return whether the valuation's trades, or any curve, lack an index's fixings on a run of two or more dates."""
    roots = filter(None, (error.failure.root for error in internals(valuation).engine.failures.values()))
    causes: list[Problem | PricingFailure] = [*valuation.problems, *roots]
    return any(each.fixing and each.through not in (None, each.fixing[1]) for each in causes)


def vega_by_unit(valuation: Valuation) -> dict[str, float]:
    """Return the vega that reports show: one total for normal volatilities, and another for lognormal ones."""
    return valuation.vega_by_unit


def futures_stand_alone(valuation: Valuation) -> bool:
    """Return whether the futures still count while a broken curve leaves out the trades that they may hedge."""
    return valuation.holds_futures and not valuation.complete and bool(internals(valuation).engine.failures)


def nothing_valued(valuation: Valuation) -> bool:
    """Return whether the valuation is incomplete, and no trade but the rate futures has a value."""
    trades = valuation.trades
    return not valuation.complete and not (trades.valued & ~trades.terms.is_rate_future).any()
