"""The window's default hedge, and what it shows of a book with swaps, basis and Treasuries."""

from desk.text import figure
from desk.ui.panes.ladder import HEDGE
from tests.ui.ticket.test_trading import ticket_with


def test_the_default_hedge_flattens_the_book_and_a_plan_that_raises_risk_says_so_first(launch, sofr):
    user, deltas = launch(sofr.path), sofr.valuation().deltas
    user.window.setUpdatesEnabled(False)
    ladder, captions = user.panes.ladder.model, user.window.headline.captions
    assert [cell.text for cell in ladder.total] == ["Delta", figure(deltas.delta), "", "", ""]
    assert user.row(ladder, "SOFR")[HEDGE] == "" and user.row(ladder, "Swap 5Y")[HEDGE].startswith("Pay ")
    assert [user.headline(key) for key in ("swap_spread", "basis")] == [
        figure(deltas.swap_spread),
        figure(deltas.basis),
    ]
    user.press("Ctrl+H")
    form = user.dialog()
    for strategy, verb, tone in (("The full strip", "RAISES", "loss"), ("Every row of the ladder", "lowers", "")):
        assert form.texts()["strategy"] != strategy
        user.fill(form, strategy=strategy)
        user.qtbot.waitUntil(form.ok.isEnabled, timeout=30_000)
        assert form.verdict.text().startswith(f"This hedge {verb} daily risk from $")
        assert form.verdict.property("tone") == tone
    _, before, after = user.row(form.risks, "Net delta $/bp")
    user.fill(form, counterparty="Sample Bnak")
    user.press("Return")
    assert form.message.text().startswith("'Sample Bnak' is a new counterparty") and form.anyway.isVisible()
    form.anyway.click()
    user.settle()
    assert (before, after) == (figure(deltas.delta), user.headline("net_delta"))
    assert captions["net_delta"].text() == "Net delta $/bp" and captions["net_delta"].isVisible()


def test_the_tickets_ladder_adds_up_no_lots_beside_a_delta_that_swaps_hedge(dealer):
    ladder = ticket_with(dealer, "rec 100m 8y").tabs.ladder
    assert any(row[2].startswith("Pay ") for row in dealer.rows(ladder))
    assert ladder.total[2].text == ""
