import threading

import pytest
from PySide6.QtWidgets import QApplication

from desk.text import figure
from desk.ui.panes import study_pane
from desk.ui.panes.ladder import DELTA
from tests.ui.studies import put, shown


def test_hedges_are_compared_and_the_chosen_one_is_booked(trader, textbook):
    trader.press("Alt+1")
    tab = put(trader, bid_offer="1", also="stack EDZ05; bundle 9Y")
    packs = textbook.hedge("packs, bid-offer=1")
    assert trader.row(tab.model, "packs")[1:5] == [
        figure(getattr(packs, key)) for key in ("contracts", "notional", "cost", "risk_left")
    ]
    assert "out of reach" in trader.row(tab.model, "bundle 9Y")[-1]
    trader.click(tab.table.view, trader.column(tab.model).index("packs"))
    assert shown(trader).chart.title.text() == "Delta left: packs"
    trader.press("Return")
    form = trader.dialog()
    assert (form.texts()["strategy"], form.orders.count) == ("Packs", 20)
    trader.fill(form, strategy="A stack", hedge="EDZ05")
    assert not form.ok.isEnabled()  # until the preview is of what the fields say
    trader.qtbot.waitUntil(form.ok.isEnabled)
    trader.press("Return")
    assert textbook.trade("SD1").terms.contract == "EDZ05"
    assert trader.row(shown(trader).model, "stack EDZ05")[1] == "0"


def test_a_redraw_leaves_the_focus_of_the_hedge_preview_where_it_is(trader):
    trader.press("Ctrl+H")
    form = trader.dialog()
    form.cancel.setFocus()
    trader.window.worker.ask(lambda desk: desk.nudge("EDZ03"))
    trader.settle()
    assert (QApplication.focusWidget(), trader.rows(form.orders)[0][3]) == (form.cancel, "98.8350")


def test_the_views_are_live_follow_the_filter_and_export(dealer, eurodollar, pick, tmp_path):
    dealer.press("Alt+2")
    for view in list(dealer.panes.risk.VIEWS)[:7]:  # the rest are of options
        tab = put(dealer, show=view)
        assert (tab.study.chart is None) == (view == "Limits")
    tab = put(dealer, show="Delta by payment date")
    dealer.enter("EDZ05", "96")
    assert shown(dealer).model.total[2].text == dealer.headline("pv")
    portfolio = next(iter(eurodollar.names("portfolio")))
    dealer.window.worker.look(portfolio=portfolio)
    assert shown(dealer).model.total[3].text == figure(eurodollar.valuation().where(portfolio=portfolio).delta)
    pick(tmp_path / "plot.png")
    tab.chart.actions()[0].trigger()
    pick(tmp_path / "table.csv")
    dealer.window.export_table(tab.table.view)
    assert (tmp_path / "plot.png").stat().st_size > 5_000
    assert (tmp_path / "table.csv").read_text().startswith("Pays,Net amount $,PV $,Delta $/bp")


def test_expected_carry_follows_the_horizon_and_names_a_bad_one(dealer, eurodollar):
    dealer.press("Alt+2")
    tab = put(dealer, show="Carry and roll-down by portfolio", horizon="6M")
    assert tab.model.total[-1].text == figure(eurodollar.risk().carry("6M").total.sum())
    assert put(dealer, show="Carry and roll-down by trade").model.count == 36
    tab.put("horizon", "soon")
    dealer.qtbot.waitUntil(lambda: "is not a term" in tab.model.when_empty)


def test_a_limit_is_set_flagged_in_the_ladder_kept_and_removed(launch, textbook):
    user = launch(textbook.path)
    user.choose("Limits")
    put(user, bucket="Reds").fields["limit"].setFocus()
    user.type("10k")
    user.press("Return")
    assert user.row(shown(user).model, "Reds")[3:] == ["10,000", "189", "OVER"]
    user = launch(textbook.path)
    ladder = user.panes.ladder
    flagged = [name for at, name in enumerate(user.column(ladder.model)) if ladder.model.cell(at, DELTA).refused]
    assert (flagged, ladder.foot.text()) == (["Reds"], "Over limit: Reds at -18,891")
    user.choose("Limits")
    user.click(shown(user).table.view, 0)
    user.panes.risk.remove_limit()
    assert (shown(user).model.count, ladder.model.over) == (0, {})


def test_the_total_before_futures_is_not_named_as_what_is_over_the_limit(launch, textbook):
    textbook.book("buy 1000 EDZ03")
    textbook.set_limit("total", 100_000)
    ladder = launch(textbook.path).panes.ladder
    label, delta = ladder.model.total[:2]
    assert (label.text, label.tone, delta.text, ladder.foot.text()) == (
        "Total",
        "loss",
        "-92,014",
        "Over limit: total at -117,014",
    )
    assert "a net delta of -117,014 $/bp, against a limit of 100,000" in ladder.model.total_hint


def test_a_scenario_is_typed_plotted_saved_and_removed(trader, textbook):
    trader.press("Alt+3")
    tab = put(trader, hedge="strip", shifts="2Y=30, 5Y=-10")
    found = textbook.risk().scenarios("2Y=30, 5Y=-10", hedge="strip")[0]
    assert trader.rows(tab.model)[0][2:] == [figure(each) for each in (found.book, found.hedge, found.net)]
    assert [each.name for each in tab.chart.chart.series] == ["Book", "Hedge", "Net"]
    put(trader, name="<b>Mine").save()
    assert trader.column(shown(trader).model)[-1] == "<b>Mine" in textbook.risk().usual_scenarios()
    trader.click(tab.table.view, tab.model.count - 1)
    shown(trader).remove()
    assert "<b>Mine" not in trader.column(shown(trader).model)
    tab = put(trader, horizon="2001-01-01")
    assert (tab.model.count, tab.fields["horizon"].property("refused")) == (0, True)
    assert tab.model.when_empty.startswith("The horizon must be after 2003-09-26")


def test_var_and_the_back_test(launch, history):
    user = launch(history.path)
    user.press("Alt+4")
    assert "too little history" in shown(user).model.when_empty
    tab, var = put(user, confidence="90", hedge="strip"), history.risk().var(0.9, hedge="strip")
    assert f"Net: VaR ${figure(var.hedged.var)}," in tab.summary.text()
    assert (user.rows(tab.model)[0][3], sum(tab.chart.chart.series[0].values)) == (figure(var.net.min()), 44)
    user.press("Alt+5")
    tab = put(user, to="2014-03-14")
    assert f"${figure(history.risk().backtest(end='2014-03-14').hedged_sd)} hedged" in tab.summary.text()
    assert tab.model.count == 14


@pytest.fixture
def gate(monkeypatch):
    """Studies wait while it is clear."""
    gate, real = threading.Event(), study_pane.study_of

    def waiting(risk, name, progress, **more):
        gate.wait(30)
        progress("Working", 0.5)
        return real(risk, name, **more)

    monkeypatch.setattr(study_pane, "study_of", waiting)
    gate.set()
    yield gate
    gate.set()


def test_a_long_study_never_holds_up_an_edit_is_marked_stale_and_can_be_cancelled(trader, gate):
    trader.press("Alt+3")
    tab, pv = shown(trader), trader.headline("pv")
    gate.clear()
    trader.enter("EDZ05", "96")
    assert trader.headline("pv") != pv
    trader.qtbot.waitUntil(tab.working.isVisible)
    assert tab.table.view.stale
    tab._stop.click()
    gate.set()
    assert (shown(trader).model.count, tab.model.when_empty) == (0, "It was cancelled.")
    tab.again.click()
    assert (shown(trader).model.count, tab.table.view.stale) == (8, False)


def test_the_loan_calculator_starts_from_the_strip(trader):
    trader.choose("Fix a floating loan…")
    form = trader.dialog()
    trader.type("100m")
    assert trader.rows(form.model)[0][:6] == ["1", "90", "EDZ03", "98.8300", "100", "1.1700"]
    trader.fill(form, prices="95.46 95.57 95.62")
    assert "geometric mean is 4.4500%" in form.summary.text()
    trader.fill(form, prices="9546")
    assert (form.model.count, form.summary.text(), form.fields["prices"].property("refused")) == (0, "", True)


def test_the_limits_plot_names_every_bar_and_shows_the_limit(launch, eurodollar):
    buckets = ["LIBOR-3M deposit 3M", "LIBOR-3M swap 10Y", "LIBOR-3M swap 7Y", "Reds", "total"]
    for bucket in buckets:
        eurodollar.set_limit(bucket, 1e6)
    user = launch(eurodollar.path)
    user.choose("Limits")
    view = shown(user).chart
    axis = view.plot.getAxis("bottom")
    ((_, ticks),) = axis.tickValues(*axis.range, 800)
    assert [" ".join(each.split()) for each in axis.tickStrings(ticks, 1, 1)] == buckets
    assert 100 in [each.value() for each in view.plot.items if hasattr(each, "angle") and each.angle == 0]
    assert view.plot.viewRange()[1][1] > 100
