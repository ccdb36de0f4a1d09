"""Each way of saying a package resolves to the legs that a trader means, or is refused with both readings."""

import random

import pytest

from desk.errors import InputError
from desk.internals import internals
from desk.risk.levels import mark_of
from desk.workflows.entry.marks import MarkState, marks
from desk.workflows.entry.requests import Kind, at_level, read_request
from desk.workflows.entry.shorthand_words import ShorthandError

NAMES = {"counterparty": ["Sample Bank", "Blue Fly Capital", "Red Rock"], "portfolio": ["Flow"]}


@pytest.fixture(scope="module")
def engines(open_book, tmp_path_factory):
    found = {}
    for name in ("sofr", "eurodollar"):
        with open_book(name, tmp_path_factory.mktemp(name) / "book.db") as desk:
            found[name] = internals(desk).session.engine
    return found


@pytest.fixture
def read(engines):
    return lambda line, book="sofr", **how: read_request(line, engines[book], NAMES, **how)


def legs(request):
    """Each leg as its side and its contract, or its side and its dates."""
    terms = [vars(each.trade.terms) for each in request.legs]
    return [
        f"{each['side']} {each.get('contract') or each['effective'] or ''} {each.get('maturity', '')}".split()
        for each in terms
    ]


def spot(side, year):
    return [side, "2026-08-06", f"{year}-08-06"]


def sizes(request):
    return [vars(each.trade.terms).get("quantity") or each.trade.terms.notional for each in request.legs]


STEEPENER, FLATTENER = [spot("receive", 2028), spot("pay", 2036)], [spot("pay", 2028), spot("receive", 2036)]
BELLY_PAID = [spot("receive", 2028), spot("pay", 2031), spot("receive", 2036)]
SPREADOVER = [spot("pay", 2036), ["buy", "2036-05-15"]]
BOX = [*STEEPENER, ["sell", "2028-07-31"], ["buy", "2036-05-15"]]
IN_CASH, CALENDAR = [["buy", "2028-07-31"], ["sell", "2036-05-15"]], [["buy", "SR3Z26"], ["sell", "SR3Z27"]]
REDS = ["SR3U27", "SR3Z27", "SR3H28", "SR3M28"]

MEANINGS = {
    **dict.fromkeys(
        (
            *("pay 50k 2s10s", "50k 2s10s steepener", "pay 50k 2s/10s", "PAY 50K 2Y/10Y", "pay 50k 2s 10s"),
            *("p 100m 2/10", "pay 2's10's 50k/bp", "pay 50k 2s vs 10s", "pay 100m 2y10y switch", "pay 100m twos tens"),
            *("buy 50k 2s10s steepener", "sell 50k 2s10s flattener", "cust recs 50k 2s10s", "cust 50k 2s10s flattener"),
            *("Sample Bank receives 50k 2s10s", "Sample Bank buys 50k 2s10s flattener", "pay 100 mio 2s10s curve"),
        ),
        STEEPENER,
    ),
    **dict.fromkeys(("rec 50k 2s10s", "25k dv01 2s10s flattener", "Sample Bank pays 50k 2s10s 41.5"), FLATTENER),
    **dict.fromkeys(("pay 100m 2s5s10s", "pay 100m 2s5s10s fly", "pay 100m 2/5/10", "pay 50k 2y/5y/10y"), BELLY_PAID),
    "cust wants a 2s10s flattener in 25k": STEEPENER,
    "pay 5s in 2s5s10s 100m": BELLY_PAID,
    "1. pay 100m 5y\n2) rec 50m 10y": [spot("pay", 2031), spot("receive", 2036)],
    "cust lifts 100m 5y vs recs 10y": [spot("receive", 2031), spot("pay", 2036)],
    "pay 50k 1y fwd 2s10s": [["receive", "2027-08-06", "2029-08-06"], ["pay", "2027-08-06", "2037-08-06"]],
    "pay 50k 1y1y/2y1y": [["receive", "2027-08-06", "2028-08-06"], ["pay", "2028-08-06", "2029-08-06"]],
    "pay 50k 6m/2y": [["receive", "2026-08-06", "2027-02-06"], spot("pay", 2028)],
    "pay 50k Z6 2s5s": [["receive", "2026-12-16", "2028-12-20"], ["pay", "2026-12-16", "2031-12-17"]],
    "pay 50k Z6/H7 5y": [["receive", "2026-12-16", "2031-12-17"], ["pay", "2027-03-17", "2032-03-17"]],
    "pay 10k sep/oct fomc": [["receive", "2026-09-16", "2026-10-28"], ["pay", "2026-10-28", "2026-12-09"]],
    **dict.fromkeys(
        ("pay 100m 10y spreadover -35", "pay 50k 10y spreads", "buy 100m 10y swap spread", "50k 10y spread widener"),
        SPREADOVER,
    ),
    "long 10y spreads 50k": SPREADOVER,
    "cust pays 100m 10s spreads": [spot("receive", 2036), ["sell", "2036-05-15"]],
    **{line: [["buy", each] for each in REDS] for line in ("buy 100 reds", "buy 100 red pack", "cust sells 10k reds")},
    "sell 5 whites": [["sell", each] for each in ("SR3U26", "SR3Z26", "SR3H27", "SR3M27")],
    "buy 5 2y bundle": [["buy", each] for each in ("SR3U26", "SR3Z26", "SR3H27", "SR3M27", *REDS)],
    **{
        line: [["buy", "SR3Z26"], ["sell", "SR3Z27"]]
        for line in ("buy 100 SFRZ6Z7", "buy 100 SR3Z26/SR3Z27", "100 SR3Z6/Z7 steepener", "buy 9 SR3Z6 SR3Z7 spread")
    },
    **{
        f"pay 100m 5y{joiner}rec 50m 10y": [spot("pay", 2031), spot("receive", 2036)]
        for joiner in (" vs ", "; ", "\r\n", " and ")
    },
    "Sample Bank pays 100m 5y vs rec 50m 10y": [spot("receive", 2031), spot("pay", 2036)],
    **dict.fromkeys(
        (
            *("rec 2s in 2s10s 50k", "2s10s 50k pay 10s rec 2s", "2s10s 50k, I pay 10s", "2v10 50k steepener"),
            *("2y vs 10y 50k rec 2y", "50k 2s10s rec the front end", "cust wants to put on 50k 2s10s flattener"),
            *("rec 2s vs 10s 50k", "pay 10s against 2s 100m", "cust pays 2y vs 10y 50k", "steepen 2s10s 50k"),
            *("2s10s steepener 50k rec 2s pay 10s", "2s10s 50k cust pays 2s"),
            *("rec 2y pay 10y 50k", "rec 500m 2y / pay 120m 10y", "cust pays 500m 2y recs 120m 10y"),
        ),
        STEEPENER,
    ),
    **dict.fromkeys(("2s5s10s 50k rec wings", "pay 5s vs 2s and 10s 50k", "pay 50k 2x5x10 fly 50:50"), BELLY_PAID),
    **dict.fromkeys(
        ("pay 50k 2s10s box", "50k 2s10s swap spread widener", "2s10s spread curve 50k steepener"),
        BOX,
    ),
    **dict.fromkeys(
        ("CT2/CT10 steepener 50k", "pay 100m 2s10s ust", "buy CT2 sell CT10 50k"),
        IN_CASH,
    ),
    **dict.fromkeys(("buy 500 Z6Z7", "500 lots Z6/Z7 steepener", "buy 9 SFRZ6 vs SFRZ7"), CALENDAR),
    "pay 50k 2s10s; buy 10 SR3H27": [*STEEPENER, ["buy", "SR3H27"]],
}


@pytest.mark.parametrize("line", MEANINGS)
def test_a_line_has_these_legs(read, line):
    request = read(line, level_only=True)
    assert legs(request) == MEANINGS[line]
    assert request.sized
    assert request.sided


@pytest.mark.parametrize("line", MEANINGS)
def test_every_word_of_a_line_that_is_read_is_marked_as_understood(engines, line):
    assert {each.state for each in marks(line, engines["sofr"].market, NAMES)} == {MarkState.UNDERSTOOD}


def test_a_size_in_thousands_is_a_dv01_and_a_notional_is_the_main_legs(read):
    assert read("pay 50k 2s10s").notes == ("The size of 50k is read as a DV01 of $50,000 a bp.",)
    assert sizes(read("pay 50k 2s10s")) == [*sizes(read("rec 50k/bp 2y")), *sizes(read("pay 50k/bp 10y"))]
    assert sizes(read("pay 100m 2s10s"))[1] == sizes(read("pay 100m 2s5s10s"))[1] == 100e6
    assert sizes(read("pay 50k 5y vs rec 10y")) == sizes(read("rec 50k 5s10s"))
    assert sizes(read("buy 10k reds")) == [100] * 4
    assert sizes(read("sell 100 SR3Z6/H7/M7 fly")) == [100, 200, 100]


def test_a_deal_without_a_size_matches_the_dv01_of_the_one_that_it_is_against(read):
    assert sizes(read("rec 2y pay 10y 50k")) == pytest.approx(sizes(read("pay 50k 2s10s")), rel=1e-5)
    assert sizes(read("rec 50k 2y vs sell reds"))[1:] == [500] * 4
    assert sizes(read("pay 50k 10y buy TY"))[1:] == sizes(read("buy 50k dv01 of TY"))


def test_a_side_that_could_be_of_either_leg_is_asked_about(read):
    assert "is read as the side of 10y" in read("pay 50k 2s vs 10s").questions[0]
    assert not read("2s vs 10s 50k pay 10s").questions


def test_a_question_about_the_side_of_one_leg_keeps_the_lines_verb(read):
    assert "cust pays" in read("looking to pay 7s vs 10s 40k").questions[0]


def test_a_box_is_its_spreadovers_and_a_treasury_switch_is_their_bonds(read, engines):
    def mid(line):
        return mark_of(read(line).level, engines["sofr"]).level

    assert mid("2s10s box") == pytest.approx(mid("10y spreads") - mid("2y spreads"))
    assert mid("2s5s10s box") == pytest.approx(2 * mid("5y spreads") - mid("2y spreads") - mid("10y spreads"))
    assert mid("2s10s ust") == pytest.approx(mid("2s10s") - mid("2s10s box"))
    two, ten = sizes(read("rec 50k 2y spreads")), sizes(read("pay 50k 10y spreads"))
    assert sizes(read("pay 50k 2s10s box")) == [two[0], ten[0], two[1], ten[1]]
    assert sizes(read("pay 50k 2s10s ust")) == [two[1], ten[1]]
    assert read("pay 50k 2s10s spread curve").questions


def test_a_treasury_steepener_that_is_dealt_a_basis_point_under_mid_sells_the_long_bond_dearer(read):
    at_mid, dealt = (read(f"pay 50k 2s10s ust {level}").legs[1].trade.terms for level in ("mid", "mid-1"))
    assert (dealt.price - at_mid.price) / 100 * dealt.notional == pytest.approx(50_000, rel=0.03)


@pytest.mark.parametrize("line", ["buy 300 TY roll", "buy the TY roll 300x", "cust sells 300 TYU6/Z6"])
def test_the_buyer_of_a_roll_buys_the_earlier_contract_in_equal_lots(read, line):
    request = read(line)
    assert [each[:2] for each in legs(request)] == [["buy", "ZNU26"], ["sell", "ZNZ26"]]
    assert sizes(request) == [300, 300]


@pytest.mark.parametrize(("line", "share"), [("t/u 2/3 of T3", 2 / 3), ("unwind a quarter of T3 at mid", 0.25)])
def test_an_unwind_takes_a_fraction(read, line, share):
    assert read(line).unwinding.share == share


def test_an_invoice_swap_runs_from_delivery_to_the_cheapest_bonds_maturity(read):
    request = read("pay 1000 TYZ6 invoice")
    swap, future = (each.trade.terms for each in request.legs)
    assert (future.side, future.quantity, future.contract) == ("buy", 1000, "ZNZ26")
    assert (swap.side, str(swap.effective), swap.maturity) == ("pay", "2026-12-31", future.maturity)
    assert sizes(read("rec 100m TY invoice"))[0] == 100e6
    assert sizes(read("pay TYZ6 invoice 500 -30"))[1] == 500


def test_every_leg_shares_the_index_the_conventions_and_the_names(read):
    for leg in read("pay 50k 2s5s ff quarterly #Flow Blue Fly Capital", level_only=True).legs:
        terms = leg.trade.terms
        assert (terms.index, terms.fixed_frequency) == ("FEDFUNDS", "3M")
        assert (leg.trade.portfolio, leg.trade.counterparty) == ("Flow", "Blue Fly Capital")
    assert {each.trade.counterparty for each in read("pay 9m 5y vs rec 5m 10y Red Rock").legs} == {"Red Rock"}


@pytest.mark.parametrize("line", ["5y", "10s", "5y5y", "18m", "2s10s", "2/5/10", "10y spreads", "TY invoice", "reds"])
def test_a_line_without_a_size_or_a_side_is_a_level_alone(read, line):
    request = read(line, level_only=True)
    assert request.level
    assert not request.sized
    assert not request.sided


@pytest.mark.parametrize(
    "line",
    [
        *("pay 100m 2y10y", "pay 100m 2/15/36", "pay 100m 5y 4 Blue Fly Capital", "buy 10 SR3H27 Red Rock"),
        *("pay 100m 10y 4 Spread Capital", 'pay 100m 5y 4 "A; B"', "pay 100m\n5y 4", "pay 100m 5y 4 #spreads"),
        *("pay 100m 5y 4;", "pay 4 vs rec sofr 100m 5y"),
    ],
)
def test_a_single_deal_stays_one(read, line):
    assert read(line, level_only=True).kind is Kind.OUTRIGHT


REFUSALS = [
    ("pay 50k 2s10s flattener", "flattener", "opposite deals"),
    ("buy 50k 2s5s10s", "buy", "pay the belly of 2s5s10s, or to receive it"),
    ("pay 100m 5/10/30", "5/10/30", "the maturity 2030-05-10, or the fly 5s10s30s"),
    ("pay 100m 2y vs 10y", "2y vs 10y", "write a side after vs"),
    ("pay 50k 10s2s", "10s2s", "from the earliest leg to the latest"),
    ("pay 2s in 2s10s 100m", "2s in", "the leg that the notional is for"),
    ("pay 5s in 2s10s 50k", "5s in", "the leg that the side is for, or a forward start"),
    ("2s10s 50k pay 10s pay 2s", "pay 2s", "disagrees with the line's other side"),
    ("2s10s 50k cust pays 10s we rec 2s", "rec 2s", "another party's side"),
    ("2s10s steepener 50k pay 2s", "pay 2s", "disagrees with the line's other side"),
    ("rec 2s vs 10s 100m", "2s vs 10s", "the leg that the notional is for"),
    ("pay 50k 1y fwd 2s10s box", "box", "needs spot legs"),
    ("pay 50k 2s10s ust ff", "ust", "none of a swap's terms"),
    ("buy 100 TYZ6/U6", "TYZ6/U6", "from the earlier contract"),
    ("buy 100 TY roll 0-08", "TY roll", "dealt at mid"),
    ("pay 50k 2s10s vs rec 5y", "rec 5y", "it needs a size"),
    ("pay amort 100m 10y/25y", "10y/25y", "a switch of amortising swaps, or one swap"),
    ("pay 1bn sep/nov fomc", "sep/nov", "no Fed decision is known in November 2026"),
    ("pay 50k 2s10s fly", "fly", "three legs"),
    ("pay 50k 2s10s 4.15%", "4.15%", "no level of a package"),
    ("pay 50k 2s10s 41.5 mid-1", "41.5", "a second level"),
    ("pay 50k 2s/10s eur", "eur", "currency"),
    ("pay 100m 12y spreadover", "", "no 12Y benchmark Treasury on 2026-08-04"),
    ("pay 100 reds", "pay", "write buy or sell"),
    ("buy 100 golds", "golds", "needs SR3U30, SR3Z30"),
    ("buy 100 reds -1.5", "-1.5", "a change since the close, or a distance from mid"),
    ("pay 100m 5y 4\nrec 50m 10y eur", "eur", "deal 2 of the list"),
    ("pay 100m 5y 4; rec 10y", "rec 10y", "it needs a size. That is deal 2"),
    ("cust pays 100m 5y; rec 50m 10y", "rec", "the desk's side, or the counterparty's"),
    ("unwind T99", "T99", "no trade or package"),
    ("unwind T3 at 4.21 tomorrow", "tomorrow", "cannot be read"),
]


@pytest.mark.parametrize(("line", "word", "reason"), REFUSALS)
def test_a_refusal_names_the_cause_and_points_at_the_word(read, line, word, reason):
    with pytest.raises(InputError, match=reason) as refusal:
        read(line)
    error = refusal.value
    assert (line[error.start : error.start + error.length] if isinstance(error, ShorthandError) else "") == word


def test_a_eurodollar_book_has_its_own_strip_index_and_benchmarks(read):
    assert legs(read("buy 10 reds", "eurodollar")) == [["buy", each] for each in ("EDZ04", "EDH05", "EDM05", "EDU05")]
    assert {each.trade.terms.index for each in read("pay 50k 2s10s", "eurodollar").legs} == {"LIBOR-3M"}
    assert legs(read("rec 50m 10y spreads", "eurodollar"))[1] == ["sell", "2013-08-15"]
    with pytest.raises(InputError, match="no delivery basket for ZFZ05, and quotes no bond"):
        read("pay 100 FVZ5 invoice", "eurodollar")


def test_a_request_can_be_dealt_on_its_other_side(read, engines):
    dealt = at_level(read("50k 2s10s"), "receive", 41.5, engines["sofr"])
    assert [each.trade for each in dealt.legs] == [each.trade for each in read("rec 50k 2s10s 41.5").legs]
    assert dealt.sided


def test_any_jumble_of_words_is_read_or_refused(read):
    words = """
        pay rec buy sells cust 50k 100m 100 0 2s10s 2/5/10 0s1s 5y 6m/2y Z6/Z7 sep/dec fomc reds 0y bundle fly vs ; -35
        steepener spreadover invoice TY SR3Z6/H7 mid-0.25 41.5 1e9 ff/sofr cap unwind T3 half 200% amort " @
    """.split()  # noqa: SIM905
    chance, outcomes = random.Random(16), set()
    for _ in range(200):
        try:
            outcomes.add(read(" ".join(chance.sample(words, chance.randint(1, 4))), level_only=True).kind)
        except InputError:
            outcomes.add(None)
    assert {None, Kind.SWITCH, Kind.PACK} <= outcomes
