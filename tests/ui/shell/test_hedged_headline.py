"""The headline, the ladder and the fixing form of a book that has been hedged."""

from dataclasses import replace

import pytest

from desk.internals import internals
from desk.market.volatilities import RATE_VOLS
from desk.text import figure
from desk.ui.panes.ladder import DELTA, NAME
from desk.ui.widgets.chart_axis import Axis
from tests.books import roll_without_estimates


def test_the_net_delta_leads_on_one_line_and_is_unknown_until_the_fixings_are_in(launch, options):
    options.book_hedge(options.hedge("ladder"), counterparty="Sample Bank")
    options.set_limit("SOFR", 1)
    deltas, user = options.valuation().deltas, launch(options.path)
    headline, ladder = user.window.headline, user.panes.ladder.model
    places = {key: each.parentWidget().pos() for key, each in headline.figures.items() if each.isVisible()}
    assert len(places) == 8 and {each.y() for each in places.values()} == {0}
    assert places["net_delta"].x() < places["delta"].x() and headline.captions["delta"].text() == "Without rate futures"
    assert user.headline("non_dollar") == figure(deltas.non_dollar)
    assert figure(deltas.non_dollar) in headline.figures["swap_spread"].toolTip()
    row = ladder.curve_rows["SOFR"]
    assert ladder.cell(row, NAME).refused and not ladder.cell(row, DELTA).refused
    assert user.panes.ladder.foot.text() == f"Over limit: SOFR at {figure(ladder.over['SOFR'].delta)}"

    user.window.worker.ask(roll_without_estimates)
    user.settle()
    assert user.headline("net_delta") == "n/a" and not ladder.over
    user.window._enter_fixing.click()
    index = user.dialog().texts()["index"]
    assert index == "SOFR" and "the SOFR fixing" in user.window.problems.message.text()


def test_a_waterfall_names_every_bar(qtbot):
    axis, names = Axis("bottom"), ["Carry", "Delta", "Gamma", "Convexity", "Nodes", "New", "Changes", "Rest", "Total"]
    axis.read_as(names, every_name=True)
    ((spacing, ticks),) = axis.tickValues(-0.5, 8.5, 400)
    assert [each.strip() for each in axis.tickStrings(ticks, 1, spacing)] == names


@pytest.mark.filterwarnings("ignore::desk.IncompleteWarning")
def test_normal_and_lognormal_vegas_have_a_total_each(launch, options):
    caps = [each for each in internals(options).session.engine.market.volatilities.values() if each.kind == "cap_vol"]
    options.remove_quotes(*(each.name for each in caps))
    options.add_quotes(*(replace(each, value=22.0, quoted_as="lognormal") for each in caps))
    rows, user = options.valuation().vegas, launch(options.path)
    for key, unit, caption in (("vega", "bp", "Vega $/bp"), ("lognormal_vega", "percent", "Vega $/point")):
        total = sum(row.vega for row in rows if row.unit == unit and row.kind in RATE_VOLS)
        assert (user.window.headline.captions[key].text(), user.headline(key)) == (caption, figure(total))
    assert user.blotter.model.total[user.blotter.model.keys.index("vega")].text == "two units"
