import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QLabel

from desk.text import figure
from desk.ui.blotter.columns import KEYS
from desk.workflows.screen import snapshot_taking
from tests.books import swap

PV = KEYS.index("pv")


def sort_by(user, key):
    header = user.blotter.table.view.horizontalHeader()
    place = QPoint(header.sectionViewportPosition(KEYS.index(key)) + 20, 8)
    user.qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=place)
    user.settle()


def test_search_filter_and_totals(dealer, eurodollar):
    model, now = dealer.blotter.model, eurodollar.valuation()
    assert (model.total[0].text, model.total[PV].text) == ("Total, 36 trades", figure(now.pv))
    dealer.press("Ctrl+F")
    dealer.type("sample AIR")
    assert dealer.column(model) == ["T3", "T14", "T24", "T35"]
    dealer.blotter.search.setText("dealer 2008-07")
    assert dealer.column(model) == ["T27"]
    dealer.blotter.search.clear()
    dealer.blotter.filters["portfolio"].setCurrentText("Interbank")
    dealer.blotter.filters["side"].setCurrentText("Receive")
    dealer.settle()
    assert (model.total[0].text, model.total[PV].text) == ("Total, 2 of 12 trades", figure(now.only(["T13", "T25"]).pv))
    dealer.type("zz")
    assert (model.rowCount(), model.when_empty) == (0, "No trade matches the search and the filters.")


def test_sorting_keeps_the_selected_trade(dealer, eurodollar):
    model, trades = dealer.blotter.model, eurodollar.valuation().trades
    dealer.click(dealer.blotter.table.view, 1)
    sort_by(dealer, "pv")
    assert dealer.column(model) == trades.id[trades.pv.argsort()].tolist()
    sort_by(dealer, "pv")
    assert dealer.column(model) == trades.id[trades.pv.argsort()[::-1]].tolist()
    assert [dealer.column(model)[row] for row in dealer.blotter.table.view.selected_rows()] == ["T2"]
    sort_by(dealer, "id")
    assert dealer.column(model)[8:11] == ["T9", "T10", "T11"]


def test_selected_trades_show_their_flows_and_own_ladder_and_follow_edits(dealer, eurodollar, monkeypatch):
    view, details = dealer.blotter.table.view, dealer.blotter.details
    dealer.click(view, 1)
    dealer.click(view, 3, Qt.KeyboardModifier.ControlModifier)
    dealer.enter("EDZ04", "97.5")
    own = eurodollar.valuation().only(["T2", "T4"])
    assert details.isVisible()
    assert set(dealer.column(details.flows, 1)) == {"T2", "T4"}
    assert (details.flows.total[-1].text, details.ladder.total[1].text) == (figure(own.pv), figure(own.delta))
    monkeypatch.setattr(snapshot_taking, "_MOST_ITEMISED", 10)
    dealer.press("Ctrl+4", "Ctrl+A")
    assert details.flows.headings[1].title == "Net amount $"
    assert details.flows.total[-1].text == dealer.headline("pv")
    dealer.press("Esc")
    assert not details.isVisible()


def test_the_ticket_prices_and_books_the_textbook_swap_by_keyboard(trader, textbook):
    trader.press("Ctrl+Shift+T")
    ticket = trader.dialog()
    for text in ("", "", "", "200m", "", "5y"):
        trader.type(text)
        trader.press("Tab")
    assert [ticket.figures[key].text() for key in ("par", "pv")] == ["3.3636", "n/a"]
    trader.type("3.39")
    assert [ticket.figures[key].text() for key in ("pv", "delta")] == ["245,639", "-92,014"]
    trader.window.worker.ask(lambda desk: desk.set_quote("EDZ03", 98.82))
    trader.settle()
    assert ticket.figures["pv"].text() == "240,648"
    field = ticket.fields["rate"]
    trader.fill(ticket, portfolio="Other")
    for _ in range(2):  # a second Enter must not book it twice
        trader.qtbot.keyClick(field, Qt.Key.Key_Return)
    trader.settle()
    assert textbook.valuation().trades.id.tolist() == trader.column(trader.blotter.model) == ["T1", "SD1"]
    assert trader.blotter.details.caption.text() == "Trade SD1"


def test_choosing_a_counterparty_from_the_list_does_not_book(dealer):
    dealer.press("Ctrl+Shift+T")
    ticket = dealer.dialog()
    dealer.fill(ticket, notional="10m", maturity="2y")
    ticket.use_par.click()
    ticket.fields["counterparty"].setFocus()
    dealer.type("sample a")
    popup = ticket.fields["counterparty"].completer().popup()
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Return):
        dealer.qtbot.keyClick(popup, key)
    dealer.settle()
    assert (ticket.texts()["counterparty"], dealer.headline("trades")) == ("Sample Airline", "36")
    assert abs(float(ticket.figures["pv"].text())) <= 10  # par, to four decimals


@pytest.mark.parametrize(
    ("key", "text", "reason"),
    [
        ("maturity", "2002-01-15", "Maturity 2002-01-15 is not after the effective date"),
        ("notional", "lots", "not an amount"),
        ("rate", "96.61", "outside -10% to 50%"),
        ("rate", "", "needs a fixed rate"),
        ("effective", "soon", "neither a term"),
        ("trade_date", "2010-01-04", "is after the maturity"),
    ],
)
def test_a_bad_ticket_is_refused_at_its_field_and_kept(trader, key, text, reason):
    trader.press("Ctrl+Shift+T")
    ticket = trader.dialog()
    trader.fill(ticket, **{"notional": "10m", "effective": "2003-09-26", "maturity": "5y", "rate": "3", key: text})
    trader.press("Return")
    assert reason in ticket.message.text()
    assert ticket.fields[key].property("refused")
    assert (ticket.isVisible(), ticket.texts()[key], trader.headline("trades")) == (True, text, "1")


def test_the_ticket_warns_beyond_the_last_quote(trader):
    trader.press("Ctrl+Shift+T")
    ticket = trader.dialog()
    trader.fill(ticket, notional="10m", maturity="30y")
    assert "quotes reach only to 2010-03-26" in ticket.message.text()


def test_a_missing_fixing_marks_every_total_until_it_is_entered(launch, eurodollar):
    eurodollar.book(swap("2003-07-15", "2008-07-15"), id="<b>X</b>", counterparty="<img src=x>")
    user = launch(eurodollar.path)
    window, blotter = user.window, user.blotter.model
    assert (
        "LIBOR-3M fixing of 2003-07-11 is missing, so 1 trade cannot be valued: <b>X</b>"
        in window.problems.message.text()
    )
    marks = [window.headline.state.text(), blotter.total[0].text, user.panes.ladder.model.total[0].text]
    assert all("incomplete" in mark.lower() for mark in marks)
    assert user.row(blotter, "<b>X</b>")[PV] == "n/a"
    assert "&lt;img" in blotter.index(36, 0).data(Qt.ItemDataRole.ToolTipRole)
    assert {label.textFormat() for label in window.findChildren(QLabel) if "<" in label.text()} == {
        Qt.TextFormat.PlainText
    }
    user.choose("Enter a fixing…")
    assert user.dialog().texts()["date"] == "2003-07-11"
    user.type("1.1")
    user.press("Return")
    assert not window.problems.isVisible()
    assert user.headline("pv") == figure(eurodollar.valuation().pv)


def test_enter_on_cancel_does_not_book(trader):
    trader.press("Ctrl+Shift+T")
    ticket = trader.dialog()
    trader.fill(ticket, notional="10m", maturity="5y", rate="3")
    ticket.fields["trade_date"].setFocus()
    trader.press("Tab", "Tab", "Tab", "Return")
    assert (ticket.is_open, trader.headline("trades")) == (False, "1")


def test_a_short_number_in_a_search_stands_alone(launch, textbook):
    for name in ("Client 4", "Client 14", "Client 9"):
        textbook.book(swap("2003-09-26", "2004-04-14", index="IDEAL-3M"), counterparty=name)
    user = launch(textbook.path)
    user.blotter.search.setText("client 4")
    assert user.column(user.blotter.model, 1) == ["Client 4"]


def test_with_nothing_valued_the_ladder_shows_no_zeros(launch, textbook):
    textbook.book(swap("2003-09-30", "2008-09-30"))  # there is no LIBOR curve
    user = launch(textbook.path)
    user.click(user.blotter.table.view, 1)
    details = user.blotter.details
    assert {*user.column(details.ladder, 1), details.ladder.total[1].text, details.flows.total[-1].text} == {"n/a"}


def test_a_sorted_heading_has_room_for_its_arrow(dealer):
    view = dealer.blotter.table.view
    dealer.click(view, 1)  # the selection's panel leaves no spare width
    sort_by(dealer, "delta")
    column = KEYS.index("delta")
    title = dealer.blotter.model.headings[column].title
    assert view.columnWidth(column) >= view.fontMetrics().horizontalAdvance(title) + 12


def test_a_sort_keeps_the_widths_that_were_dragged(dealer):
    view = dealer.blotter.table.view
    header, wide = view.horizontalHeader(), view.columnWidth(0) + 60
    dealer.qtbot.mousePress(header.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(view.columnWidth(0) - 1, 8))
    header.resizeSection(0, wide)
    dealer.qtbot.mouseRelease(header.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(wide - 1, 8))
    sort_by(dealer, "notional")
    assert view.columnWidth(0) == wide
