"""Risk limits: on the net delta, which includes the futures that hedge it, and on VaR, vega and stress loss."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from desk.errors import InputError
from desk.market.contracts import ACCRUING, MONTHLIES, PACKS
from desk.market.market import Market
from desk.risk.sensitivities.ladder import LadderRow
from desk.risk.sensitivities.vega import PER_BP
from desk.risk.valuation import Valuation
from desk.text import figure, quoted

TOTAL, EACH = "total", "each quote"
NET_DELTA, BASIS_RISK = "net delta", "basis risk"
# Each of these is a measure, and the bucket under which a limit on it is stored, so the texts can never change.
VAR, VEGA, STRESS = "VaR", "vega", "stress loss"
OTHER_RISKS = (VAR, VEGA, STRESS)
SLOW_RISKS = (VAR, STRESS)  # they need the book revalued many times, and are in dollars
PEAK_EXPOSURE = "peak exposure"  # its limit is a term of the counterparty's agreement
DOLLARS = "$"
_GROUPS = (TOTAL, EACH, *PACKS, ACCRUING, MONTHLIES)
_SPELLINGS = {**{each.lower(): each for each in OTHER_RISKS}, "value at risk": VAR, "stress": STRESS}


@dataclass(frozen=True)
class Usage:
    """A limit, and the risk that counts against it.

    Attributes:
        bucket: What is limited: "VaR", "vega", "stress loss", "peak exposure", or the delta of the "total", a curve, a
            pack or a quote.
        limit: The limit, in `unit`. One on delta or vega holds both long and short.
        amount: The risk, in `unit`. It is None if it could not be worked out, and `remark` then says why.
        unit: The unit: "$", "$/bp" or, for the vega to lognormal volatilities, "$/point".
        delta: The bucket's delta, including futures. It is None unless the limit is on delta.
        breached: Whether the limit is exceeded. It is None while any trade has no value, or `amount` is None.
        portfolio, counterparty: Whose limit it is. Both are None for one of the whole book.
        remark: The scenario of a stress loss, or the reason that there is no amount, or "".
    """

    bucket: str
    limit: float
    amount: float | None
    of_each: bool = False  # whether the limit is the one that applies to each quote
    measure: str = NET_DELTA  # what `amount` is, in words
    known: bool = True  # False without an amount, and while some trades have no value, so that it leaves them out
    unit: str = PER_BP
    portfolio: str | None = None
    counterparty: str | None = None
    remark: str = ""

    @property
    def name(self) -> str:
        return f"{EACH}: {self.bucket}" if self.of_each else self.bucket

    @property
    def owner(self) -> str:
        if self.counterparty is not None:
            return self.counterparty
        return "the book" if self.portfolio is None else f"portfolio {self.portfolio or '(none)'}"

    @property
    def delta(self) -> float | None:
        return None if self.measure in (*OTHER_RISKS, PEAK_EXPOSURE) else self.amount

    @property
    def excess(self) -> float:
        """The amount by which the risk is over the limit, which is negative if it is within it."""
        return abs(self.amount or 0.0) - self.limit

    @property
    def breached(self) -> bool | None:
        """Whether the limit is exceeded. None if trades have no value, since they may offset the risk or add to it."""
        return self.excess > 0 if self.known else None

    @property
    def places(self) -> int:
        """The number of decimals needed to show that a breach is larger than its limit."""
        apart = (n for n in range(7) if round(abs(self.amount or 0.0), n) > round(self.limit, n))
        return next(apart, 6) if self.breached else 0

    def __str__(self) -> str:
        if self.amount is None:
            return f"the {self.measure} is not known, since {self.remark}"
        amount, limit = figure(self.amount, self.places), figure(self.limit, self.places if self.limit % 1 else 0)
        if self.unit == DOLLARS:
            return f"the {self.measure} is ${amount} {self.remark}".rstrip() + f", against a limit of ${limit}"
        if self.delta is None:
            return f"the {self.measure} is {amount} {self.unit}, against a limit of {limit}"
        name = "the total" if self.bucket == TOTAL else self.bucket
        return f"{name} has a {self.measure} of {amount} {self.unit}, against a limit of {limit}"

    def with_owner(self) -> str:
        """Return the usage in words, with its portfolio or its counterparty if it has one."""
        if self.counterparty is not None:
            return f"with {self.owner}, {self}"
        return str(self) if self.portfolio is None else f"in {self.owner}, {self}"


def in_dollars(measure: str, limit: float) -> Usage:
    """Return a limit in dollars whose use has not been worked out."""
    return Usage(measure, limit, None, measure=measure, known=False, unit=DOLLARS)


def bucket_named(name: str, market: Market) -> str:
    """Return the standard spelling of a limit's bucket: the total, a pack, a curve, a quote, VaR and so on."""
    wanted = " ".join(str(name).lower().split())
    for each in (*_GROUPS, *market.setup.curves):
        if wanted in (each.lower(), each.lower().removesuffix(" quote")):
            return each
    if wanted in _SPELLINGS:
        return _SPELLINGS[wanted]
    try:
        return market.quote(name).name
    except InputError:
        raise InputError(
            f"{quoted(name)} is not total, each quote, a pack such as Reds, a curve, or a quote of {market.date}; "
            "nor is it var, vega or stress",
            "bucket",
        ) from None


def quick_usages(limits: Mapping[str, float], valuation: Valuation) -> list[Usage]:
    """Return the usage of the limits on delta and on vega, which need no revaluation.

    Vegas to normal and to lognormal volatilities cannot be added, so the limit applies to each of the two totals.
    """
    found = usages(limits, valuation)
    if VEGA in limits:
        for unit, vega in (valuation.vega_by_unit or {PER_BP: 0.0}).items():
            found.append(Usage(VEGA, limits[VEGA], vega, measure=VEGA, known=valuation.complete, unit=unit))
    return found


def usages(limits: Mapping[str, float], valuation: Valuation) -> list[Usage]:
    """Return the usage of each limit on delta, given the limits in dollars per basis point by bucket.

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
            found += over or sorted(every, key=lambda each: each.excess)[-1:]
        elif bucket not in OTHER_RISKS:
            found.append(_usage(bucket, limit, [row for row in ladder if bucket in (row.quote, row.pack, row.curve)]))
    return [replace(each, known=valuation.complete) for each in found]


def _usage(bucket: str, limit: float, rows: Sequence[LadderRow]) -> Usage:
    measures = dict.fromkeys(BASIS_RISK if row.kind == "basis" else NET_DELTA for row in rows)
    return Usage(bucket, limit, sum((row.unhedged for row in rows), 0.0), measure=" plus ".join(measures) or NET_DELTA)
