"""Reading and marking smiles from the command line and from Python."""

import json

import pytest
from pytest import approx

from desk.errors import InputError
from tests.smiles import normal_sabr

OFFSETS = (-100, -50, -25, 25, 50, 100)


@pytest.fixture
def desk(textbook):
    """A made-up smile at 1Yx2Y from known parameters, a point without one, and two caps by strike."""
    textbook.set_smile("2Yx2Y", {"ATM": 70})
    years = textbook.smile("1Yx2Y").years
    textbook.set_smile("1y2y", {f"{bp:+}bp": normal_sabr(80, 0.3, 0.5, bp, years) for bp in (0, *OFFSETS)})
    for term, level in (("1Y", 60), ("3Y", 75)):
        textbook.set_smile(term, {"1%": level, "2%": level + 2, "3%": level + 8})
    return textbook


def test_the_volatility_and_its_slopes_are_those_of_hagans_formula(desk):
    found = desk.volatility("1Y", "2Y", 0.03, 0.022)

    def hagan(at_the_money=0.008, rho=0.3, nu=0.5, strike=0.03, forward=0.022):
        return normal_sabr(at_the_money, rho, nu, strike - forward, found.years)

    base = {"at_the_money": 0.008, "rho": 0.3, "nu": 0.5, "strike": 0.03, "forward": 0.022}
    slopes = {**found.by_parameter, "strike": found.by_strike, "forward": found.by_forward}
    assert found.value == approx(hagan())
    for name, value in base.items():
        assert slopes[name] == approx((hagan(**{name: value + 1e-7}) - hagan(**{name: value - 1e-7})) / 2e-7, rel=1e-5)
    assert desk.volatility("1Y", "2Y", "+50bp").strike == approx(desk.smile("1Yx2Y").forward + 0.005)


def test_a_caplets_volatility_is_stripped_at_its_strike(desk):
    first, (below, above) = (
        desk.volatility("3M", strike="2%"),
        (desk.volatility("3M", None, k) for k in (0.0199, 0.0201)),
    )
    assert first.value == approx(0.0062, abs=4e-4)
    assert (first.by_strike, first.by_forward) == (approx((above.value - below.value) / 2e-4, rel=0.01), 0)
    assert [(each.term, each.source) for each in desk.smiles(caps=True)] == [("1Y", "stripped"), ("3Y", "stripped")]


@pytest.mark.parametrize("model", [(None, None), (0.5, 2)])
def test_a_typed_alpha_comes_back(desk, model):
    desk.set_sabr(*model)
    alpha, scale = (4.2, 100) if model[0] else (90, 1e4)
    desk.set_smile("2Yx2Y", {"alpha": alpha, "rho": -0.25, "nu": 45})
    found = desk.smile("2Yx2Y")
    assert (found.source, found.alpha * scale, found.rho, found.nu) == (
        "typed",
        approx(alpha),
        approx(-0.25),
        approx(0.45),
    )


def test_bad_input_is_refused(desk):
    refusals = {
        "not clearly a strike": lambda: desk.set_smile("1Yx2Y", {"4.5": 80}),
        "rho and nu of 1Yx2Y first": lambda: desk.set_smile("1Yx2Y", {"alpha": 80}),
        "caps have no rho": lambda: desk.set_smile("3Y", {"rho": 0.1}),
        "a second value": lambda: desk.set_smile("1Yx2Y", {"+50": 80, "50bp": 81}),
        "normal SABR has no shift": lambda: desk.set_sabr(0, 2),
        "must be after": lambda: desk.volatility(desk.date, "2Y"),
    }
    for why, call in refusals.items():
        with pytest.raises(InputError, match=why):
            call()


def test_the_commands_list_and_mark_a_smile(run, desk, tmp_path):
    book = "--book", desk.path
    fitted, borrowed = json.loads(run("smile", *book, "--format", "json")[0])["points"]
    assert (fitted["rho"], fitted["nu"], fitted["rms_miss"]) == approx((0.3, 50, 0), abs=1e-5)
    assert (fitted["source"], borrowed["source"], borrowed["rms_miss"]) == ("fitted", "borrowed", None)
    listing = run("volatilities", *book)[0]
    assert ("+50bp" in listing, "12 quotes by strike" in listing) == (False, True)
    err = run("set-smile", "1Yx2Y", "-50bp=120", "+25bp=none", *book)[1]
    assert "far off the strikes beside it at 1Yx2Y (120.0 at -50bp" in err
    found = json.loads(run("smile", "1Yx2Y", "--strike", "-75bp", *book, "--format", "json")[0])
    rows = {each["name"]: each for each in found["strikes"]}
    assert (rows["-75bp"]["quote"], "+25bp" in rows, found["flags"]) == (None, False, ["quote off its smile"])
    assert rows["-50bp"]["miss"] == found["worst_miss"] == approx(rows["-50bp"]["volatility"] - 120)
    (file := tmp_path / "wing.csv").write_text(
        f"date,curve,kind,term,quote,strike_bp\n{desk.date},{found['curve']},vol,2Yx2Y,75,50\n"
    )
    assert "too few strikes for a smile at 2Yx2Y" in run("import", file, *book)[1]
