import datetime as dt

import pytest

from desk import BasisSwap, DeskError, Fra, Quote, TermIndex
from desk.market.setup import STANDARD, CurveRule, Setup
from tests.books import LIBOR, D, swap
from tests.markets import overnight_market, setup_of, swap_quotes

LIFE = {"effective": "2025-01-15", "maturity": "2030-01-15"}
TODAY = D("2025-04-10")


def refusal(make, *given, **terms):
    with pytest.raises(DeskError) as caught:
        make(*given, **terms).resolved(STANDARD)
    return caught.value


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"lookback": 2}, "lookback", "overnight"),
        ({"lockout": 2}, "lockout", "overnight"),
        ({"index": "SOFR", "observation_shift": True}, "observation_shift", "needs a lookback"),
        ({"index": "SOFR", "lookback": -1}, "lookback", "whole number"),
        ({"index": "SOFR", "lockout": 1.5}, "lockout", "whole number"),
        ({"payment_lag": 400}, "payment_lag", "whole number"),
        ({"index": "SOFR", "compounding": "flat"}, "compounding", "compounded or averaged"),
        ({"compounding": "flat"}, "compounding", "pay less often"),
        ({"fixed_frequency": "Z", "fixed_day_count": "ACT/ACT ICMA"}, "fixed_day_count", "zero-coupon"),
        ({"fixed_frequency": "Z", "rate_steps": [("2027-01-15", 0.04)]}, "rate_steps", "zero-coupon"),
        ({"float_frequency": "Z", "notional_steps": [("2027-01-15", 1e6)]}, "notional_steps", "zero-coupon"),
        ({"notional_steps": [("2025-01-14", 1e6)]}, "notional_steps", "2025-01-14"),
        ({"notional_steps": [("2026-01-15", 1e6), ("2030-01-15", 1e6)]}, "notional_steps", "2030-01-15"),
        ({"rate_steps": [("2031-01-15", 0.04)]}, "rate_steps", "outside the trade's life"),
        ({"rate_steps": [("2027-01-15", 0.04), ("2026-01-15", 0.05)]}, "rate_steps", "in order"),
        ({"rate_steps": [("2027-01-15", 0.04), ("2027-01-15", 0.05)]}, "rate_steps", "in order"),
        ({"rate_steps": [("2027-01-15", 4.0)]}, "rate_steps", "rate steps"),
        ({"notional_steps": [("2027-01-15", -1e6)]}, "notional_steps", "above zero"),
        ({"notional_steps": "2027-01-15"}, "notional_steps", "pairs"),
        ({"first_regular": "2024-07-15"}, "first_regular", "not between"),
        ({"last_regular": "2030-07-15"}, "last_regular", "not between"),
        ({"first_regular": "2028-03-15", "last_regular": "2027-03-15"}, "last_regular", "before"),
        ({"first_regular": "2025-03-15", "last_regular": "2029-06-15"}, "first_regular", "6M periods"),
        ({"first_regular": "2025-03-15", "last_regular": "2029-03-20"}, "first_regular", "whole number"),
        ({"first_regular": "2025-03-15", "stub": "long front"}, "stub", "already sets"),
        # It pays once, but its resets must fit between the regular dates too.
        (
            {
                "fixed_frequency": "Z",
                "float_frequency": "Z",
                "first_regular": "2025-02-15",
                "last_regular": "2029-12-15",
            },
            "first_regular",
            "3M periods",
        ),
        ({"roll": "EOM"}, "maturity", "2030-01-31"),
        ({"roll": "IMM"}, "maturity", "2030-01-16"),
        ({"roll": "20", "stub": "short back"}, "effective", "2025-01-20"),
        ({"roll": "32"}, "roll", "32"),
        ({"first_fixing": 4.3}, "first_fixing", "first fixing"),
        ({"upfront": float("nan")}, "upfront", "upfront"),
        ({"index": "TREASURY"}, "index", "TREASURY"),
        ({"index": "CP-3M"}, "index", "CP-3M"),
        ({"maturity": "2099-01-15"}, "maturity", "2098"),
        ({"effective": "1986-12-15"}, "effective", "1987"),
        ({"index": "SOFR", "calendar": "NY", "effective": "1995-01-16"}, "effective", "1997"),
    ],
)
def test_a_swaps_bad_terms_name_the_field_and_the_cause(change, field, words):
    error = refusal(swap, **LIFE | change)
    assert error.field == field
    assert words in str(error)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"other_index": LIBOR}, "other_index"),
        ({"other_index": "CP-3M"}, "other_index"),
        ({"other_compounding": "flat"}, "other_compounding"),
        ({"other_index": "SOFR", "other_compounding": "straight"}, "other_compounding"),
        ({"lookback": 2}, "lookback"),
        ({"notional_steps": [("2035-01-15", 1e6)]}, "notional_steps"),
        ({"other_frequency": "Z", "notional_steps": [("2027-01-15", 1e6)]}, "notional_steps"),
    ],
)
def test_a_basis_swaps_bad_terms_name_the_field(change, field):
    terms = {"side": "pay", "notional": 1e6, "index": LIBOR, "other_index": "LIBOR-6M", **LIFE}
    assert refusal(BasisSwap, **terms | change).field == field


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"index": "SOFR"}, "index"),
        ({"maturity": "2025-01-15"}, "maturity"),
        ({"effective": "2098-12-15", "maturity": "2099-03-15"}, "maturity"),
    ],
)
def test_an_fras_bad_terms_name_the_field(change, field):
    terms = {"side": "pay", "notional": 1e6, "rate": 0.03, "index": LIBOR, **LIFE, "maturity": "2025-04-15"}
    assert refusal(Fra, **terms | change).field == field


@pytest.mark.parametrize(
    ("definitions", "rules", "words"),
    [
        ([TermIndex("SOFR", "3M")], {}, "built in"),
        ([], {"SOFR": "FEDFUNDS"}, "cannot follow a proxy"),
        ([], {"FEDFUNDS": "TBILL-3M", "TBILL-3M": "FEDFUNDS"}, "circle"),
        ([], {"FEDFUNDS": "PRIME"}, "PRIME"),
    ],
)
def test_a_setup_that_contradicts_itself_is_refused(definitions, rules, words):
    with pytest.raises(DeskError, match=words):
        Setup({each.name: each for each in definitions}, {name: CurveRule(proxy=to) for name, to in rules.items()}, {})


def test_an_index_with_no_curve_stops_only_its_own_trades():
    life = {"effective": "2025-06-16", "maturity": "2030-06-16"}
    basis = BasisSwap(side="pay", notional=1e6, index="SOFR", other_index="CP-1M", **life)
    market, plain = overnight_market(TODAY), swap(**life, index="SOFR")
    now = market.valued([plain, swap(**life, index="TBILL-3M"), basis])
    assert [(problem.reason, problem.trades) for problem in now.problems] == [
        ("there is no CP-1M curve on 2025-04-10 for the other_index", ("T3",)),
        ("there is no TBILL-3M curve on 2025-04-10 for the index", ("T2",)),
    ]
    assert not now.complete
    assert now.pv == pytest.approx(market.valued([plain]).pv, abs=1e-6)


def test_a_fallback_or_a_proxy_without_its_curve_says_which_is_wanted():
    setup = setup_of(rules={"CP-1M": CurveRule(proxy="TBILL-3M")})
    market = overnight_market(TODAY, setup=setup)._replace(quotes=swap_quotes("FEDFUNDS", ["5Y"]))
    now = market.valued([swap("2025-06-16", "2027-06-16", index=name) for name in (LIBOR, "CP-1M")])
    said = " ".join(map(str, now.problems))
    assert "no SOFR curve on 2025-04-10 for the index LIBOR-3M to fall back on, so 1 trade cannot be valued: T1" in said
    assert "no TBILL-3M curve on 2025-04-10 for the index CP-1M to follow, so 1 trade cannot be valued: T2" in said


def lacking(first, last=None):
    market = overnight_market(TODAY)
    kept = {key: rate for key, rate in market.fixings.items() if not D(first) <= key[1] <= D(last or first)}
    return market._replace(fixings=kept)


@pytest.mark.parametrize(
    ("date", "terms", "needed"),
    [
        ("2025-04-09", {}, True),
        ("2025-01-15", {}, True),
        ("2025-01-14", {}, False),
        ("2025-02-17", {}, False),  # a holiday
        ("2025-01-13", {"lookback": 2}, True),
        ("2025-01-13", {"lookback": 2, "observation_shift": True}, True),
        ("2025-01-10", {"lookback": 2}, False),
        ("2025-04-09", {"maturity": "2025-04-10", "lockout": 1}, False),
        ("2025-04-08", {"maturity": "2025-04-10", "lockout": 1}, True),
        ("2025-02-12", {"first_fixing": 0.03}, False),
        ("2025-01-13", {"index": LIBOR}, True),
    ],
)
def test_a_sofr_fixing_is_asked_for_only_if_a_coupon_takes_it(date, terms, needed):
    now = lacking(date).valued([swap(**{**LIFE, "index": "SOFR", **terms})])
    expected = [f"the SOFR fixing of {date} is missing, so 1 trade cannot be valued: T1"]
    assert list(map(str, now.problems)) == expected * needed
    assert now.complete is not needed


def test_a_run_of_missing_fixings_is_one_problem():
    starts = ["2025-01-15", "2025-03-05", "2025-03-20"]
    now = lacking("2025-03-03", "2025-03-07").valued([swap(start, "2025-12-15", index="SOFR") for start in starts])
    assert [(problem.reason, problem.trades) for problem in now.problems] == [
        ("the SOFR fixings from 2025-03-03 to 2025-03-07 are missing", ("T1", "T2"))
    ]
    assert now.trades.valued.tolist() == [False, False, True]


def test_a_running_future_without_its_fixings_names_itself_and_the_date():
    market = lacking("2025-03-25")._replace(quotes=[Quote("SOFR", "future", "SR3H25", 97)])
    (problem,) = market.valued([swap("2025-06-16", "2026-06-16", index="SOFR")]).problems
    assert problem.reason == "SR3H25 cannot be priced: the SOFR fixing of 2025-03-25 is missing"
    assert problem.trades == ("T1",)


def test_a_quote_beyond_the_calendars_years_names_itself():
    (problem,) = overnight_market(TODAY + dt.timedelta(30 * 365)).valued().problems[:1]
    assert "SOFR swap 50Y" in problem.reason
    assert "2098" in problem.reason


@pytest.mark.parametrize(
    "terms", [{"index": "LIBOR-12M", "float_frequency": "1M"}, {"index": "SOFR", "payment_lag": 10}]
)
def test_a_trade_to_the_calendars_last_day_has_a_value(terms):
    assert overnight_market(TODAY).valued([swap("2097-12-31", "2098-12-31", **terms)]).complete
