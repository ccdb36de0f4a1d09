"""How the window keeps up with slow options: what a snapshot shows of them, and the work that is left after it."""

import time
from collections.abc import Callable
from functools import partial

from desk.arrays import Bools
from desk.internals import internals
from desk.pricing.cautions import smile_cautions
from desk.pricing.claims.revaluing import Revaluer
from desk.pricing.engine import Engine
from desk.progress import Progress
from desk.risk.valuation import Valuation

Work = Callable[[Progress], object]

_SPELL = 0.25  # seconds of revaluing, after which a snapshot shows the results and brings the latest market
_FOR_THE_REST = 0.25  # the share of a snapshot's patience that goes to claims which cannot be estimated
_CAUTIONS_LAST = 3.0  # seconds, while the market moves


class SlowOptions:
    """Chooses between exact figures and estimates for each snapshot. Only snapshots ever hold an estimate."""

    def __init__(self) -> None:
        self._revaluer = Revaluer()
        self._cautions: tuple[object, list[str]] = None, []
        self._cautioned: tuple[Engine | None, float] = None, 0.0

    def engine_for(self, exact: Engine, patience: float) -> Engine:
        """Return `exact` if its slow options can be valued in that many seconds, or else an engine that estimates."""
        if self.is_quick(exact, patience):
            return exact
        return exact.estimating(self._revaluer.estimate, _FOR_THE_REST * patience)

    def is_quick(self, engine: Engine, patience: float) -> bool:
        """Value the slow options if that should take at most `patience` seconds, and return whether it did."""
        pricer = engine.unchecked_pricer
        if not pricer.slow:
            return True
        return self._revaluer.seconds_for(pricer.valuers.values()) <= patience and engine.within(patience) is engine

    def revaluing(self, exact: Engine) -> Work | None:
        """Return the next spell of full revaluation, or None if every slow option is exact on this engine."""
        owed = self._revaluer.owes_values(exact.unchecked_pricer.valuers.values(), exact.curves)
        return self._spell(exact) if owed else None

    def measuring_gamma(self, exact: Engine) -> Work | None:
        """Return the next spell of measuring gammas, which readies the estimates for the next move, if any is owed."""
        owed = self._revaluer.owes_gammas(exact.unchecked_pricer.valuers.values(), exact.curves)
        return self._spell(exact) if owed else None

    def _spell(self, exact: Engine) -> Work:
        return partial(self._revaluer.work, exact.unchecked_pricer.valuers.values(), exact.curves, _SPELL)

    def cautions(
        self, exact: Engine, valuation: Valuation, subject: object, *, moving: bool
    ) -> tuple[list[str], Work | None]:
        """Return the last warnings about the smiles that the trades read, and the work that renews them if it is due.

        They take a pass over every option, which an estimating snapshot has no time for. `subject` is what must stay
        the same for older warnings to be worth showing.
        """
        if not exact.curves.vols.layout.has_smiles:
            return [], None
        (about, known), (engine, when) = self._cautions, self._cautioned
        is_recent = moving and time.monotonic() - when < _CAUTIONS_LAST
        basis = internals(valuation)
        renew = partial(self._renew_cautions, exact, basis.engine, basis.counted, subject)
        return (known, None if engine is exact or is_recent else renew) if about == subject else ([], renew)

    def _renew_cautions(self, exact: Engine, shown: Engine, trades: Bools, subject: object, _: Progress) -> None:
        self._cautions = subject, smile_cautions(shown, trades)
        self._cautioned = exact if self.revaluing(exact) is None else None, time.monotonic()
