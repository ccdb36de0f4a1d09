"""Filters, the blotter's columns and groups, names, and the fixings pane."""

import pytest
from PySide6.QtWidgets import QApplication

from desk.text import figure
from desk.ui.blotter.columns import KEYS
from tests.books import roll_without_estimates, swap

PV = KEYS.index("pv")


def test_a_filter_changes_every_figure_and_says_so(dealer, eurodollar):
    own = eurodollar.valuation().where(portfolio="Corporate", counterparty="Sample Airline")
    dealer.blotter.filters["portfolio"].setCurrentText("Corporate")
    dealer.blotter.filters["counterparty"].setCurrentText("Sample Airline")
    dealer.enter("EDZ04", "97.5")
    now = eurodollar.valuation().where(portfolio="Corporate", counterparty="Sample Airline")
    assert [dealer.headline(key) for key in ("pv", "change", "trades")] == [
        figure(now.pv),
        figure(now.pv - own.pv),
        "4",
    ]
    assert (dealer.panes.ladder.model.total[1].text, dealer.blotter.model.total[PV].text) == (
        figure(now.delta),
        figure(now.pv),
    )
    assert "portfolio Corporate and counterparty Sample Airline" in dealer.window.filtered.message.text()
    dealer.press("Ctrl+6")
    assert set(dealer.column(dealer.panes.history.model, 2)) == set(now.trades.id)
    dealer.blotter.clear_filters()
    dealer.settle()
    assert (dealer.headline("trades"), dealer.window.filtered.isVisible()) == ("36", False)


def test_groups_have_subtotals_and_select_their_trades(dealer, eurodollar):
    model, own = dealer.blotter.model, eurodollar.valuation().where(portfolio="Corporate")
    dealer.blotter.grouping.setCurrentText("By portfolio")
    assert [dealer.rows(model)[0][at] for at in (0, PV)] == [f"Corporate, {len(own.trades)} trades", figure(own.pv)]
    dealer.click(dealer.blotter.table.view, 0)
    assert dealer.blotter.details.flows.total[-1].text == figure(own.pv)


def test_chosen_columns_are_kept_and_are_what_is_copied(dealer, launch, eurodollar):
    for each in dealer.blotter.columns.actions():
        if each.isChecked() != (each.text() in ("PV $", "Traded")):
            each.trigger()
    dealer.window.close()
    user = launch(eurodollar.path)
    user.click(user.blotter.table.view, 0)
    user.press("Ctrl+Shift+C")
    assert (
        QApplication.clipboard().text()
        == f"Trade\tPV $\tTraded\nT1\t{eurodollar.valuation().trades.pv[0]:.0f}\t2000-05-16\n"
    )


def test_names_are_managed_in_a_form(trader, textbook):
    trader.choose("Portfolios and counterparties…")
    form = trader.dialog()
    trader.fill(form, name="Flow")
    trader.press("Return")
    assert trader.rows(form.model) == [["Flow", "0"], ["Textbook", "1"]]
    trader.click(form.view, 1)
    form.remove.click()
    trader.settle()
    assert "still has 1 trade" in form.message.text()
    trader.fill(form, name="Flow")
    form.rename.click()
    trader.settle()
    assert textbook.names("portfolio") == {"Flow": 1}
    assert trader.blotter.filters["portfolio"].itemText(1) == "Flow"


def test_a_missing_fixing_names_every_trade_that_waits_for_it(launch, sofr):
    roll_without_estimates(sofr)
    user = launch(sofr.path)
    user.press("Ctrl+5")
    assert user.rows(user.panes.fixings.model)[0][2] == "Missing, for T1, T2, T3, T4, T5, T6, T7, T8 and 17 more"


def test_the_fixings_pane_shows_what_is_missing_and_takes_it(launch, eurodollar):
    eurodollar.book(swap("2003-07-15", "2008-07-15"))
    user = launch(eurodollar.path)
    pane = user.panes.fixings
    user.press("Ctrl+5")
    assert (pane.windowTitle(), user.rows(pane.model)[0]) == (
        "Fixings (1 missing)",
        ["Fri 2003-07-11", "", "Missing, for SD1"],
    )
    user.type("1.1")
    user.press("Return")
    user.qtbot.waitUntil(lambda: pane.windowTitle() == "Fixings")
    assert ["Fri 2003-07-11", "1.10000", ""] in user.rows(pane.model)
    assert user.headline("pv") == figure(eurodollar.valuation().pv)


def test_a_run_of_missing_overnight_fixings_is_listed_day_by_day(launch, sofr):
    sofr.book(swap("2025-07-21", "2027-07-21", index="SOFR", float_frequency="Z"))
    user = launch(sofr.path)
    assert [row[0][4:] for row in user.rows(user.panes.fixings.model) if "Missing" in row[2]] == [
        f"2025-07-{day}" for day in range(21, 26)
    ]


@pytest.mark.parametrize(("kind", "name"), [("portfolio", "Corporate"), ("counterparty", "Sample Airline")])
def test_a_filter_follows_a_rename_and_its_undo(dealer, kind, name):
    box = dealer.blotter.filters[kind]
    box.setCurrentText(name)
    dealer.settle()
    pv = dealer.headline("pv")
    dealer.window.worker.ask(lambda desk: desk.rename(kind, name, "<b>New"))
    dealer.settle()
    assert (box.currentText(), dealer.headline("pv"), box.findText(name)) == ("<b>New", pv, -1)
    dealer.press("Ctrl+Z")
    assert (box.currentText(), dealer.headline("pv")) == (name, pv)


def test_a_filter_that_leaves_no_trade_shows_no_figures(dealer):
    dealer.window.worker.ask(lambda desk: desk.book(swap("2003-09-30", "2008-09-30"), counterparty="Brief"))
    dealer.settle()
    dealer.blotter.filters["counterparty"].setCurrentText("Brief")
    dealer.press("Ctrl+Z")
    shown = [*map(dealer.headline, ("pv", "change", "delta")), dealer.panes.ladder.model.total[1].text]
    assert shown == ["n/a"] * 4
    assert "No trade has counterparty Brief" in dealer.window.filtered.message.text()
