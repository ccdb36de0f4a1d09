"""The view of the Fed's meetings, on a made-up strip."""

from tests.books import D, swap
from tests.fed_funds import made_up
from tests.meetings import Path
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


def test_a_steep_path_shows_its_likeliest_changes_and_fits(sofr, launch):
    sofr.shift("3M=0, 2Y=-250")
    user = launch(sofr.path)
    user.choose("What is priced for the Fed's meetings")
    tab = shown(user)
    assert [each.title for each in tab.model.headings[4:8]] == ["Likeliest", "Second", "Third", "Fourth"]
    assert tab.table.view.width_needed() < 1366 - 340


def test_a_delta_that_leaves_out_held_days_is_starred(empty, write, launch):
    path = Path("FEDFUNDS", D("2026-09-21"))
    days = (f"FEDFUNDS,2026-09-{day},3.6" for day in (16, 17, 18))
    empty.import_files(write("index,date,rate", *days))
    empty.date = path.date
    empty.add_quotes(*path.meetings(3))
    empty.set_curve("FEDFUNDS", interpolation="meetings")
    empty.book(swap("2026-09-16", "2026-10-28", 0.036, index="FEDFUNDS", notional=1e9))
    user = launch(empty.path)
    model = user.blotter.model
    deltas = [cells[model.keys.index("delta")] for cells in (user.rows(model)[0], [each.text for each in model.total])]
    assert [each[0] for each in (*deltas, user.headline("delta"))] == ["*"] * 3
