import datetime as dt

from desk.internals import internals
from desk.pricing.missing_data import PricingFailure
from desk.progress import quiet
from desk.risk.history.stored_dates import StepFault, cause_of, grouped


def missing_fixing(index, day):
    start, end = dt.date(2026, 8, day), dt.date(2026, 8, day + 1)
    failure = PricingFailure.missing_fixings(index, start, start)
    return StepFault(start, end, failure.reason, cause_of(failure))


def test_consecutive_steps_are_one_run_while_they_lack_fixings_of_the_same_index():
    assert grouped([missing_fixing("SOFR", 3), missing_fixing("SOFR", 4), missing_fixing("FEDFUNDS", 5)]) == (
        "2026-08-03 to 2026-08-05, in 2 steps: the SOFR fixing of 2026-08-03 is missing; "
        "and so on, until the SOFR fixing of 2026-08-04 is missing",
        "2026-08-05 to 2026-08-06: the FEDFUNDS fixing of 2026-08-05 is missing",
    )


def test_a_changed_fixing_refits_only_the_curves_from_its_date_on(history):
    def fitted():
        past = internals(history.risk()).past
        return list(past.archive.fits.of(past.markets[-6:], quiet))

    before = fitted()
    history.set_fixing("LIBOR-3M", history.dates[-2], 1.234)
    assert [old is new for old, new in zip(before, fitted(), strict=True)] == [True] * 4 + [False] * 2
