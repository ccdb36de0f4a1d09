"""When a large book's matrices are tiled: in the background, once it is clear that it is revalued again and again.

Tiling takes as long as some forty passes over the sparse matrices, and as much memory as they do. A command that
values the book once never pays for it, and no caller waits for it: until the tiles are ready, the sparse matrices give
the same figures, to rounding error.
"""

from threading import Thread
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from desk.arrays import Ints
from desk.pricing.kernel.tiled_matrix import TiledMatrix

_FEWEST_ENTRIES = 600_000  # a smaller book has too few rows in each family to gain from tiles
_PASSES_BEFORE = 4  # two revaluations, each of the PVs and the deltas


class Tiles(NamedTuple):
    """The tiled matrices of a book. Only a pooled swap's PV needs an annuity, so other rows share an empty one."""

    values: TiledMatrix
    annuities: TiledMatrix
    annuity_slots: Ints  # [row of `values`]


class Tiling:
    """Counts the passes over a book's matrices, and starts to tile them. `tiles` is None until that is done."""

    def __init__(self, values: csr_array, annuities: csr_array, pooled: Ints) -> None:
        """`pooled` lists the rows whose annuities are needed, in any order and with repeats."""
        self._values, self._annuities = values, annuities
        self._pooled = np.flatnonzero(np.bincount(pooled))
        self._passes = 0
        self.tiles: Tiles | None = None

    def __getstate__(self) -> dict[str, object]:
        """Leave the tiles out of the pickle that a worker is sent."""
        return vars(self) | {"tiles": None, "_passes": 0}

    def count_pass(self) -> None:
        self._passes += 1
        if self._passes == _PASSES_BEFORE + 1 and self._values.nnz >= _FEWEST_ENTRIES:
            Thread(target=self.build, name="tiling", daemon=True).start()

    def build(self) -> None:
        empty = csr_array((1, self._annuities.shape[1]))
        annuities = TiledMatrix(csr_array(vstack([self._annuities[self._pooled], empty], format="csr")))
        slots = np.full(self._values.shape[0], annuities.slots[-1])
        slots[self._pooled] = annuities.slots[:-1]
        self.tiles = Tiles(TiledMatrix(self._values), annuities, slots)
