"""Options in QuantLib, on the nodes that a valuation has."""

import QuantLib as ql

from desk import Quote
from tests.oracle import day

ACT_365, CALENDAR = (
    ql.Actual365Fixed(),
    ql.JointCalendar(ql.UnitedStates(ql.UnitedStates.FederalReserve), ql.UnitedKingdom()),
)


def curve_of(valuation, name):
    ql.Settings.instance().evaluationDate = today = day(valuation.date)
    points = valuation.curve(name)
    curve = ql.DiscountCurve([today, *(day(p.date) for p in points)], [1, *(p.discount for p in points)], ACT_365)
    curve.enableExtrapolation()
    return ql.YieldTermStructureHandle(curve)


def schedule(terms, frequency, calendar=CALENDAR):
    rule = ql.ModifiedFollowing
    return ql.Schedule(
        day(terms.effective),
        day(terms.maturity),
        ql.Period(frequency),
        calendar,
        rule,
        rule,
        ql.DateGeneration.Backward,
        False,
    )


def flat_vols(curve, value, kinds=("vol", "cap_vol"), **model):
    terms = {"vol": ("1Mx1Y", "30Yx30Y"), "cap_vol": ("1Y", "30Y"), "fx_vol": ("30Y",), "correlation": ("30Y",)}
    return [Quote(curve, kind, term, value, **model) for kind in kinds for term in terms[kind]]
