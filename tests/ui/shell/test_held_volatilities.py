"""The choice of delta, and the risk to the smile, in the window."""

from pytest import approx

from desk.text import figure
from desk.ui.panes.ladder import DELTA
from tests.books import LIBOR
from tests.option_market import DATE, swap_quotes
from tests.risk.smile_books import OPTIONS, smiles
from tests.ui.studies import shown
from tests.ui.test_options import read


def test_the_menu_holds_volatilities_still_and_the_screen_says_so(launch, empty):
    empty.date = DATE
    empty.add_quotes(*swap_quotes(LIBOR, ("1Y", "5Y", "30Y"), 3.25), *smiles("typed"))
    empty.book(OPTIONS[0])
    moving, user = empty.valuation(), launch(empty.path)
    caption = user.window.headline.captions["delta"]
    assert (caption.text(), user.headline("delta")) == ("Delta $/bp (smile)", figure(moving.delta))
    user.choose("Deltas hold volatilities still")
    assert empty.holds_volatilities and caption.text() == "Delta $/bp (vols held)"
    assert user.headline("delta") == figure(empty.valuation().delta) != figure(moving.delta)
    assert user.panes.ladder.model.headings[DELTA].title == "Δ vols held $/bp"
    assert "Δ vols held $/bp" in [each.title for each in user.blotter.model.headings]
    user.choose("Vega")
    assert shown(user).study.table.total[-2:] == approx([moving.skew, moving.curvature])
    user.press("Ctrl+Shift+T")
    line = "buy 100m 2y5y payer 5 libor"
    figures, quoted = read(user, user.dialog(), line), empty.quote(line).valuation
    assert [figures[key] for key in ("delta", "skew", "theta")] == [
        *map(figure, (quoted.delta, quoted.skew, quoted.theta))
    ]
