"""P&L attribution: why each trade gained or lost what it did since the last close.

The close's trades are moved to today's market in five steps. All but the fourth are full revaluations.

1. Carry (theta): the date moves to today, and the close's forward rates are realised.

2. Fixings: the actual fixings replace those forward rates.

3. Other: today's nodes and setup are fitted to the rates that the close's curves imply for today's instruments.

4. Delta, convexity and gamma: a third-order expansion goes from there to today's quotes. On a market with a
   smile, an option's gamma is by full revaluation, and so has the higher orders too.

5. Vega: today's volatilities replace the close's. First each smile moves whole with the money, and then its shape does.

The delta part always includes the smile's move with the forward, since the prices do, whichever delta the book shows.

A Treasury future that has a quoted price goes through these steps on the curve, and the change in its basis is added.

Whatever the expansion misses is the unexplained part. New and changed trades are then valued on today's market.

The steps start from the trades revalued on the close's market. Any jump from the PV that it stored counts as a change.
"""

import datetime as dt
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from desk.arrays import Bools, Floats, as_dates, groups, totals
from desk.market.contracts import spec_of
from desk.market.market import Market
from desk.pricing.bond_future_marks import Marks, marks
from desk.pricing.bootstrap.roll_forward import filled_from, forward_fixings, rolled
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.curves.discount_curves import Curves
from desk.pricing.curves.futures_convexity import convexity
from desk.pricing.curves.pillars import CurveError
from desk.pricing.engine import Engine
from desk.pricing.portfolio import CompiledPortfolio
from desk.pricing.pricer import Pricer
from desk.pricing.realised_cash import payments
from desk.risk.holding import with_smile_moving
from desk.risk.pnl.baseline import Baseline
from desk.risk.pnl.carry import carried_to
from desk.risk.pnl.ledger import Ledger
from desk.risk.pnl.parts import FIGURES, MARKET_PARTS
from desk.risk.pnl.revalued_close import jumps_from
from desk.risk.pnl.smile_split import SmileSplit
from desk.trades.products import Trait

_NEAR = dt.timedelta(45)  # longer than any spot lag or lookback


@dataclass(frozen=True, eq=False)
class Explained:
    """The P&L attribution on one set of prices."""

    ledger: Ledger
    figures: dict[str, Floats]  # each of `FIGURES`, by the ledger's rows
    moves: dict[str, float]  # by quote: the change in its rate, in basis points
    by_quote: dict[str, dict[str, float]]  # the delta part: by portfolio, and then by quote
    jumps: Floats  # the part of the changes that `jumps_from` finds, by the ledger's rows


class Explainer:
    """Attributes a ledger's P&L.

    The first three steps need none of today's prices, so they are worked out only once.
    """

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self._baseline = ledger, ledger.since.baseline
        self._steps = {part: np.zeros(ledger.count) for part in ("carry", "fixings", "other")}
        self._base: Curves | None = None
        self._jumps = np.zeros(ledger.count)
        if not self._baseline:
            return
        engine, since = ledger.engine, ledger.since
        replaced = set(ledger.id[ledger.new | ledger.changed].tolist())
        self._old = old = engine.with_changed(replaced, since.frozen) if replaced else engine
        places = ledger.rows_of(set(old.trades.id.tolist())) if replaced else {}
        self._rows = (
            np.array([places[name] for name in old.trades.id.tolist()], np.int64)
            if replaced
            else np.arange(len(old.trades))
        )
        stored = ledger.pv_before[self._rows]
        # A future that has since been delivered is closed out at the stored PV, whatever its terms are now.
        delivered = old.trades.has(Trait.DELIVERS) & (old.trades.settlement <= as_dates(ledger.date))
        jumps = jumps_from(self._baseline, old.trades, stored)
        self._jumps[self._rows] = np.where(ledger.was_live[self._rows] & ~delivered, jumps, 0.0)
        self._start = stored + self._jumps[self._rows]  # the PVs from which the five steps start
        self._linear = ~old.trades.is_rate_future
        self._marked_before, self._basis_before = self._bases_at(self._baseline)
        self._split = SmileSplit(self._baseline.curves.vols)
        self._walk(self._baseline, engine.market)

    def _bases_at(self, baseline: Baseline) -> tuple[Bools, Floats]:
        """Return which trades the close marked to a Treasury future's price, and each one's PV less that on its curves.

        A future that has since been delivered is closed out at the close's PV, and so keeps no basis.
        """
        trades = self._old.trades
        marked, basis = np.zeros(len(trades), bool), np.zeros(len(trades))
        rows = marks(trades, baseline.market).rows
        if len(rows := rows[trades.settlement[rows] > as_dates(self.ledger.date)]):
            on_curves = _pvs(CompiledPortfolio.of(trades.take(rows), baseline.market), baseline.market, baseline.curves)
            marked[rows], basis[rows] = True, self._start[rows] - on_curves
        return marked, basis

    def _walk(self, baseline: Baseline, today: Market) -> None:
        """Work out the carry, fixings and other steps, and the curves from which the market's move is measured."""
        old, curves = self._old, with_smile_moving(carried_to(baseline.curves, today.date))
        expected = replace(
            baseline.market,
            date=today.date,
            fixings=forward_fixings(baseline.market, baseline.curves, today.date, old.trades),
        )
        actual = replace(expected, fixings=today.fixings)
        alike = baseline.market.setup.is_like(today.setup) and baseline.market.curves == today.curves
        self._cash = self._paid(today, old.curves)
        book = old.unchecked_pricer.book if alike else CompiledPortfolio.of(old.trades, actual)
        held = _pvs(book, actual, curves)
        fixed = held + self._paid(actual, curves)
        # Fixings reach only the coupons that are near, so only those are compiled again.
        near = [
            _pvs(CompiledPortfolio.of(old.trades, each, today.date + _NEAR), each, curves)
            for each in (expected, actual)
        ]
        carried = held + near[0] - near[1] + self._paid(expected, curves)
        self._add("carry", carried + self._basis_before - self._start)
        self._add("fixings", fixed - carried)
        # A corrected fixing also restates payments that have already been made.
        self._steps["fixings"] += np.where(self.ledger.new | self.ledger.changed, 0.0, self.ledger.corrections)
        try:
            forwards = filled_from(rolled(baseline.curves, today.date), old.curves)
            rates = old.calibration.rates_on(forwards, old.curves.rates)
            self._base = replace(old.calibration.fit_rates(rates, old.curves, today), vols=curves.vols)
        except CurveError:
            return
        # Nodes move with the date, so the same forward rates interpolate differently. That effect is not carry.
        self._add("other", old.unchecked_pricer.each_pv(self._base) + self._cash - fixed)

    def _add(self, part: str, by_trade: Floats) -> None:
        """Add a step's P&L by trade. Where it is NaN, the amount is left to show as unexplained."""
        self._steps[part][self._rows] += np.nan_to_num(by_trade) * self._linear

    def _paid(self, market: Market, curves: Curves) -> Floats:
        """Return the cash that each of the close's trades has received since, on this market's fixings."""
        trades, ledger = self._old.trades, self.ledger
        due = np.flatnonzero(ledger.due[self._rows])
        paid, _ = payments(trades.take(due), ledger.start, ledger.date, market, curves)
        delivered = trades.has(Trait.DELIVERS) & (trades.settlement <= as_dates(ledger.date))
        return np.where(delivered, ledger.pv_before[self._rows], totals(due[paid.row], paid.amount, len(trades)))

    def at(self, engine: Engine, pv: Floats) -> Explained:
        """Return the attribution for `engine`, which may differ from the ledger's only in prices.

        `pv` has its trades' PVs.
        """
        ledger = self.ledger
        found = {part: np.zeros(ledger.count) for part in FIGURES} | {k: v.copy() for k, v in self._steps.items()}
        found["total"], found["cash"] = (total := ledger.total(pv)), ledger.cash
        found["opening"], found["realised"] = ledger.opening(pv), ledger.realised(pv)
        found["new_trades"] = np.where(ledger.new, total, 0.0)
        moves: dict[str, float] = {}
        by_quote: dict[str, Counter[str]] = {}
        if self._baseline:
            pricer, futures = self._old.unchecked_pricer, self._old.unchecked_pricer.positions
            now = (pvs := pricer.each_pv(engine.curves)) + self._cash
            now[futures.rows] = futures.pvs(engine.market) + ledger.settled(futures)[1]
            marked = marks(self._old.trades, engine.market)
            now[marked.rows] = marked.gains
            unchanged = np.zeros(ledger.count)
            unchanged[self._rows] = now - self._start
            portfolios = ledger.named("portfolio")[self._rows]
            by_quote = {name: Counter() for name in set(portfolios.tolist())}
            if self._base:
                moves = self._expand(self._baseline, self._base, engine, found, by_quote)
            self._futures(self._baseline, unchanged[self._rows], found, by_quote)
            self._bond_futures(marked, pvs, found, by_quote)
            if pricer.has_claims:
                self._volatilities(self._baseline, engine, pvs, found)
            # If a trade as it stood has no value today, as after a missed expiry, the remainder goes to changes.
            unchanged = np.where(np.isnan(unchanged), sum(found[part] for part in ("carry", *MARKET_PARTS)), unchanged)
            found["changes"] = np.where(ledger.changed, np.nan_to_num(total - unchanged), self._jumps)
        found["unexplained"] = total - sum(found[part] for part in ("carry", *MARKET_PARTS, "new_trades", "changes"))
        return Explained(ledger, found, moves, {name: dict(own) for name, own in by_quote.items()}, self._jumps)

    def _expand(
        self,
        baseline: Baseline,
        base: Curves,
        engine: Engine,
        found: dict[str, Floats],
        by_quote: dict[str, Counter[str]],
    ) -> dict[str, float]:
        """Fill in the delta, convexity and gamma parts. Return each quote's move in basis points."""
        pricer, used, market = self._old.unchecked_pricer.checked(base), engine.calibration.used, engine.market
        moves = (engine.curves.rates - base.rates) / BASIS_POINT
        # A future's price moves its forward rate, less any change in its adjustment.
        adjusted = [
            convexity(market, p) - baseline.rates[p.name][1] if p.kind == "future" and p.name in baseline.rates else 0.0
            for p in used
        ]
        prices = moves + np.array(adjusted) / BASIS_POINT
        evaluation, counted = pricer.evaluate(base), self._linear & pricer.valued
        found["delta"][self._rows] = counted * pricer.deltas(evaluation, base.per_basis_point @ prices)
        found["convexity"][self._rows] = counted * pricer.deltas(evaluation, base.per_basis_point @ (moves - prices))
        if np.abs(moves).max(initial=0) > 1e-6:
            found["gamma"][self._rows] = counted * self._gamma(pricer, base, moves, engine)
        names = [each.name for each in used]
        for (portfolio,), rows in groups(self.ledger.named("portfolio")[self._rows]):
            own: Bools = np.zeros(len(counted), bool)
            own[rows] = True
            gains = pricer.quote_deltas(pricer.weights_of(own), evaluation) * prices
            by_quote[portfolio].update(dict(zip(names, gains.tolist(), strict=True)))
        return dict(zip(names, prices.tolist(), strict=True))

    def _gamma(self, pricer: Pricer, base: Curves, moves: Floats, engine: Engine) -> Floats:
        """Return each trade's second- and third-order P&L, by central differences over half the move.

        The third order matters for a hedged book, whose first order nets to almost nothing.
        """
        here, delta = (
            pricer.pvs(pricer.evaluate(base).values),
            pricer.deltas(pricer.evaluate(base), base.per_basis_point @ moves),
        )
        try:
            ends = [
                engine.calibration.fit_rates(base.rates + way * moves * BASIS_POINT, base, engine.market)
                for way in (0.5, -0.5)
            ]
        except CurveError:
            return np.zeros(len(here))
        up, down = (self._old.unchecked_pricer.each_pv(replace(each, vols=base.vols)) - here for each in ends)
        return np.nan_to_num(2 * (up + down) + 4 * (up - down - delta))

    def _volatilities(self, baseline: Baseline, engine: Engine, pvs: Floats, found: dict[str, Floats]) -> None:
        """Fill in the vega part, by revaluing with the close's volatilities on today's curves.

        A futures option follows its future's quote, so the change in that future's convexity adjustment is returned to
        the convexity part here.
        """
        old, pricer = baseline.curves.vols, self._old.unchecked_pricer
        unmoved = replace(engine.curves, vols=replace(old, market=engine.market))
        before, adjusted = map(pricer.each_pv, (replace(engine.curves, vols=old), unmoved))
        if self._base and old.layout.has_smiles:
            self._whole_gamma(before - pricer.each_pv(self._base), found)
        adjusted = np.where(np.isnan(adjusted), before, adjusted)
        found["convexity"][self._rows] += np.nan_to_num(adjusted - before)
        found["vega"][self._rows] = np.nan_to_num(pvs - adjusted)
        if between := self._split.at_the_money_moved(engine, unmoved):
            shape = np.nan_to_num(pvs - pricer.each_pv(replace(engine.curves, vols=between)))
            found["vega_smile"][self._rows] = np.where(np.isnan(adjusted), 0.0, shape)

    def _whole_gamma(self, from_curves: Floats, found: dict[str, Floats]) -> None:
        """Make each option's gamma all that it gained on the curves' move beyond the first order.

        A short caplet's volatility can be low at its strike, and its gamma too narrow for an expansion to follow.
        """
        own = self._old.trades.holds_option & np.isfinite(from_curves)
        rows = self._rows[own]
        found["gamma"][rows] = from_curves[own] - found["delta"][rows] - found["convexity"][rows]

    def _futures(
        self, baseline: Baseline, gains: Floats, found: dict[str, Floats], by_quote: dict[str, Counter[str]]
    ) -> None:
        """Split each future's gain between delta and fixings.

        Fixings account for all of it once the contract has stopped trading, and for a part while its period is running.
        """
        futures, portfolios = self._old.unchecked_pricer.positions, self.ledger.named("portfolio")[self._rows]
        rates = self._old.calibration.rates_with_spare_futures(self._base) if self._base else ()
        running = {
            p.name: (rate - baseline.rates[p.name][0]) / BASIS_POINT
            for p, rate in rates
            if p.kind == "future" and p.unfixed < 1 and p.name in baseline.rates and spec_of(p.name).overnight
        }
        gains, rows = np.nan_to_num(gains[futures.rows]), self._rows[futures.rows]
        fixings = np.where(futures.deltas == 0, gains, futures.deltas * futures.by_code(running, 0.0))
        found["fixings"][rows] += fixings
        found["delta"][rows] = gains - fixings
        for row, at, gain in zip(
            futures.rows.tolist(), futures.holding.tolist(), (gains - fixings).tolist(), strict=True
        ):
            if gain:
                by_quote[portfolios[row]][futures.holdings[at].code] += gain

    def _bond_futures(
        self, marked: Marks, on_curves: Floats, found: dict[str, Floats], by_quote: dict[str, Counter[str]]
    ) -> None:
        """Add the change in each Treasury future's basis, which is the move in its price that the curve did not make.

        It is delta, under the contract's name. If the position has gained or lost its quoted price, it is other.
        """
        change, in_both = -self._basis_before, marked.rows[self._marked_before[marked.rows]]
        change[marked.rows] += np.nan_to_num(marked.gains - on_curves[marked.rows])
        found["delta"][self._rows[in_both]] += change[in_both]
        portfolios = self.ledger.named("portfolio")[self._rows[in_both]] if len(in_both) else ()
        for portfolio, code, gain in zip(portfolios, self._old.trades.contract[in_both], change[in_both], strict=True):
            by_quote[portfolio][code] += gain.item()
        change[in_both] = 0.0
        found["other"][self._rows] += change


def _pvs(book: CompiledPortfolio, market: Market, curves: Curves) -> Floats:
    return Pricer(book, curves.nodes, market, {}).each_pv(curves)
