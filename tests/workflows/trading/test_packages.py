"""A package has one level, profit and ladder, and is booked, undone and unwound as one."""

import datetime as dt

import pytest
import QuantLib as ql

from desk import Agreement, Desk
from desk.errors import InputError
from desk.internals import internals
from tests import oracle_bonds
from tests.oracle import day
from tests.oracle_options import curve_of
from tests.oracle_swaps import index_of


def quantlib_swap(desk, terms):
    curve = curve_of(desk.valuation(), "SOFR")
    index, start, end = index_of("SOFR", curve), day(terms.effective), day(terms.maturity)
    return ql.MakeOIS(
        ql.Period(1, ql.Years),
        index,
        terms.rate,
        effectiveDate=start,
        terminationDate=end,
        nominal=terms.notional,
        paymentLag=2,
        endOfMonth=False,
        receiveFixed=terms.side == "receive",
        discountingTermStructure=curve,
    )


def quantlib_yield(coupon, maturity, clean, settles):
    bond = oracle_bonds.bond(
        oracle_bonds.coupon_dates(day(maturity) - ql.Period("30Y"), day(maturity), month_end=maturity.day > 27),
        coupon,
        street=True,
    )
    return oracle_bonds.street_figures(bond, clean, day(settles))[0]


def legs_of(desk, package):
    terms = desk.valuation().trades.terms
    return terms.id[terms.package == package].tolist()


@pytest.mark.parametrize(
    ("line", "weights", "level"), [("pay 50k 2s10s 41.5", (-1, 1), 41.5), ("rec 100m 2s5s10s -5bp", (-1, 2, -1), -5)]
)
def test_the_level_and_the_profit_of_swaps_agree_with_quantlib(sofr, line, weights, level):
    deal = sofr.quote(line)
    swaps = [quantlib_swap(sofr, each.terms) for each in deal.legs]
    assert deal.mid == pytest.approx(
        1e4 * sum(w * each.fairRate() for w, each in zip(weights, swaps, strict=True)), abs=0.01
    )
    assert 1e4 * sum(w * each.terms.rate for w, each in zip(weights, deal.legs, strict=True)) == pytest.approx(
        level, abs=1e-3
    )
    assert deal.legs[0].terms.rate == pytest.approx(swaps[0].fairRate(), abs=1e-6)
    assert deal.profit.dollars == pytest.approx(sum(each.NPV() for each in swaps), abs=5)
    assert (deal.level, deal.unit) == (level, "bp")


def test_the_levels_against_treasuries_agree_with_quantlib(sofr):
    deal = sofr.quote("pay 100m 10y spreadover -35")
    swap, bond = (each.terms for each in deal.legs)
    rate = quantlib_yield(0.045, bond.maturity, 99 + 7 / 32, dt.date(2026, 8, 5))
    assert bond.price == 99 + 7 / 32
    assert deal.mid == pytest.approx(1e4 * (quantlib_swap(sofr, swap).fairRate() - rate), abs=0.01)
    assert swap.rate == pytest.approx(rate - 0.0035, abs=1e-7)

    deal = sofr.quote("pay 1000 TYZ6 invoice")
    swap, future = (each.terms for each in deal.legs)
    (cheapest,) = [each for each in sofr.risk().basket("ZNZ26") if each.cheapest]
    rate = quantlib_yield(cheapest.coupon, cheapest.maturity, future.price * cheapest.conversion_factor, swap.effective)
    assert swap.maturity == cheapest.maturity
    assert deal.mid == pytest.approx(1e4 * (quantlib_swap(sofr, swap).fairRate() - rate), abs=0.01)


@pytest.mark.parametrize(
    ("line", "shares"),
    [("rec 50k 2s5s10s", (0.5, -1, 0.5)), ("pay 50k 10y spreads", (1, -1))],
)
def test_the_legs_have_their_dv01s_when_the_market_is_really_moved(sofr, line, shares):
    ids = legs_of(sofr, sofr.book(line))
    for name, share in zip(ids, shares, strict=True):
        sofr.amend(name, portfolio=name)
        up, down = sofr.risk(portfolio=name).scenarios(["+1", "-1"])
        assert (up.net - down.net) / 2 == pytest.approx(50_000 * share, rel=1e-3)


def test_a_distance_from_mid_and_a_solved_profit_are_of_the_level(sofr):
    deal = sofr.quote("pay 50k 2s10s mid-0.25")
    assert deal.level == pytest.approx(deal.mid - 0.25, abs=1e-6)
    assert (deal.profit.running, deal.profit.dollars) == pytest.approx((0.25, 12_500), rel=0.01)
    assert not deal.questions
    assert sofr.quote("rec 100m 2s5s10s", solve="rate", profit=10_000).profit.dollars == pytest.approx(10_000, abs=50)
    pack = sofr.quote("buy 100 reds mid-0.5")
    assert pack.mid == pytest.approx((96.225 + 96.205 + 96.18 + 96.15) / 4)
    assert pack.profit.dollars == pytest.approx(400 * 25 * 0.5)
    assert sofr.quote("buy 100 SFRZ6Z7 5").profit.dollars == pytest.approx(100 * 25 * (9628.5 - 9620.5 - 5))


def test_a_package_has_its_legs_doubts_and_questions(sofr):
    deal = sofr.quote("pay 50k 2s10s 4.15 New Name")
    assert [each[:50] for each in deal.doubts] == ["as for leg 2, it is 35.3 bp a year off the market,"]
    assert deal.questions == ("'New Name' is a new counterparty",)
    assert "leg 2 looks like a duplicate of leg 1" in sofr.quote("pay 9m 5y par; pay 9m 5y par").doubts


def test_the_credit_limit_is_checked_for_the_legs_together(sofr):
    sofr.add_name("counterparty", "Fund")
    sofr.set_agreement("Fund", Agreement(netting=True, limit=1e6))
    assert not sofr.quote("pay 100m 5y par vs rec 99m 5y par Fund").doubts
    assert "over the limit" in sofr.quote("pay 100m 5y par vs pay 99m 5y par Fund").doubts[0]


def test_a_package_is_booked_and_undone_as_one_and_survives_a_restart(sofr):
    before, deal = sofr.valuation(), sofr.quote("pay 100m 2s5s10s -6")
    assert sofr.book(deal, counterparty="Sample Bank") == "P1"
    ladder = {each.quote: each.delta for each in deal.valuation.ladder}
    for now, was in zip(sofr.valuation().ladder, before.ladder, strict=True):
        assert now.delta - was.delta == pytest.approx(ladder[now.quote], abs=1e-4)
    assert internals(sofr).session.undo() == "book P1"
    assert sofr.valuation().pv == pytest.approx(before.pv)
    sofr.redo()
    with Desk.open(sofr.path) as again:
        assert [again.trade(each).counterparty for each in legs_of(again, "P1")] == ["Sample Bank"] * 3


def test_what_cannot_be_booked_whole_books_nothing(sofr):
    count = len(sofr.history())
    for line in ("pay 100m 5y par; rec 50m 10y eur", "pay 100m 5y par; 50m 10y", "2s10s", "pay 2s10s"):
        with pytest.raises(InputError, match=r"none is booked|before it can be booked"):
            sofr.book(line)
    assert len(sofr.history()) == count


def test_packages_and_trades_never_share_an_id(sofr):
    sofr.book("pay 10m 5y par", id="P1")
    assert sofr.book("buy 1 reds") == "P2"
    sofr.undo()
    assert sofr.book("buy 1 reds") == "P3"
    for line, name in (("pay 10m 5y par", "P3"), ("buy 1 reds", "P1"), ("buy 1 reds", "P3")):
        with pytest.raises(InputError, match="already has a"):
            sofr.book(line, id=name)


def test_a_leg_can_be_acted_on_alone_and_a_copy_is_in_no_package(sofr):
    first, second = legs_of(sofr, sofr.book("pay 50k 2s10s"))
    assert f"{first} is one leg of the package P1" in internals(sofr).trading.preview("terminate", first, {}).notes[-1]
    assert "one leg of the package P1" in sofr.quote(f"unwind {first}").questions[0]
    assert sofr.trade(sofr.copy(second)).package == ""
    sofr.amend(second, notional=1e6)
    assert sofr.trade(second).package == "P1"
    with pytest.raises(InputError, match=f"P1 is a package; .* {first}"):
        sofr.terminate("P1")
    sofr.cancel("P1")
    assert not legs_of(sofr, "P1")
    assert internals(sofr).session.undo() == "cancel P1"


def test_an_unwind_at_mid_is_the_fair_termination(sofr):
    for line, notional in (("unwind T3", None), ("unwind 50m T3", 50e6)):
        deal = sofr.quote(line)
        sofr.terminate("T3", notional=notional)
        assert deal.fee == pytest.approx(sofr.trade("T3").fees[0][1], abs=0.02)
        assert deal.profit.dollars == 0
        sofr.undo()


def test_an_unwind_at_a_rate_is_worth_the_offsetting_swap_at_that_rate(sofr):
    name = sofr.book("pay 100m 10y 4")
    deal, before = sofr.quote(f"unwind {name} at 4.21"), sofr.valuation().pv
    offset = quantlib_swap(sofr, sofr.quote("rec 100m 10y 4.21").terms)
    assert deal.profit.dollars == pytest.approx(offset.NPV(), abs=5)
    assert sofr.book(deal) == name
    assert sofr.valuation().pv - before == pytest.approx(offset.NPV(), abs=5)
    with pytest.raises(InputError, match="is terminated"):
        sofr.book(deal)


@pytest.mark.parametrize(
    "line",
    [
        "rec 100 TY invoice",
        "pay 10m 5y 4 amort; sell 10 SR3H27; buy 5m bond 4 2029-07-15 @99",
    ],
)
def test_an_unwound_package_leaves_no_risk_and_the_same_value(sofr, line):
    package = sofr.book(line, portfolio="New")
    before = sofr.valuation().pv
    sofr.book(f"unwind half {package}")
    assert sofr.book(f"unwind {package}") == package
    left = sofr.valuation().where(portfolio="New")
    assert sofr.valuation().pv == pytest.approx(before, abs=2)
    assert max(abs(each.delta - 25 * (each.held or 0)) for each in left.ladder) < 5
    with pytest.raises(InputError, match="nothing left to unwind"):
        sofr.quote(f"unwind {package}")
    assert internals(sofr).session.undo() == f"unwind {package}"


def test_a_round_trip_at_two_levels_makes_their_difference(eurodollar):
    before = eurodollar.valuation().pv
    mid = eurodollar.quote("2s10s").mid
    package = eurodollar.book(f"pay 50k 2s10s {mid - 1:.2f}")
    eurodollar.book(f"unwind {package} at {mid + 1:.2f}")
    assert eurodollar.valuation().pv - before == pytest.approx(100_000, rel=0.03)


def test_a_bill_that_is_unwound_at_its_yield_makes_no_profit(sofr):
    name = sofr.book("buy 10m bill 2027-02-04 @3.6%")
    mid = sofr.quote(f"unwind {name}").mid
    assert sofr.quote(f"unwind {name} at {mid:.6f}").profit.dollars == pytest.approx(0, abs=1)


def test_an_unwind_is_taken_back_as_one_after_a_restart(sofr):
    sofr.book("pay 100m 10y spreadover -40")
    before = sofr.valuation()
    sofr.book("unwind P1 at -39")
    with Desk.open(sofr.path) as again:
        again.reverse("P1")
        assert (again.valuation().pv, len(again.valuation().trades)) == (pytest.approx(before.pv), len(before.trades))
        with pytest.raises(InputError, match="no event since its booking"):
            again.reverse("P1")


def test_a_future_that_has_been_traded_out_is_asked_about(sofr):
    name = sofr.book("buy 10 SR3H29")
    assert not sofr.quote(f"unwind {name}").questions
    sofr.book(f"unwind {name}")
    assert "opens the opposite position" in sofr.quote(f"unwind {name}").questions[0]


def test_an_unwind_is_refused_if_its_trade_changed_after_the_quote(sofr):
    deal = sofr.quote("unwind T3")
    sofr.amend("T3", notional=1e6)
    with pytest.raises(InputError, match="changed since this unwind was quoted"):
        sofr.book(deal)


def test_an_unwind_says_what_its_level_is_of_once_legs_have_gone(sofr):
    fly = sofr.book("rec 100m 2s5s10s mid")
    assert "The level is of the 2s5s10s fly" in sofr.quote(f"unwind {fly}").words
    sofr.cancel("SD1")
    rest = sofr.quote(f"unwind {fly}")
    assert "The level is of the 5s10s switch" in rest.words and rest.mid == pytest.approx(100 * (4.198 - 3.966))
    sofr.terminate("SD2")
    assert "The level is of SD3" in sofr.quote(f"unwind {fly}").words


def test_package_ids_do_not_differ_only_in_case(sofr):
    assert [sofr.book("pay 5k 2s10s mid", id=name) for name in ("p1", "")] == ["p1", "P2"]
    for line in ("pay 5k 2s10s mid", "pay 1m 5y 4"):
        with pytest.raises(InputError, match="already has a package"):
            sofr.book(line, id="P1")


@pytest.mark.filterwarnings("ignore:the totals are incomplete")
def test_a_meeting_swap_without_a_fed_funds_curve_points_to_sofr(sofr):
    sofr.remove_quotes(*(each.quote.name for each in sofr.valuation().quotes if each.quote.curve == "FEDFUNDS"))
    with pytest.raises(InputError, match="add sofr"):
        sofr.quote("oct fomc")
    assert sofr.quote("oct fomc sofr").terms.index == "SOFR"


@pytest.mark.parametrize("strike", [96.25, 99.5])
def test_a_futures_option_is_quoted_on_ticks_and_never_below_zero(options, strike):
    price = options.quote(f"buy 100 SR3H27 {strike} call", width=0.5).two_way
    assert 0 <= price.bid <= price.mid <= price.offer
    assert [round(each / 0.005, 6) % 1 for each in (price.bid, price.offer)] == [0, 0]
