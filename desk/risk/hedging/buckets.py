"""The `buckets` plan, which flattens the ladder's buckets with par swaps or with Treasury futures."""

from desk.errors import InputError
from desk.risk.baskets import one_lot
from desk.risk.hedging.futures import SWAP_LOT
from desk.risk.hedging.instruments import par_swap, sized
from desk.risk.hedging.plans import FUTURES, SWAPS, Plan
from desk.risk.holding import Holding
from desk.risk.scenarios.shifts import has_swap_spreads
from desk.risk.valuation import Valuation, bucket_risk
from desk.text import figure, listed, quoted
from desk.trades.terms import Terms


def bucket_hedge(plan: Plan, holding: Holding) -> tuple[list[Terms], list[str], list[str]]:
    """Return the hedge trades, then the risks left open and notes, both in words."""
    engine, valuation = holding.engine, Valuation(holding.engine, chosen=holding.chosen)
    risk = bucket_risk(valuation)
    basis = risk.basis
    in_futures, years = _choices(plan, basis.years)
    trades, notes, left = list[Terms](), list[str](), ["the curve's shape between the buckets' terms"]
    for at, size in enumerate(risk.sizes(futures=in_futures, years=years).tolist()):
        term, swap, is_future = f"{basis.years[at]}Y", basis.swaps[at], in_futures and at not in risk.no_future
        count = round(size if is_future else size / SWAP_LOT)
        if abs(count) <= plan.band:
            left += [f"inside the no-trade band, at {term}: {figure(risk.deltas[at])} $/bp"] if count else []
        elif is_future:
            trades += sized(one_lot(basis.contracts[at].code, engine)[0], count)
        else:
            trades += sized(par_swap(basis.curve, swap.effective, swap.maturity, engine), count)
            notes += [f"{term} is hedged with a swap, because {risk.no_future[at]}"] if in_futures else []
    if others := [f"{each}Y" for each in basis.years if each not in years]:
        left.append(f"the other buckets: {listed(others)}")
    if has_swap_spreads(engine) and (in_futures or risk.treasuries.round().any()):
        left.append("swap spreads, since a bucket nets swap rates against Treasury yields")
    if any(row.kind == "basis" and round(row.delta) for row in valuation.ladder):
        left.append("the basis between indexes")
    if round(risk.non_dollar):
        left.append(f"curves in other currencies: {figure(risk.non_dollar)} $/bp")
    return trades, left, notes


def _choices(plan: Plan, years: list[int]) -> tuple[bool, list[int]]:
    """Return whether the plan asks for futures, and the years of the buckets that it names, or else of them all."""
    words, terms = {word.lower() for word in plan.using}, {f"{each}y": each for each in years}
    if unknown := words - {FUTURES, SWAPS, *terms}:
        known = listed([term.upper() for term in terms])
        raise InputError(f"{quoted(min(unknown))} is not swaps, futures or one of the buckets {known}", "hedge")
    if {FUTURES, SWAPS} <= words:
        raise InputError("the buckets are hedged with either swaps or futures; give one of the two", "hedge")
    return FUTURES in words, [each for term, each in terms.items() if term in words] or years
