"""Par rates, carry and roll-down in QuantLib, from their definitions and with none of the product's code."""

import QuantLib as ql

from tests.oracle import CALENDARS, DAY_COUNTS, day
from tests.oracle_bonds import start_on
from tests.oracle_swaps import curve_through, index_of, spread_through

_CALENDARS = {"SOFR": "SOFR", "FEDFUNDS": "NY", "LIBOR-3M": "NY+LON"}


def imm(month, year):
    return ql.Date.nthWeekday(3, ql.Wednesday, month, year)


class Levels:
    """One index's standard swaps, on curves through a valuation's nodes. The bootstrap is checked elsewhere."""

    def __init__(self, valuation, index, spot):
        today = start_on(valuation.date)
        home = "SOFR" if index == "FEDFUNDS" else index
        self.discount = ql.YieldTermStructureHandle(curve_through(today, valuation.curve(home)))
        own = self.discount
        if index != home:
            own = ql.YieldTermStructureHandle(spread_through(self.discount, valuation.curve(index)))
        self.index, self.calendar, self.spot = index_of(index, own), CALENDARS[_CALENDARS[index]], day(spot)

    def par(self, start, end, *, on_imm=False):
        """In percent."""

        def dates(frequency):
            rule, back = ql.ModifiedFollowing, ql.DateGeneration.Backward
            found = ql.Schedule(start, end, ql.Period(frequency), self.calendar, rule, rule, back, False)
            if not on_imm:
                return found
            rolls = [imm(each.month(), each.year()) for each in list(found)[1:]]
            rolls = [start, *(each for each in rolls if each > start)]
            return ql.Schedule([self.calendar.adjust(each, rule) for each in rolls], self.calendar, rule)

        if isinstance(self.index, ql.OvernightIndex):
            terms = dates("1Y"), 0.0, ql.Actual360(), self.index, 0.0, 2, ql.Following, self.calendar, True
            swap = ql.OvernightIndexedSwap(ql.Swap.Receiver, 1.0, *terms)
        else:
            legs = dates("6M"), 0.0, DAY_COUNTS["30/360"], dates("3M"), self.index, 0.0, ql.Actual360()
            swap = ql.VanillaSwap(ql.Swap.Receiver, 1.0, *legs)
        swap.setPricingEngine(ql.DiscountingSwapEngine(self.discount, False))
        return 100 * swap.fairRate()

    def after(self, months):
        return self.spot + ql.Period(months, ql.Months)

    def spot_swap(self, months, horizon):
        """The level in percent, and the carry and the roll in bp."""
        level = self.par(self.spot, end := self.after(months))
        carry = self.par(self.after(horizon), end) - level
        return level, 100 * carry, 100 * (level - self.par(self.spot, self.after(months - horizon)))

    def forward(self, start, months, horizon):
        level = self.par(self.after(start), self.after(start + months))
        if start < horizon:
            return level, None, None
        return level, 0.0, 100 * (level - self.par(self.after(start - horizon), self.after(start + months - horizon)))

    def dated(self, start, end, horizon, *, on_imm=False):
        level = self.par(start, end, on_imm=on_imm)
        if start < self.after(horizon):
            return level, None, None
        sooner = [each - ql.Period(horizon, ql.Months) for each in (start, end)]
        if on_imm:
            sooner = [imm(each.month(), each.year()) for each in sooner]
        return level, 0.0, 100 * (level - self.par(*sooner, on_imm=on_imm))

    def package(self, years, horizon):
        """A switch's or a fly's three figures, in bp."""
        weights = {2: (-1, 1), 3: (-1, 2, -1)}[len(years)]
        legs = [self.spot_swap(12 * each, horizon) for each in years]
        level, carry, roll = (sum(w * x for w, x in zip(weights, own, strict=True)) for own in zip(*legs, strict=True))
        return 100 * level, carry, roll
