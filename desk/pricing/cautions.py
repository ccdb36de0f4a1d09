"""Reasons to distrust figures that the rules do give."""

import numpy as np

from desk.arrays import Bools, as_dates
from desk.pricing.calibration import credence
from desk.pricing.engine import Engine
from desk.text import counted, figure, listed

_JUMP = 0.05  # in the forward rate from one span between nodes to the next
_GRACE = 7  # days past the last node that holidays can explain


def cautions(engine: Engine, trades: Bools) -> list[str]:
    """About the curves, and about these trades on them."""
    found: list[str] = []
    days, forwards = engine.curves.spans()
    for curve, nodes in engine.curves.nodes.dates.items():
        own = [at for at, pillar in enumerate(engine.calibration.used) if pillar.curve == curve]
        jumps = np.abs(np.diff(forwards[own])) * credence(days[own][1:]) > _JUMP
        if jumps.any():
            at = own[1 + int(jumps.argmax())]
            found.append(
                f"the forward rate jumps from {figure(100 * forwards[at - 1], 1)}% to {figure(100 * forwards[at], 1)}% "
                f"at {engine.calibration.used[at].name}; check that quote and the one before it"
            )
        table = engine.trades
        beyond = np.flatnonzero(trades & (table.maturity > as_dates(nodes[-1]) + _GRACE))
        if ids := table.id[beyond[table.index[beyond] == curve]].tolist():
            found.append(
                f"the {curve} quotes reach only to {nodes[-1]}, so the forward rate of their last "
                f"{counted(int(days[own[-1]]), 'day')}, {figure(100 * forwards[own[-1]], 2)}%, is carried on for "
                f"{counted(len(ids), 'trade')}: {listed(ids, 6)}. Add a longer quote"
            )
    return found
