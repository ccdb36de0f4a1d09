"""Smiles, as they are shown and marked in the Volatility tab."""

import pytest
from PySide6.QtWidgets import QApplication

from desk.internals import internals
from desk.ui.volatility.models import FLAGGED, OWN_SMILE
from desk.ui.volatility.pasting import pasted_or_imported

POINT = "SOFR vol 1Yx5Y"


@pytest.fixture
def desk(sofr, tmp_path):
    """A small made-up cube, in which only 1Yx5Y has a smile, and caps at three strikes."""
    for point in ("1Yx2Y", "5Yx2Y", "5Yx5Y"):
        sofr.set_smile(point, {"ATM": 90})
    wings = {"-100bp": 85.6, "-50bp": 84.5, "-25bp": 84.8, "+25bp": 86.8, "+50bp": 88.6, "+100bp": 92.8}
    sofr.set_smile("1Yx5Y", {"ATM": 85.5, **wings})
    for term in ("2Y", "5Y"):
        sofr.set_smile(term, {"3%": 91, "4%": 90, "5%": 96})
    sofr.book("buy 100m 1y5y payer 7 premium=10k")
    return sofr


def values(desk):
    return {name: each.value for name, each in internals(desk).session.current_engine().market.volatilities.items()}


def test_a_smile_is_shown_marked_and_taken_back(launch, desk):
    user, start = launch(desk.path), values(desk)
    user.window.setUpdatesEnabled(False)
    pane, clipboard = user.panes.volatility, QApplication.clipboard()

    def go(model, name):
        pane.grids[model].setFocus()
        pane.grids[model].go_to(*model.find(name))

    def enter(model, name, text):
        go(model, name)
        user.type(text)
        user.press("Return")

    user.press("Ctrl+7")
    assert (user.rows(pane.parameters)[0][0], pane.matrix.cell(0, 1).swatch) == ("Borrowed", "")
    user.press("Right")
    own = next(each for each in desk.smile("1Yx5Y").strikes if each.name == "+50bp")
    assert user.row(pane.strikes, "+50bp") == [
        "+50bp",
        "88.60",
        f"{1e4 * own.volatility:.2f}",
        f"{1e4 * own.miss:+.2f}",
    ]
    assert (pane.matrix.cell(0, 2).swatch, pane.plot.picture.doubtful.tolist()) == (FLAGGED, [True])
    assert "beyond the quoted range at 1Yx5Y (7%)" in pane.flags.text()

    enter(pane.matrix, POINT, "+2")
    assert values(desk) == pytest.approx({name: v + 2 * name.startswith(POINT) for name, v in start.items()})
    assert "whole smile moved" in pane.message.text()
    go(pane.matrix, POINT)
    enter(pane.strikes, f"{POINT} +50bp", "120")
    assert (values(desk)[POINT], values(desk)[f"{POINT} +50bp"]) == (87.5, 120)
    assert "120.0 at +50bp" in pane.flags.text()
    go(pane.strikes, f"{POINT} +50bp")
    user.press("Del")
    clipboard.setText("+200\t106.5\n+300\t120\n")
    user.press("Ctrl+V")
    assert (user.row(pane.strikes, "+300bp")[1], user.row(pane.strikes, "+50bp")[1]) == ("120.00", "")
    assert pane.matrix.cell(0, 2).swatch == OWN_SMILE
    user.press("Ins")
    user.fill(user.dialog(), strike="3.5%", quote="86.6")
    user.press("Return")
    user.activate(user.window)
    assert values(desk)[f"{POINT} 3.5%"] == 86.6

    fitted = user.rows(pane.parameters)[0]
    enter(pane.parameters, "SOFR sabr_rho 1Yx5Y", "-0.2")
    assert user.rows(pane.parameters)[0][:2] == ["Typed", "-0.20"]
    assert values(desk)["SOFR sabr_nu 1Yx5Y"] == float(fitted[2])
    go(pane.parameters, "SOFR sabr_rho 1Yx5Y")
    user.press("Del")
    assert not [name for name in values(desk) if "sabr" in name]
    user.press("Ctrl+Z")
    enter(pane.parameters, "SOFR sabr_nu 1Yx5Y", "40")
    enter(pane.parameters, "SOFR alpha 1Yx5Y", "80")
    assert user.rows(pane.parameters)[0][:4] == ["Typed", "-0.20", "40.00", "80.00"]
    pane.sabr.click()
    user.fill(user.dialog(), model="Shifted lognormal", beta="0.5", shift="3")
    user.press("Return")
    user.activate(user.window)
    assert pane.caption.text().endswith("beta 0.5, shift 3%")
    user.press(*["Ctrl+Z"] * 9)
    assert values(desk) == start

    go(pane.matrix, POINT)
    clipboard.setText("Expiry\tTenor\t-100\t-50\tATM\t+50\t+100\n5Y\t5Y\t-1.5\t-1\t90\t3\t7\n")
    user.press("Ctrl+V")
    user.settle()
    user.dialog().ok.click()
    user.settle()
    user.activate(user.window)
    assert values(desk)["SOFR vol 5Yx5Y -100bp"] == 88.5
    start = values(desk)

    user.press("F6")
    pane.pages.setCurrentIndex(1)
    enter(pane.caps, "SOFR cap_vol 2Y 4%", "91")
    assert user.rows(pane.caps) == [["2Y", "", "91.00", "91.00", "96.00"], ["5Y", "", "91.00", "90.00", "96.00"]]
    assert (pane.plot.picture.quotes[:2].round(6).tolist(), values(desk)) == ([[3, 4, 5], [91, 90, 96]], start)
    user.press("Ctrl+Z", "F6")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Strike\tVol\n-50\t80\n0\t81", ["vol 1Yx5Y -50bp", "vol 1Yx5Y"]),
        ("ATM\t+25bp\t4.5%\n80\t81\t82", ["vol 1Yx5Y", "vol 1Yx5Y +25bp", "vol 1Yx5Y 4.5%"]),
        ("\t-100\t100\n2y10y\t80\t81", ["vol 2Yx10Y -100bp", "vol 2Yx10Y +100bp"]),
        ("Cap\tATM\t4%\n5Y\t\t81", ["cap_vol 5Y 4%"]),
    ],
)
def test_pasted_strikes_go_where_their_headings_say(text, names):
    assert [each.name for each in pasted_or_imported(text, "SOFR", [], "1Yx5Y")] == [f"SOFR {each}" for each in names]


@pytest.mark.parametrize("text", ["+50bp\t2Y\t5Y\n1Y\t80\t81\n2Y\t82\t83", "\t-50bp\t+50bp\n1Yx5Y\t-1.5\t+3"])
def test_a_block_for_one_strike_or_of_spreads_is_left_to_the_import(text):
    assert pasted_or_imported(text, "SOFR", [], "1Yx5Y") is None
