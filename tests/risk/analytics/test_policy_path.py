"""The path that is priced for the Fed's meetings, against CME's published chances and against known paths."""

import datetime as dt
import random

import pytest
from pytest import approx

from desk import DeskError, Quote
from desk.market.setup import Setup
from desk.pricing.front_notes import front_cautions
from desk.risk.analytics.policy_path import chances_after, policy_path
from tests.books import D, engine_of
from tests.fed_funds import JULY_14, JULY_FIXINGS, decisions_between, made_up, published_strip
from tests.meetings import DECISIONS, STEPPED, UNEVEN, Path, long_swaps

# CME's FedWatch on 2026-07-14: the chance in percent of each total change, from -25 bp up in steps of 25 bp.
FEDWATCH = {
    "2026-07-29": (0, 63.1, 36.9),
    "2026-09-16": (0, 26.9, 51.9, 21.2),
    "2026-10-28": (0, 19.7, 45.3, 29.4, 5.6),
    "2026-12-09": (0, 11.7, 34.9, 35.9, 15.3, 2.3),
    "2027-01-27": (0, 9.7, 30.9, 35.7, 18.8, 4.5, 0.4),
    "2027-03-17": (0, 7.4, 25.9, 34.6, 22.8, 7.9, 1.4, 0.1),
    "2027-04-28": (0, 6.8, 24.5, 33.9, 23.7, 9.0, 1.9, 0.2),
    "2027-06-09": (0.3, 7.6, 24.9, 33.5, 23.1, 8.7, 1.8, 0.2),
}
MOVES = {D("2026-09-16"): -25, D("2026-10-28"): -10, D("2026-12-09"): 0, D("2027-01-27"): 40}


def path_of(date, quotes, fixings=None, **more):
    return policy_path(engine_of(date, quotes, fixings=fixings, **more))


def steps(path):
    return {each.date: each.step_bp for each in path.meetings}


@pytest.mark.parametrize("interpolation", ["log-linear", "meetings"])
def test_the_published_strip_gives_cmes_chances(empty, write, interpolation):
    strip = write(
        "contract_symbol,close_price,as_of_date", *(f"{q.term},{q.value},{JULY_14}" for q in published_strip())
    )
    rates = (f"07/{day:02}/2026,EFFR,{rate}" for day, rate in JULY_FIXINGS.items())
    empty.import_files(strip, write("Effective Date,Rate Type,Rate (%)", *rates, name="rates.csv"))
    empty.set_curve("FEDFUNDS", interpolation=interpolation)
    found = empty.meetings()
    for meeting, (date, published) in zip(found, FEDWATCH.items(), strict=False):
        ours = {each.change_bp: 100 * each.probability for each in meeting.probabilities}
        theirs = {25 * (at - 1): chance for at, chance in enumerate(published)}
        assert (str(meeting.date), meeting.source, meeting.approximate) == (date, "futures", False)
        assert max(abs(ours.get(bp, 0) - theirs.get(bp, 0)) for bp in {*ours, *theirs}) < 0.3
    assert [each.approximate for each in found[8:]] == [True]  # it rests on the last three days of July


@pytest.mark.parametrize("seed", range(40))
def test_a_strip_made_from_a_known_path_gives_it_back(seed):
    seeded = random.Random(seed)
    date = D("2021-01-04") + dt.timedelta(7 * seeded.randrange(270) + seeded.randrange(5))
    if seed % 4 == 0:  # a decision's own day, or the day after it
        date = decisions_between(date, dt.date.max)[0] + dt.timedelta(seed % 8 // 4)
    decisions = decisions_between(date - dt.timedelta(70), date + dt.timedelta(400))
    moves = {each: seeded.choice([0, 25, -25, seeded.uniform(-40, 60)]) for each in decisions}
    path = path_of(date, *made_up(date, moves))
    assert len(path.meetings) >= 7
    assert steps(path) == approx(
        {each: moves[each] for each in decisions if date <= each <= max(steps(path))}, abs=1e-6
    )
    for each in path.meetings:
        assert each.rate == approx(0.03 + sum(bp for day, bp in moves.items() if day <= each.date) / 1e4)
        assert sum(chance.probability for chance in each.probabilities) == approx(1)
        assert sum(chance.probability * chance.change_bp for chance in each.probabilities) == approx(each.total_bp)


def test_a_step_is_shared_between_the_two_nearest_moves():
    first, second = chances_after([-30, 25])
    assert [(each.change_bp, each.probability) for each in first] == [(-50, approx(0.2)), (-25, approx(0.8))]
    assert [each.change_bp for each in second] == [-25, 0]


def test_a_move_between_meetings_is_not_taken_for_the_next_decisions():
    date = D("2026-08-20")
    path = path_of(date, *made_up(date, MOVES | {D("2026-08-11"): -50}, 7))
    assert (path.present, steps(path)) == (approx(0.025), approx(MOVES))


@pytest.mark.parametrize("missing", ["ZQQ26", "ZQV26", "ZQX26"])
def test_a_gap_that_the_other_contracts_bridge_changes_nothing(missing):
    strip, fixings = made_up(date := D("2026-08-04"), MOVES, 7)
    path = path_of(date, [each for each in strip if each.term != missing], fixings)
    assert steps(path) == approx(MOVES, abs=1e-6)
    assert path.warnings == ([] if missing == "ZQQ26" else [f"the strip of Fed funds futures lacks {missing}"])


def test_a_wider_gap_is_filled_from_the_curve_and_marked():
    strip, fixings = made_up(date := D("2026-08-04"), MOVES, 7)
    path = path_of(date, strip[:2] + strip[5:], fixings)
    assert [(each.source, each.approximate) for each in path.meetings] == [
        ("futures", False),
        ("curve", True),
        ("futures", True),
        ("futures", False),
    ]
    assert path.meetings[-1].total_bp == approx(5)
    assert "lacks ZQV26, ZQX26, ZQZ26" in path.warnings[0]


def test_the_strip_needs_no_fixings_although_its_curve_does():
    assert path_of(JULY_14, published_strip()).meetings[0].step_bp == approx(0.369 * 25, abs=0.01)


def test_the_decisions_own_day_and_the_end_of_the_dates_are_named():
    date = D("2027-09-15")
    path = path_of(date, *made_up(date, {date: 25, D("2027-11-17"): -25}))
    assert list(steps(path).values()) == approx([25, -25])
    assert "meeting dates end on 2027-11-17" in path.warnings[-2]
    assert "today's decision" in path.warnings[-1]
    with pytest.raises(DeskError, match=r"no meeting dates for the months after 2028-01-10 \(they end on 2027-11-17"):
        path_of(D("2028-01-10"), *made_up(D("2028-01-10"), {}))


def test_a_missing_date_is_named():
    date, setup = D("2026-08-04"), Setup({}, {}, {}, {D("2026-10-28"): False})
    path = path_of(date, *made_up(date, MOVES, 7), setup=setup)
    assert "no decision is known between 2026-09-16 and 2026-12-09" in path.warnings[0]


@pytest.mark.parametrize("index", ["FEDFUNDS", "SOFR"])
def test_without_futures_the_curves_forwards_give_the_path(index):
    """The discount factors are those of a rate that moves on the day after each decision."""
    date, factor, rate, quotes = D("2026-08-04"), 1.0, 0.03, []
    ends = [*(each + dt.timedelta(1) for each in MOVES), D("2027-03-18")]
    for start, end, move in zip([date, *ends], ends, [*MOVES.values(), 0], strict=False):
        factor, rate = factor / (1 + rate / 360) ** (end - start).days, rate + move / 1e4
        quotes.append(Quote(index, "discount", str(end), factor, end=end))
    path = path_of(date, quotes)
    assert steps(path) == approx(MOVES, abs=0.03)
    assert {(each.index, each.source) for each in path.meetings} == {(index, "curve")}
    assert "only approximate" in path.warnings[-1]


@pytest.mark.parametrize("index", ["FEDFUNDS", "SOFR"])
def test_meeting_swaps_on_a_stepping_curve_give_their_path_exactly(index):
    known = Path(index, D("2026-08-04"))
    quotes = [*known.meetings(6), *long_swaps(index)]
    path = policy_path(known.engine(quotes))
    assert [each.step_bp for each in path.meetings[:6]] == approx(
        UNEVEN[DECISIONS.index(D("2026-09-16")) :][:6], abs=0.05
    )
    assert [each.approximate for each in path.meetings[:7]] == [False] * 6 + [True]
    assert all(each.approximate for each in path_of(known.date, quotes, known.fixings).meetings)


def test_fed_funds_steps_with_the_sofr_curve_beneath_it():
    known = Path("SOFR", D("2026-08-04"))
    basis = [Quote("FEDFUNDS", "basis", term, 2, other_index="SOFR") for term in ("1Y", "3Y")]
    first = path_of(known.date, [*known.meetings(6), *long_swaps(), *basis], known.fixings, setup=STEPPED).meetings[0]
    assert (first.index, first.step_bp, first.approximate) == ("FEDFUNDS", approx(50, abs=0.1), False)


def test_a_eurodollar_book_reads_libor_and_a_textbook_has_no_path(eurodollar, textbook):
    first = eurodollar.meetings()[0]
    assert (str(first.date), first.index, first.approximate) == ("2003-10-28", "LIBOR-3M", True)
    assert first.rate == approx(0.0114, abs=0.001)
    with pytest.raises(DeskError, match="no quotes that price the Fed's meetings"):
        textbook.meetings()


def test_a_quarterly_future_that_straddles_the_next_decision_does_not_give_today_s_rate():
    path = Path("SOFR", D("2026-07-01"), moves=(0, 0, 0, 0, -50, *[0] * 10))
    engine = path.engine(path.futures("SR3", 5))
    assert policy_path(engine).present == approx(0.036)
    assert "though it fixed at 3.60% on 2026-06-30" in " ".join(front_cautions(engine))


def test_the_meetings_that_monthly_futures_set_are_exact_though_later_ones_are_not():
    path = Path("SOFR", D("2026-08-04"))
    meetings = policy_path(path.engine([*path.futures("SR1", 7), *path.futures("SR3", 6)])).meetings
    assert [each.approximate for each in meetings[:4]] == [False] * 4 and meetings[-1].approximate
    moves = dict(zip(DECISIONS, UNEVEN, strict=True))
    assert all(each.step_bp == approx(moves[each.date], abs=0.3) for each in meetings if not each.approximate)


def test_a_moved_decision_whose_old_date_was_left_is_named():
    path = Path("FEDFUNDS", D("2026-08-04"))
    setup = Setup({}, STEPPED.rules, {}, meeting_edits={D("2026-12-10"): True})
    engine = path.engine(path.futures("ZQ", 8), setup=setup)
    for warnings in (policy_path(engine).warnings, front_cautions(engine)):
        assert "decisions of 2026-12-09 and 2026-12-10 are closer" in " ".join(warnings)
