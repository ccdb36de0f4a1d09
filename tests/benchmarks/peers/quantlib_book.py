"""The book of unlike swaps in QuantLib, from plain data and with none of the product's code.

It imports nothing, because it also runs in the environment of QuantLib-Risks. `ql` is either library's module.
"""

_LAG = 2  # business days to the spot date, and from the end of a period to its payment


class QuantLibBook:
    """A SOFR curve that is bootstrapped from the quotes, and amortising swaps that are valued on it.

    `given` is what `peers.inputs.plain_data` returns. QuantLib's date and fixings are global, so use one at a time.
    """

    def __init__(self, ql, given):
        self._ql, self._quotes, self._day = ql, given["quotes"], ql.DateParser.parseISO
        ql.Settings.instance().evaluationDate = self._today = self._day(given["date"])
        ql.IndexManager.instance().clearHistories()
        self._calendar = ql.UnitedStates(ql.UnitedStates.SOFR)
        self._curve = ql.RelinkableYieldTermStructureHandle()
        self._index = self._sofr(self._curve)
        for date, rate in given["fixings"].items():
            self._index.addFixing(self._day(date), rate)
        self._engine = ql.DiscountingSwapEngine(self._curve, False)
        # The change in each quoted value when its rate rises by 1 bp.
        self.basis_points = [-0.01 if quote["kind"] == "future" else 0.01 for quote in self._quotes]

    def _sofr(self, curve):
        ql = self._ql
        return ql.OvernightIndex("SOFR", 0, ql.USDCurrency(), self._calendar, ql.Actual360(), curve)

    def fit(self, values):
        """Link the swaps to a new curve through these quoted values, which are prices or rates in percent.

        A curve that started from its last solution could skip the solver's steps, and with them their derivatives.
        """
        ql = self._ql
        helpers = [self._helper(quote, value) for quote, value in zip(self._quotes, values, strict=True)]
        curve = ql.PiecewiseLogLinearDiscount(self._today, helpers, ql.Actual365Fixed(), ql.IterativeBootstrap(1e-14))
        self._curve.linkTo(curve)

    def _helper(self, quote, value):
        ql, index = self._ql, self._sofr(self._ql.YieldTermStructureHandle())
        if quote["kind"] == "future":
            start, end, averaging = self._day(quote["start"]), self._day(quote["end"]), ql.RateAveraging.Compound
            if quote["averaged"]:
                start, value, averaging = *self._from_a_business_day(start, end, value), ql.RateAveraging.Simple
            price, no_convexity = ql.QuoteHandle(ql.SimpleQuote(value)), ql.QuoteHandle()
            return ql.OvernightIndexFutureRateHelper(price, start, end, index, no_convexity, averaging)
        rate, own_curve = ql.QuoteHandle(ql.SimpleQuote(value / 100)), ql.YieldTermStructureHandle()
        return ql.OISRateHelper(_LAG, ql.Period(quote["term"]), rate, index, own_curve, True, _LAG)

    def _from_a_business_day(self, start, end, price):
        """Return the start and the price of a running one-month future without its leading holidays.

        QuantLib 1.33 cannot average from a holiday. Those days have fixed, so the rest of the month implies the price.
        """
        first = self._calendar.adjust(start)
        fixed = 100 * self._index.fixing(self._calendar.adjust(start, self._ql.Preceding)) * (first - start)
        return first, 100 - ((100 - price) * (end - start) - fixed) / (end - first)

    def swap(self, terms):
        """Return the swap in the form that QuantLib values fastest: no paid coupons, and telescopic value dates."""
        ql, calendar, roll = self._ql, self._calendar, self._ql.ModifiedFollowing
        life, frequency = (self._day(terms["effective"]), self._day(terms["maturity"])), ql.Period(terms["frequency"])
        whole = ql.Schedule(*life, frequency, calendar, roll, roll, ql.DateGeneration.Backward, False)
        dates = list(whole)
        paid = sum(calendar.advance(end, _LAG, ql.Days) <= self._today for end in dates[1:])
        # With telescopic dates, QuantLib 1.33 misprices a coupon that has ended and is yet to be paid.
        telescopic = dates[paid + 1] > self._today
        side = ql.Swap.Receiver if terms["side"] == "receive" else ql.Swap.Payer
        fixed = terms["notionals"][paid:], whole.after(dates[paid]), terms["rate"], ql.Actual360()
        swap = ql.OvernightIndexedSwap(side, *fixed, self._index, 0.0, _LAG, ql.Following, calendar, telescopic)
        swap.setPricingEngine(self._engine)
        return swap
