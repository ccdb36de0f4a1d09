"""The daily risk report, the slow limits and the back-test of VaR, in the window."""

from desk.text import figure
from desk.ui.panes import ladder_limits
from tests.ui.studies import put, shown


def test_a_stress_limit_is_set_and_shown_in_the_ladder_the_report_and_the_close(launch, history, monkeypatch):
    monkeypatch.setattr(ladder_limits, "_PAUSE", 1)
    user, loss = launch(history.path), -history.risk().report().worst_stress.gain
    user.choose("Limits")
    tab = put(user, bucket="stress loss")
    assert (tab.fields["loss"].isVisible(), tab.fields["limit"].isVisible()) == (True, False)
    tab.fields["loss"].setFocus()
    user.type("1m")
    user.press("Return")
    assert user.row(shown(user).model, "stress loss")[1:4] == [figure(loss), "1,000,000", "$"]
    user.qtbot.waitUntil(lambda: user.panes.ladder.foot.text() == f"Over limit: stress loss at {figure(loss)}")
    tab = put(user, show="Daily report: VaR and summary")
    assert tab.lead.text().startswith("There is no VaR, since there is too little history")
    assert user.row(tab.model, "Limits breached")[1:] == ["1", "of 1"]

    history.close_days(end=history.dates[1])
    user = launch(history.path)
    user.press("Alt+6")
    assert user.column(put(user, show="Last close: stress scenarios").model)[0] == "Parallel +100"
    user.press("Alt+5")
    tab = put(user, show="The closes' VaR")
    assert tab.lead.text().startswith("No day can be counted")
    assert "the earlier close froze no VaR" in tab.warning.text()
    assert not tab.fields["hedge"].isVisible()
