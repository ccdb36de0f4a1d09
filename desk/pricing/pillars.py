"""Where each quote sits on its curve: its dates, its node, and whether it is used."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace

from desk.arrays import as_dates, one_date
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.contracts import Contract
from desk.market.indexes import Index, index_named
from desk.market.market import Market
from desk.market.quotes import Quote
from desk.pricing.curves import curve_number
from desk.pricing.flows import Flows, Gap
from desk.pricing.swap_flows import swap_flows
from desk.trades.swap import Swap
from desk.trades.table import TradeTable
from desk.trades.trade import Trade

# Who keeps a node that two quotes fall on.
_PRECEDENCE = ("future", "deposit", "swap", "discount", "zero")


class CurveError(InputError):
    """A curve cannot be built, because of this quote."""

    def __init__(self, quote: Quote, gap: Gap, field: str = "quote") -> None:
        super().__init__(gap.reason, field)
        self.quote = quote
        self.gap = gap


@dataclass(frozen=True)
class Pillar:
    """What holds for a quote whatever its price."""

    name: str
    curve: str
    kind: str
    term: str
    start: dt.date
    end: dt.date  # a swap's is unadjusted
    node: dt.date  # the last date that its value depends on
    pack: str = ""
    unused: str = ""  # the reason, if it is set aside


def place(quotes: Sequence[Quote], market: Market) -> list[Pillar]:
    """A pillar for each quote, in order of curve and node."""
    pillars = [_pillar(quote, market.date) for quote in quotes]
    swaps = [at for at, pillar in enumerate(pillars) if pillar.kind == "swap"]
    flows = _quoted_swap_flows([pillars[at] for at in swaps], market)
    for row, at in enumerate(swaps):
        own = flows.take(flows.trade == row)
        node = max([*own.pay.tolist(), *own.forward_end[own.projected].tolist()])
        unused = "" if own.projected.any() else "its only floating coupon is already fixed"
        pillars[at] = replace(pillars[at], node=node, unused=unused)
    pillars.sort(key=lambda p: (curve_number(p.curve), p.node, _PRECEDENCE.index(p.kind), p.end, p.name))
    holders: dict[tuple[str, dt.date], Pillar] = {}
    for at, pillar in enumerate(pillars):
        if not pillar.unused and (holder := holders.setdefault((pillar.curve, pillar.node), pillar)) is not pillar:
            pillars[at] = replace(pillar, unused=f"{holder.name} has the same node, {pillar.node}")
    return pillars


def standard_swaps(spans: Sequence[tuple[str, dt.date, dt.date]]) -> TradeTable:
    """For each index, start and end: the index's standard swap, paying a rate of zero on one dollar."""
    return TradeTable.of(
        Trade("standard", Swap(side="pay", notional=1, effective=start, maturity=end, rate=0, index=index))
        for index, start, end in spans
    )


def _quoted_swap_flows(swaps: Sequence[Pillar], market: Market) -> Flows:
    flows, gaps = swap_flows(standard_swaps([(swap.curve, swap.start, swap.end) for swap in swaps]), market)
    for gap, rows in gaps.items():
        quote = market.quotes[swaps[rows[0]].name]
        raise CurveError(quote, replace(gap, reason=f"{quote.name} cannot be priced: {gap.reason}"))
    return flows


def _pillar(quote: Quote, date: dt.date) -> Pillar:
    index = index_named(quote.curve)
    try:
        if quote.kind == "future":
            return _future(quote, index, date)
        if quote.end == date:
            unused = "its date is the market date, where every discount factor is 1"
            return Pillar(quote.name, quote.curve, quote.kind, quote.term, date, date, date, unused=unused)
        start = index.spot_date(date) if quote.kind in ("deposit", "swap") else date
        end = quote.end or _end(quote, index, start)
        index.calendar.check(end, "end")
        if (end if quote.end else one_date(index.calendar.adjust(as_dates(end)))) <= start:
            raise InputError(f"it ends on {end}, which leaves no days after {start}", "end" if quote.end else "term")
        if quote.kind in ("deposit", "zero") and index.years(as_dates(start), as_dates(end)) <= 0:
            raise InputError(f"{start} to {end} is no time at all in {index.day_count}", "term")
    except InputError as error:
        raise CurveError(quote, Gap(f"{quote.name}: {error}"), error.field) from None
    return Pillar(quote.name, quote.curve, quote.kind, quote.term, start, end, end)


def _end(quote: Quote, index: Index, start: dt.date) -> dt.date:
    tenor = Tenor.parse(quote.term)
    end = tenor.after(start)
    if quote.kind == "swap":
        return end
    if tenor.days:
        return one_date(index.calendar.adjust(as_dates(end), "following"))
    return one_date(index.deposit_end(as_dates(start), tenor.months))


def _future(quote: Quote, index: Index, date: dt.date) -> Pillar:
    contract = Contract.named(quote.term, date)
    start = quote.start or contract.start
    index.calendar.check(start, "start")
    last_day = one_date(index.fixing_date(as_dates(start))) if quote.start else contract.last_trading_day
    end = one_date(index.deposit_end(as_dates(start)))
    unused = f"it left the curve on its last trading day, {last_day}" if date >= last_day else ""
    return Pillar(quote.name, quote.curve, quote.kind, quote.term, start, end, end, contract.pack(date), unused)
