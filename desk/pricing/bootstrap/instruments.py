"""Each quote as an instrument, written in discount terms as a trade is.

With e the values of the discount terms, a quote is repriced when U e = target x V e:

| Quote           | U e                       | V e                        | target                        |
| deposit, future | the rate over its period  | 1                          | its rate                      |
| swap, spread    | the floating leg          | the fixed annuity          | the par rate                  |
| meeting         | the floating leg          | the fixed annuity          | the par rate                  |
| basis           | flat leg less spread leg  | the spread's annuity       | the spread                    |
| par             | 1 now, less 1 at maturity | the coupon's annuity       | the yield                     |
| bill, bond      | its payments              | the discount to settlement | the dirty price at its yield  |
| discount, zero  | the discount factor       | 1                          | the factor that it implies    |
"""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from desk.arrays import Floats, Ints, as_dates
from desk.errors import InputError
from desk.market.contracts import QUOTED_FUTURES, Contract, product_of, spec_of
from desk.market.market import Market
from desk.market.quotes import FACTOR_KINDS, KINDS, Quote
from desk.market.setup import MEETINGS, Setup
from desk.pricing.bootstrap.overnight_futures import contract_rate, first_unfixed
from desk.pricing.bootstrap.quoted_trades import FAMILIES, Family, Prepared, QuotedSecurity, Sides, in_own_currency
from desk.pricing.cashflows.overnight import Observation, overnight_rates
from desk.pricing.cashflows.projection import Projector, Rates
from desk.pricing.curves.front_quotes import FrontFit, fit_front
from desk.pricing.curves.pillars import CurveError, Pillar, pillar_of
from desk.pricing.kernel.discount_terms import (
    NO_ENTRIES,
    ONE,
    Entries,
    discount_term,
    growth_factor,
    growth_of,
    payment_of,
)
from desk.pricing.missing_data import merged
from desk.pricing.products.dispatch import flows_on
from desk.trades.table import TradeTable
from desk.trades.trade import Trade


class Instruments:
    """The two sides of each quote's equation. The rows of `u` and `v` are the quotes, in the order given."""

    def __init__(self, quotes: Sequence[Quote], market: Market, prepared: Prepared | None = None) -> None:
        """`prepared` saves time, if the market's quoted swaps and bonds have already been worked out."""
        self._quotes, self._market, self._projector = quotes, market, Projector(market)
        self._prepared = prepared.sides if prepared and prepared.curves == market.curves else {}
        known = {each.pillar.name: each.pillar for sides in self._prepared.values() for each in sides.facts}
        self.pillars = [known.get(quote.name) or pillar_of(quote, market) for quote in quotes]
        self.u = self.v = NO_ENTRIES
        self.needs: list[set[str]] = [set() for _ in quotes]  # the curves that each swap depends on
        self.securities: dict[str, QuotedSecurity] = {}
        self._accrues_to: dict[int, dt.date] = {}  # the last accrual date of each swap that has a payment lag
        self.fronts: dict[str, FrontFit] = {}
        builders: dict[Callable[[Ints], None] | Family, list[int]] = {}
        for at, pillar in enumerate(self.pillars):
            if not pillar.unused:
                builders.setdefault(FAMILIES.get(pillar.kind) or self._builder(pillar), []).append(at)
        for build, rows in builders.items():
            if isinstance(build, Family):
                self._trades(build, rows)
            else:
                build(np.array(rows))
        self.chains = self._projector.chains
        self._find_nodes()

    def _builder(self, pillar: Pillar) -> Callable[[Ints], None]:
        if pillar.kind == "future" and spec_of(pillar.term).overnight:
            return self._overnight_futures
        return self._factors if pillar.kind in FACTOR_KINDS else self._loans

    def _spans(self, rows: Ints) -> tuple[Ints, Ints, Ints]:
        """Return each quote's curve number, and its start and end in days from the valuation date."""
        pillars = [self.pillars[at] for at in rows]
        curve = np.array([self._market.setup.numbers[pillar.curve] for pillar in pillars])
        return (
            curve,
            self._projector.days(as_dates([p.start for p in pillars])),
            self._projector.days(as_dates([p.end for p in pillars])),
        )

    def _loans(self, rows: Ints) -> None:
        """Add deposits and Eurodollar futures, whose rate is (P(start) / P(end) - 1) / accrual."""
        years = np.array([accrual(self.pillars[at], self._market.setup) for at in rows])
        self.u += Entries(rows, growth_factor(*self._spans(rows)), 1 / years) + Entries.constants(rows, -1 / years)
        self.v += Entries.constants(rows, np.ones(len(rows)))

    def _factors(self, rows: Ints) -> None:
        """Add the quotes that give a discount factor directly, or as a zero rate."""
        curve, _, end = self._spans(rows)
        self.u += Entries(rows, discount_term(curve, end), np.ones(len(rows)))
        self.v += Entries.constants(rows, np.ones(len(rows)))

    def _overnight_futures(self, rows: Ints) -> None:
        market, unfixed = self._market, dict[str, dt.date]()
        owners, terms, weights = list[int](), list[int](), list[float]()
        for at in rows.tolist():
            pillar = self.pillars[at]
            spec, index, start, end = spec_of(pillar.term), market.setup.index(pillar.curve), pillar.start, pillar.end
            if index.name not in unfixed:
                unfixed[index.name] = first_unfixed(index, market)
            rate = contract_rate(index, start, end, market, unfixed[index.name], averaged=spec.averaged)
            if not rate:
                self._lacks_fixings(at, rows)
            elif not rate.growths:
                price = f"{100 - 100 * rate.level:.{spec.settlement_places}f}"
                self.pillars[at] = replace(pillar, unused=f"its period is over, and settles at {price}")
            else:
                share = (end - max(start, unfixed[index.name])).days / (end - start).days
                if (rate.last, share) != (pillar.node, pillar.unfixed):
                    self.pillars[at] = replace(pillar, node=rate.last, unfixed=share)
                owners += [at] * (1 + len(rate.growths))
                terms += [ONE, *rate.growths]
                weights += [rate.level, *rate.gearings]
        self.u += Entries(np.array(owners, np.int64), np.array(terms, np.int64), np.array(weights))
        self.v += Entries.constants(rows, np.ones(len(rows)))

    def _lacks_fixings(self, at: int, futures: Ints) -> None:
        """Set aside a future that lacks past fixings if its period is over, and otherwise raise CurveError."""
        date = self._market.date
        if not contract_rates(Projector(self._market), [Contract.named(self.pillars[at].term, date)]).gearing[0]:
            self.pillars[at] = replace(self.pillars[at], unused="its period is over")
            return
        # Each product's contracts are reported together, so that the error names the whole run of missing fixings.
        for product in QUOTED_FUTURES:
            own = [row for row in futures.tolist() if product_of(self.pillars[row].term) == product]
            if own:
                contracts = [Contract.named(self.pillars[row].term, date) for row in own]
                for row in np.compress(contract_rates(self._projector, contracts).gearing == 0, own).tolist():
                    self.pillars[row] = replace(self.pillars[row], unused="its period is over")
                self._refuse_unpriced(np.array(own))

    def _trades(self, family: Family, rows: Sequence[int]) -> None:
        """Add quotes that are priced by the same code as the book's trades."""
        wanted, sides = {self.pillars[at].name: at for at in rows}, self._prepared.get(family)
        if not (sides and wanted.keys() <= {each.pillar.name for each in sides.facts}):
            sides = self._sides(family, rows)
        places = np.array([wanted.get(each.pillar.name, -1) for each in sides.facts])
        u, v = sides.u.moved(places), sides.v.moved(places)
        if len(wanted) < len(places):
            u, v = u.take(u.row >= 0), v.take(v.row >= 0)
        self.u, self.v = self.u + u, self.v + v
        for at, facts in zip(places.tolist(), sides.facts, strict=True):
            if at >= 0:
                self.pillars[at], self.needs[at] = facts.pillar, set(facts.needs)
                if facts.accrues_to:
                    self._accrues_to[at] = facts.accrues_to
                if facts.security:
                    self.securities[facts.pillar.name] = facts.security

    def _sides(self, family: Family, rows: Sequence[int]) -> Sides:
        quoted, each = [(self._quotes[at], self.pillars[at]) for at in rows], []
        for quote, pillar in quoted:
            try:
                each.append(Trade("quoted", family.terms(quote, pillar).resolved(self._market.setup)))
            except InputError as error:
                raise CurveError.of_bad_quote(quote, error, "term") from None
        trades = family.on_their_dates(in_own_currency(TradeTable.of(each), self._market), quoted)
        flows = flows_on(self._projector, trades)
        self._refuse_unpriced(np.array(rows))
        return family.sides(quoted, trades, flows, self._market)

    def _refuse_unpriced(self, rows: Ints) -> None:
        for failure, stopped in merged(self._projector.unpriced).items():
            for at in rows[stopped]:
                if not self.pillars[at].unused:
                    quote = self._quotes[at]
                    raise CurveError(quote, failure.stopping(quote.name), why=failure.reason)
        self._projector.unpriced.clear()

    def _find_nodes(self) -> None:
        """Set each pillar's node to the last date that it depends on, and set aside the quotes that add no new rate."""
        both, last = self.u + self.v, np.zeros(len(self.pillars), np.int64)
        np.maximum.at(last, both.row, np.maximum(payment_of(both.term)[1], growth_of(both.term)[2]))
        for at, (pillar, day) in enumerate(zip(self.pillars, last.tolist(), strict=True)):
            if day and not pillar.unused and (node := self._market.date + dt.timedelta(day)) != pillar.node:
                self.pillars[at] = pillar.ending_on(node)
        self._find_fronts()
        holders: dict[str, Pillar] = {}  # the latest node so far, by curve
        for at in self.order():
            pillar = self.pillars[at]
            if pillar.unused or pillar.front:
                continue
            holder = holders.get(pillar.curve)
            if holder and holder.node == pillar.node:
                self.pillars[at] = replace(pillar, unused=f"{holder.name} has the same node, {pillar.node}")
            elif holder and holder.node >= self._accrues_to.get(at, pillar.node):
                # It would set only the discounting over its payment lag, to which it is barely sensitive.
                self.pillars[at] = replace(pillar, unused=f"{holder.name} already sets its rates, up to {holder.node}")
            else:
                holders[pillar.curve] = pillar

    def _find_fronts(self) -> None:
        """Choose the quotes that set the front of each `meetings` curve, and set aside those that it does not need."""
        for curve in (name for name, rule in self._market.setup.rules.items() if rule.interpolation == MEETINGS):
            rows = [at for at in self.order() if self.pillars[at].curve == curve and not self.pillars[at].unused]
            fit, marked = fit_front([self.pillars[at] for at in rows], self._market)
            if fit:
                self.fronts[curve] = fit
            for at, pillar in zip(rows, marked, strict=True):
                self.pillars[at] = pillar

    def order(self) -> list[int]:
        """Return the quotes' positions in order of curve and node. The order of `KINDS` breaks a tie."""
        numbers = self._market.setup.numbers
        keys = [(numbers[p.curve], p.node, KINDS.index(p.kind), p.end, p.name) for p in self.pillars]
        return sorted(range(len(keys)), key=keys.__getitem__)


def contract_rates(projector: Projector, contracts: Sequence[Contract]) -> Rates:
    """Return the settlement rates of one or more futures on an overnight index, which must be of one product."""
    start, end = as_dates([each.start for each in contracts]), as_dates([each.end for each in contracts])
    spec = contracts[0].spec
    how = Observation(averaged=spec.averaged)
    return overnight_rates(projector, projector.setup.index(spec.index), np.arange(len(contracts)), start, end, how)


def accrual(pillar: Pillar, setup: Setup) -> float:
    """Return the year fraction from the pillar's start to its end, in the day count of its curve's index."""
    years: Floats = setup.curves[pillar.curve].years(as_dates(pillar.start), as_dates(pillar.end))
    return float(years)
