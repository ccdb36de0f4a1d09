"""Floors and caps inside a swap's leg, stepped strikes, and trades that become a package of options."""

import pytest

from desk.trades.options import Cap, Collar, Floor, Swaption
from tests.books import D
from tests.confirmations import confirmation, fixed, libor, period, schedule, tag
from tests.confirmations import sofr as sofr_leg
from tests.files.fpml.test_fpml_options import (
    FORWARD,
    LATER,
    LIFE,
    PAID,
    cap,
    european,
    premium,
    sides,
    strike,
    swaption,
)

STEP = "2020-03-19"
HALF = PAID | {"premium": 45_000}


def at_zero(method):
    return tag("negativeInterestRateTreatment", f"ZeroInterestRate{method}Method")


@pytest.mark.parametrize(
    ("more", "limits"),
    [
        (strike("floor", 0), (0, (), None)),
        (strike("cap", 0.05, "Payer") + strike("floor", 0, "Receiver", [(STEP, 0.01)]), (0, ((D(STEP), 0.01),), 0.05)),
        (schedule("spreadSchedule", 0.02, [(STEP, 0.03)]) + at_zero(""), (-0.02, ((D(STEP), -0.03),), None)),
        (schedule("spreadSchedule", 0.02) + at_zero("ExcludingSpread"), (0, (), None)),
        (strike("floor", 0.01) + at_zero(""), (0.01, (), None)),
    ],
)
def test_a_leg_s_limits_are_on_its_index(records, more, limits):
    (trade,) = records(confirmation(fixed(), libor(more=more)), party="desk")
    assert (trade.terms.index_floor, trade.terms.index_floor_steps, trade.terms.index_cap) == limits


def test_a_collar_s_strikes_step(records):
    strikes = strike("cap", 0.03, "Receiver", [(STEP, 0.04)]) + strike("floor", 0.01, "Payer", [(STEP, 0.02)])
    steps = {"rate_steps": {STEP: 0.04}, "floor_rate_steps": {STEP: 0.02}}
    assert records(cap(strikes), party="desk")[0].terms == Collar(
        side="buy", **LIFE, rate=0.03, floor_rate=0.01, **steps
    )


def test_a_straddle_is_a_package_that_shares_its_premium(records):
    legs = records(swaption(premium(), european(), tag("swaptionStraddle", "true")), party="desk")
    assert [(each.id, each.package) for each in legs] == [("OURS-1-1", "OURS-1"), ("OURS-1-2", "OURS-1")]
    terms = FORWARD | HALF | {"position": "long", "expiry": "2020-03-17"}
    assert [each.terms for each in legs] == [Swaption(side=side, **terms) for side in ("pay", "receive")]


def test_a_cap_and_a_floor_with_one_buyer_are_a_package(records):
    legs = records(cap(strike("cap", 0.03, "Receiver") + strike("floor", 0.01, "Receiver"), premium()), party="desk")
    terms = LIFE | HALF | {"side": "buy"}
    assert [each.terms for each in legs] == [Cap(**terms, rate=0.03), Floor(**terms, rate=0.01)]


def option(buyer, rate, *more):
    swap = tag("swap", fixed(**LATER).replace("0.0245", rate), libor(**LATER))
    return tag("swaption", sides(buyer), *more, european(), swap)


def test_each_option_of_a_strategy_keeps_its_own_terms(records):
    product = tag("strategy", option("desk", "0.02", premium()), option("client", "0.03"))
    legs = records(confirmation(product=product), party="desk")
    assert [(each.package, each.terms.position, each.terms.side, each.terms.premium) for each in legs] == [
        ("OURS-1", "long", "receive", 90_000),
        ("OURS-1", "short", "pay", 0),
    ]


def test_a_mid_curve_is_given_no_correlation_and_a_note_says_so(read):
    reading = read(swaption(european("2019-09-17")), party="desk")
    assert reading.records[0][1].terms.correlation is None
    assert any(note.startswith("mid-curve swaptions") for note in reading.notes)


def test_term_sofr_with_an_overnight_leg_s_resets_is_set_in_advance_with_a_note(read):
    leg = sofr_leg(every="3M", index="USD-SOFR CME Term", more=period("indexTenor", "3M"))
    reading = read(confirmation(fixed(), leg), party="desk")
    terms = reading.records[0][1].terms
    assert (terms.index, terms.in_arrears) == ("TERM-SOFR-3M", False)
    assert any("really is in arrears" in note for note in reading.notes)


DAILY = tag("calculationParameters", tag("calculationMethod", "Compounding"), tag("observationFloorRate", "0"))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (confirmation(fixed(), sofr_leg(more=DAILY)), "a floor on each day's fixing"),
        (confirmation(fixed(), libor(more=strike("floor", 0, "Payer"))), "no limit on its rate"),
        (confirmation(libor("client", every="6M"), libor(more=strike("floor", 0))), "a floor (floorRateSchedule)"),
        (confirmation(libor("client", every="6M"), libor(more=at_zero(""))), "a floor at zero"),
        (cap(strike("cap", 0.03) + at_zero("")), "a floor at zero"),
        (swaption(european(), inside=fixed(**LATER) + libor(more=at_zero(""), **LATER)), "a floor or a cap in its leg"),
        (confirmation(product=tag("strategy", option("desk", "0.02"), tag("swap", fixed(), libor()))), "(swap)"),
    ],
    ids=range(7),
)
def test_a_limit_that_cannot_be_priced_is_refused(read, text, reason):
    reading = read(text, party="desk")
    assert reason in reading.bad[0].reason
    assert not reading.records


def test_a_mid_curve_straddle_keeps_its_correlation_when_it_is_imported_again(sofr, write):
    path = write(swaption(european("2019-09-17"), tag("swaptionStraddle", "true")), name="straddle.xml")
    sofr.import_files(path, party="desk")
    sofr.amend("OURS-1-1", correlation=0.9)
    sofr.import_files(path)
    assert [sofr.trade(f"OURS-1-{leg}").terms.correlation for leg in (1, 2)] == [0.9, None]
