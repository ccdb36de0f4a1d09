"""Volatilities, typed, pasted, added and removed in their tab."""

import pytest
from PySide6.QtWidgets import QApplication

from desk.errors import InputError
from desk.internals import internals
from desk.text import figure
from desk.ui.volatility.pasting import pasted_block
from desk.workflows.market.smile_edits import Place

pytestmark = pytest.mark.filterwarnings("ignore::desk.IncompleteWarning")


def values(desk):
    return {name: each.value for name, each in internals(desk).session.current_engine().market.volatilities.items()}


def test_type_nudge_paste_remove_and_undo(writer, options):
    pane, start, name = writer.panes.volatility, values(options), "SOFR vol 1Yx5Y"
    writer.press("Ctrl+7")
    assert pane.caption.text().endswith("bp, normal")
    assert len(pane.chart.chart.series) == len(pane.matrix.headings) - 1
    grid, cell = pane.grids[pane.matrix], pane.matrix.find(name)
    grid.go_to(*cell)
    writer.type("-400")
    writer.press("Return")
    assert "is negative" in pane.message.text()
    assert (pane.matrix.cell(*cell).refused, grid.editor().text(), values(options)) == (True, "-400", start)
    writer.press("Ctrl+A")
    writer.type("90")
    writer.press("Return", "Up", "]")
    assert (values(options)[name], pane.matrix.cell(*cell).refused) == (90.5, False)
    assert writer.headline("pv") == figure(options.valuation().pv)
    QApplication.clipboard().setText("91\t92\n\t93\n")
    writer.press("Ctrl+V")
    block = [pane.matrix.place(cell[0] + down, cell[1] + across).name for down in (0, 1) for across in (0, 1)]
    assert [values(options)[each] for each in block] == [91, 92, start[block[2]], 93]
    writer.press("Del")
    assert (name in values(options), pane.matrix.cell(*cell).text) == (False, "")
    writer.type("89")
    writer.press("Return")
    assert values(options)[name] == 89
    writer.press(*["Ctrl+Z"] * 5)
    assert values(options) == start


def test_a_book_without_options_is_led_from_nothing_to_a_value(trader, textbook):
    pane, bar = trader.panes.volatility, trader.panes.tabbed.bar
    at = trader.panes.tabbed.panes.index(pane)
    assert not bar.isTabVisible(at)
    assert "vega" not in trader.blotter.model.keys
    assert not trader.window.headline.figures["vega"].isVisible()
    trader.window.worker.ask(lambda desk: desk.book("buy 100m 3y cap 3 premium=500k"))
    trader.settle()
    assert bar.isTabVisible(at)
    assert trader.window.mend_volatility.isVisible()
    trader.window.mend_volatility.click()
    assert "Add one (Ins)" in pane.matrix.when_empty
    trader.press("Ins")
    form = trader.dialog()
    trader.fill(form, kind="Cap", quoted_as="shifted lognormal", shift="2", term="3y", quote="20")
    form.submit(again=True)
    trader.settle()
    trader.fill(form, quoted_as="normal", term="5y", quote="80")
    trader.press("Return")
    assert "are lognormal, shifted 2%" in form.message.text()
    form.reject()
    trader.activate(trader.window)
    assert (pane.page, trader.rows(pane.caps)) == (pane.caps, [["3Y", "20.00"]])
    assert pane.caption.text().endswith("%, lognormal, shifted 2%")
    assert trader.window.problems.isHidden()
    assert trader.window.headline.captions["vega"].text() == "Vega $/point"
    assert trader.headline("vega") == figure(textbook.valuation().vega)
    QApplication.clipboard().setText("\t2Y\t5Y\n6m\t80\t81\n12M\t82\t\n")
    trader.press("Ctrl+7", "Ctrl+V")
    assert trader.rows(pane.matrix) == [["6M", "80.00", "81.00"], ["1Y", "82.00", ""]]


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("", "nothing to paste"),
        ("80\t81", "has 1 row of 2"),
        ("\t2Y\n1Y\t80\t81", "more figures than there are tenors"),
        ("\t2Y\n1Y\t80\n12M\t81", "two values"),
        ("+50bp\t2Y\n1Y\t80", "is not at the money"),
        ("\t1.5\t2\n1Y\t80\t81", "not clearly a strike"),
        ("\t2Y\nsoon\t80", "not an expiry and a tenor"),
    ],
)
def test_a_paste_that_does_not_fit_is_refused(text, why):
    with pytest.raises(InputError, match=why):
        pasted_block(text, "SOFR", [[Place("SOFR", "vol", "1Yx5Y")]])
