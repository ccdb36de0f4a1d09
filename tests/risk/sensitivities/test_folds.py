"""The ladder folded to packs, and to buckets of par swaps."""

import json
import random

import pytest
from pytest import approx

from desk import DeskError, Quote
from desk.internals import internals
from desk.risk.par_buckets import TERMS
from tests.released.tour import run


@pytest.fixture(params=["sofr", "eurodollar"])
def sample(request, open_book, tmp_path):
    """The Eurodollar sample's swaps are quoted as spreads over Treasuries."""
    with open_book(request.param, tmp_path / "sample.db") as desk:
        yield desk


def by_term(valuation):
    return {row.term: row for row in valuation.par_buckets().rows}


def test_a_par_swap_falls_wholly_in_its_own_bucket_and_is_its_own_hedge(sample):
    for term in TERMS:
        valuation = sample.quote(f"rec 100m {term}").valuation
        rows = by_term(valuation)
        expected = dict.fromkeys(TERMS, 0.0) | {term: valuation.parallel_delta}
        assert {name: row.delta for name, row in rows.items()} == approx(expected, abs=0.5)
        assert rows[term].hedge == approx(-100e6, rel=1e-4)
        assert [row.treasuries for row in rows.values()] == approx([0] * 7, abs=1e-6)


def test_the_buckets_of_any_trades_add_up_to_their_net_parallel_delta(sample):
    sample.book(f"buy 500 {next(row.quote for row in sample.valuation().ladder if row.kind == 'future')}")
    whole, draw = sample.valuation(), random.Random(7)
    ids = whole.trades.id.tolist()
    for part in (whole, *(whole.only(draw.sample(ids, 5)) for _ in range(8))):
        assert sum(row.delta for row in part.par_buckets().rows) == approx(part.trades.parallel_delta.sum(), abs=1e-6)
    halves = [by_term(whole.only(ids[first::2])) for first in (0, 1)]
    assert [sum(each[term].delta for each in halves) for term in TERMS] == approx(
        [row.delta for row in whole.par_buckets().rows]
    )


@pytest.mark.parametrize(
    ("term", "shares", "within"),
    [
        ("40y", {"30Y": 1}, 0.002),
        ("50y", {"30Y": 1}, 0.002),
        ("15y", {"10Y": 0.5, "20Y": 0.5}, 0.002),
        # These are on the futures strip, where a term that falls inside a contract's period spills a little.
        ("4y", {"3Y": 0.5, "5Y": 0.5}, 0.09),
        ("1y", {"2Y": 1}, 0.09),
    ],
)
def test_any_other_swap_is_shared_between_the_nearest_buckets(sofr, term, shares, within):
    valuation = sofr.quote(f"pay 100m {term}").valuation
    found = {name: row.delta / valuation.parallel_delta for name, row in by_term(valuation).items()}
    assert found == approx(dict.fromkeys(TERMS, 0) | shares, abs=within)


def test_treasuries_are_shown_apart_and_basis_is_in_no_bucket(sofr):
    valuation = sofr.valuation()
    bonds = valuation.only(["T23", "T24", "T25"])
    assert all(row.treasuries == approx(row.delta) for row in bonds.par_buckets().rows)
    assert by_term(valuation.only("T23"))["10Y"].delta > 1.01 * valuation.only("T23").parallel_delta
    basis_swap = valuation.only("T21")
    assert max(abs(row.delta) for row in basis_swap.par_buckets().rows) < 0.01 * abs(basis_swap.deltas.basis)


def test_a_book_hedged_by_buckets_gains_little_when_one_par_rate_is_bumped_and_repriced(sofr):
    sofr.book_hedge(sofr.hedge("buckets"))
    for shifts in ("7Y=0, 10Y=1, 20Y=0", "20Y=0, 30Y=1", "2Y=1, 3Y=0"):
        assert abs(sofr.risk().scenarios({"one": shifts})[0].net) < 600  # of up to 96,000


@pytest.mark.parametrize("plan", ["buckets", "buckets futures"])
def test_the_hedge_is_booked_as_shown_and_leaves_every_bucket_flat(sample, plan):
    before = sample.valuation().par_buckets().rows
    hedge = sample.hedge(plan)
    if plan == "buckets futures" and before[0].has_basket:
        shown = [(row.future, row.lots) for row in before]
        assert [(each.contract, each.quantity * (1 if each.side == "buy" else -1)) for each in hedge.trades] == shown
    else:
        signed = [each.notional * (1 if each.side == "receive" else -1) for each in hedge.trades]
        assert signed == approx([row.hedge for row in before], abs=50_000)
    sample.book_hedge(hedge)
    assert max(abs(row.delta) for row in before) > 90_000
    assert max(abs(row.delta) for row in sample.valuation().par_buckets().rows) < 100  # half a lot


def test_a_missing_basket_is_named_and_its_bucket_keeps_a_swap(eurodollar, write):
    eurodollar.add_quotes(*(Quote("TREASURY", "par", f"{years}Y", 2 + years / 10) for years in (2, 5, 10, 30)))
    eurodollar.import_files(
        write("date,contract,future_price,coupon,maturity,price", "2003-09-25,FVH04,112,3.125,2008-09-15,101")
    )
    rows = by_term(eurodollar.valuation())
    assert (rows["5Y"].future, rows["5Y"].lots < 0) == ("ZFH04", True)
    assert (rows["7Y"].lots, rows["7Y"].no_future) == (None, "ZNZ03 has no basket")
    hedge = eurodollar.hedge("buckets futures")
    assert "7Y is hedged with a swap, because ZNZ03 has no basket" in hedge.notes
    eurodollar.book_hedge(hedge)
    assert max(abs(row.delta) for row in eurodollar.valuation().par_buckets().rows) < 100


def test_two_futures_with_one_cheapest_bond_do_not_offset_each_other(sofr, write):
    bonds = ("2026-08-04,ZBU26,112,4.5,2051-08-15,91", "2026-08-04,UBU26,112,4.5,2051-09-15,91")
    sofr.import_files(write("date,contract,future_price,coupon,maturity,price", *bonds))
    rows = by_term(sofr.valuation())
    assert [rows[term].lots is None for term in ("20Y", "30Y")].count(True) == 1
    assert max(abs(row.lots or 0) for row in rows.values()) < 2_000


def test_a_plan_may_name_its_buckets_and_refuses_other_words(sofr):
    before = by_term(sofr.valuation())
    sofr.book_hedge(sofr.hedge("buckets futures 10Y"))
    after = {term: row.delta for term, row in by_term(sofr.valuation()).items()}
    assert after == approx({term: row.delta for term, row in before.items()} | {"10Y": 0}, abs=100)
    with pytest.raises(DeskError, match="'4y' is not swaps, futures or one of the buckets 2Y, 3Y"):
        sofr.hedge("buckets 4Y")


def test_a_term_with_no_quote_near_it_has_no_bucket_and_a_market_without_swaps_says_so(empty):
    empty.date = "2026-08-04"
    empty.add_quotes(Quote("TREASURY", "par", "10Y", 4.2))
    with pytest.raises(DeskError, match="has no swap curve"):
        empty.valuation().par_buckets()
    empty.add_quotes(*(Quote("SOFR", "swap", term, 4.0) for term in ("2Y", "5Y", "10Y")))
    valuation = empty.quote("rec 100m 7y").valuation
    assert list(rows := by_term(valuation)) == ["2Y", "5Y", "10Y"]
    assert rows["5Y"].delta + rows["10Y"].delta == approx(valuation.parallel_delta, rel=0.01)


def test_the_swaps_and_futures_are_compiled_once_for_any_prices(sofr, monkeypatch):
    sofr.valuation().par_buckets()
    monkeypatch.setattr(type(internals(sofr).session.engine), "with_only", None)
    moved = sofr.what_if({"SOFR swap 10Y": 4.5})
    assert moved.par_buckets().delta == approx(moved.parallel_delta)


def test_every_quote_is_in_one_pack(sample):
    valuation = sample.valuation()
    rows, ladder = valuation.packs(), {row.quote: row for row in valuation.ladder}
    assert sorted(name for row in rows for name in row.quotes) == sorted(ladder)
    assert sum(row.delta for row in rows) == approx(sum(row.delta for row in ladder.values()))
    reds = next(row for row in rows if row.name == "Reds")
    assert (len(reds.quotes), reds.to_trade) == (4, sum(ladder[name].to_trade for name in reds.quotes))
    assert next(row for row in rows if row.name == "Swaps 12Y-20Y").hedge is None


def test_the_command_folds_as_python_does(sofr):
    def printed(*words):
        return json.loads(run(["ladder", *words, "--book", str(sofr.path), "--format", "json"])[1])

    valuation = sofr.valuation()
    assert [(row["term"], row["hedge"], row["lots"]) for row in printed("--by", "buckets")["rows"]] == [
        (row.term, row.hedge, row.lots) for row in valuation.par_buckets().rows
    ]
    assert [row["name"] for row in printed("--by", "packs")["rows"]] == [row.name for row in valuation.packs()]
