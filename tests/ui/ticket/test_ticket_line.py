"""Nothing from an earlier line or deal stays in the ticket unseen."""

import pytest

from desk.internals import internals
from desk.workflows.entry.typed_terms import drafted
from tests.ui.ticket.test_trading import choose, ticket_with


@pytest.fixture
def user(launch, sofr):
    user = launch(sofr.path)
    user.window.setUpdatesEnabled(False)
    return user


def retype(user, ticket, text):
    """One edit of the line, as a paste into part of it is."""
    ticket.fields["line"].setText(text)
    ticket.fields["line"].textEdited.emit(text)
    user.settle()


def test_a_line_that_is_emptied_or_typed_over_resets_the_ticket(user, sofr):
    ticket = ticket_with(user, "")
    blank, par = ticket.texts(), f"{100 * sofr.quote('rec 60m 4y').par_rate:.4f}"
    for keys in (["Ctrl+A", "Backspace"], ["Ctrl+A"]):
        retype(user, ticket, "pay 10m 2y")
        ticket.fill({"upfront": "400k", "index": "FEDFUNDS", "fixed_frequency": "3M", "back_to_back": "Sample Bank"})
        user.press(*keys)
        ticket.fields["line"].insert("rec 60m 4y")
        user.settle()
        assert ticket.texts() == blank | {"line": "rec 60m 4y", "notional": "60m", "maturity": "4y"}
        assert (ticket.figures["par"].text(), ticket.message.text()) == (par, "")

    ticket.box("side").activated.emit(0)
    retype(user, ticket, "")
    retype(user, ticket, "60m 4y par")
    user.press("Return")
    assert "does not say which way" in ticket.message.text()


def test_what_outlives_an_edit_of_the_line_is_named_and_a_new_name_is_confirmed(user, sofr):
    ticket = ticket_with(user, "")
    retype(user, ticket, "rec 60k 4y")
    assert "write 60k/bp" in ticket.message.text()
    user.fill(ticket, upfront="4k", notional="60m")
    ticket.use_par.click()
    user.settle()
    assert ticket.message.text() == ""
    rate = ticket.texts()["rate"]
    retype(user, ticket, "rec 60k 5y Newco")
    assert f"not in the line: notional 60m, rate {rate}, upfront 4k; empty the line" in ticket.message.text()
    retype(user, ticket, "rec 60k 5y CPI")
    assert (ticket.texts()["counterparty"], "inflation" in ticket.message.text()) == ("", True)
    retype(user, ticket, "rec 60k 5y Newco")
    user.press("Return", "Return")
    assert "'Newco' is a new counterparty. If that is meant" in ticket.message.text()
    assert "Newco" not in sofr.names("counterparty")
    ticket.anyway.click()
    user.settle()
    assert sofr.names("counterparty")["Newco"] == 1


def test_a_line_gives_the_same_deal_whatever_lines_came_before(user, sofr):
    ticket = ticket_with(user, "")
    for line in (
        "pay 10m 5y 4 fixed_frequency=12M",
        "pay 10m 5y 4 fixed_frequency=12M libor",
        "pay 10m 5y sofr/libor 2bp",
        "sell 10 SR3H27",
        "rec 20m 3y 4.2 stub=odd",
        "rec 20m 3y 4.2",
        "pay 10m fra 3x6 libor 4",
        "pay 10m 5y 4 zero ff upfront=1m",
        "rec 10m 5y 4",
    ):
        retype(user, ticket, line)
        if "odd" not in line:
            assert drafted(ticket.terms(), internals(sofr).session.current_engine()).trade == sofr.quote(line).trade, (
                line
            )


def test_a_line_in_a_copy_names_what_it_keeps_of_the_trade(launch, textbook):
    trade = textbook.book("pay 10m 5y 3.3 upfront=25k")
    user = launch(textbook.path)
    choose(user, trade)
    user.press("Ctrl+K")
    retype(user, ticket := user.dialog(), "20m 2y")
    assert "effective 2003-09-26, rate 3.3, " in ticket.message.text() and "upfront 25000" in ticket.message.text()


def test_enter_does_not_book_a_line_whose_side_or_level_is_in_question(user, sofr):
    ticket = ticket_with(user, "")
    assert "sell 25 SR" in ticket.fields["line"].placeholderText()
    for line, question in (("Sample Bank rec 60m 4y par", "write pay"), ("rec 60m 5y 3.87", "bp a year from mid")):
        retype(user, ticket, line)
        user.press("Return")
        assert ticket.is_open and question in ticket.message.text() and not ticket.anyway.isHidden()
    user.confirm(ticket)
    assert sofr.trade("SD1").terms.rate == 0.0387
