import pytest

from desk.text import figure
from tests.ui.studies import put, shown


@pytest.fixture
def operator(launch, history):
    """On 2014-04-29, the second of two closed days. A quote of the first has been corrected since."""
    history.close_days("2014-04-28")
    history.date = "2014-04-28"
    history.set_quotes({"EDH15": 98})
    return launch(history.path)


def test_an_earlier_day_is_previewed_restated_and_read_from_the_list(operator, history, pick, tmp_path):
    operator.choose("Restate a close…")
    form = operator.dialog()
    assert (form.headline.text(), form.ok.isEnabled()) == ("Nothing has changed since 2014-04-29 was closed.", False)
    form.dates.setCurrentText("2014-04-28")
    operator.settle()
    assert form.headline.text().endswith("and 1 later close will follow.")
    assert ("Quote", "EDH15") in [row[:2] for row in form.changes.model.report.rows]
    previewed = [row[3] for row in form.days.model.report.rows]
    operator.press("Return")
    assert (form.message.text(), len(history.closed_days())) == ("A restatement needs a reason.", 2)
    operator.type("late <b>price")
    operator.press("Return")
    assert form.headline.text() == "2014-04-28 is restated, with 1 later close."
    assert [day.pv for day in history.closed_days() if day.version == 2] == previewed
    operator.press("Return")
    operator.activate(operator.window)

    operator.press("Alt+6")
    tab = put(operator, show="Closes and restatements")
    assert [row[-1] for row in tab.study.table.rows] == ["stands", "restated"] * 2
    tab.table.view.selectRow(2)
    tab.table.view.setFocus()
    operator.press("Return")
    version = operator.dialog()
    assert version.headline.text().endswith("The reason: late <b>price")
    assert version.changes.model.report.rows[0][3] == figure(history.closed_day().pv, 2)
    pick(tmp_path / "second.html")
    version.ok.click()
    operator.settle()
    assert "End of day, 2014-04-28, version 2" in (tmp_path / "second.html").read_text()


def test_the_last_close_is_reopened_and_closed_again(operator, history):
    operator.press("Alt+6")
    operator.choose("Reopen the last close…")
    form = operator.dialog()
    operator.press("Return")
    assert form.message.text() == "Reopening a close needs a reason."
    operator.type("a trade was missed")
    operator.press("Return")
    operator.activate(operator.window)
    assert (operator.window.headline.state.text() != "CLOSED", "open, and live" in shown(operator).summary.text()) == (
        True,
        True,
    )
    operator.press("F9")
    assert "It was reopened" in operator.dialog().details.toPlainText()
    operator.press("Return")
    assert history.closed_day("2014-04-29").reason == "reopened: a trade was missed"
    assert operator.window.headline.state.text() == "CLOSED"
