"""Swaptions and cancellable swaps. Each option is one claim, on the swap periods that an exercise can still deliver."""

from dataclasses import replace

import numpy as np

from desk.arrays import Dates, Floats, Ints, as_dates, days_between, totals
from desk.dates.schedules import adjusted
from desk.market.volatilities import SWAPTION_VOL
from desk.pricing.cashflows.legs import Schedule, in_order
from desk.pricing.cashflows.projection import Projector
from desk.pricing.cashflows.table import FIXED, FLOATING, NO_CURVE, OPTION, Flows
from desk.pricing.kernel.discount_terms import Entries
from desk.pricing.missing_data import Cause, PricingFailure, mark_unpriced
from desk.pricing.models.bermudan import Bermudan
from desk.pricing.products.caps import note_overdue
from desk.pricing.products.swaps import fixed_legs, floating_legs, own_schedules, swaps
from desk.pricing.volatility.mid_curve import MidCurveSwaption
from desk.pricing.volatility.payoffs import EuropeanSwaption
from desk.pricing.volatility.surfaces import VolatilityRequest
from desk.trades.exercise_dates import NOTICE, exercise_dates
from desk.trades.table import TradeTable
from desk.trades.terms import EUROPEAN

_DAYS_A_MONTH = 30.4375
# The terms of a mid-curve's swap that the standard swap before it does not share.
_OF_THE_UNDERLYING_ALONE = (
    *("spread", "rate_steps", "first_regular", "last_regular"),
    *("first_fixing", "last_fixing", "front_stub_index", "back_stub_index"),
)


def swaptions(
    projector: Projector, trades: TradeTable, rows: Ints, schedule: Schedule, *, lattice: bool = False
) -> list[Flows]:
    """Return one flow for each option that has an exercise left, which holds its PV.

    An option with one exercise left is valued as a European, unless `lattice` asks for Hull-White.
    """
    if projector.until is not None:
        return []
    owner, dates, starts = exercises(projector, trades, schedule)
    last = dates[np.flatnonzero(np.diff(owner, append=-1))]
    if trades.type[0] == "swaption":
        note_overdue(projector, rows[last < projector.today], last[last < projector.today])
    if not (live := dates >= projector.today).any():
        return []
    rights = _Rights(projector, trades, rows, schedule, owner[live], dates[live], starts[live])
    counts, factors = np.bincount(owner[live], minlength=len(trades)), np.zeros(len(trades), np.int64)
    alone = (counts == 1) & (not lattice)
    mid_curve = alone & ~trades.is_blank("correlation")
    factors[alone & ~mid_curve] = rights.europeans(np.flatnonzero((alone & ~mid_curve)[owner[live]]))
    if mid_curve.any():
        chosen = np.flatnonzero(mid_curve[owner[live]])
        factors[mid_curve] = rights.mid_curves(chosen, trades.take(mid_curve), rows[mid_curve], schedule)
    for at in np.flatnonzero((counts > 0) & ~alone).tolist():
        factors[at] = rights.bermudan(at)
    held = np.flatnonzero(counts)
    values = Entries(np.arange(len(held)), factors[held], trades.holding[held])
    about = {"notional": (trades.notional * trades.holding)[held], "index": projector.setup.numbers[trades.index[0]]}
    curve, sources = rights.projection(held)
    return [Flows.of(held, last[held], values, sources, leg=OPTION, forward_curve=curve, **about)]


def cancellables(projector: Projector, trades: TradeTable, rows: Ints, schedule: Schedule) -> list[Flows]:
    """Return the flows of the swaps, and of the options to cancel them."""
    return [*swaps(projector, trades, rows, schedule), *swaptions(projector, trades, rows, schedule)]


def exercises(projector: Projector, trades: TradeTable, schedule: Schedule) -> tuple[Ints, Dates, Dates]:
    """Return the exercises by trade and date: each one's trade, its date, and the start of the swap that it delivers.

    That start is the earlier of the two legs', since each leg may adjust it in its own way.
    """
    calendar, first = projector.setup.calendars[schedule.calendar], trades.type[0] == "swaption"
    plain = (trades.exercise == EUROPEAN) & first
    usual = calendar.advance(adjusted(trades.effective[plain], calendar, schedule.business_day), -NOTICE)
    parts = [
        (
            np.flatnonzero(plain),
            np.where(np.isnat(trades.expiry[plain]), usual, trades.expiry[plain]),
            trades.effective[plain],
        )
    ]
    for at, row in zip(np.flatnonzero(~plain), trades.take(~plain).rows(), strict=True):
        dates, starts = exercise_dates(row, calendar, first=first)
        parts.append((np.full(len(dates), at), dates, starts))
    owner, dates, starts = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(owner, kind="stable")
    owner, starts = owner[order], starts[order]
    begins = adjusted(starts, calendar, schedule.business_day)
    for own, rows in own_schedules(trades, schedule, "fixed"):
        fixed = adjusted(starts, projector.setup.calendars[own.calendar], own.business_day)
        begins = np.where(np.isin(owner, rows), np.minimum(begins, fixed), begins)
    if schedule.unadjusted_effective:
        begins = np.where(starts == trades.effective[owner], starts, begins)
    return owner, dates[order], begins


class _Rights:
    """Builds the claims of a group of swaptions. Its arrays are by exercise, or by flow of the underlying swaps."""

    def __init__(
        self,
        projector: Projector,
        trades: TradeTable,
        rows: Ints,
        schedule: Schedule,
        owner: Ints,
        dates: Dates,
        starts: Dates,
    ) -> None:
        self._projector, self._owner, self._dates, self._index = projector, owner, dates, trades.index[0]
        # Cancelling a swap is the same as entering the swap that offsets the holder's side of it.
        self._call = -trades.direction * (1 if trades.type[0] == "swaption" else -trades.holding)
        self._inner, payers = Projector(projector.market), replace(trades, side=np.full(len(trades), "pay", object))
        flows = Flows.joined(
            [*fixed_legs(self._inner, payers, schedule), *floating_legs(self._inner, payers, rows, schedule, -1)]
        )
        last = np.searchsorted(in_order(owner, starts), in_order(flows.trade, flows.start), "right") - 1
        kept = np.flatnonzero((last >= 0) & (owner[last] == flows.trade))
        kept = kept[np.argsort(flows.trade[kept], kind="stable")]
        self._flows = flows = flows.take(kept).on_curve(
            projector.setup.numbers[projector.market.discounting(self._index)]
        )
        self._last = last[kept]
        mark_unpriced(
            projector.unpriced,
            PricingFailure(Cause.MISSING_FIXING, "a rate that the option depends on has fixed, but is not on record"),
            rows[flows.trade[flows.missing]],
        )
        self._spread, self._years = trades.spread[flows.trade], projector.days(dates) / 365
        self._tenor = self._tenors(starts)

    def projection(self, held: Ints) -> tuple[Ints, Entries]:
        """Return the `forward_curve` and `stub_sources` columns of these trades' options, taken from their swaps."""
        flows, curve = self._flows, np.full(len(held), NO_CURVE)
        place, sources = np.searchsorted(held, flows.trade), flows.sources()
        np.maximum.at(curve, place, flows.forward_curve)
        return curve, sources.take(np.isin(place[sources.row], place[flows.stub_sources.row])).moved(place)

    def _tenors(self, starts: Dates) -> Floats:
        """Return the tenor of each exercise's swap, in years rounded to the month.

        An amortising swap's is its average life.
        """
        flows, count = self._flows, len(starts)
        fixed = np.flatnonzero(flows.leg == FIXED)
        largest, size = np.zeros(count), np.abs(flows.notional[fixed])
        np.maximum.at(largest, self._last[fixed], size)
        days = totals(self._last[fixed], size * days_between(flows.start[fixed], flows.end[fixed]), count)
        for at in np.flatnonzero(np.diff(self._owner) == 0)[::-1].tolist():  # each swap includes the next
            largest[at], days[at] = max(largest[at], largest[at + 1]), days[at] + days[at + 1]
        return np.asarray(np.maximum(np.rint(days / np.maximum(largest, 1e-9) / _DAYS_A_MONTH), 1) / 12)

    def _sums(self, rows: Ints) -> tuple[Flows, Entries, Entries, Entries, Entries]:
        """Return those flows and, by flow, a payer's PV, the annuity, and the two legs that
        `EuropeanSwaption` takes.
        """
        flows, date = self._flows.take(rows), self._projector.market.date
        floats = (flows.leg == FLOATING).astype(float)
        pvs, units = (
            flows.discounted(flows.amounts(), date),
            flows.discounted(flows.unit_coupons(np.arange(len(rows))), date),
        )
        spread = units.scaled(-self._spread[rows] * floats)
        return flows, pvs, units.scaled(floats - 1), pvs.scaled(floats) + spread, pvs.scaled(floats - 1) + spread

    def europeans(self, chosen: Ints) -> Ints:
        """Register a European swaption for each of the `chosen` exercises, and return their packed factors."""
        years = self._years[chosen]
        payoff = EuropeanSwaption((self._request(years, self._tenor[chosen]),), years, self._call[self._owner[chosen]])
        return self._projector.claim(payoff, self._european_inputs(chosen), self._inner.chains)

    def mid_curves(self, chosen: Ints, trades: TradeTable, rows: Ints, schedule: Schedule) -> Ints:
        """Register a mid-curve swaption for each of the `chosen` exercises, which are those of `trades`."""
        market, years, count = self._projector.market, self._years[chosen], len(chosen)
        # The short swap has the trade's conventions, and runs from spot at the expiry to the start of the trade's swap.
        short = replace(
            trades.with_blank(*_OF_THE_UNDERLYING_ALONE),
            side=np.full(count, "pay", object),
            effective=market.setup.index(self._index).spot(self._dates[chosen]),
            maturity=trades.effective,
            rate=np.full(count, -1.0),  # so that the payer's fixed leg is the annuity
        )
        plain = schedule._replace(stub="", roll="", unadjusted_effective=False)
        legs = fixed_legs(self._inner, short, plain), floating_legs(self._inner, short, rows, plain, -1)
        inputs, discounting = self._european_inputs(chosen), market.setup.numbers[market.discounting(self._index)]
        for at, leg in enumerate(legs, EuropeanSwaption.width):
            flows = Flows.joined(list(leg)).on_curve(discounting)
            inputs += flows.present(flows.amounts(), market.date).moved(at * count + np.arange(count))
        gap = np.maximum(np.rint(days_between(short.effective, short.maturity) / _DAYS_A_MONTH), 1) / 12
        requests = self._request(years, gap + self._tenor[chosen]), self._request(years, gap)
        payoff = MidCurveSwaption(requests, years, self._call[self._owner[chosen]], trades.correlation)
        return self._projector.claim(payoff, inputs, self._inner.chains)

    def _request(self, years: Floats, tenor: Floats) -> VolatilityRequest:
        return self._projector.volatility_request(SWAPTION_VOL, self._index, years, years, tenor)

    def _european_inputs(self, chosen: Ints) -> Entries:
        """Return the inputs of `EuropeanSwaption` for the `chosen` exercises."""
        rows, count = np.flatnonzero(np.isin(self._last, chosen)), len(chosen)
        place, sums = np.searchsorted(chosen, self._last[rows]), self._sums(rows)[2:]
        inputs = Entries.joined([each.take(each.weight != 0).moved(place + at * count) for at, each in enumerate(sums)])
        return inputs + Entries.constants(np.arange(3 * count), np.zeros(3 * count))

    def bermudan(self, trade: int) -> int:
        """Register the Bermudan swaption of one trade, and return its packed factor."""
        own, rows = (np.arange(*np.searchsorted(each, [trade, trade + 1])) for each in (self._owner, self._flows.trade))
        flows, pvs, annuities, floating, fixed = self._sums(rows)
        projector, call, last, floats = (
            self._projector,
            float(self._call[trade]),
            self._last[rows] - own[0],
            np.flatnonzero(flows.leg == FLOATING),
        )
        # A floating coupon has the risk of its notional received at its start and paid at its end.
        lent = flows.discounted(Entries.constants(floats, flows.notional[floats]), projector.market.date)
        count, size = len(rows) + len(floats), np.full(len(rows), call)
        repaid = Entries(len(rows) + np.arange(len(floats)), lent.term, -call * lent.weight)
        days = projector.days(flows.pay) - (flows.leg == FLOATING) * days_between(flows.start, flows.end)
        inputs = (pvs + lent).scaled(size) + repaid + annuities.moved(count + np.arange(len(rows)))
        inputs += floating.moved(2 * count + last) + fixed.moved(2 * count + len(own) + last)
        years = self._years[own]
        request = replace(
            projector.volatility_request(SWAPTION_VOL, self._index, years, years, self._tenor[own]),
            owner=np.zeros(len(own), np.int64),
        )
        time, dates = (
            np.concatenate([days, projector.days(flows.pay[floats])]) / 365,
            tuple(as_dates(self._dates[own]).tolist()),
        )
        paid = projector.days(np.concatenate([flows.pay, flows.pay[floats]])) / 365
        payoff = Bermudan((request,), years, dates, call, time, np.concatenate([last, last[floats]]), paid)
        return int(projector.claim(payoff, inputs, self._inner.chains)[0])
