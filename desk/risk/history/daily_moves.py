"""The curves' move from one stored date to the next, measured on the quotes that both dates have.

A day's move is each instrument's own change in price. The earlier date's curves are fitted twice to the shared
instruments: at the earlier prices, and at the later. The two fits have the same nodes, so a contract roll, a new
benchmark bond, or a quote that comes or goes causes no move by itself.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from weakref import WeakKeyDictionary, ref

import numpy as np

from desk.arrays import Floats, Ints, days_between
from desk.market.quotes import FACTOR_KINDS, Quote
from desk.market.setup import LOG_LINEAR
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.curves.base_curves import beneath
from desk.pricing.curves.discount_curves import Nodes
from desk.pricing.curves.pillars import CurveError, Pillar
from desk.pricing.engine import Engine, fit_what_fits
from desk.pricing.portfolio import NEVER
from desk.risk.history.stored_dates import StepFault, cause_of, missed_days
from desk.risk.holding import Holding

Reach = Mapping[str, int]  # by curve: the days from the market date out to which a holding has risk
_TERMS = attrgetter("coupon", "quoted_as", "compounding", "index", "other_index")
_MATERIAL = 0.005  # dollars a basis point
_LEAST_SHARED = 1 / 3  # the fraction of a curve's quotes that both dates must have; a deposit alone is no curve
_SLACK = 5  # days by which weekends and holidays can shift a date that rolls with the market date


@dataclass(frozen=True, eq=False)
class DailyMove:
    """The change in the curves over one step between stored dates."""

    pillars: Sequence[Pillar]  # the earlier date's quotes that both dates had, curve after curve
    basis_points: Floats  # [pillar]: the change in its rate; a swap spread's includes that of its Treasuries
    nodes: Nodes  # the nodes of those pillars
    log_discounts: Floats  # the change at each node
    far_forwards: Mapping[str, float]  # by curve, the change in the log discount factor for each day past its last node

    def reach(self, curve: str) -> int:
        """Return the days to the last node that both dates quoted."""
        return self._reaches[curve]

    def read(self, curve: str, days: Ints) -> Floats:
        """Return the change in a curve's log discount factors at those times to maturity.

        Past the last node, every forward rate moves as far as the last quote did. If that is a basis quote, the curve
        follows its base curve, with the last move in the basis.
        """
        if corners := self._corners.get(curve):
            return np.interp(days, *corners)
        return self._read(curve, days)

    def _read(self, curve: str, days: Ints) -> Floats:
        nodes, base = self.nodes, self.nodes.bases_of(curve)[-1]
        if base and curve not in beneath(base, nodes.bases):
            spread = nodes.read_move(curve, days, self.log_discounts) - nodes.read_move(base, days, self.log_discounts)
            return spread + self.read(base, days)
        within = np.minimum(days, self.reach(curve))
        return nodes.read_move(curve, within, self.log_discounts) + (days - within) * self.far_forwards[curve]

    def applied_to(self, today: Nodes) -> Floats:
        """Return the change [node] at the same times to maturity on another date's nodes."""
        return applied_to(today, [self])[:, 0]

    @cached_property
    def _reaches(self) -> dict[str, int]:
        return {name: int(days_between(self.nodes.date, dates[-1])) for name, dates in self.nodes.dates.items()}

    @cached_property
    def _corners(self) -> dict[str, tuple[Floats, Floats]]:
        """The days and the changes at the corners of each curve whose move is straight between its nodes.

        Every close reads hundreds of moves, and one `np.interp` over these is many times quicker than `_read`.
        """
        nodes, found = self.nodes, {}
        for name, dates in nodes.dates.items():
            if name not in nodes.bases and name not in nodes.fronts and _is_log_linear(nodes, name):
                days = np.concatenate([[0], days_between(nodes.date, dates), [NEVER]])
                found[name] = days.astype(float), self._read(name, days)
        return found


def _is_log_linear(nodes: Nodes, curve: str) -> bool:
    return nodes.setup.rule(curve).interpolation == LOG_LINEAR


def applied_to(today: Nodes, moves: Sequence[DailyMove]) -> Floats:
    """Return each move's change [node, move] at the same times to maturity on another date's nodes.

    A curve that is not in a move does not change.
    """
    days = {name: days_between(today.date, dates) for name, dates in today.dates.items()}

    def read(curve: str, at: Ints, wanted: Sequence[bool]) -> Floats:
        found = np.zeros((len(moves), len(at)))
        for row in np.flatnonzero(wanted).tolist():
            found[row] = moves[row].read(curve, at)
        return found.T

    has = {name: np.array([name in each.nodes.dates for each in moves], bool) for name in days}
    own = {name: read(name, at, has[name].tolist()) for name, at in days.items()}
    # A curve that is quoted by basis takes the move in its spread, on top of its base's move on today's nodes.
    # Otherwise the two curves' different nodes would look like a move in the basis.
    for name in sorted(today.bases, key=lambda name: len(beneath(name, today.bases))):
        for base in sorted(set(today.bases[name]) & days.keys()):
            weights = today.weights(np.full(len(days[name]), today.setup.numbers[base]), days[name])
            on_today = weights @ np.concatenate(list(own.values()))
            moved = read(base, days[name], (has[name] & has[base]).tolist())
            own[name] = own[name] + (on_today - moved) * np.outer(np.array(today.bases[name]) == base, has[base])
    return np.concatenate([np.empty((0, len(moves))), *own.values()])


def reach_of(holdings: Sequence[Holding]) -> dict[str, int]:
    """Return each curve that the holdings have material risk to, with the days to the last node that has any."""
    engine = holdings[0].engine
    exposure = sum(np.abs(np.linalg.solve(engine.curves.per_basis_point.T, each.deltas())) for each in holdings)
    reach = {}
    for pillar, size in zip(engine.calibration.used, np.asarray(exposure).tolist(), strict=True):
        days = (pillar.node - engine.market.date).days
        if size * BASIS_POINT * days / 365 > _MATERIAL:
            reach[pillar.curve] = days
    return reach


# By the later date's engine: the earlier one, the move, and the curves that it serves for however far they are needed.
_SOUND: WeakKeyDictionary[Engine, tuple[ref[Engine], DailyMove, frozenset[str]]] = WeakKeyDictionary()


def usable_move(before: Engine, after: Engine, needed: Reach) -> DailyMove | StepFault:
    """Return one business day's move of the needed curves, or why the step between the dates does not give it."""
    if (known := _SOUND.get(after)) and known[0]() is before and known[2].issuperset(needed):
        return known[1]
    if isinstance(move := _checked_move(before, after, needed), DailyMove):
        _SOUND[after] = ref(before), move, _sound_curves(before, after, move)
    return move


def _sound_curves(before: Engine, after: Engine, move: DailyMove) -> frozenset[str]:
    """Return the curves that have no stale quote on either date, and enough quotes in common for any reach."""
    stale = {engine.market.quotes[name].curve for engine in (before, after) for name in _stale_quotes(engine)}
    old, new = before.curves.nodes.dates, after.curves.nodes.dates
    return frozenset(
        name
        for name, shared in move.nodes.dates.items()
        if name in (old.keys() & new.keys()) - stale
        and len(shared) >= _LEAST_SHARED * max(len(old[name]), len(new[name]))
    )


def _checked_move(before: Engine, after: Engine, needed: Reach) -> DailyMove | StepFault:
    if gap := missed_days(before.market, after.market) or stale_step(before, after, needed):
        return gap
    dates = before.market.date, after.market.date
    for engine in (before, after):
        for name in (name for name in needed if name not in engine.curves.nodes.dates):
            return StepFault(*dates, f"no curve for {name} on {engine.market.date}", ("no curve", name))
    try:
        move = move_between(before, after)
    except CurveError as error:
        return StepFault(*dates, str(error), (cause_of(error.failure), error.quote.name))
    for name, days in needed.items():
        wanted = max(len(_quotes_out_to(engine, name, days)) for engine in (before, after))
        if len(move.nodes.dates.get(name, ())) < _LEAST_SHARED * wanted:
            return StepFault(*dates, f"the two dates have too few {name} quotes in common")
    return move


def stale_step(before: Engine, after: Engine, needed: Reach) -> StepFault | None:
    """Return why a step is not one day's move, if a needed curve was carried forward to either of its dates."""
    dates = before.market.date, after.market.date
    for name in (name for name, days in needed.items() if _is_stale(after, name, days)):
        return StepFault(*dates, f"the {name} quotes were stale, carried forward by a roll")
    for name in (name for name, days in needed.items() if _is_stale(before, name, days)):
        return StepFault(*dates, f"the move from stale {name} quotes spans more than one day")
    return None


def _is_stale(engine: Engine, curve: str, days: int) -> bool:
    """Return whether over half of the quotes that set the curve out to `days` are stale."""
    if not (stale := _stale_quotes(engine)):
        return False
    names = _quotes_out_to(engine, curve, days)
    return 2 * len(stale.intersection(names)) > len(names)


def _quotes_out_to(engine: Engine, curve: str, days: int) -> list[str]:
    """Return the quotes that set a curve out to so many days. If it could not be built, return all of its quotes."""
    market, own = engine.market, [each for each in engine.calibration.used if each.curve == curve]
    within = market.date + dt.timedelta(days - _SLACK)
    wanted = own[: sum(each.node < within for each in own) + 1]
    return [each.name for each in wanted] or [name for name, quote in market.quotes.items() if quote.curve == curve]


def has_stale_quotes(engine: Engine, needed: Reach) -> bool:
    return any(engine.market.quotes[name].curve in needed for name in _stale_quotes(engine))


_STALE: WeakKeyDictionary[Engine, set[str]] = WeakKeyDictionary()


def _stale_quotes(engine: Engine) -> set[str]:
    """Return the quotes that were carried forward, and the swap spreads over Treasuries that were."""
    if (known := _STALE.get(engine)) is None:
        stale = {name for name, quote in engine.market.quotes.items() if quote.stale_since}
        known = _STALE[engine] = stale | _spreads_over(engine, stale)
    return known


def _spreads_over(engine: Engine, names: set[str]) -> set[str]:
    if not (names and len(engine.calibration.targets.spreads)):
        return set()
    used = engine.calibration.used
    over = engine.calibration.targets.benchmarks[:, np.array([each.name in names for each in used], bool)].any(axis=1)
    return {used[at].name for at in np.flatnonzero(over).tolist()}


# Moves are cached by the later date's engine, because the window asks for the same history after every edit.
_KNOWN: WeakKeyDictionary[Engine, tuple[ref[Engine], DailyMove]] = WeakKeyDictionary()


def move_between(before: Engine, after: Engine) -> DailyMove:
    """Return the move in the quotes that both dates have. Raise CurveError if no curve fits them."""
    if not (known := _KNOWN.get(after)) or known[0]() is not before:
        known = _KNOWN[after] = ref(before), _fitted_move(before, _rate_changes(before, after))
    return known[1]


def _fitted_move(before: Engine, changes: Mapping[str, float]) -> DailyMove:
    market, calibration, curves = before.market, before.calibration, before.curves
    if len(changes) < len(calibration.used):
        market = replace(market, quotes={name: market.quotes[name] for name in changes})
        calibration, curves, _ = fit_what_fits(market, calibration.prepared)
    pillars = calibration.used
    own = np.array([changes[each.name] for each in pillars])
    moved = calibration.fit_rates(curves.rates + own, curves, market)
    basis_points = (own + calibration.targets.benchmarks @ own) / BASIS_POINT
    # The last node's response to a parallel rise turns a move in the quotes' own day count into one in the logarithm.
    parallel = curves.per_basis_point @ calibration.parallel
    days = [day for dates in curves.nodes.dates.values() for day in days_between(market.date, dates).tolist()]
    far = {each.curve: float(basis_points[at] * parallel[at] / days[at]) for at, each in enumerate(pillars)}
    return DailyMove(pillars, basis_points, curves.nodes, moved.log_discounts - curves.log_discounts, far)


def _rate_changes(before: Engine, after: Engine) -> dict[str, float]:
    """Return the change in the rate, as a decimal, of each instrument that was freshly quoted on both dates."""
    later = dict(zip((each.name for each in after.calibration.used), after.curves.rates.tolist(), strict=True))
    stale, elapsed = _stale_quotes(before) | _stale_quotes(after), (after.market.date - before.market.date).days
    changes = {}
    for at, pillar in enumerate(before.calibration.used):
        old, new = before.market.quotes[pillar.name], after.market.quotes.get(pillar.name)
        if pillar.name in stale:
            continue
        if new and pillar.name in later and _same_instrument(old, new, elapsed):
            # A future's price is used, since a new convexity adjustment is no move in the market.
            change = later[pillar.name] - float(before.curves.rates[at])
            changes[pillar.name] = (old.value - new.value) / 100 if pillar.kind == "future" else change
        elif pillar.kind in FACTOR_KINDS and (found := _change_on_the_curve(before, after, at)) is not None:
            changes[pillar.name] = found
    # A swap spread jumps when its benchmark bond is replaced, so it counts only with all its Treasuries.
    for engine in (before, after):
        for name in _spreads_over(engine, {each.name for each in engine.calibration.used} - changes.keys()):
            changes.pop(name, None)
    return changes


def _same_instrument(old: Quote, new: Quote, elapsed: int) -> bool:
    """Return whether two quotes of one name are comparable. A maturity may stay or roll with the date, but not jump."""
    moved = (new.end - old.end).days if old.end and new.end else 0
    return _TERMS(old) == _TERMS(new) and (moved == 0 or abs(moved - elapsed) <= _SLACK)


def _change_on_the_curve(before: Engine, after: Engine, at: int) -> float | None:
    """Return the change in a discount factor's or zero rate's own rate, read off the later curve if that has it.

    Such points are often labelled by their dates, so no label lasts from one day to the next.
    """
    pillar, nodes = before.calibration.used[at], after.curves.nodes
    days = days_between(before.market.date, [pillar.node])
    if (
        pillar.curve not in nodes.dates
        or days_between(nodes.date, nodes.dates[pillar.curve][-1]) < days[0] - _SLACK
        or any(quote.stale_since for quote in after.market.quotes.values() if quote.curve == pillar.curve)
    ):
        return None
    old, new = (each.curves.nodes.read(pillar.curve, days, each.curves.log_discounts)[0] for each in (before, after))
    slope = before.curves.nodes.read_move(pillar.curve, days, before.curves.per_basis_point[:, at])[0]
    return float((new - old) / slope * BASIS_POINT)
