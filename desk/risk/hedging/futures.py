"""The hedging strategies that trade short-term rate futures: strip, stack, packs, bundle and best."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from desk.arrays import Floats, Ints
from desk.errors import InputError
from desk.market.contracts import BENCHMARK_FUTURE, MONTHLIES, PACKS, screen_code, spec_of
from desk.pricing.engine import Engine
from desk.risk.analytics.calculators import whole_contracts
from desk.risk.hedging.noise import loadings
from desk.risk.hedging.plans import OPEN, Plan
from desk.risk.hedging.whole_lots import best_lots
from desk.text import quoted

SWAP_LOT = 100_000  # dollars of notional
_SWAPS = ("swap", "spread", "meeting")
_LIQUID_SWAPS = ("5Y", "10Y", "30Y")


class Strip:
    """The rows of the delta ladder, sorted into futures, cash and swaps. A row is a position in `pillars`.

    `ticks` [quote] is a future's dollar value of a basis point, and is zero for any other quote.
    """

    def __init__(self, engine: Engine) -> None:
        self.engine, self.pillars = engine, engine.calibration.used
        self.futures = [at for at, each in enumerate(self.pillars) if each.kind == "future"]
        self.quarterlies = [
            at for at in self.futures if self.pillars[at].pack in (*PACKS, "") and self.pillars[at].term[-3] in "HMUZ"
        ]
        self.ticks = np.array([spec_of(p.term).basis_point_value if p.kind == "future" else 0 for p in self.pillars])
        self.curves = list(dict.fromkeys(self.pillars[at].curve for at in self.futures))

    def on_curve(self, curve: str, rows: Sequence[int]) -> list[int]:
        """Return those of `rows` that belong to the curve."""
        return [at for at in rows if self.pillars[at].curve == curve]

    def main(self, curve: str) -> list[int]:
        """Return the rows that a plan counts as the curve's first, second and later contracts.

        They are its quarterlies. On a curve with none, such as Fed funds, they are the monthlies that have not begun.
        """
        rows = self.on_curve(curve, self.futures)
        monthlies = [at for at in rows if self.pillars[at].pack == MONTHLIES and self.pillars[at].unfixed == 1]
        return self.on_curve(curve, self.quarterlies) or monthlies

    def is_cash(self, at: int) -> bool:
        """Return whether the row is a deposit, or a swap that ends before the first future, on a curve that has
        futures.
        """
        pillar, futures = self.pillars[at], self.on_curve(self.pillars[at].curve, self.futures)
        return bool(futures) and (pillar.kind == "deposit" or (pillar.kind == "swap" and at < futures[0]))

    def is_swap(self, at: int) -> bool:
        """Return whether the row is a dollar swap, which the desk can trade."""
        return self.pillars[at].kind in _SWAPS and not self.engine.market.setup.curves[self.pillars[at].curve].foreign

    def is_beyond(self, at: int) -> bool:
        """Return whether the row is a dollar swap that ends after its curve's last future."""
        pillar = self.pillars[at]
        return self.is_swap(at) and at > max(self.on_curve(pillar.curve, self.futures), default=-1)

    def named(self, word: str, *, swaps: bool = False) -> list[int]:
        """Return the rows that a word of a plan names.

        The word is a contract, a pack, a number n for the n-th main contract of each curve, or with `swaps` a
        swap's tenor.
        """
        market = self.engine.market
        if re.fullmatch("[0-9]{1,2}", word) and int(word):
            found = [at for curve in self.curves for at in self.main(curve)[int(word) - 1 : int(word)]]
        else:
            name = screen_code(word, market.date, "hedge") or word.upper()
            found = [at for at in self.futures if self.pillars[at].name == name]
            found += [at for at in self.quarterlies if self.pillars[at].pack.upper() == name]
            found += [at for at, each in enumerate(self.pillars) if swaps and self.is_swap(at) and each.term == name]
        if not found:
            what = "contract, pack or swap tenor" if swaps else "contract or pack"
            raise InputError(f"{quoted(word)} is no {what} that is quoted and in use on {market.date}", "hedge")
        return found


def futures_lots(plan: Plan, engine: Engine, risk: Floats) -> dict[str, int]:
    """Return the number of each contract to buy (negative to sell) against the delta ladder `risk` [quote]."""
    strip = Strip(engine)
    lots = row_lots(plan, strip, risk, swaps=False)
    return {strip.pillars[at].name: int(lots[at]) for at in strip.futures if lots[at]}


def row_lots(plan: Plan, strip: Strip, risk: Floats, *, swaps: bool = True) -> Ints:
    """Return the lots [quote] to buy: futures contracts, and for `best` also swaps, in lots of SWAP_LOT to
    receive on.
    """
    if plan.strategy == "best":
        return _best(plan, strip, risk, swaps=swaps)
    risk, lots = _with_cash_placed(plan.deposit, strip, risk), np.zeros(len(risk), np.int64)
    for rows, covered in _STRATEGIES.get(plan.strategy, _singly)(plan, strip, risk):
        # Once a contract's period has begun, its rate moves by only the unfixed fraction of a move in the curve.
        delta = sum(risk[at] * strip.pillars[at].unfixed for at in covered)
        lots[rows] = whole_contracts(delta, sum(strip.ticks[at] * strip.pillars[at].unfixed for at in rows))
    return np.where(np.abs(lots) > plan.band, lots, 0)


def _with_cash_placed(where: str, strip: Strip, risk: Floats) -> Floats:
    """Return the ladder with its cash rows' delta moved into the contract that the plan's `deposit` option names."""
    placed = risk.copy()
    for at in filter(strip.is_cash, range(len(risk)) if where != OPEN else ()):
        curve = strip.pillars[at].curve
        serials = [row for row in strip.futures if row not in strip.quarterlies and strip.pillars[row].unfixed == 1]
        rows = {"front": strip.main(curve), "serial": serials}.get(where)
        if own := strip.on_curve(curve, strip.named(where) if rows is None else rows):
            placed[own[0]], placed[at] = placed[own[0]] + risk[at], 0.0
        elif abs(risk[at]) >= 0.5:
            raise InputError(
                f"{strip.pillars[at].name} is out of reach: {curve} has no {where} contract in use on "
                f"{strip.engine.market.date} to place its risk in",
                "deposit",
            )
    return placed


_Groups = Iterator[tuple[list[int], list[int]]]  # rows that trade in one size, and the rows whose risk they hedge


def _singly(plan: Plan, strip: Strip, risk: Floats) -> _Groups:
    """Hedge each contract's risk in that contract, which is the strip hedge."""
    return (([at], [at]) for at in strip.futures)


def stacked_in(plan: Plan, strip: Strip) -> list[int]:
    """Return the rows that a stack hedge trades: those that the plan names, or else each curve's first contract."""
    return (
        sorted({at for word in plan.using or ("1",) for at in strip.named(word)}) if strip.futures or plan.using else []
    )


def _stack(plan: Plan, strip: Strip, risk: Floats) -> _Groups:
    """Hedge each contract's risk in the nearest of the chosen contracts."""
    chosen, covered = stacked_in(plan, strip), dict[int, list[int]]()
    for at in strip.futures:
        if own := strip.on_curve(strip.pillars[at].curve, chosen):
            distances = [abs(strip.pillars[row].end - strip.pillars[at].end) for row in own]
            covered.setdefault(own[distances.index(min(distances))], []).append(at)
    return (([row], rows) for row, rows in covered.items())


def _packs(plan: Plan, strip: Strip, risk: Floats) -> _Groups:
    """Hedge each pack, with its serials, in equal numbers of its quarterlies. Other contracts are hedged singly."""

    def pack(at: int) -> tuple[str, str]:
        return strip.pillars[at].curve, strip.pillars[at].pack

    for (_, name), members in groupby(sorted(strip.futures, key=pack), pack):
        rows = list(members)
        if name in PACKS and (legs := [at for at in rows if at in strip.quarterlies]):
            yield legs, rows
        else:
            yield from (([at], [at]) for at in rows)


def _bundle(plan: Plan, strip: Strip, risk: Floats) -> _Groups:
    """Hedge each curve with one bundle, of the length that the plan gives or else the one that leaves the
    least risk.

    Bundles are of quarterlies, so a curve of monthlies beside them is hedged contract by contract.
    """
    given = re.fullmatch("([1-9]|10)y?", " ".join(plan.using).lower())
    if plan.using and not given:
        raise InputError(f"a bundle runs for 1Y to 10Y, and not for {quoted(' '.join(plan.using))}", "hedge")
    noise = loadings(strip.engine)
    for curve in strip.curves:
        legs, rows = strip.on_curve(curve, strip.quarterlies), strip.on_curve(curve, strip.futures)
        if strip.quarterlies and not legs:
            yield from (([at], [at]) for at in rows)
            continue
        years = [int(given[1])] if given else list(range(1, len(legs) // 4 + 1))
        if not years or len(legs) < 4 * years[-1]:
            raise InputError(
                f"that bundle is out of reach: {curve} has only {len(legs)} quarterly contracts in use", "hedge"
            )
        total = sum(risk[at] * strip.pillars[at].unfixed for at in rows)
        left = [np.linalg.norm(risk[rows] @ noise[rows] - total * noise[legs[: 4 * n]].mean(axis=0)) for n in years]
        yield legs[: 4 * years[int(np.argmin(left))]], rows


_STRATEGIES = {"stack": _stack, "packs": _packs, "bundle": _bundle}


def liquid_rows(plan: Plan, strip: Strip, *, swaps: bool = True) -> list[int]:
    """Return the rows that the `best` strategy may trade.

    They are those that the plan names. By default they are the first eight main contracts, every fourth after
    those, the last, and the liquid swaps beyond the strip.
    """
    if plan.using:
        return sorted({at for word in plan.using for at in strip.named(word, swaps=swaps)})
    strips = [strip.main(curve) for curve in strip.curves]
    rows = {at for each in strips for at in (*each[:8], *each[11::4], *each[-1:])}
    far = filter(strip.is_beyond, range(len(strip.pillars)) if swaps else ())
    return sorted(rows | {at for at in far if strip.pillars[at].term in _LIQUID_SWAPS})


def _best(plan: Plan, strip: Strip, risk: Floats, *, swaps: bool) -> Ints:
    """Return the whole lots [quote] of the liquid instruments that minimise the daily risk that is left."""
    engine, rows = strip.engine, liquid_rows(plan, strip, swaps=swaps)
    if not rows:
        raise InputError(f"{engine.market.date} has no future or main swap in use; name the instruments", "hedge")
    # A par swap has risk to its own quote alone, and to the Treasuries that it is quoted over.
    each = np.where(strip.ticks > 0, strip.ticks, SWAP_LOT * engine.curves.unit_delta)[rows]
    deltas = -each[:, None] * (np.eye(len(risk)) + engine.calibration.targets.benchmarks)[rows]
    noise, lots = loadings(engine), np.zeros(len(risk), np.int64)
    bands = np.floor(plan.band * np.where(strip.ticks[rows] > 0, 1, BENCHMARK_FUTURE.basis_point_value / each)).astype(
        np.int64
    )
    lots[rows] = best_lots((deltas @ noise).T, risk @ noise, bands)
    return lots
