"""Fixed and floating legs as cash flows, worked out at once for many trades that share their conventions."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from desk.arrays import Bools, Dates, Floats, Ints, Texts, days_between, ragged, totals
from desk.dates.daycounts import DAY_COUNTS, ICMA, THIRTY_E_ISDA, thirty_e_isda
from desk.dates.schedules import AT_END, Periods, Rolls, adjusted, periods
from desk.market.indexes import Index
from desk.pricing.cashflows.ibor import ibor_rates, interpolated_part
from desk.pricing.cashflows.overnight import Observation, overnight_rates
from desk.pricing.cashflows.projection import Projector, Rates
from desk.pricing.cashflows.stub_rates import StubTenor, blends_of, sources_of, tenor_shares
from desk.pricing.cashflows.table import FIXED, NO_CURVE, Flows
from desk.pricing.kernel.discount_terms import NO_ENTRIES, Entries
from desk.pricing.kernel.rate_chains import PRODUCT, Links
from desk.trades.table import TradeTable, read_steps
from desk.trades.terms import AVERAGED, FLAT, ONE_FIXING, STRAIGHT

# Gives convexity-adjusted rates in place of the index's own. Its arguments are the projector, the name of the trades'
# index, the index to project, each period's row in the trade table, and the periods.
Adjustment = Callable[[Projector, str, Index, Ints, Periods], Rates]
# Turns the periods' rates into the payoffs of caplets or floorlets on them, also as rates.
Caplets = Callable[[Projector, Index, Periods, Rates], Rates]


class Schedule(NamedTuple):
    """The conventions that set a leg's dates. The fields are named after the columns of the trade table."""

    calendar: str
    business_day: str
    payment_lag: int
    stub: str
    roll: str
    payment_calendar: str = ""
    unadjusted_effective: bool = False


class Leg:
    """The unpaid accrual periods of one leg of several trades. `fixed` and `floating` turn them into cash flows.

    Arrays that are passed to its methods have one element for each trade.
    """

    def __init__(
        self,
        projector: Projector,
        trades: TradeTable,
        schedule: Schedule,
        frequency: str,
        day_count: str,
        *,
        bought: bool,
    ) -> None:
        """With `bought`, the leg holds only the accrued interest that a bond's buyer pays at settlement."""
        self.projector, self.trades, self._schedule, self._day_count = projector, trades, schedule, day_count
        self._calendar, self._at_end = projector.setup.calendars[schedule.calendar], frequency == AT_END
        self._rolls, self._until = self._rolled(frequency), trades.settlement if bought else None
        after = trades.settlement if bought else projector.paid_by
        self.live = self._periods(self._rolls, after, schedule.payment_lag, projector.until)
        self._accrual, self._run = self._years(self.live)
        self._notional = stepped(self.live, trades.notional, trades.notional_steps)

    def even_out(self) -> None:
        """Give every regular period the same year fraction, as a bond's coupons have, however many days it has.

        Interest still accrues by the day count, but never to more than the whole coupon.
        """
        live = self.live
        regular = self._rolls.are_regular(live.trade, live.start, live.end)
        whole = np.where(regular, self._rolls.period_years, np.inf)
        self._accrual = np.where(regular & (self._ends(live) == live.end), whole, np.minimum(self._accrual, whole))
        self._run = np.where(regular & (live.end <= self.projector.today), whole, np.minimum(self._run, whole))

    def fixed(self, sign: Floats) -> Flows:
        """Return the fixed coupons.

        `sign` is 1 for a trade on which the desk receives the leg, and -1 where it pays.
        """
        rate, years = stepped(self.live, self.trades.rate, self.trades.rate_steps), (self._accrual, self._run)
        interest, accrued = (np.expm1(each * np.log1p(rate)) if self._at_end else each * rate for each in years)
        notional = self._notional * sign[self.live.trade]
        return self._flows(FIXED, notional, known=notional * interest, accrued=notional * accrued)

    def floating(self, leg: int, sign: Floats, floater: "Floating") -> Flows:
        """Return the floating coupons, labelled with the leg number `leg`. `sign` is as for `fixed`."""
        live, index = self.live, floater.index
        notional = self._notional * sign[live.trade]
        one_rate = index.overnight or floater.compounding == ONE_FIXING
        spans, coupon = (live, np.arange(len(notional))) if one_rate else self._resets(index)
        rates, stubs = self._rates(floater, spans, live.pay if one_rate else live.pay[coupon])

        def coupons(rates: Rates) -> _Coupons:
            return self._simple(floater, rates) if one_rate else self._combined(floater, spans, coupon, rates)

        number, sources = self.projector.setup.numbers[index.name], NO_ENTRIES
        if stubs:
            blends = blends_of(rates, number, stubs, len(self.trades))
            found = _Coupons.blended([(each.share[live.trade], coupons(each.rates)) for each in blends])
            sources = sources_of(blends, number, coupon)
        else:
            found = coupons(rates)
        return self._flows(
            leg,
            notional,
            projections=found.projected.scaled(notional),
            stub_sources=sources,
            known=notional * found.known,
            accrued=notional * found.accrued,
            index=number,
            fixing=found.fixing,
            missing=found.missing,
            estimated=found.estimated,
            forward_curve=found.curve,
        )

    def _flows(self, leg: int, notional: Floats, **columns: Any) -> Flows:
        live = self.live
        columns |= {"start": live.start, "end": self._ends(live), "accrual": self._accrual, "run": self._run}
        return Flows.of(live.trade, live.pay, leg=leg, notional=notional, **columns)

    def _rolled(self, frequency: str) -> Rolls:
        """Return the unadjusted roll dates of the trades at this frequency."""
        trades, schedule = self.trades, self._schedule
        # A bond without an effective date is given one far enough back that its current coupon is regular.
        long_ago = np.maximum(self.projector.paid_by - 400, self._calendar.open_days[0])
        effective = np.where(np.isnat(trades.effective), long_ago, trades.effective)
        effective = np.minimum(effective, trades.maturity - 1)
        regular = trades.first_regular, trades.last_regular
        return Rolls(effective, trades.maturity, frequency, schedule.stub, schedule.roll, regular)

    def _periods(self, rolls: Rolls, after: Dates, lag: int, before: Dates | None = None) -> Periods:
        found = periods(
            rolls,
            self._calendar,
            after=after,
            rule=self._schedule.business_day,
            lag=lag,
            before=before,
            paying=self.projector.setup.calendars.get(self._schedule.payment_calendar),
            unadjusted_effective=self._schedule.unadjusted_effective,
        )
        return found if self._until is None else found.take(found.start < self._until[found.trade])

    def _ends(self, spans: Periods) -> Dates:
        """Return the date on which each period stops accruing: its end, or the settlement date of a purchase."""
        return spans.end if self._until is None else np.minimum(spans.end, self._until[spans.trade])

    def _adjusted(self, dates: Dates) -> Dates:
        return adjusted(dates, self._calendar, self._schedule.business_day)

    def _years(self, spans: Periods) -> tuple[Floats, Floats]:
        """Return each period's year fraction, and the part of that which has accrued by the valuation date."""

        def years(trade: Ints, start: Dates, end: Dates) -> Floats:
            if self._day_count == ICMA:
                return self._rolls.years(trade, start, end, self._adjusted)
            if self._day_count == THIRTY_E_ISDA:
                return thirty_e_isda(start, end, end == self._adjusted(self.trades.maturity)[trade])
            return DAY_COUNTS[self._day_count](start, end)

        begun, run = spans.start < self.projector.today, np.zeros(len(spans.trade))
        run[begun] = years(spans.trade[begun], spans.start[begun], np.minimum(spans.end[begun], self.projector.today))
        return years(spans.trade, spans.start, self._ends(spans)), run

    def _rates(self, floater: "Floating", spans: Periods, due: Dates) -> tuple[Rates, list[list[StubTenor]]]:
        """Return the periods' rates before the spread, and the tenors that set the front and back stubs.

        An agreed first or last fixing replaces the index's rate. A stub with tenors of its own has a placeholder of
        zero among the rates.
        """
        agreed, stubs = np.full(len(due), np.nan), []
        ends = (
            (self._are_first, floater.first_fixing, floater.front_stub),
            (self._are_last, floater.last_fixing, floater.back_stub),
        )
        for at_that_end, fixing, tenors in ends:
            if tenors or (fixing is not None and not np.isnan(fixing).all()):
                here = at_that_end(spans) & np.isnan(agreed)
                if fixing is not None:
                    agreed[here] = fixing[spans.trade[here]]
                if tenors and here.any():
                    agreed[here] = 0.0
                    stubs.append(self._stub_tenors(floater, tenors, spans, due, here))
        if (own := np.isnan(agreed)).all():
            return self._fixings(floater, floater.index, spans, due), stubs
        rates = self._fixings(floater, floater.index, spans.take(own), due[own])
        return Rates.agreed(agreed).replaced(own, rates), stubs

    def _are_first(self, spans: Periods) -> Bools:
        effective = self.trades.effective[spans.trade]
        return np.asarray(
            spans.start == (effective if self._schedule.unadjusted_effective else self._adjusted(effective))
        )

    def _are_last(self, spans: Periods) -> Bools:
        return np.asarray(spans.end == self._adjusted(self.trades.maturity)[spans.trade])

    def _fixings(
        self, floater: "Floating", index: Index, spans: Periods, due: Dates, *, interpolated: bool = False
    ) -> Rates:
        """Return the periods' fixed or projected rates on one index, which is the leg's own or a stub's."""
        rows, until = floater.rows[spans.trade], None if self._until is None else self._until[spans.trade]
        if self._schedule.unadjusted_effective and not index.overnight:
            spans = replace(spans, start=self._adjusted(spans.start))  # the rate still fixes for a business day
        if floater.adjustment:
            return floater.adjustment(self.projector, self.trades.index[0], index, rows, spans)
        if index.overnight:
            return overnight_rates(self.projector, index, rows, spans.start, spans.end, floater.observation, until)
        if interpolated:
            return interpolated_part(self.projector, index, rows, spans, until)
        return ibor_rates(self.projector, index, rows, spans.start, due, until)

    def _stub_tenors(
        self, floater: "Floating", tenors: tuple[Index, ...], spans: Periods, due: Dates, here: Bools
    ) -> list[StubTenor]:
        stubs, numbers = spans.take(here), self.projector.setup.numbers
        return [
            StubTenor(
                numbers[index.name],
                here,
                share,
                self._fixings(floater, index, stubs, due[here], interpolated=len(tenors) > 1),
            )
            for index, share in zip(tenors, tenor_shares(tenors, stubs, len(self.trades)), strict=True)
        ]

    def _spreads(self, floater: "Floating") -> Floats:
        """Return each coupon's spread.

        Only a fixed-floating swap has spread steps, so they belong to its one floating leg.
        """
        return stepped(self.live, floater.spread, self.trades.spread_steps)

    def _simple(self, floater: "Floating", rates: Rates) -> "_Coupons":
        """Return the coupons of a leg that has one rate for each coupon."""
        rates = rates.plus(self._spreads(floater))
        rates = floater.caplets(self.projector, floater.index, self.live, rates) if floater.caplets else rates
        ahead = np.flatnonzero(rates.gearing)
        projected = Entries(ahead, rates.factor[ahead], (self._accrual * rates.gearing)[ahead])
        known, accrued = self._accrual * rates.level, self._run * rates.so_far
        return _Coupons(known, projected, accrued, rates.fixing, rates.missing, rates.curve, rates.estimated)

    def _resets(self, index: Index) -> tuple[Periods, Ints]:
        """Return the index's reset periods within the unpaid coupons, and the position of each one's coupon."""
        live, since, until = self.live, self.trades.maturity + 10, np.full(len(self.trades), self.projector.paid_by)
        np.minimum.at(since, live.trade, live.start)
        np.maximum.at(until, live.trade, live.end)
        resets = self._periods(self._rolled(index.tenor), since, 0)
        resets = resets.take((resets.end > since[resets.trade]) & (resets.start < until[resets.trade]))
        return resets, np.searchsorted(
            in_order(live.trade, live.start), in_order(resets.trade, resets.start), "right"
        ) - 1

    def _combined(self, floater: "Floating", resets: Periods, coupon: Ints, rates: Rates) -> "_Coupons":
        """Return the coupons of a leg that resets more often than it pays, by averaging or compounding the resets."""
        spread, method, count = self._spreads(floater)[coupon], floater.compounding, len(self.live.trade)
        accrual, run = self._years(resets)
        if method == STRAIGHT:
            rates, spread = rates.plus(spread), np.zeros(len(spread))

        def interest(years: Floats, rates: Rates) -> tuple[Floats, Entries]:
            level, gearing, extra = years * rates.level, years * rates.gearing, years * spread
            if method == AVERAGED:
                return totals(coupon, level + extra, count), Entries(coupon, rates.factor, gearing)
            multiple, factor = self.projector.product(count, PRODUCT, Links(coupon, rates.factor, level, gearing))
            grown = Entries(np.arange(count), factor, multiple)
            if method != FLAT:
                return totals(coupon, extra, count) - 1, grown
            # Flat compounding: each reset's spread earns interest at the later resets' rates, without their spreads.
            earning = np.flatnonzero(extra)
            chain, place = ragged(np.searchsorted(coupon, coupon[earning], "right") - earning - 1)
            later = earning[chain] + 1 + place
            links = Links(chain, rates.factor[later], level[later], gearing[later])
            multiple, factor = self.projector.product(len(earning), PRODUCT, links)
            return np.full(count, -1.0), grown + Entries(coupon[earning], factor, multiple * extra[earning])

        known, projected = interest(accrual, rates)
        so_far, settled = interest(run, replace(rates, level=rates.so_far, gearing=np.zeros(len(run))))
        accrued, curve = so_far + totals(settled.row, settled.weight, count), np.full(count, NO_CURVE)
        np.maximum.at(curve, coupon, rates.curve)
        fixing = rates.fixing[np.searchsorted(coupon, np.arange(count), "right") - 1]
        missing, estimated = (totals(coupon, each, count) > 0 for each in (rates.missing, rates.estimated))
        return _Coupons(known, projected, accrued, fixing, missing, curve, estimated)


@dataclass(frozen=True)
class Floating:
    """How a floating leg sets its rates. Arrays have one element for each trade, and rates are decimals."""

    index: Index
    compounding: str
    observation: Observation
    spread: Floats
    first_fixing: Floats  # the agreed rate of the first period, or NaN
    rows: Ints  # each trade's row in the whole table, for reporting the trades that lack a fixing
    adjustment: Adjustment | None = None
    caplets: Caplets | None = None
    last_fixing: Floats | None = None
    # The one tenor, or the two, that set the rate of the first period and of the last in place of `index`.
    front_stub: tuple[Index, ...] = ()
    back_stub: tuple[Index, ...] = ()


class _Coupons(NamedTuple):
    """Each coupon's interest on a notional of 1, with the columns of `Flows` that say where its rate comes from."""

    known: Floats
    projected: Entries
    accrued: Floats
    fixing: Dates
    missing: Bools
    curve: Ints
    estimated: Bools

    @classmethod
    def blended(cls, parts: list[tuple[Floats, "_Coupons"]]) -> "_Coupons":
        """Return the weighted sum of the same coupons on different rates. Each part comes with its weight [coupon]."""
        projected = Entries.joined([part.projected.scaled(share) for share, part in parts])
        return cls(
            np.sum([share * part.known for share, part in parts], axis=0),
            projected.take(projected.weight != 0),
            np.sum([share * part.accrued for share, part in parts], axis=0),
            np.max([part.fixing for _, part in parts], axis=0),
            np.any([part.missing for _, part in parts], axis=0),
            np.max([part.curve for _, part in parts], axis=0),
            np.any([part.estimated for _, part in parts], axis=0),
        )


def stepped(spans: Periods, first: Floats, steps: Texts) -> Floats:
    """Return each period's notional, rate, spread or strike, from each trade's initial value and its steps."""
    if not len(stepping := np.flatnonzero(steps != "")):
        return first[spans.trade]
    owner, dates, levels = read_steps(steps[stepping].tolist())
    step = np.searchsorted(in_order(stepping[owner], dates), in_order(spans.trade, spans.unadjusted_start), "right") - 1
    return np.where((step >= 0) & (stepping[owner[step]] == spans.trade), levels[step], first[spans.trade])


def in_order(trade: Ints, dates: Dates) -> Ints:
    """Return integer keys that sort by trade, and then by date."""
    return trade << 17 | days_between(np.datetime64("1970-01-01"), dates)
