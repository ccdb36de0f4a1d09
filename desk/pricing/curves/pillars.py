"""Pillars: the dates that each quote covers on its curve, and whether those dates leave it out of the bootstrap."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache

from desk.arrays import Dates, as_dates, one_date
from desk.dates.schedules import MONTH_END
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.checks import LONGEST_SINGLE_PERIOD
from desk.market.contracts import Contract
from desk.market.indexes import SOFR, Index
from desk.market.market import Market
from desk.market.quotes import FACTOR_KINDS, MEETING, SWAP_KINDS, TREASURY_KINDS, Quote
from desk.market.setup import MEETINGS
from desk.pricing.missing_data import Cause, PricingFailure

_LONGEST_ADJUSTMENT = 31  # days by which a business-day rule can move a date back, since it stays in its month


class CurveError(InputError):
    """A curve cannot be built, and `quote` is the quote that stopped it."""

    def __init__(
        self, quote: Quote, failure: PricingFailure, field: str = "quote", *, about: str = "", why: str = ""
    ) -> None:
        super().__init__(failure.reason, field, about=about)
        self.quote = quote
        self.failure = failure
        self.why = why or failure.reason  # the reason, for a message that has already named the quote
        # Failures of other curves that were found in the same pass. Reporting them together saves one fit for each.
        self.others: list[CurveError] = []

    @classmethod
    def of_bad_quote(cls, quote: Quote, fault: object, field: str = "quote") -> "CurveError":
        """Return the error for a fault in the quote's own terms or value."""
        return cls(
            quote, PricingFailure(Cause.BAD_QUOTE, f"{quote.name}: {fault}"), field, about=quote.name, why=str(fault)
        )


@dataclass(frozen=True)
class Pillar:
    """A quote's place on its curve: everything about the quote that does not depend on its price."""

    name: str
    curve: str
    kind: str
    term: str  # as in the quote: a tenor such as 5Y, a contract code, or a label
    start: dt.date
    end: dt.date  # for a swap or a security, the unadjusted maturity
    node: dt.date  # the last date that the instrument's value depends on; `Instruments` sets it
    pack: str = ""  # a future's pack, if it is in one
    unused: str = ""  # why the bootstrap leaves the quote out; empty if the quote is in use
    unfixed: float = 1.0  # for a future whose period has begun, the fraction of its days that have not fixed
    roll: str = ""  # MONTH_END where the month-end rule applies to the quote
    front: bool = False  # whether it is one of the quotes that set the front of a `meetings` curve
    spare: bool = False  # whether it is unused only because such a curve does not need it

    def ending_on(self, node: dt.date) -> "Pillar":
        """Return `replace(self, node=node)`. That call is slow enough to matter when a history is fitted."""
        pillar = object.__new__(Pillar)
        vars(pillar).update(vars(self), node=node)
        return pillar


_shared_pillar = lru_cache(500)(Pillar)  # a future has the same pillar on many dates of a history


def pillar_of(quote: Quote, market: Market) -> Pillar:
    """Return the quote's pillar, with its end as a provisional node. Raise CurveError if its dates are invalid."""
    pack = unused = roll = ""
    try:
        index = market.setup.curve(quote.curve)
        for field in ("index", "other_index") if quote.kind == "basis" else ():
            if market.setup.index(getattr(quote, field), field).foreign:
                raise InputError(f"{getattr(quote, field)} is not a dollar index, so it has no basis quotes", field)
        if index.foreign and quote.kind in ("future", "spread"):
            raise InputError(f"{index.name} is not a dollar index, so it takes no {quote.kind} quote", "kind")
        if quote.kind == "future":
            contract = Contract.named(quote.term, market.date)
            start, end, unused = _future(quote, contract, index, market)
            pack = contract.pack(market.date, market.setup)
        elif quote.kind == MEETING:
            start, end, unused = _meeting(quote, market)
        else:
            start, end, unused = _span(quote, index, market.date)
            if not quote.end and Tenor.parse(quote.term).months and (roll := quoted_roll(quote.curve, start, market)):
                last = last_of_month(as_dates(end))  # a swap's schedule adjusts its own maturity
                end = one_date(last if quote.kind in SWAP_KINDS else index.calendar.month_end(last))
    except InputError as error:
        raise CurveError.of_bad_quote(quote, error, error.field) from None
    # Without a SOFR curve, LIBOR's own curve is kept to discount the coupons that fixed before LIBOR ended.
    if market.has_ended(index.name) and (SOFR in market.curves or quote.kind in SWAP_KINDS):
        unused = f"{index.name} ended on {index.last_fixing}, and falls back to SOFR"
    return _shared_pillar(quote.name, quote.curve, quote.kind, quote.term, start, end, end, pack, unused, roll=roll)


def quoted_roll(curve: str, start: dt.date, market: Market) -> str:
    """Return MONTH_END if the curve has the month-end rule, and `start` is its month's last business day or later."""
    if not market.setup.rule(curve).month_end:
        return ""
    return MONTH_END if start >= one_date(market.setup.curves[curve].calendar.month_end(as_dates(start))) else ""


def last_of_month(dates: Dates) -> Dates:
    """Return the last calendar day of each date's month."""
    return as_dates(dates.astype("datetime64[M]") + 1) - 1


def _span(quote: Quote, index: Index, date: dt.date) -> tuple[dt.date, dt.date, str]:
    """Return the start and end of a quote that is not a future, and the reason if it cannot be used on this date."""
    start = date if quote.kind in FACTOR_KINDS else _spot_date(index, date)
    if quote.end and quote.kind in TREASURY_KINDS and quote.end <= start:
        return start, quote.end, f"it matures on {quote.end}, no later than it would settle"
    if quote.end == date:
        return date, date, "its date is the market date, where every discount factor is 1"
    end = quote.end or _end(quote, index, start)
    index.calendar.check(end, "end")
    stays = quote.end or quote.kind in TREASURY_KINDS or (end - start).days > _LONGEST_ADJUSTMENT
    if (end if stays else one_date(index.calendar.adjust(as_dates(end)))) <= start:
        raise InputError(f"it ends on {end}, which leaves no days after {start}", "end" if quote.end else "term")
    if quote.kind in ("deposit", "zero") and index.years(as_dates(start), as_dates(end)) <= 0:
        raise InputError(f"{start} to {end} is no time at all in {index.day_count}", "term")
    if quote.kind == "bill" and (end - start).days > LONGEST_SINGLE_PERIOD:
        raise InputError(f"a bill runs for a year at most, and this one until {end}", "end" if quote.end else "term")
    if quote.kind == "bond":
        _check_benchmark(quote.term, start, end)
    if quote.kind == "bond" and quote.start:
        index.calendar.check(quote.start, "start")
        if quote.start >= end:
            raise InputError(f"it starts on {quote.start}, which is not before its maturity", "start")
        start = one_date(index.calendar.adjust(as_dates(max(start, quote.start)), "following"))  # a when-issued bond
    return start, end, ""


def _meeting(quote: Quote, market: Market) -> tuple[dt.date, dt.date, str]:
    """Return the start and end of a meeting swap, and the reason if it has left the curve.

    A `meetings` curve can still use it on the first day of its new rate, when no fixing shows that rate yet.
    """
    meetings = market.setup.meetings
    start, end = meetings.period(dt.date.fromisoformat(quote.term))
    if start >= market.date:
        return start, end, ""
    stands_in = (
        market.setup.rule(quote.curve).interpolation == MEETINGS
        and one_date(meetings.takes_effect(as_dates(start))) == market.date
        and (quote.curve, start) in market.fixings.rates
    )
    return start, end, "" if stands_in else "its decision has passed"


def _check_benchmark(term: str, start: dt.date, end: dt.date) -> None:
    """Refuse a bond whose maturity is far from its tenor, since swap spreads of that tenor are taken over it."""
    try:
        days = (Tenor.parse(term).after(start) - start).days
    except InputError:
        return  # the quote has a label, not a tenor
    if not days / 2 <= (end - start).days <= 1.25 * days + 62:
        raise InputError(
            f"it matures on {end}, which is far from {term} away; correct that date, or relabel the quote", "end"
        )


def _end(quote: Quote, index: Index, start: dt.date) -> dt.date:
    """Return the end of a quote that is given by tenor. A swap's or a par yield's is left unadjusted."""
    tenor = Tenor.parse(quote.term)
    end = tenor.after(start)
    if quote.kind in (*SWAP_KINDS, "par"):
        return end
    if tenor.days or quote.kind == "bill":
        return one_date(index.calendar.adjust(as_dates(end), "following"))
    return one_date(index.deposit_end(as_dates(start), tenor.months))


def _future(quote: Quote, contract: Contract, index: Index, market: Market) -> tuple[dt.date, dt.date, str]:
    """Return the start and end of a future's rate period, and the reason if it has left the curve."""
    start = quote.start or contract.start
    index.calendar.check(start, "start")
    if contract.spec.overnight:
        return start, contract.end, ""  # it stays on the curve until its last rate has fixed
    if not contract.spec.can_price(index):
        raise InputError(f"a Eurodollar future spans three months, so it cannot price {index.name}", "curve")
    last_day = one_date(index.fixing_date(as_dates(start))) if quote.start else contract.last_trading_day(market.setup)
    unused = f"it left the curve on its last trading day, {last_day}" if market.date >= last_day else ""
    return start, _deposit_end(index, start), unused


@lru_cache(2_000)
def _deposit_end(index: Index, start: dt.date) -> dt.date:
    """Return the end of the index's deposit. It is cached because a history asks again on hundreds of dates."""
    return one_date(index.deposit_end(as_dates(start)))


@lru_cache(2_000)
def _spot_date(index: Index, date: dt.date) -> dt.date:
    """Return the index's spot date. It is cached because each quote of a date asks for it."""
    return index.spot_date(date)
