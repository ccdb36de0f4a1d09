"""The same markets and swaps built in QuantLib, from the conventions and with none of the product's code."""

import datetime as dt

import QuantLib as ql

FED = ql.UnitedStates(ql.UnitedStates.FederalReserve)
LONDON = ql.UnitedKingdom(ql.UnitedKingdom.Exchange)
CALENDARS = {
    "NY": FED,
    "NY+LON": ql.JointCalendar(FED, LONDON),
    "SOFR": ql.UnitedStates(ql.UnitedStates.SOFR),
    "TARGET": ql.TARGET(),
    "none": ql.NullCalendar(),
}
DAY_COUNTS = {
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "30/360 US": ql.Thirty360(ql.Thirty360.USA),
    "30E/360 ISDA": ql.Thirty360(ql.Thirty360.ISDA),
    "ACT/360": ql.Actual360(),
    "ACT/365F": ql.Actual365Fixed(),
    "ACT/ACT": ql.ActualActual(ql.ActualActual.ISDA),
}


def day(date):
    return ql.Date(date.day, date.month, date.year)


def schedule(effective, maturity, frequency, calendar):
    roll = ql.ModifiedFollowing
    return ql.Schedule(
        effective, maturity, ql.Period(frequency), CALENDARS[calendar], roll, roll, ql.DateGeneration.Backward, False
    )


def libor(curve=None):
    handle = ql.YieldTermStructureHandle() if curve is None else curve
    return ql.Libor("USDLibor", ql.Period("3M"), 2, ql.USDCurrency(), FED, ql.Actual360(), handle)


class Oracle:
    """One LIBOR-3M curve. QuantLib's date and fixings are global, so use one at a time."""

    def __init__(self, date, quotes, fixings):
        ql.Settings.instance().evaluationDate = self.today = day(date)
        ql.IndexManager.instance().clearHistories()
        ql.IborCoupon.createIndexedCoupons()
        self.handle = ql.RelinkableYieldTermStructureHandle()
        self.index = libor(self.handle)
        for fixed_on, rate in fixings.items():
            if self.index.isValidFixingDate(day(fixed_on)):
                self.index.addFixing(day(fixed_on), rate)
        self.levels = {}  # by name: the quote, and its move for a rise of 1 in its rate
        helpers = [self._helper(quote, date) for quote in quotes]
        curve = ql.PiecewiseLogLinearDiscount(self.today, helpers, ql.Actual365Fixed(), ql.IterativeBootstrap(1e-14))
        curve.enableExtrapolation()
        self.handle.linkTo(curve)
        self.engine = ql.DiscountingSwapEngine(self.handle, False)

    def _helper(self, quote, date):
        level = ql.SimpleQuote(quote.value if quote.kind == "future" else quote.value / 100)
        self.levels[quote.name] = level, -100 if quote.kind == "future" else 1
        handle, index = ql.QuoteHandle(level), libor()
        if quote.kind == "deposit":
            # DepositRateHelper would start it on a New York holiday.
            spot = index.valueDate(self.today)
            return ql.FraRateHelper.forDates(handle, spot, index.maturityDate(spot), index, useIndexedCoupon=False)
        if quote.kind == "future":
            year = min((century + int(quote.term[3:]) for century in (1900, 2000)), key=lambda y: abs(y - date.year))
            start = ql.Date.nthWeekday(3, ql.Wednesday, "FGHJKMNQUVXZ".index(quote.term[2]) + 1, year)
            convexity = ql.QuoteHandle(ql.SimpleQuote((quote.convexity_bp or 0) / 1e4))
            return ql.FuturesRateHelper(handle, start, index.maturityDate(start), ql.Actual360(), convexity)
        spot = index.valueDate(self.today)
        conventions = CALENDARS["NY+LON"], ql.Semiannual, ql.ModifiedFollowing, DAY_COUNTS["30/360"]
        return ql.SwapRateHelper.forDates(handle, spot, spot + ql.Period(quote.term), *conventions, index)

    def swap(self, terms):
        dates = day(terms.effective), day(terms.maturity)
        swap = ql.VanillaSwap(
            ql.Swap.Receiver if terms.side == "receive" else ql.Swap.Payer,
            terms.notional,
            schedule(*dates, terms.fixed_frequency, terms.calendar),
            terms.rate,
            DAY_COUNTS[terms.fixed_day_count],
            schedule(*dates, terms.float_frequency, terms.calendar),
            self.index,
            terms.spread,
            ql.Actual360(),
        )
        swap.setPricingEngine(self.engine)
        return swap

    def accrued(self, swap):
        fixed, floating = (ql.CashFlows.accruedAmount(swap.leg(leg), False, self.today) for leg in (0, 1))
        return fixed - floating if swap.type() == ql.Swap.Receiver else floating - fixed

    def pvs_after(self, swaps, name, basis_points):
        level, direction = self.levels[name]
        old = level.value()
        level.setValue(old + direction * basis_points / 1e4)
        pvs = [swap.NPV() for swap in swaps]
        level.setValue(old)
        return pvs


def date_of(date):
    return dt.date(date.year(), date.month(), date.dayOfMonth())
