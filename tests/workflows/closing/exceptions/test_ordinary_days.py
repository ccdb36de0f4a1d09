"""What a desk does every day raises no exception."""

from desk import Swaption
from tests.small_book import DAYS, FIVE, SECOND, TODAY, advance, on


def test_a_run_of_ordinary_days_passes_strict_closes(desk):
    def deal_and_mend():
        desk.book("pay 500m 7y 9.32", id="TYPO", counterparty="Elm")
        desk.amend("TYPO", notional=50e6, rate=0.0392)
        desk.cancel(desk.book("rec 10m 2y 3.6"))
        desk.book("buy 20m 1y5y payer par", counterparty="Fir")

    def change_and_change_back():
        desk.amend("R", notional=2e9)
        desk.reverse("R")
        desk.terminate("R", notional=50e6)
        on(desk, SECOND, lambda: (desk.set_quote(FIVE, 3.9), desk.set_quote(FIVE, 3.81)))

    def move_names():
        desk.rename("portfolio", "Macro", "Global macro")
        desk.amend("R", portfolio="Global macro")
        desk.novate("TYPO", "Fir")

    desk.set_meeting(TODAY)
    days = [
        (0.036, deal_and_mend),
        (0.036, change_and_change_back),
        (0.0285, lambda: desk.book_hedge(desk.hedge("ladder"), counterparty="Elm")),  # the Fed cuts by 75 bp
        (0.0325, move_names),  # the quarter's end
        (0.0286, lambda: (desk.terminate("P"), desk.reset("R"), desk.terminate("W"))),
    ]
    for day, (sofr, work) in zip(DAYS[2:], days, strict=False):
        if day != TODAY:
            advance(desk, day, sofr)
        work()
        assert desk.close_day(strict=True).exceptions == ()


def test_options_pass_with_their_premiums_and_one_without_is_told_so(desk):
    for line in ("buy 200m 1y5y payer 4", "sell 100m 1y5y payer par", "sell 50m 1y5y receiver 3.5"):
        desk.book(line)
    assert desk.exceptions() == []
    life = {"effective": "2027-04-01", "maturity": "2032-04-01", "index": "SOFR"}
    desk.book(Swaption(side="pay", position="long", notional=1e8, rate=0.04, **life), id="X")
    desk.amend("X", premium=1)
    assert "X was dealt far off the market" in desk.exceptions()[0].text
    desk.amend("X", premium=0)
    assert [each.text.split(",")[0] for each in desk.exceptions()] == ["X has no premium recorded"]


def test_an_exercise_delivers_a_swap_off_the_market_without_an_exception(desk):
    life = {"effective": "2026-04-01", "maturity": "2031-04-01", "index": "SOFR"}
    desk.book(Swaption(side="pay", position="long", notional=1e8, rate=0.03, **life), id="X")
    desk.close_day()
    advance(desk, DAYS[3])
    assert desk.exercise("X")
    assert desk.close_day(strict=True).exceptions == ()


def test_a_new_trade_that_was_imported_without_a_trade_date_may_be_mended(desk, write):
    desk.import_files(
        write("id,type,side,notional,effective,maturity,rate,index", f"N,swap,pay,5e8,{DAYS[4]},2031-03-31,3.82,SOFR")
    )
    desk.amend("N", notional=5e7)
    assert desk.exceptions() == []
