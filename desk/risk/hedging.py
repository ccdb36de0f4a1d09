"""The futures trades that the ladder asks for."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from desk.market.contracts import Contract
from desk.market.market import Market
from desk.risk.ladder import LadderRow
from desk.text import counted, figure
from desk.trades.futures import Future


@dataclass(frozen=True)
class Hedge:
    trades: tuple[Future, ...]  # at the quoted prices
    left_open: tuple[str, ...]  # the risk that they do not reach, in words


def strip_hedge(ladder: Sequence[LadderRow], market: Market) -> Hedge:
    lots: Counter[str] = Counter()
    parts: dict[str, list[float]] = {}
    for row in ladder:
        # A Eurodollar contract that has converted can only be held as its SR3.
        code = Contract.traded(row.quote).converted(market.date).code if row.kind == "future" else ""
        if code in market.quotes:
            lots[code] += row.to_trade
        elif abs(row.delta) >= 0.5:
            parts.setdefault(_kind_of_risk(row, ladder), []).append(row.delta)
    trades = tuple(
        Future(side="buy" if count > 0 else "sell", contract=code, quantity=abs(count), price=market.quotes[code].value)
        for code, count in lots.items()
        if count
    )
    left = (f"{what}: {figure(sum(deltas))} $/bp, in {counted(len(deltas), 'quote')}" for what, deltas in parts.items())
    return Hedge(trades, tuple(left))


def _kind_of_risk(row: LadderRow, ladder: Sequence[LadderRow]) -> str:
    if row.kind in ("spread", "basis"):
        return f"{row.curve} spreads, which a parallel move leaves alone"
    if row.kind == "future":
        return "Eurodollar contracts that have become SR3, which is not quoted"
    strip = [at for at, each in enumerate(ladder) if each.kind == "future" and each.curve == row.curve]
    if not strip:
        return f"the {row.curve} curve, which has no futures"
    if ladder.index(row) > strip[-1]:
        return f"{row.curve} beyond the strip"
    return f"the {row.curve} {'deposit' if row.kind == 'deposit' else 'quotes inside the strip'}"
