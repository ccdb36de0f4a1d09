"""The net delta restated as par swaps of 2, 3, 5, 7, 10, 20 and 30 years, with the hedge of each of those buckets.

A parallel shift is cut into one shape for each term. A shape raises par rates by 1 bp at its term, and fades in a
straight line to nothing at the terms on either side; the first and the last stay flat outwards. The buckets are the
deltas of the one portfolio of those par swaps that gains what the book gains under every shape. So each of those swaps
falls wholly in its own bucket, and since the shapes add up to a parallel shift, the buckets add up to its delta.
"""

from collections.abc import Collection
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from desk.arrays import Floats
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.bond_futures import BOND_FUTURES, BondContract
from desk.market.indexes import TREASURY
from desk.pricing.bond_future_prices import cheapest_lot
from desk.pricing.bootstrap.calibration import Calibration
from desk.pricing.engine import Engine
from desk.pricing.products.baskets import cheapest_in_basket
from desk.risk.scenarios.shifts import Shifts, quote_moves
from desk.trades.futures import BondFuture
from desk.trades.swaps import Swap
from desk.trades.table import TradeTable
from desk.trades.trade import Trade

YEARS = (2, 3, 5, 7, 10, 20, 30)
TERMS = tuple(f"{years}Y" for years in YEARS)
_UNIT = 1e6  # dollars of notional in each swap that is compiled
# Above this condition number two futures have nearly the same risk, and a hedge would hold huge offsetting positions.
_MOST_ALIKE = 25


@dataclass(frozen=True)
class ParBucket:
    """The net delta at one term, and its hedges. Deltas are dollars for a 1 bp rise in that term's par rate.

    Attributes:
        term: The term, such as 5Y. The first bucket also has all shorter risk, and the last all longer risk.
        delta: The net delta, with every future that is held.
        treasuries: The part of `delta` that is to Treasury yields. The rest is to swap and futures rates.
        hedge: The notional of the par swap that offsets `delta`, in dollars. Negative is paying fixed.
        future: The Treasury future that matches the term, such as ZFZ26.
        lots: The lots of that future in a hedge of all the buckets by futures. Negative is short. It is None if the
            future cannot be used, and that hedge then has a swap in its place.
        no_future: The reason that `lots` is None, or "".
        has_basket: Whether the book has a basket of that future.
    """

    term: str
    delta: float
    treasuries: float
    hedge: int
    future: str
    lots: int | None
    no_future: str
    has_basket: bool


@dataclass(frozen=True)
class ParBuckets:
    """The ladder folded to buckets. Deltas are in dollars per basis point.

    Attributes:
        curve: The index of the par swaps.
        rows: A bucket for each term that has a quote of that curve near it.
        non_dollar: The delta to curves in other currencies, which is in no bucket.
        delta: The sum of the buckets and `non_dollar`, which is the valuation's `parallel_delta`.
    """

    curve: str
    rows: tuple[ParBucket, ...]
    non_dollar: float

    @property
    def delta(self) -> float:
        return sum(row.delta for row in self.rows) + self.non_dollar


def swap_curve(engine: Engine, *, ibor: bool = False) -> str:
    """Return the first dollar swap curve that has an outright quote, or else a basis quote, or else an empty string.

    With `ibor`, the curves of overnight indexes are skipped.
    """
    curves = engine.market.setup.curves
    pillars = [
        p
        for p in engine.calibration.used
        if p.curve != TREASURY and not curves[p.curve].foreign and not (ibor and curves[p.curve].overnight)
    ]
    return min(pillars, key=lambda pillar: pillar.kind == "basis").curve if pillars else ""


class BucketBasis:
    """The shapes, and the compiled swaps and futures. They hold for any prices of one set of quotes."""

    def __init__(self, engine: Engine) -> None:
        market, used = engine.market, engine.calibration.used
        self.curve, self.baskets = swap_curve(engine), market.baskets
        if not self.curve:
            raise InputError(f"the buckets are par swaps, and {market.date} has no swap curve")
        # A term with no quote near it has no risk of its own: its swap is a mix of its neighbours.
        ends = np.array([(pillar.end - market.date).days / 365 for pillar in used if pillar.curve == self.curve])
        self.years = [YEARS[at] for at in np.unique(np.abs(ends[:, None] - YEARS).argmin(axis=1)).tolist()]
        spot = market.setup.index(self.curve).spot_date(market.date)
        self.swaps = [
            Swap(side="receive", notional=_UNIT, effective=spot, maturity=end, rate=0.0, index=self.curve)
            for end in (Tenor(12 * years).after(spot) for years in self.years)
        ]
        self.foreign = np.array([market.setup.curves[pillar.curve].foreign for pillar in used], bool)
        self.shapes = self._shapes(engine)  # [bucket, quote], in bp
        # The same shapes in Treasury yields alone. A swap spread moves the other way, so that its swap's rate holds.
        yields = self.shapes * [pillar.curve == TREASURY for pillar in used]
        self.treasury_shapes = yields - yields @ engine.calibration.targets.benchmarks.T
        self.contracts = [_contract_for(years, engine) for years in self.years]
        self.lots: dict[int, BondFuture] = {}  # by the bucket's position
        self.no_future: dict[int, str] = {}
        for at, contract in enumerate(self.contracts):
            try:
                self.lots[at] = _lot(contract, engine)
            except InputError as error:
                self.no_future[at] = str(error)
        held = [*self.swaps, *self.lots.values()]
        trades = (Trade(str(at), terms, market.date).resolved(market.setup) for at, terms in enumerate(held))
        self._pricer = engine.with_only(TradeTable.of(trades)).pricer
        for failure in self._pricer.unpriced:
            raise InputError(f"the buckets' par swaps cannot be valued: {failure.reason}")

    def _shapes(self, engine: Engine) -> Floats:
        knots = [(swap.maturity - engine.market.date).days / 365 for swap in self.swaps]
        bumps = (Shifts(tenors=dict(zip(knots, own, strict=True))) for own in np.eye(len(knots)).tolist())
        shapes = np.array([quote_moves(shifts, engine) for shifts in bumps])
        shapes[0] += engine.calibration.parallel - shapes.sum(axis=0)  # so that they add up to the last digit
        return np.asarray(shapes * ~self.foreign)

    def unit_gains(self, engine: Engine) -> tuple[Floats, dict[int, Floats]]:
        """Return the gains under the shapes of $1 of each receiver at par [shape, bucket], and of a lot of each future.

        The swaps are compiled at a rate of zero, so each one's par rate is applied here through its annuity.
        """
        pricer, book, count = self._pricer, self._pricer.book, len(self.swaps)
        evaluation = pricer.evaluate(engine.curves)
        par = -book.pvs(evaluation.values)[:count] / book.annuities(evaluation.values)[:count]
        moves = [pricer.term_moves(evaluation, move) for move in self.shapes @ engine.curves.per_basis_point.T]
        gains, annuities = (np.array([figure(move) for move in moves]) for figure in (book.pvs, book.annuities))
        swaps = (gains[:, :count] + par * annuities[:, :count]) / _UNIT
        return swaps, dict(zip(self.lots, gains[:, count:].T, strict=True))


_BASES: WeakKeyDictionary[Calibration, BucketBasis] = WeakKeyDictionary()


class BucketRisk:
    """A ladder in buckets, on one set of prices. Arrays are by [bucket], and deltas are in dollars per basis point."""

    def __init__(self, engine: Engine, ladder: Floats, parallel_delta: float) -> None:
        """`ladder` [quote] includes the futures, as `parallel_delta` does."""
        basis = _BASES.get(engine.calibration)
        if not basis or basis.baskets != engine.market.baskets:
            _BASES[engine.calibration] = basis = BucketBasis(engine)
        self.basis = basis
        self.non_dollar = float((ladder * basis.foreign) @ engine.calibration.parallel)
        swaps, futures = basis.unit_gains(engine)
        self._swap_deltas = swaps.sum(axis=0)  # of $1 received
        # It turns gains under the shapes into the deltas of the par swaps that would make those gains.
        to_buckets = self._swap_deltas[:, None] * np.linalg.inv(swaps)
        gains = basis.shapes @ ladder
        # A future that the bootstrap set aside is carried in `ladder` by a front quote, which may have partly fixed.
        gains[0] += parallel_delta - self.non_dollar - gains.sum()
        self.deltas: Floats = to_buckets @ gains + 0.0
        self.treasuries: Floats = to_buckets @ (basis.treasury_shapes @ ladder) + 0.0
        self.no_future = dict(basis.no_future)
        self._futures = self._distinct({at: to_buckets @ each for at, each in futures.items()})

    def _distinct(self, futures: dict[int, Floats]) -> dict[int, Floats]:
        """Return the futures' deltas by bucket, without any future whose risk is nearly that of other hedges."""
        while futures and np.linalg.cond((held := self._hedges(futures)) / held.sum(axis=0)) > _MOST_ALIKE:
            worst = min(futures, key=lambda at: futures[at][at] / futures[at].sum())
            code = self.basis.contracts[worst].code
            self.no_future[worst] = f"the cheapest bond of {code} is too far from this term to hedge it"
            del futures[worst]
        return futures

    def _hedges(self, futures: dict[int, Floats]) -> Floats:
        """Return the deltas [bucket, hedge] of one lot of each of these futures, and of $1 of swap for the rest."""
        held = np.diag(self._swap_deltas)
        for at, deltas in futures.items():
            held[:, at] = deltas
        return held

    def sizes(self, *, futures: bool, years: Collection[int] = YEARS) -> Floats:
        """Return the hedges that flatten the buckets of these `years`, and leave the others as they are.

        Each is dollars of notional to receive. With `futures` it is lots to buy, unless the bucket is in `no_future`.
        A future has risk in several buckets, so the sizes are solved together.
        """
        wanted = np.where(np.isin(self.basis.years, list(years)), -self.deltas, 0.0)
        return np.linalg.solve(self._hedges(self._futures if futures else {}), wanted).astype(float)

    def result(self) -> ParBuckets:
        basis = self.basis
        notionals, lots = (np.rint(self.sizes(futures=each)).astype(int).tolist() for each in (False, True))
        rows = (
            ParBucket(
                f"{years}Y",
                float(self.deltas[at]),
                float(self.treasuries[at]),
                notionals[at],
                basis.contracts[at].code,
                None if at in self.no_future else lots[at],
                self.no_future.get(at, ""),
                basis.contracts[at].code in basis.baskets,
            )
            for at, years in enumerate(basis.years)
        )
        return ParBuckets(basis.curve, tuple(rows), self.non_dollar)


def _contract_for(years: int, engine: Engine) -> BondContract:
    """Return the front contract of the bucket's Treasury future, or the next one if that alone has a basket."""
    market = engine.market
    front = BondContract.named(next(root for root, spec in BOND_FUTURES.items() if spec.bucket == years), market.date)
    return next((each for each in (front, front.following) if each.code in market.baskets), front)


def _lot(contract: BondContract, engine: Engine) -> BondFuture:
    """Return one lot of the contract. Without a basket its risk would be a guess, so InputError is raised."""
    if contract.code not in engine.market.baskets:
        raise InputError(f"{contract.code} has no basket")
    if not cheapest_in_basket(contract, engine.market):
        raise InputError(f"no bond in the basket of {contract.code} can be delivered")
    return cheapest_lot(contract, engine)[0]
