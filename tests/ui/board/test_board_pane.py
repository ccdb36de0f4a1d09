"""The Board tab, worked by its keys."""

import pytest
from PySide6.QtWidgets import QToolButton

from desk.progress import quiet
from desk.ui.widgets.table_report import table_report


def figures(user, name):
    return user.row(user.panes.board.list.rows, name)[1:]


def test_the_board_is_live_and_keeps_its_rows_its_horizon_and_its_tab(launch, sofr):
    user = launch(sofr.path)
    board = user.panes.board
    assert board.isVisible() and not user.panes.curve.isVisible()
    assert board.list.width_needed() <= board.width() < 420
    assert figures(user, "10y") == ["4.1980 %", "0.00", "1.31", "1.02"]
    user.enter("SOFR swap 10Y", "4.218")
    assert figures(user, "10y")[:2] == ["4.2180 %", "+2.00"] and board.list.rows.headings[2].title == "Edits bp"

    user.press("Ctrl+R", "Ins")
    user.type("7s10s oops")
    user.press("Return")
    assert "oops" in board.message.text() and board.entry.text() == "7s10s oops"
    board.entry.setText("7s10s")
    user.press("Return")
    assert figures(user, "7s10s")[:2] == ["15.00 bp", "+2.00"] and board.list.current_row().name == "7s10s"
    board.horizon.setCurrentText("1Y")
    user.settle()
    assert figures(user, "1y")[2:] == ["n/a", "n/a"]
    user.press("Ctrl+2")
    assert user.window.worker.snapshot.board is None
    user.window.close()
    sofr.close_day()

    again = launch(sofr.path)
    assert again.panes.curve.isVisible()
    again.press("Ctrl+R")
    assert again.window.worker.snapshot.board.horizon == "1Y" and figures(again, "7s10s")[0] == "15.00 bp"
    table = again.panes.board.list
    assert table.rows.headings[2].title == "vs close bp" and table.horizontalScrollBar().maximum() == 0
    again.press("Del")
    assert "7s10s" not in again.column(again.panes.board.list.rows)
    again.press("Del")
    assert again.panes.board.message.text() == "Only your own rows can be removed."


def test_the_grid_the_ticket_and_a_history(dealer, eurodollar, qtbot):
    board = dealer.panes.board
    dealer.press("Ctrl+R", "Ctrl+Right", "Down")
    assert "no 3Y benchmark" in board.message.text()
    dealer.press("Ctrl+Right", "Down", "Down", "Right")
    assert board.grid.hasFocus() and board.grid.width_needed() <= board.width()
    (forward,) = eurodollar.board("1y2y")
    assert dealer.row(board.grid.rows, "1y")[2] == f"{forward.level:.3f}"
    assert dealer.row(board.grid.rows, "20y")[-1].startswith("*")
    assert table_report(board.grid.rows, "", "", [], quiet).rows[2][2] == pytest.approx(forward.level)
    board.figure.setCurrentText("Roll bp")
    assert dealer.row(board.grid.rows, "1y")[2] == f"{forward.roll_bp:.2f}"

    dealer.press("H")
    history = dealer.dialog().pane
    qtbot.waitUntil(lambda: history.current and history.study is not None)
    assert dealer.rows(history.model) == [["2003-09-26", f"{forward.level:.4f}", ""]]
    board.history.close()
    dealer.activate(dealer.window)
    dealer.press("Ctrl+R", "Return")
    qtbot.waitUntil(lambda: bool(dealer.window.worker.snapshot.quotes))
    (mark,) = dealer.window.worker.snapshot.quotes.values()
    assert dealer.panes.ticket.isVisible() and mark.level == pytest.approx(forward.level)


def test_the_board_s_dock_can_be_floated_closed_and_brought_back(sofr, launch):
    user = launch(sofr.path)
    dock = user.panes.docks[user.panes.middle]
    buttons = {each.accessibleName(): each for each in user.panes.middle.title.findChildren(QToolButton)}
    for floating in (True, False):
        buttons["Float or dock"].click()
        assert dock.isFloating() == floating
    buttons["Close"].click()
    assert dock.isHidden()
    user.activate(user.window)
    user.press("Ctrl+R")
    assert user.panes.board.isVisible()
