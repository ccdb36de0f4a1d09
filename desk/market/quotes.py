"""A market quote, as the market states it."""

import datetime as dt
from dataclasses import dataclass
from functools import partial

from desk.dates.schedules import FREQUENCIES
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.checks import HIGHEST_RATE, LOWEST_RATE, a_date, finite, label, one_of
from desk.market.contracts import contract_code
from desk.market.indexes import index_named

KINDS = ("deposit", "future", "swap", "discount", "zero")
COMPOUNDING = ("continuous", *FREQUENCIES)

KINDS_THAT_TAKE = {
    "convexity_bp": ("future",),
    "start": ("future",),
    "end": ("discount", "zero"),
    "compounding": ("zero",),
}
_LARGEST_CONVEXITY_BP = 1_000
_HIGHEST_DISCOUNT = 2


@dataclass(frozen=True)
class Quote:
    """One input to a curve. The fields are the columns of a quotes file."""

    curve: str
    kind: str
    term: str
    value: float  # as quoted: a price, a rate in percent, or a discount factor
    convexity_bp: float | None = None  # taken off a future's rate; None leaves it to the Hull-White parameters
    start: dt.date | None = None  # a future's start, where it is not the third Wednesday
    end: dt.date | None = None  # the date of a discount factor or zero rate, where it is not `term` from today
    compounding: str | None = None  # of a zero rate; None is the index's own tenor

    def __post_init__(self) -> None:
        put = partial(object.__setattr__, self)
        put("curve", index_named(self.curve, "curve").name)
        put("kind", one_of(self.kind, KINDS, "kind"))
        if self.kind != "future" and self.convexity_bp == 0:
            put("convexity_bp", None)
        for field, kinds in KINDS_THAT_TAKE.items():
            if getattr(self, field) is not None and self.kind not in kinds:
                raise InputError(f"a {self.kind} quote takes no {field}", field)
        for field in ("start", "end"):
            if getattr(self, field) is not None:
                put(field, a_date(getattr(self, field), field))
        if self.compounding is not None:
            put("compounding", one_of(self.compounding, COMPOUNDING, "compounding"))
        put("term", self._checked_term())
        put("value", self._checked_value())
        if self.convexity_bp is not None:
            put("convexity_bp", finite(self.convexity_bp, "convexity_bp"))
            if abs(self.convexity_bp) > _LARGEST_CONVEXITY_BP:
                raise InputError(
                    f"{self.name}: a convexity adjustment of {self.convexity_bp:g} bp is beyond "
                    f"{_LARGEST_CONVEXITY_BP:,} bp",
                    "convexity_bp",
                )

    @property
    def name(self) -> str:
        return self.term if self.kind == "future" else f"{self.curve} {self.kind} {self.term}"

    @property
    def instrument(self) -> tuple[object, ...]:
        """What is quoted, whatever its price."""
        return self.curve, self.kind, self.term, self.start, self.end, self.compounding

    def _checked_term(self) -> str:
        term = label(self.term, "term")
        if not term:
            raise InputError("the term is empty", "term")
        if self.kind == "future":
            if index_named(self.curve).months != 3:
                raise InputError(f"a Eurodollar future spans three months, so it cannot price {self.curve}", "curve")
            return contract_code(term)
        try:
            Tenor.parse(term)
        except InputError:
            if self.end is None:
                raise
            return term  # a label
        return term.upper()

    def _checked_value(self) -> float:
        value = finite(self.value, "quote")
        is_rate = LOWEST_RATE <= value <= HIGHEST_RATE
        is_price = 100 - HIGHEST_RATE < value <= 100 - LOWEST_RATE
        if self.kind == "future":
            if is_price:
                return value
            reason = f"is not a futures price, which lies between {100 - HIGHEST_RATE} and {100 - LOWEST_RATE}"
            if is_rate:
                reason = f"looks like a rate, but a future takes a price: {value:g}% is {100 - value:g}"
            elif 8_500 <= value <= 10_500:
                reason += f". Did you mean {value / 100:g}?"
        elif self.kind == "discount":
            if 0 < value <= _HIGHEST_DISCOUNT:
                return value
            reason = f"is not a discount factor, which is above 0 and at most {_HIGHEST_DISCOUNT}"
        elif is_rate:
            return value
        elif is_price:
            reason = f"looks like a futures price, but a {self.kind} quote takes a rate in percent"
        else:
            reason = f"is not a rate in percent, which lies between {LOWEST_RATE} and {HIGHEST_RATE}"
        raise InputError(f"{self.name}: {value:g} {reason}", "quote")
