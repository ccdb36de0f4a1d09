"""A period's P&L warns of what its own last day rests on, whatever the market date."""

from desk.internals import internals
from desk.progress import quiet
from desk.workflows.studies.running import period_pnl


def test_only_a_period_that_ends_on_the_open_day_warns_of_its_estimates_and_stale_quotes(sofr):
    def warnings(**dates):
        return period_pnl(internals(sofr), sofr.risk(), "date", **dates)(quiet).warnings

    sofr.close_day()
    sofr.roll()
    assert not warnings(end="2026-08-04")
    estimate, stale = live = warnings()
    assert "are estimates" in estimate and "stale quotes, carried forward from 2026-08-04" in stale
    sofr.date = "2026-08-04"
    assert warnings(end="2026-08-05") == live
