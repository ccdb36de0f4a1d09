"""No figure is cut short or mislabelled, and the focus can be seen and followed."""

import pytest
from PySide6.QtWidgets import QApplication, QComboBox, QWidget

from desk import Desk
from desk.ui.blotter.columns import KEYS
from desk.ui.widgets.theme import colour
from tests.books import swap

DELTA = KEYS.index("delta")
pytestmark = pytest.mark.filterwarnings("ignore::desk.IncompleteWarning")


@pytest.fixture
def crowded(launch, copy_book, tmp_path):
    """Spreads, futures, large figures, and a trade that cannot be valued."""
    with Desk.open(copy_book("eurodollar", tmp_path / "crowded.db")) as desk:
        desk.book_hedge()
        desk.book(swap("2003-09-30", "2033-09-30", notional=90e9), portfolio="Corporate")
        desk.book(swap("2003-07-15", "2008-07-15"), portfolio="A portfolio with a very long name indeed")
    return launch(desk.path)


@pytest.mark.parametrize("width", [1366, 1250, 1920])
def test_the_headline_never_clips(crowded, width):
    crowded.enter("EDZ04", "97.5")
    crowded.window.resize(width, 745)
    crowded.qtbot.wait(50)
    headline = crowded.window.headline
    shown = [each for each in (*headline.figures.values(), *headline.captions.values()) if each.isVisible()]
    assert (len(shown), headline.state.isVisible(), crowded.window.width()) == (12, True, width)
    for label in (*shown, headline.state):
        room = label.visibleRegion().boundingRect()
        assert room.width() >= label.fontMetrics().horizontalAdvance(label.text()), label.text()
        assert room.height() >= label.fontMetrics().height()


def test_a_total_with_futures_says_so_and_reconciles(dealer):
    model = dealer.blotter.model
    assert "futures" not in model.total[0].text
    dealer.window.worker.ask(lambda desk: desk.book_hedge())
    dealer.settle()
    assert model.total[0].text.endswith("net of futures")
    assert model.total[DELTA].text == dealer.headline("net_delta")
    hints = "".join(each.toolTip() for each in dealer.blotter.table.findChildren(QWidget))
    assert f"{dealer.headline('delta')} without futures" in hints


def test_a_long_group_label_leaves_the_columns_alone(crowded):
    view = crowded.blotter.table.view
    before = view.columnWidth(0)
    crowded.blotter.grouping.setCurrentText("By portfolio")
    crowded.blotter.search.setText("indeed")
    crowded.qtbot.wait(100)
    assert crowded.blotter.model.cell(0, 0).text.startswith("Incomplete: A portfolio")
    assert view.columnWidth(0) <= before


@pytest.mark.parametrize("width", [1366, 1300, 1250])
def test_the_edge_never_runs_through_a_column_of_figures(dealer, width):
    view = dealer.blotter.table.view
    dealer.window.resize(width, 745)
    dealer.click(view, 0)
    dealer.qtbot.wait(100)
    last = view.columnAt(view.viewport().width() - 1)
    assert view.columnViewportPosition(last) + view.columnWidth(last) == view.viewport().width()


@pytest.mark.parametrize("theme", ["dark", "light"])
def test_a_drop_down_shows_the_focus_and_a_refusal(trader, theme):
    trader.window.set_theme(theme)
    trader.choose("Portfolios and counterparties…")
    form = trader.dialog()
    box = form.fields["kind"]

    def outline():
        return box.grab().toImage().pixelColor(box.width() // 2, 0)

    assert outline() == colour("accent")
    trader.press("Tab")
    assert outline() != colour("accent")
    form.say("No.", "loss", "kind")
    assert outline() == colour("loss")


def test_every_drop_down_is_the_outlined_kind(trader):
    trader.press("Ctrl+Shift+T")
    assert QComboBox not in {type(box) for box in trader.window.findChildren(QComboBox)}


def test_tab_goes_down_the_names_form(trader):
    trader.choose("Portfolios and counterparties…")
    form = trader.dialog()
    form.view.selectRow(0)
    for stop in (form.fields["kind"], form.view, form.fields["name"], form.rename, form.remove, form.ok, form.cancel):
        assert QApplication.focusWidget() is stop
        trader.press("Tab")
