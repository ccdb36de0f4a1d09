"""Meeting swaps as quotes, the `meetings` interpolation, and turns."""

import random
from dataclasses import replace

import numpy as np
import pytest

from desk import Future, Quote
from desk.arrays import as_dates
from desk.errors import InputError
from desk.market.setup import STANDARD, CurveRule, Setup
from desk.pricing.bootstrap.roll_forward import filled_from, rolled
from desk.pricing.daily_curves import daily_logs, daily_nodes
from desk.pricing.front_notes import front_note
from desk.risk.holding import Holding
from desk.risk.pnl.carry import carried_to
from desk.risk.valuation import Valuation
from tests.books import D, engine_of, swap
from tests.meetings import DAY, DECISIONS, STEPPED, Path, long_swaps

TODAY = D("2026-08-04")
SOFR, FUNDS = Path("SOFR", TODAY), Path("FEDFUNDS", TODAY)
# A weekend's simple rate differs from a weekday's by up to this, in bp, when the continuous rate is flat.
WEEKENDS = 0.07
BASIS = [Quote("FEDFUNDS", "basis", term, 2, other_index="SOFR") for term in ("3M", "1Y", "18M", "3Y", "10Y")]
TURNS = [Quote("SOFR", "turn", "2026-09-30", 8), Quote("SOFR", "turn", "2026-12-31", 20)]


def overnight(curves, curve, *days):
    days = as_dates(days)
    return 1e4 * curves.forward_on(curve, days, STANDARD.index(curve).calendar.advance(days, 1))


def misses(engine):
    return {row.quote.name: row.miss_bp for row in Valuation(engine).quotes if row.unused}


def assert_reprices(engine):
    """The curves are read again through other nodes, so this does not rest on the bootstrap's own matrices."""
    nodes, logs = daily_nodes(engine.market.date, engine.curves.nodes, 3_700), daily_logs(engine.curves, 3_700)
    daily = replace(engine.curves, nodes=nodes, log_discounts=logs[:, 1:].ravel())
    assert not engine.failures
    assert engine.calibration.rates_on(daily, engine.curves.rates) == pytest.approx(engine.curves.rates, abs=1e-10)


# A plain day; a month's first and last days; and the eve, the day and the morrow of a decision.
@pytest.mark.parametrize("day", ["07-14", "07-28", "07-29", "07-30", "07-31", "09-01", "09-15", "09-16", "09-17"])
def test_a_strip_made_from_a_known_path_gives_it_back(day):
    date, dice = D(f"2026-{day}"), random.Random(day)
    moves = [dice.choice((-50, -25, 0, 10, 25)) for _ in DECISIONS]
    funds, sofr = Path("FEDFUNDS", date, moves), Path("SOFR", date, moves)
    for path, quotes in ((funds, funds.futures("ZQ", 13)), (sofr, sofr.futures("SR1", 13) + sofr.futures("SR3", 8))):
        engine = path.engine(quotes)
        assert path.error_bp(engine, date + 330 * DAY) < WEEKENDS
        assert not Valuation(engine).warnings


def test_a_month_whose_decision_is_on_its_last_days_does_not_set_the_new_rate():
    """July 2027 has three days at the new rate, so a tick in its price would move that rate by 5 bp."""
    path = Path("FEDFUNDS", D("2026-07-14"))
    missed = misses(engine := path.engine(path.futures("ZQ", 13)))
    assert missed.pop("ZQN27") == pytest.approx(25 * 3 / 31, abs=0.01)
    assert missed == pytest.approx(dict.fromkeys(("ZQU26", "ZQZ26", "ZQH27"), 0), abs=0.01)
    days, forwards = engine.curves.spans()
    per_quote = np.diff(engine.curves.per_basis_point, axis=0, prepend=0) / days[:, None] * 360e4
    assert len(forwards) == 9
    assert np.abs(per_quote).max() < 2.1


def test_a_spare_quote_shows_its_miss_and_does_not_move_the_curve():
    quotes = FUNDS.futures("ZQ", 6)
    before = FUNDS.engine(quotes)
    after = FUNDS.engine([replace(q, value=q.value - 0.015) if q.name == "ZQU26" else q for q in quotes])
    assert misses(after)["ZQU26"] == pytest.approx(1.5, abs=0.01)
    assert after.curves.log_discounts == pytest.approx(before.curves.log_discounts, abs=1e-15)
    mistyped = FUNDS.engine([replace(q, value=q.value - 0.1) if q.name == "ZQU26" else q for q in quotes])
    assert Valuation(mistyped).warnings[0].startswith("the curve misses ZQU26 by +10.0 bp")


def test_fewer_quotes_than_meetings_all_reprice_on_the_path_of_least_squared_steps():
    quotes = [FUNDS.futures("ZQ", 1)[0], FUNDS.futures("ZQ", 7)[-1]]  # August and February, four decisions apart
    engine = FUNDS.engine(quotes)
    rates = overnight(engine.curves, "FEDFUNDS", "2026-08-04", "2026-09-17", "2026-10-29", "2026-12-10", "2027-01-28")
    assert np.diff(rates) == pytest.approx([100 * (quotes[0].value - quotes[1].value) / 4] * 4, abs=0.01)
    assert "some meetings share a move" in front_note(engine, "FEDFUNDS")

    engine = SOFR.engine(SOFR.futures("SR3", 9) + long_swaps())
    assert_reprices(engine)
    assert not misses(engine)
    front = engine.curves.nodes.fronts["SOFR"]
    assert front.ends[-1] == D("2027-12-15")
    assert "The known decisions end on 2027-11-17" in front_note(engine, "SOFR")
    daily = np.diff(daily_logs(engine.curves, (D("2027-12-15") - TODAY).days)[0])
    changes = as_dates(TODAY) + 1 + np.flatnonzero(np.abs(np.diff(daily)) > 1e-13)
    assert changes.tolist() == [day + DAY for day in DECISIONS if day > TODAY]


def test_meeting_swaps_come_before_futures_and_the_latest_fixing_sets_the_present_rate():
    engine = FUNDS.engine(FUNDS.meetings(5))
    assert FUNDS.error_bp(engine, D("2027-04-28")) < WEEKENDS
    assert "held at the fixing of 2026-08-03" in front_note(engine, "FEDFUNDS")
    both = FUNDS.engine(FUNDS.meetings(5) + FUNDS.futures("ZQ", 8))
    assert [each.name for each in both.calibration.used if each.kind == "future"] == ["ZQQ26"]
    blind = Valuation(engine_of(TODAY, FUNDS.meetings(5), setup=STEPPED))
    assert blind.warnings[0].startswith("no quote or recent fixing sets FEDFUNDS before 2026-09-17")


@pytest.mark.parametrize("setup", [STANDARD, STEPPED])
def test_a_swap_over_a_meeting_s_period_is_its_quote(setup):
    quotes = FUNDS.meetings(3)
    trade = swap("2026-10-28", "2026-12-09", quotes[1].value / 100, index="FEDFUNDS", notional=1e9)
    valuation = Valuation(FUNDS.engine(quotes, [trade], setup))
    assert valuation.pv == pytest.approx(0, abs=1e-4)
    assert [row.hedge for row in valuation.ladder] == [0, -1_000_000_000, 0]


@pytest.mark.parametrize(
    ("term", "words"),
    [
        ("2026-09-15", "not the date of a Fed decision: the nearest are on 2026-07-29 and 2026-09-16"),
        ("2027-11-17", "ends at the next decision, and none is known"),
        ("2028-01-26", "the known dates end on 2027-11-17"),
    ],
)
def test_a_meeting_without_dates_is_named(term, words):
    assert words in str(FUNDS.engine([Quote("FEDFUNDS", "meeting", term, 3.6)]).failures["FEDFUNDS"])


def test_terms_and_curves_that_cannot_be_are_refused():
    for curve, kind, term in (
        ("SOFR", "meeting", "3M"),
        ("LIBOR-3M", "meeting", "2026-09-16"),
        ("SOFR", "turn", "2026-12-15"),
    ):
        with pytest.raises(InputError, match=kind):
            Quote(curve, kind, term, 3)
    with pytest.raises(InputError, match="only FEDFUNDS and SOFR step"):
        Setup({}, {"LIBOR-3M": CurveRule("meetings")}, {})
    assert {Quote("SOFR", "turn", term, 5).term for term in ("2028-12", "2028-12-29")} == {"2028-12-31"}


def test_the_quote_that_no_curve_fits_is_found_behind_the_front():
    engine = SOFR.engine([*SOFR.futures("SR3", 6), *long_swaps(), Quote("SOFR", "swap", "7Y", 41)])
    assert engine.failures["SOFR"].quote.name == "SOFR swap 7Y"


def test_a_curve_that_cannot_step_says_why():
    late = Valuation(engine_of(D("2028-03-01"), [Quote("SOFR", "swap", "3M", 4), *long_swaps()], setup=STEPPED))
    assert "next decision after 2028-03-01 is not known" in late.warnings[0]
    assert "no future, meeting swap or short swap" in Valuation(SOFR.engine(long_swaps())).warnings[0]


@pytest.mark.parametrize("front", [SOFR.futures("SR3", 8), SOFR.meetings(6)], ids=["quoted", "held at a fixing"])
def test_a_curve_quoted_by_basis_takes_its_base_s_steps_but_not_its_turns(front):
    engine = SOFR.engine([*front, *long_swaps(), *BASIS, *TURNS])
    days = "2026-08-05", "2026-09-16", "2026-09-17", "2026-10-29", "2026-12-30", "2026-12-31"
    spreads = overnight(engine.curves, "FEDFUNDS", *days) - overnight(engine.curves, "SOFR", *days)
    assert spreads == pytest.approx([-2, -2, -2, -2, -2, -22], abs=0.5)  # the basis quotes average the turn in
    assert not Valuation(engine).warnings
    assert_reprices(engine)


@pytest.mark.parametrize("shape", ["log-linear", "linear-zero", "cubic", "meetings"])
def test_the_curve_is_fitted_around_its_turns(shape):
    term = Quote("TERM-SOFR-1M", "basis", "1Y", 1, other_index="SOFR")
    quotes = [*SOFR.futures("SR3", 8), *long_swaps(), term, *TURNS]
    engine = SOFR.engine(quotes, setup=Setup({}, {"SOFR": CurveRule(shape)}, {}))
    assert_reprices(engine)
    for curve in ("SOFR", "TERM-SOFR-1M"):
        before, on, after = overnight(engine.curves, curve, "2026-12-30", "2026-12-31", "2027-01-04")
        assert on - (before + after) / 2 == pytest.approx(20, abs=0.15)
    higher = replace(engine.market, quotes={**engine.market.quotes, TURNS[1].name: replace(TURNS[1], value=50)})
    before, on = overnight(engine.with_market(higher).curves, "SOFR", "2026-12-30", "2026-12-31")
    assert on - before == pytest.approx(50, abs=1.5)


def test_a_strip_with_a_turn_in_it_gives_the_path_back_once_the_turn_is_known():
    path = Path("SOFR", TODAY, turns={D("2026-09-30"): 8, D("2026-12-31"): 20})
    quotes = path.futures("SR1", 12)
    assert path.error_bp(path.engine(quotes + TURNS), D("2027-06-01")) < WEEKENDS
    assert path.error_bp(path.engine(quotes), D("2027-06-01")) > 15


@pytest.mark.parametrize("date", ["2026-09-18", "2027-01-01"])
def test_steps_and_turns_survive_a_move_to_a_later_date(date):
    curves = SOFR.engine([*SOFR.meetings(2), *SOFR.futures("SR3", 8)[2:], *long_swaps(), *BASIS, *TURNS]).curves
    assert curves.nodes.fronts["SOFR"].fixed.any()
    old = daily_logs(curves, 1_200)[:, (D(date) - TODAY).days :]
    later = rolled(curves, D(date))
    for each in (later, filled_from(later, later), carried_to(curves, D(date))):
        assert daily_logs(each, old.shape[1] - 1) == pytest.approx(old - old[:, :1], abs=1e-13)


def test_the_analytic_ladder_agrees_with_bumping_each_quote_and_building_again():
    quotes = [*SOFR.futures("SR1", 4), *SOFR.futures("SR3", 7), *long_swaps(), *FUNDS.meetings(3), *BASIS[1:], *TURNS]
    trades = [
        swap("2026-08-06", "2027-05-06", index="SOFR"),
        swap("2026-11-16", "2031-11-16", index="SOFR", side="pay"),
        swap("2026-10-01", "2028-02-01", index="FEDFUNDS", notional=3e8),
    ]
    engine = engine_of(TODAY, quotes, trades, SOFR.fixings | FUNDS.fixings, setup=STEPPED)

    def bumped(name, bp):
        quote = engine.market.quotes[name]
        value = quote.value + bp * {"price": -0.01, "percent": 0.01, "bp": 1}[quote.unit]
        market = replace(engine.market, quotes={**engine.market.quotes, name: replace(quote, value=value)})
        return Valuation(engine.with_market(market)).pv

    ladder = Valuation(engine).ladder
    assert {row.kind for row in ladder} == {"future", "swap", "meeting", "basis"}
    for row in ladder:
        assert row.delta == pytest.approx(bumped(row.quote, 0.5) - bumped(row.quote, -0.5), abs=0.01)


def test_a_position_in_a_spare_future_has_its_delta_under_the_quotes_that_move_it():
    """September has 16 days at August's rate, and 14 at the rate that October has for 28 of its 31."""
    engine = FUNDS.engine(FUNDS.futures("ZQ", 4), [Future(side="buy", quantity=300, contract="ZQU26", price=96)])
    valuation = Valuation(engine)
    net = {row.quote: row.unhedged for row in valuation.ladder}
    later = 14 / 30 / 28
    shares = {"ZQQ26": 16 / 30 * 31 / 28, "ZQV26": later * 31, "ZQX26": -later * 3}
    assert net == pytest.approx({code: -300 * 41.67 * share for code, share in shares.items()}, rel=2e-3)
    assert Holding(engine).deltas() == pytest.approx(list(net.values()))
    assert [row.to_trade for row in valuation.ladder] == [round(-300 * share) for share in shares.values()]
