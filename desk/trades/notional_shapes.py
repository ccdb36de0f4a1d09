"""Tell whether notionals amortise, accrete or do both, for many trades at once."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from desk.arrays import Floats, Texts
from desk.progress import Progress, quiet
from desk.trades.step_parsing import parse_steps

_BATCH = 1_000  # trades; their characters fit in the processor's cache, and other threads get a turn between batches


class NotionalShape(IntEnum):
    """How a notional moves. Steps that never rise count as amortising, even if they never fall."""

    NO_STEPS = 0
    AMORTISING = 1
    ACCRETING = 2
    ROLLER_COASTER = 3

    @property
    def word(self) -> str:
        return self.name.lower().replace("_", "-")


def notional_shapes(notionals: Floats, steps: Texts, progress: Progress = quiet) -> NDArray[np.uint8]:
    """Return each trade's `NotionalShape`, from its first notional and the stored text of its steps."""
    shapes = np.full(len(steps), NotionalShape.NO_STEPS, np.uint8)
    stepping = np.flatnonzero(steps != "")
    for start in range(0, len(stepping), _BATCH):
        progress("Reading the notionals' steps", start / len(stepping))
        rows = stepping[start : start + _BATCH]
        _, levels, counts = parse_steps(steps[rows].tolist())
        firsts = np.cumsum(counts) - counts
        before = np.roll(levels, 1)
        before[firsts] = notionals[rows]
        rises, falls = (np.logical_or.reduceat(moves, firsts) for moves in (levels > before, levels < before))
        shapes[rows] = np.select(
            [rises & falls, rises], [NotionalShape.ROLLER_COASTER, NotionalShape.ACCRETING], NotionalShape.AMORTISING
        )
    return shapes
