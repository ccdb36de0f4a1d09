"""Two-way prices. Each side must make the desk half of the width, whatever the product."""

import pytest
from pytest import approx

from desk.errors import InputError
from desk.internals import internals
from desk.workflows.trading.two_way import dealt_at, lacks_for_booking, mid_of, two_way


def both_sides(desk, line, width):
    """Return the line's two-way price, and its deal on the bid and on the offer."""
    services = internals(desk)
    request, engine = services.packages.read(line), services.session.engine
    price = two_way(request, mid_of(request, engine), width)
    deals = [
        services.packages.price(dealt_at(request, side, price.on(side), engine)) for side in price.convention.sides
    ]
    return price, *deals


def test_each_side_makes_half_the_width_times_the_dv01(sofr):
    for line in (
        "rec 100m 5y",
        "100m 2y5y",
        "buy 100 SR3Z26",
        "buy 10m bond 4.5 2036-05-15",
        "100m Z6 10y mac",
        "10m bill 2027-02-04",
    ):
        _, bid, offer = both_sides(sofr, line, 8)
        # A payer gains as rates rise, and a buyer as they fall.
        assert (bid.valuation.parallel_delta > 0) == (bid.terms.side == "pay") != (offer.valuation.parallel_delta > 0)
        assert (bid.terms.side, offer.terms.side) in (("pay", "receive"), ("buy", "sell"))
        for deal in (bid, offer):
            assert deal.profit.dollars == approx(4 * abs(deal.valuation.parallel_delta), rel=0.06), line
            assert not deal.questions


def test_a_package_is_dealt_at_exactly_its_level_and_its_width_is_no_question(sofr):
    price, bid, offer = both_sides(sofr, "50k 2s10s", 8)
    for deal, level, sides in ((bid, price.bid, ["receive", "pay"]), (offer, price.offer, ["pay", "receive"])):
        two, ten = (leg.terms for leg in deal.legs)
        assert (1e4 * (ten.rate - two.rate), [two.side, ten.side]) == (approx(level, abs=1e-9), sides)
        assert (deal.profit.dollars, deal.questions) == (approx(4 * 50_000, rel=0.03), ())
    assert both_sides(sofr, "100m 5y", 60)[1].doubts == ("it is 30.0 bp a year off the market, in the desk's favour",)


def test_an_option_is_quoted_in_basis_points_of_its_notional(options):
    for line in ("sell 100m 1y5y payer 4.2", "100m 5y cap 4.5"):
        price, bought, sold = both_sides(options, line, 4)
        assert (price.unit, bought.premiums.dealt) == ("premium_bp", approx(1e4 * price.bid))
        assert bought.valuation.vega == approx(-sold.valuation.vega) and bought.valuation.vega > 0
        assert [bought.profit.dollars, sold.profit.dollars] == approx([20_000, 20_000], rel=0.01)


def test_the_public_quote_has_its_two_way_price_and_the_boards_carry(sofr):
    deal = sofr.quote("pay 100m 5y", width=0.25)
    price, par = deal.two_way, round(100 * deal.par_rate, 4)
    assert (price.bid, price.offer, price.shown(price.bid)) == (approx(par - 0.00125), approx(par + 0.00125), "3.96475")
    shorter = sofr.quote("pay 100m 57m").par_rate
    assert deal.roll_bp == approx(1e4 * (deal.par_rate - shorter), abs=0.05)
    assert sofr.quote("pay 100m 5y").two_way is None
    unwind = sofr.quote("unwind T6", width=1).two_way  # the desk pays on T6, so it can only receive
    assert (unwind.bid, unwind.offer) == (None, approx(unwind.mid + 0.005, abs=5e-5))
    listed = sofr.quote("pay 100m 5y 4; rec 50m 10y 4.2", width=1)
    assert (listed.two_way, listed.cautions[-1]) == (None, "there is no two-way price, as a list has no one level")
    assert sofr.quote("100m 5y effective=2026-05-06", width=1).two_way is None  # its par rate would lose the accrued
    for width in (-1, 101, 0.0001, float("nan"), "wide"):
        with pytest.raises(InputError, match="width"):
            sofr.quote("100m 5y", width=width)


def test_what_a_line_lacks_before_it_can_be_booked_as_typed(sofr):
    lines = {
        "5y": "a size",
        "100m 5y 4": "a side",
        "pay 100m 5y": "a rate",
        "pay 50k 2s10s": "a level",
        "buy 100 reds": "a level",
        "unwind T6": "",
    }
    assert {line: lacks_for_booking(internals(sofr).packages.read(line)) for line in lines} == lines


@pytest.mark.parametrize(
    ("line", "bid", "offer", "width", "ticks_a_point"),
    [
        ("200 SR3Z6", "96.2800", "96.2900", 1, 200),
        ("200 SR3M6", "96.3500", "96.3550", 0.5, 400),  # it is near its expiry, and has the finer tick
        ("100 SR3U6/SR3U7", "9.00", "10.00", 1, 200),
        ("100 reds", "96.1875", "96.1925", 0.5, 200),
        ("100 reds/greens", "12.50", "13.00", 0.5, 200),
        ("200 ZNU6", "109-155", "109-165", 1, 64),
    ],
)
def test_futures_are_quoted_and_dealt_on_their_ticks(sofr, line, bid, offer, width, ticks_a_point):
    price, *deals = both_sides(sofr, line, 0.5)
    assert (price.shown(price.bid), price.shown(price.offer), price.width) == (bid, offer, width)
    for deal in deals:
        ticks = [leg.terms.price * ticks_a_point for leg in getattr(deal, "legs", [deal])]
        assert ticks == approx([round(each) for each in ticks], abs=1e-7) and deal.profit.dollars > 0


def test_legs_on_their_ticks_keep_the_packages_level(sofr):
    _, pack, _ = both_sides(sofr, "100 reds", 0.5)
    assert sum(leg.terms.price for leg in pack.legs) / 4 == approx(96.1875, abs=1e-9)
    assert both_sides(sofr, "100 ZTU6", 0.5)[1].terms.price * 256 % 1 == 0
    for deal in both_sides(sofr, "500 TYU6 invoice", 0.5)[1:]:
        swap, future = deal.legs
        assert future.terms.price == 109.5
        assert deal.profit.dollars == approx(0.25 * abs(swap.valuation.parallel_delta), rel=0.04)


@pytest.mark.parametrize(("given", "field"), [("cap 4.5", "floor_rate"), ("floor 3.2", "rate")])
def test_a_zero_cost_collar_is_quoted_in_its_strike_and_stays_free(options, given, field):
    line = f"buy 50m 3y zero cost collar {given}"
    price, bid, offer = both_sides(options, line, 2)
    assert price.mid == approx(100 * getattr(options.quote(line).terms, field))
    assert options.quote(line, width=2).two_way == price
    for deal, side, level in ((bid, "buy", price.mid - 0.01), (offer, "sell", price.mid + 0.01)):
        assert (deal.terms.side, deal.terms.premium, 100 * getattr(deal.terms, field)) == (side, 0, approx(level))
    assert bid.profit.dollars == approx(offer.profit.dollars, rel=0.03)
    assert bid.profit.dollars > 1_000
