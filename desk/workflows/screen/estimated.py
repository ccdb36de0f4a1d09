"""Which of a valuation's trades are estimated, because their slow model has not caught up with the market."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Bools
from desk.internals import internals
from desk.pricing.claims.valuer import ClaimValuer
from desk.pricing.compiled import CompiledTrades
from desk.risk.valuation import Valuation
from desk.text import counted, figure

_LEAST_SHOWN = 0.1  # basis points, or percent of a volatility
_holdings = WeakKeyDictionary[ClaimValuer, csr_array]()


@dataclass(frozen=True)
class EstimatedTrades:
    """The trades whose figures are estimates, and how far the market has moved since they were valued in full."""

    ids: frozenset[str]
    rates_moved: float  # the largest move in a quoted rate, in basis points
    volatilities_moved: float  # the largest move in a trade's volatilities, as a share of their level

    @property
    def move(self) -> str:
        """The size of the move, such as "1.2 bp" or "1.2 bp, vols 0.5%"."""
        sizes = {"{} bp": self.rates_moved, "vols {}%": 100 * self.volatilities_moved}
        parts = [words.format(figure(size, 1)) for words, size in sizes.items() if size >= _LEAST_SHOWN / 2]
        return ", ".join(parts) or f"under {_LEAST_SHOWN} bp"

    @property
    def note(self) -> str:
        """The line that goes with any copy or export of the figures."""
        return f"ESTIMATE: {self}"

    def __str__(self) -> str:
        return (
            f"Delta, gamma and vega give the figures of {counted(len(self.ids), 'trade')} with Bermudan exercise, "
            f"and so the totals. The largest move since a full revaluation is {self.move}."
        )


def estimated_in(valuation: Valuation) -> EstimatedTrades | None:
    """Return the estimated trades that count in the valuation, or None if all its figures are exact."""
    basis = internals(valuation)
    if not any(each.estimated for each in basis.evaluation.parts):
        return None
    book, marks, moves = basis.engine.pricer.book, list[Bools](), [(0.0, 0.0)]
    rows = np.arange(sum(part.count for part in book.parts))[book.source]
    chosen = np.zeros(sum(part.count for part in book.parts))
    chosen[rows[basis.counted]] = 1
    parts = zip(basis.engine.pricer.valuers.items(), basis.evaluation.parts, strict=True)
    for ((part, valuer), valued), own in zip(parts, np.split(chosen, [book.parts[0].count]), strict=False):
        marks.append(np.zeros(part.count, bool))
        if valued.estimated:
            holding, found = _holding(part, valuer), valued.estimated.figures
            if (live := found.inexact & ((holding.T @ own)[found.claims] > 0)).any():
                marks[-1] = holding @ np.bincount(found.claims[live], minlength=holding.shape[1]) > 0
                moves.append((found.rates_moved[live].max(), found.volatilities_moved[live].max()))
    ids = book.trades.id[np.concatenate(marks)[rows] & basis.counted].tolist()
    return EstimatedTrades(frozenset(ids), *np.max(moves, axis=0).tolist()) if ids else None


def _holding(part: CompiledTrades, valuer: ClaimValuer) -> csr_array:
    """Return a matrix [row, claim] that is positive where the row holds the claim."""
    if (found := _holdings.get(valuer)) is None:
        _holdings[valuer] = found = csr_array(abs(part.values @ valuer.claims_by_term(len(part.terms))))
    return found
