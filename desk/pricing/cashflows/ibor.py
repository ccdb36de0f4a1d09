"""IBOR-style term rates, which fix once at the start of a period, and LIBOR's fallback to compounded SOFR."""

import numpy as np

from desk.arrays import Dates, Ints, as_dates
from desk.dates.schedules import Periods
from desk.dates.tenors import add_months
from desk.market.indexes import Index
from desk.pricing.cashflows.overnight import Observation, overnight_rates
from desk.pricing.cashflows.projection import Projector, Rates
from desk.pricing.cashflows.table import NO_CURVE
from desk.pricing.kernel.discount_terms import ONE, growth_factor

_LAG = 2  # business days: the fallback's spot lag, its offset, and its notice before a payment


def ibor_rates(
    projector: Projector, index: Index, trade: Ints, start: Dates, due: Dates, until: Dates | None = None
) -> Rates:
    """Return the index's rate for periods that begin on `start` and are paid on `due`.

    `trade` is each period's row in the trade table, which is used to report missing fixings. A fallback rate compounds
    daily, and with `until` it is compounded only up to that date.
    """
    fixing = index.fixing_date(start)
    ended = (fixing > as_dates(index.last_fixing)) & projector.market.has_ended(index.name)
    if not ended.any():
        return _published(projector, index, trade, fixing)
    own = _published(projector, index, trade[~ended], fixing[~ended])
    fallback = _fallback(
        projector, index, trade[ended], fixing[ended], due[ended], None if until is None else until[ended]
    )
    return Rates.merged(len(trade), [(~ended, own), (ended, fallback)])


def interpolated_part(
    projector: Projector, index: Index, trade: Ints, stubs: Periods, until: Dates | None = None
) -> Rates:
    """Return one tenor's rate for stubs whose rate is interpolated between two tenors.

    After LIBOR's cessation, both tenors take SOFR compounded over the stub itself, with an observation shift of two
    business days. Only their fallback spreads then differ.
    """
    ended = (index.fixing_date(stubs.start) > as_dates(index.last_fixing)) & projector.market.has_ended(index.name)
    own = _published(projector, index, trade[~ended], index.fixing_date(stubs.start[~ended]))
    if not ended.any():
        return own
    spans, stop = (trade[ended], stubs.start[ended], stubs.end[ended]), None if until is None else until[ended]
    fallback = overnight_rates(
        projector, projector.setup.index(index.fallback_index), *spans, Observation(lookback=_LAG, shifted=True), stop
    )
    return Rates.merged(len(trade), [(~ended, own), (ended, fallback.plus(index.fallback_spread))])


def _published(projector: Projector, index: Index, trade: Ints, fixing: Dates) -> Rates:
    """Return the rate of each fixing date: the recorded fixing, or else the forward rate of the index's deposit.

    Today's rate is projected until it is recorded. An earlier one that is not on record is reported as missing.
    """
    past = fixing <= projector.today
    recorded = np.full(len(fixing), np.nan)
    recorded[past] = projector.market.fixings.on(index.name, fixing[past])
    missing = np.isnan(recorded) & (fixing < projector.today)
    projector.note_missing(index.name, fixing[missing], fixing[missing], trade[missing])
    ahead, known = np.isnan(recorded) & ~missing, np.nan_to_num(recorded)

    start = index.spot(fixing)
    end = index.deposit_end(start)
    curve, spread = projector.curve(index.name)
    gearing = ahead / index.years(start, end)
    factor = np.where(ahead, growth_factor(curve, projector.days(start), projector.days(end)), ONE)
    level = known + ahead * spread - gearing
    return Rates(level, gearing, factor, known, fixing, missing, np.where(ahead, curve, NO_CURVE), np.zeros_like(ahead))


def _fallback(projector: Projector, index: Index, trade: Ints, fixing: Dates, due: Dates, until: Dates | None) -> Rates:
    """Return LIBOR's fallback rate: SOFR compounded in arrears over the LIBOR tenor, plus the fixed spread."""
    overnight = projector.setup.index(index.fallback_index)
    calendar, deadline = overnight.fixing_calendar, index.calendar.advance(due, -_LAG)
    # If the rate would be published too late for the payment, use that of the latest fixing date that is in time.
    record = np.minimum(fixing, add_months(deadline, -index.months) + 7)
    while True:
        record = np.busday_offset(record, 0, "preceding")
        start = calendar.advance(calendar.advance(record, _LAG), -_LAG)
        end = calendar.adjust(add_months(start, index.months))
        if not (late := end > deadline).any():
            return overnight_rates(projector, overnight, trade, start, end, until=until).plus(index.fallback_spread)
        record = record - late
