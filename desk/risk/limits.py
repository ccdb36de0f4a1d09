"""Risk limits on the net delta, which is the delta including the futures that hedge it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from desk.errors import InputError
from desk.market.contracts import ACCRUING, MONTHLIES, PACKS
from desk.market.market import Market
from desk.risk.sensitivities.ladder import LadderRow
from desk.risk.valuation import Valuation
from desk.text import figure, quoted

TOTAL, EACH = "total", "each quote"
NET_DELTA, BASIS_RISK = "net delta", "basis risk"
_GROUPS = (TOTAL, EACH, *PACKS, ACCRUING, MONTHLIES)


@dataclass(frozen=True)
class Usage:
    """A limit on delta and the delta that counts against it, in dollars per basis point.

    Attributes:
        bucket: What is limited: "total", a curve, a pack or a quote.
        limit: The limit, which holds both long and short.
        delta: The bucket's delta, including futures.
        breached: Whether the limit is exceeded. It is None while any trade has no value.
    """

    bucket: str
    limit: float
    delta: float
    of_each: bool = False  # whether the limit is the one that applies to each quote
    measure: str = NET_DELTA  # what `delta` is, in words
    known: bool = True  # False while some trades have no value, so that `delta` leaves them out

    @property
    def name(self) -> str:
        return f"{EACH}: {self.bucket}" if self.of_each else self.bucket

    @property
    def breached(self) -> bool | None:
        """Whether the limit is exceeded. None if trades have no value, since they may offset the delta or add to it."""
        return abs(self.delta) > self.limit if self.known else None

    @property
    def places(self) -> int:
        """The number of decimals needed to show that a breach is larger than its limit."""
        apart = (n for n in range(7) if round(abs(self.delta), n) > round(self.limit, n))
        return next(apart, 6) if self.breached else 0

    def __str__(self) -> str:
        name = "the total" if self.bucket == TOTAL else self.bucket
        delta, limit = figure(self.delta, self.places), figure(self.limit, self.places if self.limit % 1 else 0)
        return f"{name} has a {self.measure} of {delta} $/bp, against a limit of {limit}"


def breaches_in_words(found: Iterable[Usage]) -> list[str]:
    return [str(each) for each in found if each.breached]


def bucket_named(name: str, market: Market) -> str:
    """Return the standard spelling of a limit's bucket: the total, each quote, a pack, a curve or one quote."""
    wanted = " ".join(str(name).lower().split())
    for each in (*_GROUPS, *market.setup.curves):
        if wanted in (each.lower(), each.lower().removesuffix(" quote")):
            return each
    try:
        return market.quote(name).name
    except InputError:
        raise InputError(
            f"{quoted(name)} is not total, each quote, a pack such as Reds, a curve, or a quote of {market.date}",
            "bucket",
        ) from None


def usages(limits: Mapping[str, float], valuation: Valuation) -> list[Usage]:
    """Return the usage of each limit, given the limits in dollars per basis point by bucket.

    The limit on each quote gives a row for every quote that breaches it, or else for the quote nearest to a breach.
    """
    ladder = valuation.ladder
    found = []
    for bucket, limit in limits.items():
        if bucket == TOTAL:
            found.append(Usage(bucket, limit, valuation.parallel_delta))
        elif bucket == EACH:
            every = [
                replace(_usage(row.quote, limit, [row]), of_each=True) for row in ladder if row.quote not in limits
            ]
            over = [each for each in every if each.breached and valuation.complete]
            found += over or sorted(every, key=lambda each: abs(each.delta))[-1:]
        else:
            found.append(_usage(bucket, limit, [row for row in ladder if bucket in (row.quote, row.pack, row.curve)]))
    return [replace(each, known=valuation.complete) for each in found]


def _usage(bucket: str, limit: float, rows: Sequence[LadderRow]) -> Usage:
    measures = dict.fromkeys(BASIS_RISK if row.kind == "basis" else NET_DELTA for row in rows)
    return Usage(bucket, limit, sum((row.unhedged for row in rows), 0.0), measure=" plus ".join(measures) or NET_DELTA)
