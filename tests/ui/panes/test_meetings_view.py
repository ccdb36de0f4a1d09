"""The view of the Fed's meetings, on a made-up strip."""

from tests.books import D
from tests.fed_funds import made_up
from tests.ui.studies import put, shown


def test_the_menu_goes_to_the_view_which_follows_an_edit(sofr, launch):
    sofr.add_quotes(*made_up(sofr.date, {D("2026-09-16"): -10}, 4, start=3.63)[0])
    user = launch(sofr.path)
    user.choose("What is priced for the Fed's meetings")
    tab = shown(user)
    assert user.row(tab.model, "2026-09-16")[1:4] == ["3.530", "-10.0", "-10.0"]
    assert "60.0% for no change, 40.0% for -25 bp" in tab.summary.text()
    assert tab.chart.chart.series[0].values[43:45] == [0, -10]  # the new rate starts on 17 September
    wide = tab.table.width()
    user.enter("ZQQ26", "96.32")
    assert user.row(shown(user).model, "2026-09-16")[2] == "-15.0"
    assert put(user, show="Gamma").table.width() < wide
