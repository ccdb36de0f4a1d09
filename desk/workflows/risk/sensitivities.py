"""The methods of `Risk` that break down the delta."""

from dataclasses import dataclass

from desk.arrays import Floats
from desk.risk.holding import cross_gamma, gammas
from desk.risk.sensitivities.buckets import Bucket, PaymentDeltas, buckets, payment_deltas
from desk.risk.sensitivities.by_meeting import MeetingDelta, meeting_deltas
from desk.workflows.risk.base import RiskBase


@dataclass(frozen=True, eq=False)
class Gamma:
    """The change in delta for a rise of 1 bp, in dollars per basis point. Short-term rate futures have none.

    Attributes:
        quotes: The names of the quotes in use.
        matrix: The cross-gamma: the change in the delta to one quote for a rise in another.
        by_quote: The change in the delta to each quote for a parallel rise.
        parallel: The change in the parallel delta for a parallel rise.
    """

    quotes: tuple[str, ...]
    matrix: Floats
    by_quote: Floats
    parallel: float


class SensitivityAnalytics(RiskBase):
    """Key-rate deltas, deltas by meeting and by payment date, and gamma."""

    def buckets(self) -> list[Bucket]:
        """Return the key-rate deltas and the mapped cash flows, for each curve and standard date."""
        return buckets(self._scope.holding)

    def meeting_deltas(self) -> list[MeetingDelta]:
        """Return the delta to the forward rates from each of the Fed's decisions to the next, for each dollar curve."""
        return meeting_deltas(self._scope.holding)

    def payment_deltas(self) -> PaymentDeltas:
        """Return the net cash flow and its delta for each payment date."""
        return payment_deltas(self._scope.holding)

    def gamma(self) -> Gamma:
        """Return the parallel gamma, and the cross-gamma between quotes."""
        calibration, matrix = self._engine.calibration, cross_gamma(self._scope.holding)
        parallel = float(gammas([self._scope.holding], self._engine)[0])
        return Gamma(tuple(each.name for each in calibration.used), matrix, matrix @ calibration.parallel, parallel)
