"""The Ticket tab, worked by its keys."""

import pytest
from PySide6.QtCore import QRect
from PySide6.QtWidgets import QApplication, QMessageBox
from pytest import approx

from desk.internals import internals
from desk.pricing.portfolio import CompiledPortfolio
from desk.ui.settings import Settings
from desk.workflows.entry.marks import MarkState


def settle(user):
    user.settle()
    while user.panes.ticket.quotes.busy:
        user.qtbot.wait(2)
        user.settle()


def quote(user, line, *keys):
    user.press("Ctrl+T")
    user.type(line)
    settle(user)
    user.press(*keys)
    return user.panes.ticket


def number(cell):
    return float(cell.split()[-1])


@pytest.fixture
def maker(launch, sofr, monkeypatch):
    """A market-maker on the SOFR sample. Painting and the pauses for typing would be most of these tests' time."""
    monkeypatch.setattr("desk.ui.quoting.quotes._TYPING", 0)
    user = launch(sofr.path)
    user.window.setUpdatesEnabled(False)
    return user


def test_by_keyboard_alone_quote_2s10s_deal_it_hedge_it_and_undo_it(maker, sofr):
    before = maker.headline("trades"), maker.rows(maker.panes.ladder.model)
    ticket = quote(maker, "50k 2s10s")
    ((_, bid, mid, offer, unit, width),) = maker.rows(ticket.model)
    two, ten = (1e4 * sofr.quote(f"pay 1m {term}").par_rate for term in ("2y", "10y"))
    assert (bid[:3], offer[:3], unit, width) == ("Pay", "Rec", "bp", "0.5 bp")
    assert [number(each) for each in (bid, mid, offer)] == approx(
        [ten - two + gap for gap in (-0.25, 0, 0.25)], abs=0.006
    )
    assert [name.split()[0] for name in maker.column(ticket.read_back.legs)] == ["Pay", "Rec"]
    assert maker.column(ticket.risk.ladder)[0] == "SOFR swap 10Y"

    maker.qtbot.keySequence(ticket.line, "F8")  # a second key arrives before the first has been saved
    maker.press("F8", "F8", "F7")
    assert ticket.message.text().startswith("Booked P1 (SD1, SD2)")
    short, long = (sofr.trade(name).terms for name in ("SD1", "SD2"))
    assert (short.side, long.side, 1e4 * (long.rate - short.rate)) == ("pay", "receive", approx(number(offer)))
    assert (int(maker.headline("trades")), ticket.quotes.all) == (int(before[0]) + 2, [])

    maker.press("Ctrl+H")
    maker.dialog()
    maker.press("Return")
    assert int(maker.headline("trades")) > int(before[0]) + 2
    assert all(row.to_trade == 0 for row in maker.window.worker.snapshot.valuation.ladder if row.pack == "Reds")
    maker.activate(maker.window)
    maker.press("Ctrl+Z", "Ctrl+Z")
    assert (maker.headline("trades"), maker.rows(maker.panes.ladder.model)) == before


def test_quotes_follow_the_market_in_the_same_snapshot_and_nothing_is_compiled(maker, monkeypatch):
    quote(maker, "10y", "Return")
    ticket = quote(maker, "100 ZNZ26", "Return", "Up")
    settle(maker)
    seen, compiled, compile_trades = [], [], CompiledPortfolio.of
    monkeypatch.setattr(ticket.quotes.background, "run", lambda *_: None)  # what follows a snapshot never arrives
    monkeypatch.setattr(CompiledPortfolio, "of", lambda *a, **k: compiled.append(a) or compile_trades(*a, **k))
    maker.window.worker.drawn.connect(lambda _: seen.append(maker.column(ticket.model, 2)))
    maker.enter("SOFR swap 10Y", "4.5")
    assert (seen[0], compiled, ticket.risk.figures["delta"].isEnabled()) == (["4.5000", "updating"], [], False)
    maker.press("F7")
    assert "level alone" in ticket.message.text()
    ticket.line.setFocus()
    maker.press("Down", "F7")
    assert ticket.message.text() == "Its price was not on the screen yet. Nothing was dealt."


def test_a_doubt_holds_the_price_until_it_is_confirmed(maker, sofr):
    ticket = quote(maker, "100m 10y Newco", "Alt+W")
    maker.type("8")
    maker.press("Return", "F7", "F7", "Return")
    bid = number(maker.rows(ticket.model)[0][1])
    assert (len(ticket.dealing.question.doubts), maker.headline("trades")) == (1, "29")  # the name, and not the width
    assert maker.column(ticket.model) == ["NOT DEALT 100m 10y Newco"]
    maker.enter("SOFR swap 10Y", "-5bp")
    maker.press("Alt+B")
    assert "the market has moved through this price" in ticket.dealing.question.doubts[-1]
    maker.press("Alt+B", "Alt+B")
    trade = sofr.trade("SD1")
    assert (trade.terms.side, 100 * trade.terms.rate, maker.headline("trades")) == ("pay", approx(bid), "30")


def test_a_line_with_its_own_rate_and_a_pasted_list_are_booked_as_typed(maker, sofr):
    ticket = quote(maker, "rec 100m 5y", "Ctrl+Return")
    assert "needs a rate" in ticket.message.text()
    maker.type(" 3.97")
    settle(maker)
    maker.press("Ctrl+Return")
    assert (sofr.trade("SD1").terms.side, sofr.trade("SD1").terms.rate) == ("receive", 0.0397)
    QApplication.clipboard().setText("pay 10m 5y par\r\n\r\nrec\t20m\t10y par\r\n")
    maker.press("Ctrl+V")
    settle(maker)
    maker.press("F7")
    assert (ticket.line.text(), "no one level" in ticket.message.text()) == ("pay 10m 5y par; rec 20m 10y par", True)
    maker.press("Ctrl+Return")
    assert maker.headline("trades") == "32"


def test_words_are_marked_and_completed_and_a_refused_line_is_not_kept(trader):
    trader.window.setUpdatesEnabled(False)
    ticket = quote(trader, "pay 50k 2s10s stee", "Tab")
    assert (ticket.line.text(), {each.state for each in ticket.line.marks}) == (
        "pay 50k 2s10s steepener ",
        {MarkState.UNDERSTOOD},
    )
    quote(trader, "pay 100m 5y 7q7 ", "F7", "Return")
    assert (ticket.line.selectedText(), ticket.line.marks[-1].state) == ("7q7", MarkState.REFUSED)
    assert (trader.headline("trades"), trader.column(ticket.model, 2)[1]) == ("1", "refused")
    assert not ticket.line.grab().isNull()  # the underlines are painted
    trader.press("Esc", "Esc")
    assert (ticket.quotes.all, ticket.line.text()) == ([], "")


def test_nothing_is_dealt_on_scratch_quotes_or_in_a_read_only_book(maker):
    ticket = quote(maker, "100m 5y", "Return")
    maker.window.worker.ask(lambda desk: internals(desk).session.start_scratch())
    settle(maker)
    maker.press("F7")
    assert ("scratch" in ticket.message.text(), maker.column(ticket.model, 4)) == (True, ["% SCRATCH"])
    maker.press("Ctrl+Shift+T")
    form = maker.dialog()
    maker.settle()
    form.use_par.click()
    assert not form.ok.isEnabled()
    maker.window.worker.ask(lambda desk: internals(desk).session.discard_scratch())
    settle(maker)
    assert "Its rate was worked out on scratch quotes." in form.message.text()
    form.reject()
    maker.activate(maker.window)
    maker.choose("Read-only")
    settle(maker)
    maker.press("F8")
    assert (ticket.message.text(), maker.headline("trades")) == ("The book is read-only. Nothing was dealt.", "29")
    assert maker.column(ticket.model, 2) == ["3.9660"]


def test_the_full_ticket_starts_from_the_quote_and_nothing_asks_on_the_way_out(maker, textbook):
    ticket = quote(maker, "pay 100m 5y 3.96", "Ctrl+Shift+T")
    form, market = maker.dialog(), maker.market
    assert (form.texts()["notional"], form.texts()["rate"]) == ("100m", "3.96")
    grid = QRect(market.mapToGlobal(market.rect().topLeft()), market.size())
    assert not form.geometry().intersects(grid) and market.width() + form.width() <= 1366
    maker.press("Esc")
    maker.activate(maker.window)
    maker.press("Alt+D", "Ctrl+A")
    maker.type("1.5")
    assert (form.is_open, Settings().text("width"), maker.column(ticket.model, 5)) == (False, "1.5", ["1.5 bp"])
    maker.window.files.open_with(lambda _: type(textbook).open(textbook.path))
    settle(maker)
    assert (ticket.quotes.all, ticket.line.text()) == ([], "")
    quote(maker, "100m 5y")
    assert maker.window.close() and not maker.window.findChildren(QMessageBox)


def test_a_key_that_goes_against_the_line_asks_first(maker, sofr):
    ticket = quote(maker, "Sample Bank pays 100m 10y", "F7")
    assert "by the line the desk receives, and by this key it pays" in ticket.dealing.question.doubts[0]
    assert "The line itself goes the other way: Sample Bank pays" in ticket.read_back.words.text()
    maker.press("F8")
    assert (sofr.trade("SD1").terms.side, sofr.trade("SD1").terms.rate) == ("receive", 0.042005)
    quote(maker, "pay 50m 10y 4.19 Sample Bank", "F7")
    assert ticket.dealing.question.doubts == ("the line gives 4.1900, and this key deals at 4.1955",)
    assert maker.headline("trades") == "30"


def test_a_list_is_split_into_quotes_only_if_each_deal_keeps_its_meaning(maker):
    ticket = quote(maker, "Sample Bank pays 50m 5y; 50k 2s10s; 75m 7y", "Shift+Return")
    settle(maker)
    assert maker.column(ticket.model) == ["Sample Bank pays 50m 5y", "50k 2s10s", "75m 7y"]
    assert (maker.column(ticket.model, 2), ticket.line.text()) == (["3.9660", "39.49", "4.0680"], "")
    quote(maker, "cust pays 50m 5y vs rec 25m 10y", "Shift+Return")  # alone, its second deal has the desk receive
    settle(maker)
    assert (len(ticket.quotes.all), ticket.message.text()[:21]) == (4, "Deal 2 takes its side")


def test_an_unwind_shows_the_fee_that_its_key_books(maker, sofr):
    fee = f"${sofr.quote('unwind T6 at 4.034').fee:,.0f}"
    ticket = quote(maker, "unwind T6")
    on_offer, as_typed = ticket.read_back.words.text().splitlines()
    assert (on_offer.startswith("On the offer (F8)"), fee in on_offer, fee in as_typed) == (True, True, False)
    maker.press("F8")
    assert ticket.message.text().startswith(f"Unwound T6 for {fee} to the desk")


def test_the_ticket_keeps_its_height_from_one_launch_to_the_next(launch, sofr):
    heights = []
    for _ in range(2):
        user = launch(sofr.path)
        user.qtbot.wait(20)
        heights.append(user.panes.tabbed.height())
        user.window.close()
    assert heights[1] == approx(heights[0], abs=1)


def test_undo_brings_the_request_back_and_redo_closes_it_again(maker):
    ticket = quote(maker, "50k 2s10s", "F8")
    maker.press("Ctrl+Z")
    settle(maker)
    assert maker.column(ticket.model) == ["50k 2s10s"]
    maker.press("Ctrl+Y")
    assert ticket.quotes.all == []


def test_only_the_prices_that_rest_on_stale_quotes_are_marked(sofr, launch):
    sofr.roll()
    sofr.set_quotes({q.name: q.value for each in sofr.valuation().quotes if (q := each.quote).curve == "SOFR"})
    user = launch(sofr.path)
    for line in ("5y", "10y spreadover", "100 ZNZ26"):
        ticket = quote(user, line, "Return")
    assert user.column(ticket.model, 4) == ["%", "bp stale", "price stale"]
    board = user.panes.board
    assert "stale" not in board.message.text()
    board.pages.setCurrentIndex(1)
    user.settle()
    assert "stale" in board.message.text()


def test_a_deal_on_a_closed_day_is_said_to_be_after_the_close(sofr, launch, caplog):
    sofr.close_day()
    assert all("after the close" in sofr.quote(line).cautions[0] for line in ("pay 1m 5y 4", "pay 5k 2s10s"))
    sofr.book("pay 1m 5y 4")
    assert "after the close" in caplog.text
    user = launch(sofr.path)
    ticket = quote(user, "10m 7y")
    assert ticket.message.text().startswith("This is after the close")
    user.press("F7")
    assert ticket.message.text().startswith("Booked SD2 after the close")
