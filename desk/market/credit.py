"""A counterparty's credit terms."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from desk.errors import InputError
from desk.market.checks import finite, label, words
from desk.text import quoted

RATINGS = (
    *("AAA", "AA+", "AA", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BBB-", "BB+", "BB", "BB-"),
    *("B+", "B", "B-", "CCC+", "CCC", "CCC-", "CC", "C", "D"),
)
_MOODYS = (
    *("AAA", "AA1", "AA2", "AA3", "A1", "A2", "A3", "BAA1", "BAA2", "BAA3", "BA1", "BA2", "BA3"),
    *("B1", "B2", "B3", "CAA1", "CAA2", "CAA3", "CA"),
)
_LARGEST = 1e13


def rating_of(text: str, field: str = "rating") -> str:
    """Return a rating on the scale of `RATINGS`, given one on that scale or on Moody's."""
    name = label(text, field).upper()
    if (name := dict(zip(_MOODYS, RATINGS, strict=False)).get(name, name)) not in RATINGS:
        raise InputError(f"{quoted(text)} is not a rating such as AA-, BBB or Baa2", field)
    return name


def _dollars(value: object, field: str) -> float:
    if not 0 <= (amount := finite(value, field)) <= _LARGEST:
        raise InputError(f"{words(field)} must be from zero to ${_LARGEST:,.0f}", field)
    return amount


@dataclass(frozen=True, kw_only=True)
class Agreement:
    """The netting and collateral terms with one counterparty. There is a CSA if either side has a threshold.

    Args:
        netting: Whether close-out netting is enforceable. Payments on different trades are then netted too.
        rating: The counterparty's credit rating.
        threshold: The dollars that the counterparty may owe before it posts collateral, or None if it never posts. It
            may be a mapping from the lowest rating for which each threshold holds; below them all, the threshold is
            zero.
        own_threshold: The desk's threshold in dollars, or None if the desk never posts.
        minimum_transfer: The smallest amount that is moved, in dollars.
        independent_amount: The dollars that the counterparty posts, whatever it owes.
        credit_spread: The counterparty's credit spread, as a decimal. CVA needs it.
        recovery: The recovery rate, as a decimal.
        limit: The limit on the peak exposure after collateral, in dollars.
    """

    netting: bool = False
    rating: str = ""
    threshold: float | Mapping[str, float] | None = None
    own_threshold: float | None = None
    minimum_transfer: float = 0.0
    independent_amount: float = 0.0
    credit_spread: float | None = None
    recovery: float = 0.4
    limit: float | None = None

    def __post_init__(self) -> None:
        put = partial(object.__setattr__, self)
        if not isinstance(self.netting, bool):
            raise InputError("netting must be yes or no", "netting")
        put("rating", rating_of(self.rating) if self.rating else "")
        if isinstance(self.threshold, Mapping):
            put("threshold", self._checked_steps(self.threshold))
        for name in ("threshold", "own_threshold", "limit", "minimum_transfer", "independent_amount"):
            if (value := getattr(self, name)) is not None and not (name == "threshold" and isinstance(value, Mapping)):
                put(name, _dollars(value, name))
        for name in ("minimum_transfer", "independent_amount"):
            if finite(getattr(self, name), name) and not self.collateralised:
                raise InputError(f"{words(name)} needs a threshold, which may be 0", "threshold")
        if self.credit_spread is not None and not 0 <= finite(self.credit_spread, "credit_spread") <= 1:
            raise InputError("the credit spread must be from 0 to 10,000 bp", "credit_spread")
        if not 0 <= finite(self.recovery, "recovery") < 1:
            raise InputError("the recovery rate must be from 0% to under 100%", "recovery")

    def _checked_steps(self, given: Mapping[str, float]) -> dict[str, float]:
        steps = {rating_of(name, "threshold"): _dollars(amount, "threshold") for name, amount in given.items()}
        steps = {name: steps[name] for name in RATINGS if name in steps}
        if not steps or len(steps) < len(given) or sorted(steps.values(), reverse=True) != list(steps.values()):
            raise InputError("give each rating one threshold, which is no higher than a better rating's", "threshold")
        if not self.rating:
            raise InputError("a threshold that depends on the rating needs the rating", "rating")
        return steps

    @property
    def collateralised(self) -> bool:
        return self.threshold is not None or self.own_threshold is not None

    def threshold_at(self, notches: int = 0) -> float | None:
        """Return the counterparty's threshold after a downgrade of so many notches, or None if it never posts."""
        if not isinstance(self.threshold, Mapping):
            return self.threshold
        place = min(RATINGS.index(self.rating) + notches, len(RATINGS) - 1)
        return next((amount for name, amount in self.threshold.items() if RATINGS.index(name) >= place), 0.0)
