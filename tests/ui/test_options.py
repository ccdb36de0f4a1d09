"""Options in the ticket, the blotter and the Risk tab, and their exercise."""

import pytest

from desk.internals import internals
from desk.text import figure
from desk.trades.products import PRODUCTS
from desk.ui.ticket.fields import PRODUCT_NAMES
from tests.ui.studies import shown

pytestmark = pytest.mark.filterwarnings("ignore::desk.IncompleteWarning")


def read(user, ticket, line):
    ticket.entry("line").setText(line)
    ticket.entry("line").textEdited.emit(line)
    user.settle()
    return {key: each.text() for key, each in ticket.figures.items() if each.isVisible()}


def choose(user, trade):
    user.activate(user.window)
    user.blotter.reveal(trade)
    user.settle()


def test_the_ticket_prices_every_option_as_the_desk_does(writer, options):
    assert set(PRODUCT_NAMES.values()) == set(PRODUCTS)
    writer.press("Ctrl+Shift+T")
    ticket = writer.dialog()
    for line in (
        "buy 50m 2y collar 5 3",
        "sell 50m 1y2y payer atm bermudan",
        "pay 100m 3nc2 4.3 short",
        "buy 100 SR3H27 call 96.25 @0.2",
        "buy 10m put 99 4.5 2036-05-15 expiry=3m",
        "rec 100m 2y cms10y -40bp",
        "rec 50m 2y euribor/sofr",
    ):
        figures, deal = read(writer, ticket, line), options.quote(line)
        assert ticket.read_back.text() == deal.words
        assert figures["vega"] == figure(deal.valuation.vega)
        assert figures.get("fair") == (deal.premiums and figure(deal.premiums.fair))
    assert not ticket.fields["premium"].isVisible()


def test_a_swaption_is_solved_plotted_and_booked(writer, options):
    writer.press("Ctrl+Shift+T")
    ticket = writer.dialog()
    figures = read(writer, ticket, "50m 1y5y payer 4.2 100vol")
    assert figures["implied"] == "100.00" != figures["market"]
    writer.press("Return")
    assert "add buy or sell" in ticket.message.text()
    read(writer, ticket, "sell 50m 1y5y payer 4.2")
    writer.press("Ctrl+5")
    writer.type("10k")
    writer.press("Return")
    assert ticket.figures["pv"].text() == "10,000"
    writer.fill(ticket, solve="rate", profit="0", premium="")
    ticket._solve()
    writer.settle()
    assert ticket.texts()["premium"], "a fair premium would move on with the strike"
    writer.press("Ctrl+6")
    writer.qtbot.waitUntil(lambda: ticket.tabs.payoff.study is not None)
    expiry = ticket.tabs.payoff.study.chart.series[0].values
    assert expiry[0] > 0 > expiry[-1]
    ticket.submit()
    writer.settle()
    row = dict(zip(writer.blotter.model.keys, writer.row(writer.blotter.model, "SD1"), strict=True))
    assert [row[key] for key in ("type", "side", "par_rate")] == ["Payer swaption", "Sold", ""]
    assert row["vega"] == figure(options.valuation().only("SD1").vega)
    writer.blotter.filters["side"].setCurrentText("Sell")
    assert {"SD1", "O5"} <= set(writer.column(writer.blotter.model))


def test_an_amendment_starts_from_the_trade_and_a_copy_takes_its_contracts_expiry(writer, options):
    for trade in ("O3", "O5", "O9"):
        choose(writer, trade)
        writer.press("Ctrl+E")
        assert writer.dialog()._deal.terms == options.trade(trade).terms
        writer.dialog().reject()
    choose(writer, "O8")
    writer.press("Ctrl+K")
    writer.fill(ticket := writer.dialog(), contract="SR3M27")
    assert str(ticket._deal.terms.expiry) == "2027-06-11"


def test_every_detail_and_view_takes_the_options(writer, options):
    writer.blotter.filters["portfolio"].setCurrentText("Options")
    writer.settle()
    model, valuation = writer.blotter.model, options.valuation().where(portfolio="Options")
    assert "n/a" not in {text for row in writer.rows(model) for text in row}
    writer.blotter.table.view.selectAll()
    for detail in ("coupons", "bonds", "fras", "legs", "yields"):
        writer.window.worker.look(detail=detail)
        writer.settle()
        assert writer.window.worker.snapshot.detail is not None
        assert writer.window.outdated.isHidden()
    writer.choose("Vega")
    assert shown(writer).study.table.facts["vega"] == pytest.approx(valuation.vega)
    choose(writer, "O4")
    writer.choose("Payoff")
    assert shown(writer).study.chart.series[1].values == pytest.approx(options.risk().payoff("O4").today)


def test_the_days_expiries_are_previewed_and_settled(writer, options):
    writer.choose("Exercises and expiries")
    tab = shown(writer)
    assert writer.column(tab.model, 1) == ["O5"]
    tab.table.view.selectRow(0)
    writer.choose("Expire…")
    form = writer.dialog()
    writer.press("Return")
    assert "in the money by" in form.message.text()
    assert not options.trade("O5").status
    form.reject()
    writer.choose("Settle the day's expiries…")
    assert writer.dialog().message.text() == "To be exercised: O5."
    writer.dialog().ok.click()
    writer.settle()
    assert (options.trade("O5").status, options.trade("SD1").terms.side) == ("exercised", "pay")


def test_the_banner_leads_out_of_an_overdue_option_and_a_missing_swap_rate(launch, options):
    options.roll()
    options.set_fixing("SOFR", "2026-08-04", 3.65)
    options.remove_quotes(
        *(name for name in internals(options).session.current_engine().market.volatilities if "TREASURY" in name)
    )
    options.book("rec 10m 2026-06-03 3y cms10y", trade_date="2026-06-01")
    user = launch(options.path)
    assert user.panes.volatility.windowTitle().endswith("stale)")
    user.window.mend_volatility.click()
    assert user.panes.volatility.curve.currentText() == "TREASURY"
    user.panes.fixings.index.setCurrentText("CMS-10Y-SOFR")
    assert user.rows(user.panes.fixings.model)[0][2] == "Missing, for SD1"
    assert user.window.decide["exercise"].text() == "Exercise O5…"
    user.window.decide["exercise"].click()
    user.settle()
    form = user.dialog()
    assert "It books this" in form.message.text()
    assert not form.fields["fee"].isVisible()
    form.submit()
    user.settle()
    assert "booked SD2" in user.window.statusBar().currentMessage()
    assert not user.window.decide["exercise"].isVisible()


def test_the_model_check_can_be_stopped_and_says_when_it_is_stale(writer, options):
    choose(writer, "O4")
    writer.press("Ctrl+M")
    form = writer.dialog()
    writer.fill(form, paths="5")
    form.submit()
    assert (form.task, form.message.text()) == (None, "The paths must be a whole number from 1,000 to 1,000,000.")
    writer.fill(form, paths="1k")
    form.submit()
    form.stop.click()
    assert form.message.text().startswith("It was stopped")
    form.submit()
    writer.qtbot.waitUntil(lambda: not form.task, timeout=30_000)
    assert writer.column(form.values, 1) == [
        figure(each.value) for each in options.risk().models("O4", paths=1000).models
    ]
    assert (form.fit.count, len(form.assumes.text().splitlines())) == (1, 4)
    writer.window.worker.ask(lambda desk: desk.nudge("SOFR vol 1Yx5Y"))
    writer.settle()
    assert "market has changed" in form.message.text()


def test_an_index_takes_a_currency(trader, textbook):
    trader.choose("Define an index…")
    trader.fill(trader.dialog(), name="TIBOR-3M", currency="JPY")
    trader.press("Return")
    assert internals(textbook).session.current_engine().market.setup.definitions["TIBOR-3M"].currency == "JPY"
