"""Each gross error stops a strict close. Its effect is compared with the book's PV before and after it was made."""

import pytest
from pytest import approx

from desk import Agreement, DeskError, Future, HullWhite, Quote, Swap
from desk.workflows.closing.exceptions.kinds import CloseException, largest_first
from desk.workflows.studies.views import limits
from tests.small_book import FIRST, FIVE, SECOND, TODAY, VOL, on, user

pytestmark = pytest.mark.filterwarnings("ignore:check the decimal point")


def found(desk, kind):
    return [each for each in desk.exceptions() if each.kind == kind]


def caught(desk, kind, error):
    """Make the error, and return its exception and the change in PV."""
    before = desk.valuation().pv
    error()
    (exception,) = found(desk, kind)
    return exception, desk.valuation().pv - before


ERRORS = {
    "a fixing ten times too large": ("fixing", lambda desk: desk.set_fixing("SOFR", SECOND, 36)),
    "a fixing ten times too small": ("fixing", lambda desk: desk.set_fixing("SOFR", SECOND, 0.36)),
    "a volatility too large": ("volatility", lambda desk: desk.set_quote(VOL, 910)),
    "a volatility too small": ("volatility", lambda desk: desk.set_quote(VOL, 9.1)),
    "a cancellation": ("cancelled_trade", lambda desk: desk.cancel("R")),
    "a notional": ("amended_trade", lambda desk: desk.amend("R", notional=2e9)),
    "a side": ("amended_trade", lambda desk: desk.amend("R", side="pay")),
    "a rate, as of the start": ("amended_trade", lambda desk: desk.amend("R", rate=0.044, date="2026-01-13")),
    "a maturity": ("amended_trade", lambda desk: desk.amend("P", maturity="2035-02-12")),
    "a deal off the market": ("off_market", lambda desk: desk.book("rec 50m 5y 4.82")),
    "a termination for nothing": ("off_market", lambda desk: desk.terminate("R", fee=0)),
}


@pytest.mark.parametrize("error", ERRORS)
def test_an_error_is_caught_with_its_effect_on_a_later_close_and_on_the_first(either, error):
    either.set_quote(VOL, 91)  # as at the last close, which is what a wrong volatility is compared with
    kind, make = ERRORS[error]
    exception, change = caught(either, kind, lambda: make(either))
    assert abs(change) > 10_000
    assert exception.effect == approx(change, abs=0.02)


def test_a_strict_close_is_stopped_and_a_plain_one_is_not(desk):
    desk.set_fixing("SOFR", SECOND, 36)
    text = "the SOFR fixing of 2026-03-26 is 36%, against 3.6% on 2026-03-25"
    with pytest.raises(DeskError, match=text):
        desk.close_day(strict=True)
    day = desk.close_day()
    assert day.warnings == (text,)
    # One night's interest on the net $120 million on which the desk pays SOFR.
    assert day.exceptions[0].effect == approx(-120e6 * (0.36 - 0.036) / 360, rel=0.01)


@pytest.mark.parametrize("maturity", ["2026-03-10", "2026-03-24"])  # paid before the first close, and after it
def test_a_frozen_fixing_that_is_changed_counts_the_coupon_that_it_restates(desk, maturity):
    life = {"effective": "2026-02-24", "maturity": maturity, "index": "SOFR"}
    desk.book(Swap(side="receive", notional=1e8, rate=0.036, **life), trade_date="2026-02-20")
    desk.close_day()
    desk.set_fixing("SOFR", TODAY, 3.6)
    desk.date = "2026-03-30"
    before = desk.pnl().total
    desk.set_fixing("SOFR", "2026-03-03", 3.7)
    (exception,) = found(desk, "changed_fixing")
    assert exception.text == "the SOFR fixing of 2026-03-03 was 3.6% at the last close, and is now 3.7%"
    assert exception.effect == approx(desk.pnl().total - before, abs=0.02)
    assert exception.effect == approx(-220e6 * 0.001 / 360, rel=0.02)


def test_a_fixing_of_an_index_without_trades_is_checked_and_effects_that_offset_are_told(desk):
    desk.amend("P", notional=200e6, effective="2026-01-15", date="2026-02-10")
    for day, rate in ((FIRST, 3.63), (SECOND, 0.363)):
        desk.set_fixing("FEDFUNDS", day, rate)
    desk.set_fixing("SOFR", SECOND, 36)
    sofr, funds = sorted(found(desk, "fixing"), key=lambda each: each.subject, reverse=True)
    assert (funds.subject, funds.effect) == ("FEDFUNDS 2026-03-26", 0)
    assert abs(sofr.effect) < 2_000 and "largely offset, and come to $36" in sofr.text


def test_a_rate_quote_is_compared_with_the_last_close_or_else_with_its_neighbours(either):
    expected = 3.81 if either.closed_days() else (3.62 + 4.02) / 2
    either.set_quote(FIVE, expected)
    exception, change = caught(either, "quote", lambda: either.set_quote(FIVE, 2.82))
    assert (exception.subject, exception.effect) == (FIVE, approx(change, abs=0.02))


def test_a_turn_and_a_model_parameter_are_caught(desk):
    desk.add_quotes(Quote("SOFR", "future", "SR3Z26", 96.4))
    desk.set_hull_white(HullWhite(0.03, 0.01))
    desk.set_turn("SOFR", "2026-12-31", 15)
    exception, change = caught(desk, "quote", lambda: desk.set_turn("SOFR", "2026-12-31", 150))
    assert exception.effect == approx(change, abs=0.02) and change
    desk.set_turn("SOFR", "2026-12-31", 15)
    desk.close_day(strict=True)
    desk.set_fixing("SOFR", TODAY, 3.6)
    desk.roll()
    desk.add_quotes(Quote("SOFR", "future", "SR3Z26", 96.4))
    desk.set_hull_white(HullWhite(0.03, 0.01))
    exception, change = caught(desk, "parameter", lambda: desk.set_hull_white(HullWhite(0.03, 0.025)))
    assert exception.text == "the Hull-White volatility is 2.5%, against 1% at the last close"
    assert exception.effect == approx(change, abs=0.02) and change


def test_a_treasury_futures_price_is_caught(desk):
    desk.add_quotes(*(Quote("TREASURY", "par", term, 4.0) for term in ("2Y", "10Y")))
    desk.add_quotes(Quote("TREASURY", "future", "TYU26", 112))
    desk.book("buy 100 TYU26 112")
    desk.close_day()
    desk.set_fixing("SOFR", TODAY, 3.6)
    desk.roll()
    desk.add_quotes(*(Quote("TREASURY", "par", term, 4.01) for term in ("2Y", "10Y")))
    desk.add_quotes(Quote("TREASURY", "future", "TYU26", 121))
    (moved,) = (each for each in found(desk, "quote") if "at the last close" in each.text)
    assert moved.effect == 100 * 1_000 * 9


def test_a_future_dealt_a_point_away_and_a_late_trade_are_caught(desk):
    desk.add_quotes(Quote("SOFR", "future", "SR3Z26", 96.4))
    desk.book(Future(side="buy", quantity=10, contract="SR3Z26", price=95.4), id="F")
    late, change = caught(desk, "late_trade", lambda: desk.book("rec 50m 5y 3.9", trade_date=FIRST, id="L"))
    assert (late.text, late.effect) == (
        f"L was booked late by {user(desk)}: dealt on {FIRST}",
        approx(change, abs=0.02),
    )
    assert [(each.subject, each.effect) for each in found(desk, "off_market")] == [("F", 10 * 2_500)]


def test_a_back_dated_termination_and_the_undoing_of_a_closed_event_are_caught(desk):
    desk.terminate("P", date=FIRST)
    assert [each.subject for each in found(desk, "late_trade")] == ["P"]
    desk.close_day()
    desk.set_fixing("SOFR", TODAY, 3.6)
    desk.date = "2026-03-30"
    desk.reverse("P")
    desk.terminate("R", notional=5e7, date=TODAY)
    desk.amend("R", portfolio="Macro")  # which is ordinary, and must not hide the event before it
    assert [each.subject for each in found(desk, "amended_trade")] == ["P", "R"]


def test_many_errors_of_one_kind_are_put_together_and_lose_no_dollar(desk, write):
    rows = [f"L{n},swap,2026-03-20,receive,{n + 1}000000,2026-04-15,2030-04-15,4.2,SOFR" for n in range(40)]
    before = desk.valuation().pv
    desk.import_files(write("id,type,trade_date,side,notional,effective,maturity,rate,index", *rows))
    late = found(desk, "late_trade")
    assert (len(late), sum(each.effect for each in late)) == (25, approx(desk.valuation().pv - before, abs=0.5))


def test_a_portfolios_limit_and_a_peak_exposure_are_checked(either):
    either.set_limit("total", 10_000, portfolio="Rates")
    either.set_limit("total", 1e6, portfolio="Macro")
    today = next(each.exposure for each in either.risk().exposures() if each.counterparty == "Fir")
    either.set_agreement("Fir", Agreement(limit=round(today + 1e5)))
    credit, limit = either.exceptions()
    peak = either.risk().future_exposure("Fir").highest
    assert (credit.kind, credit.effect) == ("credit_limit", approx(peak - round(today + 1e5), abs=0.01))
    assert limit.kind == "limit" and "Rates" in limit.text


def test_a_credit_breach_is_measured_at_the_peak_even_if_todays_exposure_is_over(desk):
    desk.book("receive 100m 10y 6", counterparty="Oak")
    desk.set_agreement("Oak", Agreement(limit=1000))
    today = next(each.exposure for each in desk.risk().exposures() if each.counterparty == "Oak")
    peak = desk.risk().future_exposure("Oak").highest
    (credit,) = found(desk, "credit_limit")
    assert 1000 < today < peak == approx(credit.effect + 1000, abs=0.01)
    assert (
        credit.text == f"the exposure to Oak is ${today:,.0f}, against a limit of $1,000, and it peaks at ${peak:,.0f}"
    )


def test_the_books_limits_say_which_they_leave_out(desk):
    desk.set_limit("total", 1e9)
    assert "not counted" not in " ".join(limits(desk.risk()).table.notes)
    desk.set_limit("total", 1, portfolio="Rates")
    desk.set_agreement("Fir", Agreement(limit=1))
    assert "of portfolios and counterparties are not counted" in limits(desk.risk()).table.notes[-1]


def test_a_broken_seal_is_listed_before_the_largest_effect():
    given = [CloseException(*each) for each in (("market", "", ""), ("limit", "", "", 1e9), ("seal", "T1", ""))]
    assert [each.kind for each in largest_first(given)] == ["seal", "limit", "market"]


@pytest.mark.parametrize("day", [FIRST, SECOND])
def test_a_closed_days_quote_that_is_overwritten_is_reported_once(desk, day):
    changes = []

    def overwrite():
        before = desk.valuation().pv
        changes.append(desk.set_quote(FIVE, 3.95).pv - before)

    on(desk, day, overwrite)
    (exception,) = desk.close_day().exceptions
    assert (exception.kind, exception.effect) == ("changed_mark", approx(changes[0], rel=1e-5))
    assert f"{FIVE} of {day} was closed at 3.8" in exception.text and f"to 3.95 by {user(desk)}" in exception.text
    desk.set_fixing("SOFR", TODAY, 3.6)
    desk.date = "2026-03-30"
    assert not desk.exceptions()
