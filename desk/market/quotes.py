"""A market quote, as the market states it."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from desk.dates.calendars import check_year
from desk.dates.schedules import FREQUENCIES
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.bond_futures import BondContract, is_bond_future
from desk.market.checks import HIGHEST_RATE, LOWEST_RATE, a_date, finite, index_name, label, one_of, security_price
from desk.market.contracts import contract_code, spec_of
from desk.market.indexes import TREASURY
from desk.market.meetings import MEETING_INDEXES
from desk.market.volatilities import (
    LARGEST_SHIFT,
    LOGNORMAL,
    MODELS,
    RATE_VOLS,
    SABR_BETA,
    VOLATILITY_KINDS,
    WITH_STRIKES,
    strike_label,
    volatility_fault,
    volatility_term,
    volatility_unit,
)
from desk.text import quoted

SWAP_KINDS = ("swap", "spread", "basis")  # each is the quote of a spot-starting swap
SPREAD_KINDS = ("spread", "basis")  # quoted in basis points over another rate
TREASURY_KINDS = ("bill", "bond", "par")
FACTOR_KINDS = ("discount", "zero")
MEETING = "meeting"  # the rate of the swap from one of the Fed's decisions to the next
TURN = "turn"  # a spread, in basis points, over the night on which a year, a quarter or a month ends
PERIOD_KINDS = ("deposit", "future", MEETING)  # each gives the forward rate of one short period
# If two quotes would set the same node of a curve, the one whose kind comes first here is used.
KINDS = ("future", "deposit", *SWAP_KINDS, MEETING, *TREASURY_KINDS, *FACTOR_KINDS, TURN)
BOND_FUTURE = "bond_future"  # the kind of a Treasury future's price, which marks positions and shapes no curve
COMPOUNDING = ("continuous", *FREQUENCIES)
# The ways in which each kind may be quoted. The first is the default.
QUOTED_AS = {"bill": ("discount", "yield", "price"), "bond": ("price", "yield")} | dict.fromkeys(RATE_VOLS, MODELS)

# The kinds of quote that may have each optional field.
KINDS_THAT_TAKE = {
    "convexity_bp": ("future",),
    "start": ("future", "bond"),
    "end": (*FACTOR_KINDS, "bill", "bond"),
    "compounding": ("zero",),
    "coupon": ("bond",),
    "quoted_as": tuple(QUOTED_AS),
    "index": ("basis",),
    "other_index": ("basis",),
    "shift": (*RATE_VOLS, SABR_BETA),
    "strike_bp": WITH_STRIKES,
    "strike": WITH_STRIKES,
}
_LARGEST_BP = 1_000
_HIGHEST_DISCOUNT = 2
_LONG_WEEKEND = 4  # the most days from a month's last business day to its end


def kinds_on(curve: str) -> tuple[str, ...]:
    if curve == TREASURY:
        return (*TREASURY_KINDS, *FACTOR_KINDS, BOND_FUTURE)
    return tuple(kind for kind in KINDS if kind not in TREASURY_KINDS and (kind != MEETING or curve in MEETING_INDEXES))


def kind_of(curve: str, kind: str, term: object) -> str:
    """Return a quote's kind, given that a Treasury future may be written as a plain `future`."""
    return BOND_FUTURE if kind == "future" and (curve == TREASURY or is_bond_future(str(term))) else kind


def unit_of(kind: str, quoted_as: str | None) -> str:
    if kind in VOLATILITY_KINDS:
        return volatility_unit(kind, quoted_as)
    if kind in ("future", BOND_FUTURE) or (quoted_as or QUOTED_AS.get(kind, ("",))[0]) == "price":
        return "price"
    return "factor" if kind == "discount" else "bp" if kind in (*SPREAD_KINDS, TURN) else "percent"


@dataclass(frozen=True)
class Quote:
    """One input to a curve, or to the options on it. The fields are the columns of a quotes file.

    Args:
        curve: The curve's index, such as SOFR, or TREASURY.
        kind: The kind of quote, such as future, deposit, swap, meeting or turn.
        term: The contract, such as SR3H27, or the term, such as 5Y. For a meeting it is the date of the decision, and
            for a turn the last day of its month.
        value: The quote as the market states it: a price, a rate in percent, a spread in basis points or a discount
            factor.
        convexity_bp: The basis points that are taken off a future's rate. Without it, the date's Hull-White parameters
            apply.
        start: A Eurodollar future's start, in place of the third Wednesday; or a bond's, if it is not yet issued or its
            first coupon is odd.
        end: A bill's or a bond's maturity, or the date of a discount factor or a zero rate, in place of the term.
        compounding: How a zero rate compounds: 1M, 3M, 6M, 12M or continuous (ACT/365F). By default it compounds at its
            index's tenor, in the index's day count.
        coupon: A bond's coupon, in percent.
        quoted_as: For a bill, yield (bond-equivalent) or price; for a bond, yield; for a volatility in percent,
            lognormal.
        index: The second index of a basis swap, if that index carries the spread.
        other_index: The second index of a basis swap, if that index is flat.
        stale_since: For a quote that a roll carried forward, the date on which it was last quoted.
        shift: The shift of a lognormal volatility, in percent. On a SABR beta, it is the shift of the SABR model that
            is fitted to normal volatilities.
        strike_bp: A swaption's or a cap's strike, as its distance from the forward rate in basis points. The value is
            the full volatility at that strike. With neither this nor `strike`, a volatility is at the money.
        strike: A swaption's or a cap's strike in percent, in place of `strike_bp`.

    Example:
        >>> Quote("SOFR", "swap", "5Y", 3.95).name
        'SOFR swap 5Y'
        >>> Quote("SOFR", "vol", "1Yx5Y", 121.5, strike_bp=100).name
        'SOFR vol 1Yx5Y +100bp'
    """

    curve: str
    kind: str
    term: str
    value: float
    convexity_bp: float | None = None
    start: dt.date | None = None
    end: dt.date | None = None
    compounding: str | None = None
    coupon: float | None = None
    quoted_as: str | None = None
    index: str | None = None
    other_index: str | None = None
    stale_since: dt.date | None = None
    shift: float | None = None
    strike_bp: float | None = None
    strike: float | None = None

    def __post_init__(self) -> None:
        put = partial(object.__setattr__, self)
        put("curve", index_name(self.curve, "curve"))
        put("kind", kind_of(self.curve, one_of(self.kind, (*KINDS, *VOLATILITY_KINDS, BOND_FUTURE), "kind"), self.term))
        if self.is_bond_future:
            self._check_bond_future()
        if self.kind not in (kinds := kinds_on(self.curve)) and not self.is_volatility:
            raise InputError(f"{self.curve} takes no {self.kind} quote; its kinds are {', '.join(kinds)}", "kind")
        if self.kind != "future" and self.convexity_bp == 0:
            put("convexity_bp", None)
        if self.strike_bp == 0:
            put("strike_bp", None)
        for field, kinds in KINDS_THAT_TAKE.items():
            if getattr(self, field) is not None and self.kind not in kinds:
                raise InputError(f"a {self.kind} quote takes no {field}", field)
        for field in ("start", "end", "stale_since"):
            if getattr(self, field) is not None:
                put(field, a_date(getattr(self, field), field))
        if self.compounding is not None:
            put("compounding", one_of(self.compounding, COMPOUNDING, "compounding"))
        if styles := QUOTED_AS.get(self.kind):
            put("quoted_as", one_of(self.quoted_as or styles[0], styles, "quoted_as"))
        if self.kind == "bond":
            self._check_bond()
        if self.shift is not None:
            self._check_shift()
        if self.has_strike:
            self._check_strike()
        put("term", self._checked_term())
        if self.kind == "basis":
            self._check_legs()
        put("value", _checked_value(self))
        if self.convexity_bp is not None:
            put("convexity_bp", finite(self.convexity_bp, "convexity_bp"))
            if abs(self.convexity_bp) > _LARGEST_BP:
                raise InputError(
                    f"{self.name}: a convexity adjustment of {self.convexity_bp:g} bp is beyond {_LARGEST_BP:,} bp",
                    "convexity_bp",
                    about=self.name,
                )

    @property
    def name(self) -> str:
        if self.kind in ("future", BOND_FUTURE):
            return self.term
        return f"{point_of(self)} {strike_label(self.strike_bp, self.strike)}" if self.has_strike else point_of(self)

    @property
    def has_strike(self) -> bool:
        """Whether this is a volatility away from the money."""
        return self.strike_bp is not None or self.strike is not None

    @property
    def is_bond_future(self) -> bool:
        return self.kind == BOND_FUTURE

    @property
    def is_volatility(self) -> bool:
        return self.kind in VOLATILITY_KINDS

    @property
    def unit(self) -> str:
        """What `value` is: a `price`, a discount `factor`, a spread in `bp`, or a rate in `percent`."""
        return unit_of(self.kind, self.quoted_as)

    @property
    def instrument(self) -> tuple[object, ...]:
        """A key that is equal for two quotes of the same instrument, whatever their prices."""
        security, legs = (self.coupon, self.quoted_as), (self.index, self.other_index)
        strikes = self.strike_bp, self.strike
        return self.curve, self.kind, self.term, self.start, self.end, self.compounding, security, legs, strikes

    def _check_bond(self) -> None:
        if self.end is None:
            raise InputError("a bond quote needs its maturity, as end", "end")
        if self.coupon is None:
            raise InputError("a bond quote needs its coupon", "coupon")
        object.__setattr__(self, "coupon", finite(self.coupon, "coupon"))
        if not 0 <= self.coupon <= HIGHEST_RATE:
            raise InputError(f"a coupon of {self.coupon:g}% is outside 0% to {HIGHEST_RATE}%", "coupon")

    def _check_bond_future(self) -> None:
        contract = BondContract.named(self.term, field="term")
        if not contract.is_treasury:
            raise InputError(f"{contract.code} is a swap future, which is valued on its curve and has no quote", "term")
        if self.curve != TREASURY:
            raise InputError(f"{contract.code} is a Treasury future, so its curve is {TREASURY}", "curve")
        object.__setattr__(self, "term", contract.code)

    def _check_shift(self) -> None:
        shift = finite(self.shift, "shift")
        if shift and self.quoted_as != LOGNORMAL and self.kind != SABR_BETA:
            raise InputError("only a lognormal volatility has a shift; set quoted_as to lognormal", "shift")
        if not 0 <= shift <= LARGEST_SHIFT:
            raise InputError(f"a shift of {shift:g}% is outside 0% to {LARGEST_SHIFT}%", "shift")
        object.__setattr__(self, "shift", shift or None)

    def _check_strike(self) -> None:
        if self.strike_bp is not None and self.strike is not None:
            raise InputError("a volatility has one strike: give strike_bp or strike, and not both", "strike")
        if self.strike is not None:
            object.__setattr__(self, "strike", strike := finite(self.strike, "strike") + 0.0)
            if not LOWEST_RATE <= strike <= HIGHEST_RATE:
                rule = "is not a rate in percent; for a distance from the forward rate in bp, use strike_bp"
                raise InputError(f"a strike of {strike:g} {rule}", "strike")
            return
        object.__setattr__(self, "strike_bp", offset := finite(self.strike_bp, "strike_bp"))
        if abs(offset) > _LARGEST_BP:
            raise InputError(f"a strike {offset:g} bp from the forward rate is beyond {_LARGEST_BP:,} bp", "strike_bp")

    def _check_legs(self) -> None:
        for field in ("index", "other_index"):
            object.__setattr__(self, field, index_name(getattr(self, field) or self.curve, field))
        if self.index == self.other_index:
            raise InputError(
                f"{self.name} needs a second index: as index if that one carries the spread, or else as other_index",
                "index",
            )
        if self.curve not in (self.index, self.other_index):
            raise InputError(f"{self.name} must have {self.curve} as one of its legs", "other_index")

    def _checked_term(self) -> str:
        term = label(self.term, "term")
        if not term:
            raise InputError("the term is empty", "term")
        if self.is_volatility:
            return volatility_term(self.kind, term)
        if self.is_bond_future:
            return term
        if self.kind == "future":
            code = contract_code(term)
            spec = spec_of(code)
            if spec.overnight and self.curve != spec.index:
                raise InputError(f"{code} is a {spec.index} future, so it cannot price {self.curve}", "curve")
            if spec.overnight and self.start:
                raise InputError(f"the exchange fixes the dates of {code}, so it takes no start", "start")
            return code
        if self.kind == MEETING:
            return str(_dated_term(term, "a meeting's term is the date of its decision, such as 2026-09-16"))
        if self.kind == TURN:
            return str(_month_end(term))
        try:
            Tenor.parse(term)
        except InputError:
            if self.end is None:
                raise
            return term  # a label
        return term.upper()


def _checked_value(quote: Quote) -> float:
    value, unit = finite(quote.value, "quote"), quote.unit
    is_rate = LOWEST_RATE <= value <= HIGHEST_RATE
    is_price = 100 - HIGHEST_RATE < value <= 100 - LOWEST_RATE
    if quote.is_volatility:
        if not (reason := volatility_fault(quote.kind, unit, value)):
            return value
    elif quote.kind == "future":
        if is_price:
            return value
        reason = f"is not a futures price, which lies between {100 - HIGHEST_RATE} and {100 - LOWEST_RATE}"
        if is_rate:
            reason = f"looks like a rate, but a future takes a price: {value:g}% is {100 - value:g}"
        elif 8_500 <= value <= 10_500:
            reason += f". Did you mean {value / 100:g}?"
    elif unit == "price":
        try:
            return security_price(value, "quote")
        except InputError as error:
            hint = ". For a yield, set quoted_as to yield" if is_rate and quote.quoted_as else ""
            raise InputError(f"{quote.name}: {error}{hint}", "quote", about=quote.name) from None
    elif unit == "factor":
        if 0 < value <= _HIGHEST_DISCOUNT:
            return value
        reason = f"is not a discount factor, which is above 0 and at most {_HIGHEST_DISCOUNT}"
    elif unit == "bp":
        if abs(value) <= _LARGEST_BP:
            return value
        reason = f"bp is beyond the limit of {_LARGEST_BP:,} bp"
    elif is_rate:
        return value
    elif quote.quoted_as:
        reason = f"is not a {quote.quoted_as} in percent. For a price, set quoted_as to price"
    elif is_price:
        reason = f"looks like a futures price, but a {quote.kind} quote takes a rate in percent"
    else:
        reason = f"is not a rate in percent, which lies between {LOWEST_RATE} and {HIGHEST_RATE}"
    raise InputError(f"{quote.name}: {value:g} {reason}", "quote", about=quote.name)


_MOST_CHECKED = 5_000
_CHECKED: dict[object, Quote] = {}  # a quote of each instrument, by the cells that say which instrument it is


def stored_quote(cells: Mapping[str, Any]) -> Quote:
    """Return `Quote(**cells)`. A history repeats its instruments on hundreds of dates, so each is checked once."""
    own = dict(cells)
    value, since = own.pop("value"), own.pop("stale_since", None)
    if not (checked := _CHECKED.get(key := tuple(own.items()))):
        if len(_CHECKED) >= _MOST_CHECKED:
            _CHECKED.clear()
        checked = _CHECKED[key] = Quote(**cells)
    quote = object.__new__(Quote)
    vars(quote).update(vars(checked), value=value, stale_since=since and a_date(since, "stale_since"))
    vars(quote)["value"] = _checked_value(quote)
    return quote


def point_of(quote: Quote) -> str:
    """Return a quote's curve, kind and term. For a volatility at any strike, that names the one at the money."""
    return f"{quote.curve} {quote.kind} {quote.term}"


def _dated_term(term: str, rule: str) -> dt.date:
    try:
        return a_date(term, "term")
    except InputError:
        raise InputError(f"{rule}, and not {quoted(term)}", "term") from None


def _month_end(term: str) -> dt.date:
    """Return the last day of a turn's month, given the month, that day, or its last business day."""
    rule = "a turn's term is the end of a year, a quarter or a month, such as 2026-12-31"
    day = _dated_term(f"{term}-28" if re.fullmatch("[0-9]{4}-[0-9]{2}", term) else term, rule)
    check_year(day, "term")
    last = Tenor(1, -1).after(day.replace(day=1))
    if (last - day).days > _LONG_WEEKEND:
        raise InputError(f"{rule}, and not {quoted(term)}", "term")
    return last
