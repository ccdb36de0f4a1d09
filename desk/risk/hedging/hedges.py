"""A hedging plan worked out into trades, with their cost and the risk that they leave."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from desk.arrays import Floats, Ints
from desk.errors import InputError
from desk.market.contracts import Contract
from desk.risk.hedging.bonds import bond_hedge
from desk.risk.hedging.buckets import bucket_hedge
from desk.risk.hedging.every_quote import quote_hedges
from desk.risk.hedging.futures import SWAP_LOT, Strip, row_lots
from desk.risk.hedging.instruments import lot_of, par_swap, sized
from desk.risk.hedging.measures import Measures, basis_moves, measures_of
from desk.risk.hedging.near_expiry import near_expiry
from desk.risk.hedging.noise import loadings
from desk.risk.hedging.open_risks import left_untraded, open_risks
from desk.risk.hedging.plans import BUCKETS, LADDER, OPEN, SWAPS, Plan
from desk.risk.holding import Holding, gammas
from desk.trades.futures import Future
from desk.trades.terms import Terms


@dataclass(frozen=True)
class Hedge:
    """A plan's trades, and the risk that is left in the book and those trades together.

    Attributes:
        plan: The plan, as text.
        trades: The terms of the trades, at the market's levels.
        contracts: The number of contracts traded.
        notional: The total notional of the swaps, FRAs and bonds, in dollars.
        cost: Half the bid-offer spread on each trade's DV01, in dollars.
        delta_left: The parallel delta that is left, in dollars per basis point.
        gross_left: The sum of the absolute deltas that are left, by quote.
        gamma_left: The gamma that is left.
        risk_left: The standard deviation of one day's P&L that is left, in dollars, on a fixed model of rate moves.
        before, after: The measures of risk of the book as it is held, and with these trades.
        raises_risk: Whether one day's standard deviation is larger with these trades.
        left_open: The risks that the trades do not hedge, apart from rounding, as text.
        notes: Other remarks on the hedge, as text.
        cautions: The options whose delta is about to jump, as text.
        error: The reason that the plan could not be worked out, or "". With an error there are no trades or figures.
    """

    plan: str
    trades: tuple[Terms, ...] = ()
    left_open: tuple[str, ...] = ()
    contracts: int = 0
    notional: float = 0.0
    cost: float = 0.0
    delta_left: float = 0.0
    gross_left: float = 0.0
    gamma_left: float = 0.0
    risk_left: float = 0.0
    notes: tuple[str, ...] = ()
    error: str = ""
    sectors: tuple[str | None, ...] = ()  # for each trade, the sector of the bonds that it hedges
    left: Floats = field(default_factory=lambda: np.empty(0), compare=False, repr=False)  # by quote
    before: Measures = field(default_factory=Measures)
    after: Measures = field(default_factory=Measures)
    cautions: tuple[str, ...] = ()

    @property
    def raises_risk(self) -> bool:
        """Whether a day's standard deviation is larger with these trades, to the dollar."""
        return round(self.after.daily_risk) > round(self.before.daily_risk)


def gamma_lots(gamma: float, each: float) -> int:
    """Return the number of lots, each with a gamma of `each`, that offset `gamma`."""
    if abs(each) < 1e-9:
        raise InputError("that instrument has almost no gamma, so it cannot hedge the book's", "hedge")
    return round(-gamma / each)


def hedge_of(plan: Plan, holding: Holding, hedging: Mapping[str, str]) -> Hedge:
    """Return the hedge that the plan gives for the holding. See `bond_hedge` for `hedging`."""
    engine, risk = holding.engine, holding.deltas()
    strip, notes = Strip(engine), list[str]()
    if plan.strategy in ("bonds", "sectors"):
        tagged, unreached, notes = bond_hedge(plan, holding, hedging)
        trades = [terms for terms, _ in tagged]
        return measure_hedge(str(plan), holding, trades, plan.bid_offer, unreached, notes, [name for _, name in tagged])
    if plan.strategy == BUCKETS:
        trades, unreached, notes = bucket_hedge(plan, holding)
        return measure_hedge(str(plan), holding, trades, plan.bid_offer, unreached, notes)
    if plan.strategy == LADDER:
        trades, unreached = ladder_trades(plan, holding)
        return measure_hedge(str(plan), holding, trades, plan.bid_offer, unreached)
    trades = []
    if plan.strategy == "gamma":
        lot, note = lot_of(" ".join(plan.using) or _swap_inside(strip), engine)
        gamma, each = gammas([holding, Holding.of([lot], engine)], engine)
        trades, notes = sized(lot, gamma_lots(gamma, each)), [note] if note else []
        risk = risk + Holding.of(trades, engine).deltas()
    found, stuck, left, held_back = _strip_hedge(plan, strip, risk)
    unreached = open_risks(plan, strip, left, held_back, stuck)
    return measure_hedge(str(plan), holding, trades + found, plan.bid_offer, unreached, notes)


def ladder_trades(plan: Plan, holding: Holding) -> tuple[list[Terms], list[str]]:
    """Return the trades of the `ladder` plan, which never raise the daily risk, and the risks left open, in words.

    The futures are sized last, because a swap can have risk at a future's quote but a future has none at a swap's.
    """
    strip, risk, in_futures = Strip(holding.engine), holding.deltas(), replace(plan, beyond=OPEN)
    others = quote_hedges(holding.engine, risk, plan.band)
    futures, stuck, left, held_back = _strip_hedge(in_futures, strip, risk + others.traded)
    left[others.rows] += (others.unrounded - others.traded)[others.rows]  # rounding is not reported
    held_back[others.rows] -= others.held_back[others.rows]
    unreached = open_risks(in_futures, strip, left, held_back, stuck, others.rows)
    trades, dropped = _worth_doing(futures + others.trades, risk, strip)
    return trades, unreached + left_untraded(strip, -dropped)


def _worth_doing(trades: list[Terms], risk: Floats, strip: Strip) -> tuple[list[Terms], Floats]:
    """Return the trades to keep, and the delta [quote] of those that are dropped.

    On a nearly flat book, rounding to whole lots can add more risk than the hedge removes. Trades are then dropped one
    at a time for as long as that helps, and all of them are dropped if the rest still do not lower the risk.
    """
    noise, new = loadings(strip.engine), Holding.of(trades, strip.engine)
    before, left = np.linalg.norm(risk @ noise), (risk + new.deltas()) @ noise
    if np.linalg.norm(left) <= before:
        return trades, 0 * risk
    deltas = np.array([Holding(new.engine, one).deltas() for one in np.eye(len(trades), dtype=bool)])
    moves, kept = deltas @ noise, np.ones(len(trades), bool)
    while (without := np.where(kept, np.linalg.norm(left - moves, axis=1), np.inf)).min() < np.linalg.norm(left):
        worst = int(without.argmin())
        kept[worst], left = False, left - moves[worst]
    kept &= round(np.linalg.norm(left)) < round(before)
    return [terms for terms, keep in zip(trades, kept, strict=True) if keep], deltas[~kept].sum(axis=0)


def _strip_hedge(plan: Plan, strip: Strip, risk: Floats) -> tuple[list[Terms], set[int], Floats, Floats]:
    """Return the trades, the rows that cannot be traded, the delta left without a band, and the delta the band adds."""
    found, stuck = _trades(strip, _lots(plan, strip, risk))
    left = unbanded = risk + Holding.of(found, strip.engine).deltas()
    if plan.band:
        whole, stuck = _trades(strip, _lots(plan.without_band, strip, risk))
        unbanded = risk + Holding.of(whole, strip.engine).deltas()
    return found, stuck, unbanded, left - unbanded


def _lots(plan: Plan, strip: Strip, risk: Floats) -> Ints:
    lots = row_lots(plan, strip, risk)
    if plan.beyond == SWAPS and plan.strategy != "best":
        far = [at for at in range(len(risk)) if strip.is_beyond(at)]
        lots[far] = np.rint(risk[far] / strip.engine.curves.unit_delta[far] / SWAP_LOT)
    return lots


def measure_hedge(
    name: str,
    holding: Holding,
    trades: Sequence[Terms],
    bid_offer: float = 0.0,
    left_open: Sequence[str] = (),
    notes: Sequence[str] = (),
    sectors: Sequence[str] = (),
) -> Hedge:
    """Return the `Hedge` that these trades make of the holding. `bid_offer` is the full spread, in basis points."""
    engine = holding.engine
    new = Holding.of(trades, engine)
    for failure in new.engine.pricer.unpriced:
        raise InputError(f"that hedge cannot be valued: {failure.reason}", "hedge")
    pricer, left = new.engine.pricer, holding.deltas() + new.deltas()
    before, after = measures_of(holding, new)
    # A basis swap is dealt on its spread and has almost no parallel delta, so it is costed on its basis risk.
    evaluation, is_basis = pricer.evaluate(engine.curves), new.engine.trades.type == "basis"
    dv01s = pricer.deltas(evaluation, engine.parallel_move)
    if is_basis.any():
        dv01s = np.where(
            is_basis, pricer.deltas(evaluation, engine.curves.per_basis_point @ basis_moves(engine)), dv01s
        )
    dv01 = np.abs(dv01s).sum() + np.abs(pricer.positions.deltas).sum()
    return Hedge(
        name,
        tuple(trades),
        tuple(left_open),
        int(new.engine.trades.quantity.sum()),
        float(new.engine.trades.notional.sum()),
        float(dv01 * bid_offer / 2),
        after.delta,
        after.gross,
        after.gamma,
        after.daily_risk,
        tuple(notes),
        sectors=tuple(sectors) or (None,) * len(trades),
        left=left,
        before=before,
        after=after,
        cautions=tuple(near_expiry(holding)) if before.gains else (),
    )


def _swap_inside(strip: Strip) -> str:
    """Return the name of the longest swap that ends within the futures strip, so that futures can hedge its delta."""
    last = max((strip.pillars[at] for at in strip.futures), key=lambda pillar: pillar.end, default=None)
    if not last:
        return "swap 5Y"
    return f"{last.curve} swap {max(((last.end - strip.engine.market.date).days - 7) // 366, 1)}Y"


def _trades(strip: Strip, lots: Ints) -> tuple[list[Terms], set[int]]:
    """Return the trades for these lots [quote], and the rows that cannot be traded."""
    engine, market = strip.engine, strip.engine.market
    futures, swaps, stuck = Counter[str](), list[Terms](), set[int]()
    for at in np.flatnonzero(lots).tolist():
        pillar = strip.pillars[at]
        if pillar.kind != "future":
            swaps += sized(par_swap(pillar.curve, pillar.start, pillar.end, engine, pillar.roll), int(lots[at]))
        # A Eurodollar contract that has converted can only be held as its SR3.
        elif (code := Contract.traded(pillar.name).converted(market.date).code) in market.quotes:
            futures[code] += int(lots[at])
        else:
            stuck.add(at)
    orders = [
        Future(side="buy" if count > 0 else "sell", contract=code, quantity=abs(count), price=market.quotes[code].value)
        for code, count in futures.items()
        if count
    ]
    return [*orders, *swaps], stuck
