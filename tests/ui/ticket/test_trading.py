"""The trader's day in the window."""

import pytest
from PySide6.QtWidgets import QApplication, QMessageBox

from desk import DeskError
from desk.store.trade_log import TradeLog
from desk.text import figure
from desk.ui.blotter.columns import KEYS
from desk.ui.panes.ladder import HELD, TO_TRADE


def ticket_with(user, line):
    user.activate(user.window)
    user.press("Ctrl+Shift+T")
    ticket = user.dialog()
    user.type(line)
    return ticket


def choose(user, trade):
    user.activate(user.window)
    user.blotter.reveal(trade)
    user.settle()


def test_by_keyboard_alone_quote_book_hedge_and_see_the_two_offset(launch, textbook):
    textbook.cancel("T1")
    textbook.add_name("counterparty", "ABC")
    user = launch(textbook.path)
    ticket = ticket_with(user, "rec 200m 5y")
    assert [ticket.figures[key].text() for key in ("par", "pv")] == ["3.3636", "n/a"]
    user.type(" 3.39 ABC")
    assert [ticket.figures[key].text() for key in ("running", "upfront", "pv")] == ["2.64", "12.28", "245,639"]
    assert ticket.read_back.text().startswith("The desk receives 3.39% on $200,000,000 from 2003-09-26 to 2008-09-26")
    assert user.row(ticket.tabs.ladder, "EDZ03") == ["EDZ03", "-4,992", "-200", "0", "-4,992"]
    user.press("Return")
    user.activate(user.window)
    user.press("Ctrl+H")
    preview = user.dialog()
    assert user.rows(preview.orders)[0] == ["EDZ03", "sell", "200", "98.8300"]
    assert "Left open: the IDEAL-3M deposit: -4,992" in preview.message.text()
    user.press("Return")
    user.activate(user.window)
    assert [user.row(user.panes.ladder.model, "EDZ03")[at] for at in (HELD, TO_TRADE)] == ["-200", "0"]
    assert (user.headline("trades"), user.headline("net_delta")) == ("20", figure(textbook.valuation().delta))
    user.press("Ctrl+1", "Down")
    user.type("98.82")
    user.press("Return")
    pv = KEYS.index("pv")
    assert (user.row(user.blotter.model, "SD1")[pv], user.row(user.blotter.model, "SD2")[pv]) == ("240,648", "5,000")
    assert 0 < abs(float(user.headline("change"))) < 25
    user.press("Ctrl+Z", "Ctrl+Z")
    assert user.headline("trades") == "1"


def test_an_unreadable_word_is_selected_and_nothing_is_booked(trader):
    ticket = ticket_with(trader, "rec 100m 5y 3.39 5q")
    trader.press("Return")
    assert (ticket.fields["line"].selectedText(), ticket.figures["pv"].text(), trader.headline("trades")) == (
        "5q",
        "n/a",
        "1",
    )


def test_the_line_clears_what_it_no_longer_says_and_keeps_other_entries(trader):
    ticket = ticket_with(trader, "pay 10m 5y 3.3 zero")
    trader.fill(ticket, portfolio="Flow", notional="20m")
    trader.press(*["Backspace"] * 5)
    assert [ticket.texts()[key] for key in ("fixed_frequency", "portfolio", "notional", "side")] == [
        "6M",
        "Flow",
        "20m",
        "Pay",
    ]


def test_enter_before_the_read_back_does_not_book(trader):
    ticket = ticket_with(trader, "rec 10m 5y 3.3")
    trader.qtbot.keyClicks(ticket.fields["line"], "9\r")
    trader.settle()
    assert (trader.headline("trades"), "Read the deal" in ticket.message.text()) == ("1", True)
    trader.press("Return")
    assert trader.headline("trades") == "2"


def test_a_line_without_a_side_asks_for_one(trader):
    ticket = ticket_with(trader, "fra 3x6 100m par")
    trader.press("Return", "Return")
    assert (QApplication.focusWidget(), trader.headline("trades")) == (ticket.fields["line"], "1")
    trader.type(" pay")
    trader.press("Return")
    assert trader.row(trader.blotter.model, "SD1")[2:4] == ["FRA", "Pay"]


def test_a_doubtful_deal_needs_its_own_key(trader):
    ticket = ticket_with(trader, "rec 200m 5y 3.39 ABC")
    trader.press("Return", "Return")
    assert ("duplicate of T1" in ticket.message.text(), trader.headline("trades")) == (True, "1")
    ticket.anyway.click()
    trader.settle()
    assert trader.headline("trades") == "2"


def test_the_ticket_solves_and_books_a_pair(trader, textbook):
    ticket = ticket_with(trader, "rec 100m 5y ABC")
    trader.press("Ctrl+5")
    trader.type("3bp")
    trader.press("Return")
    assert (ticket.figures["running"].text(), trader.headline("trades")) == ("3.00", "1")
    trader.fill(ticket, back_to_back="Bank", margin_bp="2.5")
    assert "Back to back, it pays 3.36861% with Bank" in ticket.read_back.text()
    ticket.ok.click()
    assert "'Bank' is a new counterparty" in ticket.message.text()
    ticket.anyway.click()
    trader.settle()
    assert textbook.valuation().only(["SD1", "SD2"]).trades.terms.side.tolist() == ["receive", "pay"]


def test_the_schedule_is_generated_edited_and_pasted(trader, textbook):
    ticket = ticket_with(trader, "rec 100m 2y 1.6")
    editor = ticket.tabs.schedule
    trader.press("Ctrl+4")
    editor.buttons[0].click()
    trader.settle()
    assert trader.column(editor.model, 1) == ["100,000,000", "75,000,000", "50,000,000", "25,000,000"]
    trader.press("Down")
    trader.type("90m")
    trader.press("Return")
    trader.qtbot.waitUntil(lambda: "90000000" in ticket.texts()["notional_steps"])
    trader.settle()
    QApplication.clipboard().setText("2005-03-26\t30m\t2.5\n")
    editor.paste()
    trader.settle()
    assert trader.headline("trades") == "1"
    ticket.ok.click()
    trader.confirm(ticket)
    terms = textbook.trade("SD1").terms
    assert ([level for _, level in terms.notional_steps], terms.rate_steps[0][1]) == ([90e6, 50e6, 30e6], 0.025)


def test_a_failed_save_keeps_the_ticket_as_typed(trader, monkeypatch):
    def full(*_):
        raise DeskError("the disk is full")

    ticket = ticket_with(trader, "rec 10m 5y 3.39")
    monkeypatch.setattr(TradeLog, "append", full)
    trader.press("Return")
    assert (ticket.isVisible(), ticket.texts()["rate"], ticket.message.text()) == (True, "3.39", "The disk is full.")
    monkeypatch.undo()
    trader.press("Return")
    assert trader.headline("trades") == "2"


@pytest.mark.parametrize("closing", ["ticket", "window"])
def test_closing_a_ticket_asks_first_only_if_work_would_be_lost(trader, closing):
    ticket = ticket_with(trader, "rec 10m 5y 3.4 amort")
    assert not ticket.half_filled
    if closing == "ticket":
        trader.fill(ticket, notional_steps="1y:8m|2y:5m")
    else:
        trader.type(" Newco")
        trader.press("Return")  # it is asked about, and not booked
    for answer, is_open in (("&Keep editing", True), ("&Discard", False)):
        (ticket if closing == "ticket" else trader.window).close()
        (box,) = [each for each in ticket.findChildren(QMessageBox) if each.isVisible()]
        next(each for each in box.buttons() if each.text() == answer).click()
        assert (ticket.is_open, trader.window.isVisible()) == (is_open, is_open or closing == "ticket")


def test_an_amendment_shows_its_effect_and_goes_into_the_history(trader, textbook):
    choose(trader, "T1")
    trader.press("Ctrl+E")
    ticket = trader.dialog()
    trader.fill(ticket, notional="100m", reason="mistyped")
    assert trader.row(ticket.tabs.ladder, "EDZ03")[3:] == ["-4,992", "-2,496"]
    trader.press("Return")
    trader.activate(trader.window)
    trader.press("Ctrl+6")
    assert trader.rows(trader.panes.history.model)[0][2:] == [
        "T1",
        "2",
        "Amend",
        "its start",
        "notional 200,000,000 → 100,000,000",
        "mistyped",
    ]
    assert trader.headline("pv") == figure(textbook.valuation().pv) == "122,819"


def test_every_sample_trade_opens_in_the_ticket_as_it_was_booked(launch, sofr):
    sofr.book("sell 9 SR3H27")
    user = launch(sofr.path)
    for trade in (
        "T4",
        "T5",
        "T8",
        "T9",
        "T10",
        "T11",
        "T12",
        "T14",
        "T17",
        "T19",
        "T20",
        "T23",
        "T25",
        "T26",
        "T27",
        "T28",
        "SD1",
    ):
        choose(user, trade)
        user.press("Ctrl+E")
        ticket = user.dialog()
        user.press("Return")
        assert ticket.is_open, sofr.history(trade)[0].summary
        assert f"changes nothing in {trade}" in ticket.message.text()
        ticket.reject()


def test_a_copy_is_a_new_ticket(trader):
    choose(trader, "T1")
    trader.press("Ctrl+K")
    trader.fill(trader.dialog(), side="Pay")
    trader.press("Return")
    assert (trader.headline("trades"), trader.headline("pv")) == ("2", "0")


@pytest.mark.parametrize(
    ("menu", "fields", "preview"),
    [
        ("Terminate…", {"notional": "50m"}, "200,000,000 → 150,000,000; fee +61,417"),
        ("Novate…", {"counterparty": "XYZ", "fee": "-5k"}, "ABC Corp → XYZ; fee -5,000.00"),
        ("Reset the coupon…", {}, "rate 3.39 → 3.3636; fee +245,738"),
        ("Cancel…", {"reason": "a slip"}, "live → cancelled"),
    ],
)
def test_an_event_is_previewed_saved_and_undone_from_the_history(trader, textbook, menu, fields, preview):
    choose(trader, "T1")
    trader.choose(menu)
    form = trader.dialog()
    trader.fill(form, **fields)
    assert (preview in form.message.text(), len(textbook.history())) == (True, 1)
    trader.press("Return")
    if "counterparty" in fields:
        assert "'XYZ' is a new counterparty" in form.message.text() and len(textbook.history()) == 1
        form.anyway.click()
        trader.settle()
    assert preview in textbook.history()[0].summary
    trader.activate(trader.window)
    trader.press("Ctrl+6")
    trader.click(trader.panes.history.table, 0)
    trader.choose("Undo its last event…")
    trader.dialog()
    trader.press("Return")
    assert (trader.column(trader.panes.history.model, 4)[0], trader.headline("pv")) == ("Undo", "245,639")
