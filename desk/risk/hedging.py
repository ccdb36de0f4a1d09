"""The futures trades that the ladder asks for."""

from collections.abc import Sequence
from dataclasses import dataclass

from desk.market.market import Market
from desk.risk.ladder import LadderRow
from desk.text import counted, figure
from desk.trades.futures import Future


@dataclass(frozen=True)
class Hedge:
    trades: tuple[Future, ...]  # at the quoted prices
    left_open: tuple[str, ...]  # the risk that they do not reach, in words


def strip_hedge(ladder: Sequence[LadderRow], market: Market) -> Hedge:
    trades = tuple(
        Future(
            side="buy" if row.to_trade > 0 else "sell",
            contract=row.quote,
            quantity=abs(row.to_trade),
            price=market.quotes[row.quote].value,
        )
        for row in ladder
        if row.kind == "future" and row.to_trade
    )
    parts: dict[str, list[float]] = {}
    for row in ladder:
        if row.kind != "future" and abs(row.delta) >= 0.5:
            parts.setdefault(_kind_of_risk(row, ladder), []).append(row.delta)
    left = (f"{what}: {figure(sum(deltas))} $/bp, in {counted(len(deltas), 'quote')}" for what, deltas in parts.items())
    return Hedge(trades, tuple(left))


def _kind_of_risk(row: LadderRow, ladder: Sequence[LadderRow]) -> str:
    strip = [at for at, each in enumerate(ladder) if each.kind == "future" and each.curve == row.curve]
    if not strip:
        return f"the {row.curve} curve, which has no futures"
    if ladder.index(row) > strip[-1]:
        return f"{row.curve} beyond the strip"
    return f"the {row.curve} {'deposit' if row.kind == 'deposit' else 'quotes inside the strip'}"
