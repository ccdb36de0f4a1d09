"""The recorded history of each index, and the estimates that stand in for fixings that are not yet published."""

import datetime as dt
from collections.abc import Iterable, Mapping
from itertools import groupby

import numpy as np

from desk.arrays import Dates, Floats, as_dates
from desk.text import listed

FixingKey = tuple[str, dt.date]  # index and date
_EPOCH = dt.date(1970, 1, 1).toordinal()  # numpy's day 0


class Fixings:
    """Every recorded fixing, as a decimal, by index and date.

    It is immutable, so cash flows that were compiled on it stay valid for as long as it is the same object.

    Attributes:
        published: The real fixings.
        estimates: Every estimate in the book. A date has either a real fixing or an estimate.
        estimated: The keys of the estimates that are in use, which are those dated before `today`. On its own date an
            estimate is no fixing at all, so the roll that makes it leaves that date's figures as they were.
        rates: What pricing uses: the real fixings and the estimates that are in use.
    """

    def __init__(
        self,
        rates: Mapping[FixingKey, float] | None = None,
        estimates: Mapping[FixingKey, float] | None = None,
        today: dt.date = dt.date.max,
    ) -> None:
        self.published: Mapping[FixingKey, float] = dict(sorted((rates or {}).items()))
        self.estimates: Mapping[FixingKey, float] = {
            key: rate for key, rate in sorted((estimates or {}).items()) if key not in self.published
        }
        self.estimated = self._estimated_before(today)
        self.rates = self.published
        if self.estimated:
            self.rates = dict(
                sorted({**self.published, **{key: self.estimates[key] for key in self.estimated}}.items())
            )
        self._series: dict[str, tuple[Dates, Floats]] = {}
        for index, group in groupby(self.rates.items(), lambda item: item[0][0]):
            keys, values = zip(*group, strict=True)
            # Numpy converts day numbers many times faster than dates.
            self._series[index] = as_dates([date.toordinal() - _EPOCH for _, date in keys]), np.array(values)

    @property
    def names(self) -> list[str]:
        return sorted(self._series)

    def as_of(self, today: dt.date) -> "Fixings":
        """Return the fixings as the market of that date uses them. It is this same object if nothing differs."""
        same = self._estimated_before(today) == self.estimated
        return self if same else Fixings(self.published, self.estimates, today)

    def is_like(self, other: "Fixings") -> bool:
        return self is other or (
            (self.estimated, self.estimates, self.published) == (other.estimated, other.estimates, other.published)
        )

    def on(self, index: str, dates: Dates) -> Floats:
        """Return the index's fixing on each date, or NaN where there is none."""
        if index not in self._series:
            return np.full(dates.shape, np.nan)
        known, rates = self._series[index]
        place = np.minimum(np.searchsorted(known, dates), len(known) - 1)
        return np.where(known[place] == dates, rates[place], np.nan)

    def _estimated_before(self, today: dt.date) -> tuple[FixingKey, ...]:
        return tuple(key for key in self.estimates if key[1] < today)


def named_fixings(keys: Iterable[FixingKey]) -> str:
    """Name some fixings, as in "the FEDFUNDS and SOFR fixings of 2026-08-04"."""
    dates: dict[str, list[str]] = {}
    for index, date in sorted(keys):
        dates.setdefault(index, []).append(str(date))
    indexes: dict[tuple[str, ...], list[str]] = {}  # those that have the same dates are named together
    for index, own in dates.items():
        indexes.setdefault(tuple(own), []).append(index)
    return " and ".join(
        f"the {' and '.join(names)} {'fixings' if names[1:] or days[1:] else 'fixing'} of {listed(days, 5)}"
        for days, names in indexes.items()
    )
