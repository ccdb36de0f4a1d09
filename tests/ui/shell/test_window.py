import sys

import pytest
from PySide6.QtCore import QDate, QPointF
from PySide6.QtWidgets import QApplication, QFileDialog

from desk import Quote
from desk.paths import bundled
from desk.ui.shell.application import catch_faults
from desk.ui.widgets.table_view import TableView
from desk.ui.widgets.theme import THEMES, colour
from desk.workflows.market.service import MarketService
from desk.workflows.screen.snapshot_taking import Snapshots


def test_the_first_launch_opens_a_marked_sample_and_the_next_carries_on(launch):
    user = launch()
    assert "(sample) - SwapDesk" in user.window.windowTitle()
    assert user.window.sample.isVisible()
    assert (user.headline("trades"), user.window.headline.date.field.text()) == ("36", "2003-09-26")
    user.enter("EDZ03", "98.5")
    user.choose("Light theme")
    user.choose("Deltas by 1 bp blips")
    user.panes.docks[user.panes.middle].close()
    figures = user.headline("pv"), user.headline("delta")
    user.window.close()
    again = launch()
    assert (again.headline("pv"), again.headline("delta")) == figures
    assert "blips" in again.panes.docks[again.panes.ladder].windowTitle()
    assert colour("base").name() == THEMES["light"].base
    assert not again.panes.board.isVisible()
    again.choose("Reset the layout")
    assert again.panes.board.isVisible()


def test_new_import_export_samples_and_recent_books(launch, pick, tmp_path):
    user = launch()
    pick(tmp_path / "R&D")
    user.choose("New book…")
    assert (user.window.windowTitle(), user.window.sample.isVisible()) == ("R&D.db - SwapDesk", False)
    assert "Ctrl+T" in user.blotter.model.when_empty
    pick(*(bundled("resources") / "samples/textbook").glob("*.csv"))
    user.choose("Import…")
    assert "trades: 1 new" in user.dialog().message.text()
    user.press("Return")
    assert (user.headline("pv"), user.headline("change")) == ("245,639", "0")
    pick(tmp_path / "out.csv")
    user.window.menus.export.aboutToShow.emit()
    user.choose("Trades, to import again…")
    assert "ABC Corp" in (tmp_path / "out.csv").read_text()
    user.choose("Textbook $200m swap")
    assert (user.headline("pv"), user.window.sample.isVisible()) == ("245,639", True)
    recent = user.window.menus.recent
    recent.aboutToShow.emit()
    assert [item.text().endswith("R&&D.db") for item in recent.actions()] == [False, True, False]
    recent.actions()[2].trigger()
    user.settle()
    assert user.headline("trades") == "36"


@pytest.mark.parametrize(
    ("item", "reason"),
    [("Open book…", "not a SwapDesk book"), ("New book…", "already exists")],
)
def test_a_refused_file_leaves_the_book_open(trader, pick, write, item, reason):
    pick(write("not,a,book"))
    trader.choose(item)
    assert reason in trader.dialog().text()
    trader.dialog().accept()
    trader.enter("EDZ03", "98.82")
    assert trader.headline("pv") == "240,648"


def test_when_the_last_book_has_gone_it_says_so_and_offers_no_figures(launch, textbook):
    launch(textbook.path).window.close()
    textbook.close()
    textbook.path.unlink()
    user = launch()
    assert "no book at" in user.dialog().text().lower()
    assert (user.headline("pv"), textbook.path.exists()) == ("", False)


def test_the_date_picker(launch, textbook):
    textbook.date = "2003-09-25"
    textbook.add_quotes(Quote("IDEAL-3M", "swap", "5Y", 3))
    user = launch(textbook.path)
    user.press("Alt+Left")
    assert (user.window.headline.date.field.text(), user.column(user.market.model)) == ("2003-09-25", ["Swap 5Y"])
    assert "1 trade dated after 2003-09-25" in user.blotter.note.text()
    user.press("Ctrl+D")
    user.type("2003-02-30")
    user.press("Return")
    assert "'2003-02-30' is not a date" in user.window.error.message.text()
    assert user.window.headline.date.field.text() == "2003-09-25"
    user.press("Ctrl+D")
    user.type("2003-09-29")
    user.press("Return")
    assert (user.headline("pv"), user.rows(user.panes.ladder.model)) == ("n/a", [])
    assert "No quotes for 2003-09-29" in user.market.model.when_empty
    user.window.headline.date.opener.click()
    user.window.headline.date.calendar.clicked.emit(QDate(2003, 9, 26))
    user.settle()
    assert user.headline("pv") == "245,639"


def test_an_edit_never_lands_on_another_date(launch, textbook):
    textbook.date = "2003-09-25"
    textbook.add_quotes(Quote("IDEAL-3M", "deposit", "3M", 1))
    user = launch(textbook.path)
    user.window.headline.date.step(-1)
    user.market.nudge(1)  # on the grid of the 26th, which is still showing
    user.settle()
    assert "date changed" in user.market.message.text()
    assert textbook.valuation().quotes[0].quote.value == 1


def test_the_ladder_has_pack_subtotals_bars_and_a_total(trader):
    model = trader.panes.ladder.model
    assert trader.rows(model)[1][:3] == ["Whites", "-19,619", "-785"]
    assert [cell.text for cell in model.total] == ["Total", "-92,014", "-3,679", "0", "-3,679"]
    first, last = model.cell(2, 5), model.cell(7, 5)
    assert first.swatch != last.swatch
    assert (first.bar[1] - first.bar[0]) / (last.bar[1] - last.bar[0]) == pytest.approx(4991.54 / 4811.65, abs=0.02)


def test_the_crosshair_reads_the_curves(trader):
    curve = trader.panes.curve
    trader.press("Ctrl+2")
    curve.canvas.scene().sigMouseMoved.emit(curve.lines["par"].getViewBox().mapViewToScene(QPointF(5.02, 3)))
    assert curve.readout.text() == "2008-09-26  Forward 5.456%  Zero 3.401%  Par 3.364%"
    trader.press("Ctrl+2", "Left")
    assert curve.readout.text().startswith("2008-06-26")
    assert len(curve.points["forward"].data) == 26


def test_another_programs_change_appears(trader, textbook, qtbot):
    textbook.set_quote("EDZ03", 98.82)
    qtbot.waitUntil(lambda: trader.headline("pv") == "240,648", timeout=30_000)


def test_a_fault_in_an_edit_or_a_slot_is_logged_and_shown(trader, faults, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(MarketService, "edit", lambda *_: 1 / 0)
        trader.enter("EDZ03", "98.82")
        assert "ZeroDivisionError" in trader.market.message.text()
        patch.setattr(sys, "excepthook", sys.excepthook)
        catch_faults(trader.window)
        patch.setattr(QFileDialog, "getOpenFileName", lambda *_: [][0])
        trader.choose("Open book…")
    assert "IndexError" in trader.window.error.message.text()
    assert faults.read_text().count("Traceback") == 2
    trader.enter("EDZ03", "98.82")
    assert trader.headline("pv") == "240,648"


def test_figures_that_could_not_be_refreshed_are_marked(trader, faults, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Snapshots, "take", lambda *_: 1 / 0)
        trader.enter("EDZ03", "98.82")
    assert trader.window.outdated.isVisible()
    assert not trader.window.headline.figures["pv"].isEnabled()
    trader.enter("EDZ03", "98.83")
    assert not trader.window.outdated.isVisible()


@pytest.mark.parametrize("theme", ["Dark theme", "Light theme"])
@pytest.mark.parametrize("second_curve", [False, True])
def test_the_tables_fit_a_small_screen(launch, eurodollar, theme, second_curve):
    if second_curve:
        eurodollar.add_quotes(Quote("IDEAL-12M", "deposit", "12M", 3))
    dealer = launch(eurodollar.path)
    dealer.choose(theme)
    dealer.enter("EDZ03", "98.8")
    dealer.window.grab()
    QApplication.processEvents()
    assert dealer.window.width() == 1366
    views = [view for view in dealer.window.findChildren(TableView) if view.isVisible()]
    assert [view.horizontalScrollBar().maximum() for view in views] == [0, 0, 0, 0]


def test_a_doubtful_curve_is_flagged(dealer):
    dealer.enter("LIBOR-3M swap 7Y", "3.05")
    dealer.dialog()  # it asks about so large a move
    dealer.press("Alt+S")
    dealer.qtbot.waitUntil(dealer.window.cautions.isVisible, timeout=30_000)
    dealer.activate(dealer.window)
    assert "The forward rate jumps" in dealer.window.cautions.message.text()
    dealer.press("Ctrl+Z")
    assert not dealer.window.cautions.isVisible()


def test_another_book_opens_at_the_top_of_its_market(dealer):
    dealer.go_to("EDZ08")
    dealer.choose("Textbook $200m swap")
    assert dealer.market.grid.currentIndex().row() == 0
