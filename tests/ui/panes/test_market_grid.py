import threading

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from desk import Desk, Quote
from desk.ui.panes.market_model import CHANGE, CONVEXITY, PRICE
from desk.workflows.screen.snapshot_taking import Snapshots
from tests.books import LIBOR


def test_typing_a_price_rehedges_all_four_panes(trader, textbook):
    panes = trader.panes

    def shown():
        tables = [trader.rows(pane.model) for pane in (panes.market, panes.blotter, panes.ladder)]
        return [*tables, panes.curve.lines["forward"].getData()[1].tolist()]

    panes.middle.bar.setCurrentIndex(panes.middle.panes.index(panes.curve))
    before = shown()
    assert (trader.headline("pv"), len(panes.curve.before["forward"].getData()[0])) == ("245,639", 0)
    trader.press("Down")
    trader.type("98.82")
    trader.press("Return")
    assert (trader.headline("pv"), trader.headline("change")) == ("240,648", "-4,991")
    assert [now != old for now, old in zip(shown(), before, strict=True)] == [True] * 4
    assert trader.row(panes.market.model, "EDZ03")[:5] == ["EDZ03", "98.8200", "+1.00", "0.00", "1.1800"]
    assert "240,648" in trader.row(panes.blotter.model, "T1")
    assert panes.curve.before["forward"].getData()[1] == pytest.approx(before[3])
    assert np.max(panes.curve.moves["forward"].getData()[1]) == pytest.approx(1)
    assert round(textbook.valuation().pv) == 240_648  # saved at once


@pytest.mark.parametrize(
    ("quote", "text", "reason"),
    [
        ("EDZ03", "9883", "Did you mean 98.83?"),
        ("EDZ03", "1.17", "looks like a rate"),
        ("EDZ03", "98,83", "use a decimal point"),
        ("LIBOR-3M deposit 3M", "98.86", "looks like a futures price"),
        ("LIBOR-3M swap 30Y", "25", "No curve fits LIBOR-3M swap 30Y"),
    ],
)
def test_a_bad_quote_is_refused_in_its_cell(dealer, quote, text, reason):
    model = dealer.market.model
    before, at = (dealer.rows(model), dealer.headline("pv")), model.names().index(quote)
    dealer.enter(quote, text)
    assert reason in dealer.market.message.text()
    assert dealer.market.message.isVisible()
    assert model.cell(at, PRICE).refused
    assert (dealer.market.grid.currentIndex().row(), dealer.market.grid.editor().text()) == (at, text)
    assert dealer.market.grid.viewport().rect().contains(dealer.market.grid.editor().geometry())
    assert (dealer.rows(model), dealer.headline("pv")) == before


def test_nudge_undo_and_redo(trader):
    trader.go_to("EDZ03")
    trader.press("[", "Ctrl+Down")
    assert trader.headline("change") == "-4,991"
    assert trader.window.menus.undo.text() == "Undo: nudge EDZ03"
    trader.press("Ctrl+Z", "Ctrl+Z")
    assert trader.market.message.text() == "Undid: nudge EDZ03."
    assert (trader.headline("change"), trader.window.menus.undo.isEnabled()) == ("0", False)
    trader.press("Ctrl+Y", "Shift+Down", "]")
    assert trader.column(trader.market.model, PRICE)[1:3] == ["98.8300", "98.7550"]


@pytest.mark.parametrize(
    ("text", "prices"),
    [
        ("98.80\r\n\r\n98.50\r\n", ["98.8000", "98.7500", "98.5000"]),
        ("edm04\t98.4\nEDZ03\t98.81\n", ["98.8100", "98.7500", "98.4000"]),
    ],
)
def test_a_paste_is_one_step(trader, text, prices):
    QApplication.clipboard().setText(text)
    trader.go_to("EDZ03")
    trader.press("Ctrl+V")
    assert trader.column(trader.market.model, PRICE)[1:4] == prices
    trader.press("Ctrl+Z")
    assert trader.headline("pv") == "245,639"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("98.8\n9875\n", "EDH04: 9875"),
        ("98\n" * 26, "26 rows"),
        ("EDZ03\t98.8\nEDZ33\t98", "no quote"),
        ("", "nothing"),
    ],
)
def test_a_bad_paste_changes_nothing(trader, text, reason):
    QApplication.clipboard().setText(text)
    trader.go_to("EDZ03")
    trader.press("Ctrl+V")
    assert reason in trader.market.message.text()
    assert trader.headline("pv") == "245,639"


def test_copied_prices_paste_back(trader):
    trader.go_to("EDZ03", PRICE)
    trader.press("Shift+Down", "Ctrl+C")
    assert QApplication.clipboard().text() == "98.8300\n98.7500\n"


def test_add_and_remove_a_quote(dealer):
    dealer.press("Ins")
    form = dealer.dialog()
    assert form.texts()["term"] == "EDH10"
    dealer.fill(form, quote="6.05")
    dealer.press("Return")
    assert "looks like a rate" in form.message.text()
    assert form.fields["quote"].hasFocus()
    dealer.fill(form, quote="93.95")
    dealer.press("Return")
    assert dealer.row(dealer.market.model, "EDH10")[1:3] == ["93.9500", "new"]
    assert "EDH10" in dealer.column(dealer.panes.ladder.model)
    dealer.activate(dealer.window)
    dealer.press("Del")
    assert "EDH10" not in dealer.column(dealer.panes.ladder.model)
    assert "Removed EDH10" in dealer.market.message.text()


def test_convexity_by_quote_and_from_the_model(dealer):
    dealer.enter("EDZ08", "20", CONVEXITY)
    assert dealer.row(dealer.market.model, "EDZ08")[3:5] == ["20.00", "5.4900"]
    dealer.choose("Convexity model…")
    form = dealer.dialog()
    dealer.fill(form, mean_reversion="3", volatility="1.5")
    form.clear_quoted.setChecked(True)
    dealer.press("Return")
    assert 26 < float(dealer.row(dealer.market.model, "EDZ08")[3]) < 31  # 27 bp at five years


def test_an_unused_quote_is_marked(launch, eurodollar):
    eurodollar.add_quotes(Quote(LIBOR, "future", "EDU03", 98.86))
    user = launch(eurodollar.path)
    assert "unused" in user.row(user.market.model, "EDU03")
    assert "last trading day" in user.market.model.hint(0, 0)


def test_edits_run_off_the_ui_thread_and_none_is_lost_while_it_is_busy(trader, qtbot, monkeypatch):
    gate, threads, nudge, drawn = threading.Event(), set(), Desk.nudge, []

    def slow(*arguments, **more):
        threads.add(threading.current_thread())
        gate.wait(30)
        return nudge(*arguments, **more)

    monkeypatch.setattr(Desk, "nudge", slow)
    trader.window.worker.drawn.connect(drawn.append)
    trader.go_to("EDZ03")
    for _ in range(20):
        qtbot.keyClick(trader.market.grid, "[")
    qtbot.waitUntil(trader.window.progress.isVisible)
    gate.set()
    trader.settle()
    assert threading.main_thread() not in threads
    assert trader.row(trader.market.model, "EDZ03")[PRICE] == "98.7300"
    assert len(drawn) <= 2
    assert not trader.window.progress.isVisible()


def test_a_rehedge_does_not_wipe_what_is_being_typed(trader):
    trader.go_to("EDZ03")
    trader.type("98.")
    trader.window.worker.ask(lambda desk: desk.set_quote("EDZ03", 98.5))
    trader.settle()
    trader.type("82")
    trader.press("Return")
    assert trader.headline("pv") == "240,648"


def test_half_a_price_is_not_saved_when_the_user_turns_away(trader):
    trader.go_to("EDZ03")
    trader.type("98")
    trader.choose("Keys")
    trader.dialog()
    trader.settle()
    assert trader.headline("pv") == "245,639"


def test_a_long_run_of_edits(trader):
    """Some PySide6 builds abort only after thousands of calls."""
    trader.go_to("EDZ03")
    for _ in range(150):
        trader.press("[", "]")
    assert (trader.headline("pv"), trader.headline("change")) == ("245,639", "0")


def test_prices_typed_on_after_a_refusal_land_on_no_wrong_row(trader):
    before = trader.column(trader.market.model, PRICE)
    trader.go_to("EDZ03")
    for text in ("9882", "98.74", "98.50"):
        trader.type(text)
        trader.press("Return")
    assert trader.column(trader.market.model, PRICE) == before
    trader.press("Ctrl+A")
    trader.type("98.82")
    trader.press("Return")
    assert (trader.headline("pv"), trader.market.message.isVisible()) == ("240,648", False)


def test_a_refusal_neither_overrides_a_click_nor_is_hidden_by_the_next_edit(trader):
    trader.go_to("EDZ03")
    trader.type("9882")
    trader.click(trader.market.grid, 2)
    trader.type("98.7")
    trader.press("Return")
    assert trader.column(trader.market.model, PRICE)[1:3] == ["98.8300", "98.7000"]
    assert "EDZ03: 9882" in trader.market.message.text()
    trader.press("Esc")
    assert not trader.market.model.refused


def test_on_a_convexity_cell_del_clears_it_and_a_paste_is_refused(trader):
    QApplication.clipboard().setText("98.28")
    trader.go_to("EDH04", CONVEXITY)
    trader.press("Ctrl+V")
    assert trader.headline("pv") == "245,639"
    trader.press("Del")
    assert trader.row(trader.market.model, "EDH04")[CONVEXITY] == "0.00"


def test_typing_survives_another_programs_new_quote(trader, textbook):
    trader.go_to("EDZ03")
    trader.type("98.")
    textbook.add_quotes(Quote("IDEAL-3M", "deposit", "1M", 1.14))
    trader.window.worker.tell(Snapshots.catch_up)
    trader.settle()
    trader.type("82")
    trader.press("Return")
    assert trader.row(trader.market.model, "EDZ03")[PRICE] == "98.8200"


def test_half_a_price_is_not_saved_by_a_shortcut(trader):
    trader.go_to("EDZ03")
    trader.type("98")
    trader.press("Ctrl+F")
    assert (trader.headline("pv"), trader.market.grid.editor()) == ("245,639", None)


def test_a_market_typed_in_from_nothing_keeps_its_changes(launch, empty):
    user = launch(empty.path)
    user.press("Ins")
    form = user.dialog()
    for term in ("2Y", "5Y", "10Y"):
        user.fill(form, kind="swap", term=term, quote="3")
        form.submit(again=True)
        user.settle()
    form.reject()
    assert user.column(user.market.model, CHANGE) == ["", "", ""]
    user.enter("SOFR swap 5Y", "3.5")
    user.press("Del")
    assert user.column(user.market.model, CHANGE) == ["", "+50.00"]


def test_the_grid_is_grey_but_can_be_edited_while_the_figures_are_out_of_date(trader):
    trader.go_to("EDZ03")
    trader.window.worker.outdated.emit("the curve cannot be fitted")
    assert trader.market.grid.stale
    trader.press("]")
    assert (trader.headline("change") != "0", trader.market.grid.stale) == (True, False)
