"""The roll: a day's quotes carried forward, marked as stale, to start the next business day's market.

It also estimates the day's overnight fixings, which are published only after the desk has started the next morning.
"""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from desk.arrays import as_dates, one_date
from desk.market.bond_futures import BondContract
from desk.market.contracts import Contract
from desk.market.fixings import FixingKey
from desk.market.market import Market, MarketEdit
from desk.market.meetings import MEETING_INDEXES, MOVE_BP
from desk.market.quotes import MEETING, TURN, Quote
from desk.market.volatilities import FUTURE_VOL, STANDING
from desk.pricing.bootstrap.roll_forward import filled_from, forward_fixings, rolled
from desk.pricing.curves.futures_convexity import convexity
from desk.pricing.curves.turns import turn_of
from desk.pricing.engine import Engine, fit_what_fits
from desk.text import counted, exact, listed, shifted

_PLACES = 4  # of a decimal rate: overnight fixings are published to a basis point
_MOVE = MOVE_BP / 1e4
_NEAR = dt.timedelta(110)  # a curve whose first node is further away than a 3M swap's says little of today's rate


@dataclass(frozen=True)
class Roll:
    """What a roll to the next business day did.

    Attributes:
        date: The new market date.
        carried: The number of quotes that were carried forward. It is 0 if the date already had its own.
        dropped: The names of the quotes that were dropped.
        listed: The new contracts that were added, at their prices on the curve.
        estimated: The index, date and rate, in percent, of each fixing that was estimated.
    """

    date: dt.date
    carried: int
    dropped: tuple[str, ...] = ()
    listed: tuple[str, ...] = ()
    estimated: tuple[tuple[str, dt.date, float], ...] = ()

    def __str__(self) -> str:
        parts = [f"{counted(self.carried, 'quote')} carried to {self.date}, and marked as stale"]
        if not self.carried:
            parts = [f"{self.date} already has quotes, which are left as they are"]
        if self.dropped:
            parts.append(f"expired, and dropped: {listed(self.dropped)}")
        if self.listed:
            parts.append(f"newly listed, and priced from the curve: {listed(self.listed)}")
        if self.estimated:
            rates = (f"{index} of {date} at {exact(rate, 2)}%" for index, date, rate in self.estimated)
            parts.append(f"estimated until published: {', '.join(rates)}")
        return "; ".join(parts)

    def with_estimates(self, edit: MarketEdit) -> "Roll":
        return replace(self, estimated=tuple((*key, shifted(rate or 0.0, 2)) for key, rate in edit.fixings.items()))


def estimated_fixings(engine: Engine, date: dt.date) -> MarketEdit:
    """Return the edit that estimates each overnight fixing that the book lacks, from the market's date until `date`.

    An estimate repeats the fixing of the business day before, plus the Fed's move on the first day of a new rate. If
    the book has no such fixing, it is the curve's overnight forward rate, for an index that has quotes or trades.
    """
    market, found = engine.market, dict[FixingKey, float]()
    known = {**market.fixings.estimates, **market.fixings.published}
    in_use = market.curves | {use.index for use in engine.unchecked_pricer.book.uses}
    for name, index in market.setup.indexes.items():
        if not index.overnight:
            continue
        calendar = index.fixing_calendar
        days = calendar.open_days
        for day in days[(days >= as_dates(market.date)) & (days < as_dates(date))].tolist():
            if (name, day) in known:
                continue
            rate = (known | found).get((name, one_date(calendar.advance(as_dates(day), -1))))
            if rate is not None and name in MEETING_INDEXES:
                rate = round(rate + _decided_move(engine, day, known | found), 10)
            elif rate is None and name in in_use:
                forward = forward_fixings(market, engine.curves, date).rates.get((name, day))
                rate = None if forward is None else round(forward, _PLACES)
            if rate is not None:
                found[name, day] = rate
    return MarketEdit(fixings=found, estimates=frozenset(found))


def _decided_move(engine: Engine, day: dt.date, fixings: Mapping[FixingKey, float]) -> float:
    """Return the change in the policy rate that takes effect on `day`, as the front of the curve shows it.

    It is in whole quarter points, so that neither a turn nor the curve's noise is taken for a move.
    """
    market, after = engine.market, day + dt.timedelta(1)
    if not len(market.setup.meetings.steps(day - dt.timedelta(1), after)):
        return 0.0
    forwards = forward_fixings(market, engine.curves, after).rates
    for name in MEETING_INDEXES:
        nodes = engine.curves.nodes.dates.get(name)
        before = name, one_date(market.setup.indexes[name].fixing_calendar.advance(as_dates(day), -1))
        if nodes is not None and nodes[0] <= as_dates(day + _NEAR) and before in fixings and (name, day) in forwards:
            return _MOVE * round((forwards[name, day] - fixings[before]) / _MOVE)
    return 0.0


def carried_forward(engine: Engine, date: dt.date) -> tuple[MarketEdit, Roll]:
    """Return the edit that carries the quotes to `date`, and a summary of it.

    Expired quotes are dropped, and each expired future is replaced by a new last contract that is priced from the
    curve. So is a meeting swap whose decision has passed, if the dates of a later one are known. A turn is a standing
    input, so it is not marked as stale. The swap of the decision just taken stays for one more day if nothing else
    gives the new rate.
    """
    market = engine.market
    stale = {
        name: q if q.kind == TURN else replace(q, stale_since=q.stale_since or market.date)
        for name, q in market.quotes.items()
    }
    kept = {name: quote for name, quote in stale.items() if not _has_expired(quote, market, date)}
    # Today's overnight fixing comes out tomorrow, and a running contract cannot be fitted without it.
    trial = replace(market, date=date, quotes=kept, fixings=forward_fixings(market, engine.curves, date))
    kept = kept | _still_needed(stale, market.date, trial)
    trial = replace(trial, quotes=kept)
    dropped = [quote for name, quote in stale.items() if name not in kept]
    new: dict[str, Quote] = {}
    for expired in (each for each in dropped if each.kind in ("future", MEETING)):
        later = (
            _successor(expired, stale | new, market.date)
            if expired.kind == "future"
            else _next_meeting(expired, stale | new, market)
        )
        if later and (quote := _priced(later, trial, engine)):
            new[quote.name] = quote
            trial = replace(trial, quotes={**trial.quotes, **new})
    kept |= {
        name: each if each.kind in STANDING or each.stale_since else replace(each, stale_since=market.date)
        for name, each in market.volatilities.items()
        if each.kind != FUTURE_VOL or Contract.under_option(each.term).start >= date
    }
    kept |= {
        name: replace(each, stale_since=each.stale_since or market.date)
        for name, each in market.bond_futures.items()
        if BondContract.named(name).delivery > date
    }
    dropped += [each for name, each in market.bond_futures.items() if name not in kept]
    return MarketEdit(kept | new, market.parameters), Roll(date, len(kept), tuple(q.name for q in dropped), tuple(new))


def _still_needed(quotes: Mapping[str, Quote], decision: dt.date, rolled_to: Market) -> dict[str, Quote]:
    """Return the meeting swaps of that decision without which their curves would not know the present rate."""
    own = {name: quote for name, quote in quotes.items() if (quote.kind, quote.term) == (MEETING, str(decision))}
    fronts = fit_what_fits(rolled_to)[0].fronts if own else {}
    return {name: q for name, q in own.items() if q.curve in fronts and not fronts[q.curve].present_known}


def _has_expired(quote: Quote, market: Market, date: dt.date) -> bool:
    if quote.kind == MEETING:
        return dt.date.fromisoformat(quote.term) < date
    if quote.kind == TURN:
        return turn_of(quote, market).end <= date
    if quote.kind != "future":
        return bool(quote.end and quote.end <= date)
    contract = Contract.named(quote.term, market.date)
    if contract.spec.overnight:
        return contract.end <= date
    return date >= (
        quote.start - dt.timedelta(market.setup.curves[quote.curve].spot_days)
        if quote.start
        else contract.last_trading_day(market.setup)
    )


def _successor(expired: Quote, quotes: dict[str, Quote], date: dt.date) -> Quote:
    """Return the contract that follows the last quoted one of the expired future's cycle: quarterly, serial or monthly.

    It has the last contract's price as a placeholder, and a convexity adjustment extrapolated from the last two.
    """

    def sort_of(contract: Contract) -> tuple[str, bool]:
        return contract.product, not contract.spec.monthly and contract == contract.quarterly

    own = sort_of(Contract.named(expired.term, date))
    strip = {
        Contract.named(q.term, date): q for q in quotes.values() if q.kind == "future" and q.curve == expired.curve
    }
    *earlier, last = sorted((each for each in strip if sort_of(each) == own), key=lambda each: each.start)
    following = next(each for each in map(last.later, range(1, 4)) if sort_of(each) == own)
    adjustment = strip[last].convexity_bp
    if adjustment is not None and earlier and (before := strip[earlier[-1]].convexity_bp) is not None:
        adjustment = round(2 * adjustment - before, 4)
    return replace(strip[last], term=following.code, convexity_bp=adjustment, start=None, stale_since=date)


def _next_meeting(expired: Quote, quotes: dict[str, Quote], market: Market) -> Quote | None:
    """Return the meeting swap after the curve's last, with that one's rate as a placeholder, if its dates are known."""
    last = max((q for q in quotes.values() if (q.kind, q.curve) == (MEETING, expired.curve)), key=lambda q: q.term)
    later = market.setup.meetings.coming(dt.date.fromisoformat(last.term) + dt.timedelta(1))
    return replace(last, term=str(later[0]), stale_since=market.date) if len(later) > 1 else None


def _priced(quote: Quote, market: Market, engine: Engine) -> Quote | None:
    """Return the new quote priced on the rolled curve, or None if it would be unused or displace another quote.

    A quote that a `meetings` curve keeps as a spare counts as used.
    """
    market = replace(market, quotes={**market.quotes, quote.name: quote})
    calibration, curves, failures = fit_what_fits(market)
    was, now = (
        {each.name: each for each in pillars}
        for pillars in (engine.calibration.used, (*calibration.used, *calibration.spares.pillars))
    )
    if failures or quote.name not in now or (was.keys() & market.quotes.keys()) - now.keys():
        return None
    forwards = filled_from(rolled(engine.curves, market.date), curves)
    rates = np.append(calibration.rates_on(forwards, curves.rates), calibration.spares.targets_on(forwards))
    rate = rates[list(now).index(quote.name)]
    if quote.kind == MEETING:
        return replace(quote, value=round(100 * float(rate), 3))
    rate += convexity(market, now[quote.name])
    return replace(quote, value=round(round((100 - 100 * float(rate)) / 0.005) * 0.005, 3))
