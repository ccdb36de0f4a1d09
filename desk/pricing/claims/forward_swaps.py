"""The annuity and floating leg of an index's standard forward swaps, whose ratio is the forward swap rate."""

from dataclasses import replace

import numpy as np

from desk.arrays import Dates, Ints, as_dates, ragged
from desk.dates.tenors import add_months
from desk.market.indexes import TREASURY, Index
from desk.pricing.cashflows.legs import Floating, Leg, Schedule
from desk.pricing.cashflows.overnight import Observation
from desk.pricing.cashflows.projection import Projector
from desk.pricing.kernel.discount_terms import Entries, discount_term
from desk.trades.swaps import Swap
from desk.trades.table import TradeTable
from desk.trades.trade import Trade


def swap_discounting(projector: Projector, index: Index) -> int:
    """Return the number of the curve that discounts the index's swaps, or its bonds."""
    return projector.setup.numbers[TREASURY if index.name == TREASURY else projector.market.discounting(index.name)]


def forward_swap_legs(projector: Projector, index: Index, start: Dates, months: int) -> Entries:
    """Return the underlying swaps as payoff inputs: the annuity for each start, and then the floating leg for each."""
    annuity, floating = (_par_bonds if index.name == TREASURY else _par_swaps)(
        projector, index, start, months, swap_discounting(projector, index)
    )
    return annuity + floating.moved(np.arange(len(start)) + len(start))


def _par_bonds(projector: Projector, index: Index, start: Dates, months: int, curve: int) -> tuple[Entries, Entries]:
    """Return, for each start, the annuity of a semi-annual bond, and the PV of 1 at the start less 1 at maturity."""
    bond, coupon = ragged(np.full(len(start), months // 6))
    each, ones = np.arange(len(start)), np.ones(len(start))

    def paid(dates: Dates) -> Ints:
        return discount_term(np.full(len(dates), curve), projector.days(index.calendar.adjust(dates, "following")))

    annuity = Entries(bond, paid(add_months(start[bond], 6 * coupon + 6)), np.full(len(bond), 0.5))
    return annuity, Entries(each, paid(start), ones) + Entries(each, paid(add_months(start, months)), -ones)


def _par_swaps(projector: Projector, index: Index, start: Dates, months: int, curve: int) -> tuple[Entries, Entries]:
    """Return, for each start, the annuity and the floating leg's PV of the index's standard swap."""
    end, count = as_dates(add_months(start, months)), len(start)
    terms = Swap(
        side="receive", notional=1, effective=start[0].item(), maturity=end[0].item(), rate=1e-2, index=index.name
    )
    swaps = TradeTable.of([Trade("par", terms.resolved(projector.setup))]).take(np.zeros(count, np.int64))
    swaps, ones = replace(swaps, effective=start, maturity=end, rate=np.ones(count)), np.ones(count)
    schedule = Schedule(*(getattr(swaps, name).tolist()[0] for name in Schedule._fields))
    floater = Floating(index, swaps.compounding[0], Observation(), swaps.spread, swaps.first_fixing, np.arange(count))
    fixed = Leg(projector, swaps, schedule, index.fixed_frequency, index.fixed_day_count, bought=False).fixed(ones)
    floating = Leg(projector, swaps, schedule, index.tenor, index.day_count, bought=False).floating(0, ones, floater)
    annuity, leg = (each.on_curve(curve).present(each.amounts(), projector.market.date) for each in (fixed, floating))
    return annuity, leg
