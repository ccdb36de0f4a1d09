import pytest

from desk import Agreement
from desk.text import figure
from desk.ui.panes.market_model import CHANGE
from tests.ui.studies import put, shown


@pytest.fixture
def operator(launch, history):
    """On 2014-04-29, the day after the only close."""
    history.date = "2014-04-28"
    history.close_day()
    history.date = "2014-04-29"
    return launch(history.path)


def test_the_headline_the_grid_and_the_plot_compare_with_the_last_close(operator, history):
    close, grid = history.closed_day("2014-04-28"), operator.market.model
    operator.enter("EDH15", "98")
    assert operator.headline("pnl") == figure(history.valuation().pv - close.pv, signed=True)
    assert operator.row(grid, "EDH15")[CHANGE] == figure(100 * (close.quotes["EDH15"].value - 98), 2, signed=True)
    operator.press("Ctrl+2")
    assert operator.panes.curve.readout.text().startswith("Dashed: the close of 2014-04-28")
    assert not operator.window.headline.figures["change"].isVisible()
    operator.press("Alt+6")
    assert shown(operator).model.total[1].text == operator.headline("pnl").lstrip("+")
    for view in operator.panes.pnl.VIEWS:
        assert put(operator, show=view).study, view
    operator.choose("Measure changes from now")
    assert (operator.row(grid, "EDH15")[CHANGE], operator.headline("change")) == ("", "0")
    operator.choose("Measure them from the last close")
    assert operator.row(grid, "EDH15")[CHANGE]


@pytest.mark.parametrize(("date", "caption"), [("2014-04-28", "Day P&L $"), ("2014-04-25", "Since close $")])
def test_the_headline_calls_only_one_day_a_day(launch, history, date, caption):
    history.close_days(date, date)
    assert launch(history.path).window.headline.captions["pnl"].text() == caption


def test_a_day_is_checked_closed_reported_and_rolled(operator, history, pick, tmp_path):
    live = operator.headline("pnl")
    operator.press("F9")
    form = operator.dialog()
    assert (form.headline.text(), form.summary.pnl.text()) == ("2014-04-29 is ready to close.", live)
    for model in form.summary.models[:2]:
        *parts, total = (amount for _, amount in model.report.rows)
        assert (sum(parts), figure(total, signed=True)) == (pytest.approx(total), live)
    operator.press("Return")
    assert figure(history.closed_day().pnl.total, signed=True) == live
    assert (operator.headline("pnl"), operator.window.headline.state.text()) == ("0", "CLOSED")
    pick(tmp_path / "report.html")
    form.report.click()
    operator.settle()
    assert "End of day, 2014-04-29" in (tmp_path / "report.html").read_text()
    form.ok.click()
    operator.settle()
    assert (str(operator.window.worker.snapshot.date), set(operator.column(operator.market.model, CHANGE))) == (
        "2014-04-30",
        {"stale"},
    )
    assert "13 stale quotes" in operator.window.cautions.message.text()
    operator.go_to("EDH15")
    operator.type(operator.market.model.entry(operator.market.model.names().index("EDH15"), 1))
    operator.press("Return")
    assert operator.row(operator.market.model, "EDH15")[CHANGE] == ""


def test_a_restatement_needs_a_reason(operator, history):
    history.close_day()
    operator.enter("EDH15", "98")
    operator.give_reason("late price")
    operator.press("F9")
    form = operator.dialog()
    assert "1 quote (EDH15)" in form.details.toPlainText()
    operator.press("Return")
    assert (form.message.text(), len(history.closed_days())) == ("A restatement needs a reason.", 2)
    operator.type("late <b>price")
    operator.press("Return")
    assert (history.closed_day().reason, "restated as version 2" in form.headline.text()) == ("late <b>price", True)


@pytest.mark.filterwarnings("ignore:the totals")
def test_a_fault_stops_the_close_and_hides_the_pnl(operator, history):
    operator.window.worker.ask(lambda desk: desk.set_fixing("LIBOR-3M", "2014-03-25", None))
    operator.settle()
    operator.give_reason("withdrawn")
    operator.press("F9")
    form = operator.dialog()
    assert (form.ok.isEnabled(), operator.headline("pnl")) == (False, "n/a")
    assert "2014-03-25 is missing" in form.details.toPlainText()
    history.set_fixing("LIBOR-3M", "2014-03-25", 1.0)
    form.again.click()
    operator.settle()
    assert form.ok.isEnabled()


def test_a_range_is_caught_up(launch, history):
    user = launch(history.path)
    user.choose("Catch up several days…")
    form = user.dialog()
    user.fill(form, **{"from": "2014-04-24"})
    user.press("Return")
    total = history.valuation().pv - history.closed_day("2014-04-24").pv
    assert form.headline.text() == f"4 days closed, up to 2014-04-29, with a P&L of {figure(total, signed=True)}."


def test_an_agreement_is_entered_its_call_is_met_and_its_limit_warns_in_the_ticket(launch, history):
    history.amend("SD1", rate=0.03)
    user = launch(history.path)
    user.press("Alt+7")
    tab = shown(user)
    assert tab.chart.title.text() == "Future exposure: ABC"
    user.press("Return")
    form = user.dialog()
    user.fill(form, netting="yes", threshold="A:1m", limit="1m")
    user.press("Return")
    assert form.fields["rating"].property("refused")
    user.fill(form, rating="A")
    user.press("Return")
    assert history.agreements() == {"ABC": Agreement(netting=True, rating="A", threshold={"A": 1e6}, limit=1e6)}
    call = history.valuation().pv - 1e6
    assert user.row(put(user, show="Collateral calls").model, "ABC")[4:6] == [figure(call), "call"]
    user.choose("Record collateral…")
    assert user.dialog().texts()["amount"] == figure(call, 2)
    user.press("Return")
    assert shown(user).summary.text() == "No call is due."
    user.activate(user.window)
    user.press("Ctrl+Shift+T")
    ticket = user.dialog()
    user.type("rec 100m 2y par ABC")
    assert "over the limit of $1,000,000" in ticket.message.text()


def test_a_window_left_on_a_closed_day_says_that_the_book_has_moved_on(operator):
    assert operator.window.rolled.isHidden()
    operator.press("Alt+Left")
    assert operator.window.rolled.message.text().endswith("The book has quotes for 2014-04-29.")


def test_the_hedges_alone_are_not_shown_as_the_books_risk(launch, textbook):
    textbook.book_hedge(textbook.hedge("strip"))
    textbook.book("rec 10m 2003-03-03 2005-03-03 2")  # its fixing is not on record
    user = launch(textbook.path)
    assert user.window.headline.figures["net_delta"].property("tone") == "warning"
    textbook.cancel("T1")
    user.qtbot.waitUntil(lambda: user.headline("net_delta") == "n/a")


def test_the_pnl_between_two_dates_is_split_and_a_bad_date_is_blamed(operator, history):
    operator.press("Alt+6")
    pane = put(operator, show="Realised and unrealised", period="these dates")
    put(operator, to="2014-04-28")
    expected = history.pnl(end="2014-04-28")
    assert [row[2] for row in pane.study.table.rows][3:] == [expected.total, expected.realised, expected.unrealised]
    assert "The opening balance of" in pane.summary.text()
    put(operator, **{"from": "soon"})
    assert (pane.study, pane.fields["from"].property("refused")) == (None, True)
