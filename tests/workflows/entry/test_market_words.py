"""A word of the market is never taken for a counterparty, and a name is still a name."""

import random

import pytest

from desk import Desk
from desk.errors import InputError
from desk.internals import internals
from desk.workflows.entry.market_vocabulary import CLEARING_HOUSES, VOCABULARY
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.shorthand_words import LONGEST_LINE, ShorthandError

DEAL = "rec 75m 7y 4.1"
KNOWN = ("Macadam Bank", "Tomlin Trust", "Par Bank", "Sonia", "Client 05", "Acme America")


@pytest.fixture(scope="module")
def market(copy_book, tmp_path_factory):
    with Desk.open(copy_book("sofr", tmp_path_factory.mktemp("words") / "book.db")) as desk:
        return internals(desk).session.engine.market


def read(market, line, known=()):
    return Shorthand(line, market, {"counterparty": known, "portfolio": ()})


def refusal(market, line, known=()):
    with pytest.raises(ShorthandError) as caught:
        read(market, line, known)
    return str(caught.value)


@pytest.mark.parametrize(
    ("meaning", "words"),
    [
        ("a currency", "eur, GBP, Sterling, loonie, jpy., EUR100m"),
        ("a rate index", "sonia, prime, Prime, E-STR, BBSW, WSJ Prime, Commercial Paper"),
        ("the Fed funds rate", "FEDL01"),
        ("an inflation index", "cpi, CPI-U, UK RPI, HICPxT"),
        ("an IMM code", "V6, serial"),
        ("a start", "yesterday, backdated"),
        ("a payment frequency", "weekly, ABC weekly, fortnightly"),
        ("a leg's frequency", "mmk"),
        ("a day count", "bus/252, icma"),
        ("the schedule's dates", "stub, nyc"),
        ("the floating rate", "geared, lb5"),
        ("a spread", "S-40, offmarket"),
        ("an option's term", "seagull, midcurve, nc1, otm, 1y1y5y"),
        ("a package", "barbell, Delta Hedge"),
        ("a futures contract", "RXZ6, bunds"),
        ("a clearing house", "Acme Eurex, nocsa"),
        ("a side", "given, lend"),
        ("a vendor's ticker", "USOSFR1Z"),
        ("did you mean", "montly, Quaterly, sfor, soina, ABC SFOR, strngl, CMPND, annu"),
    ],
)
def test_a_market_word_is_refused_as_what_it_seems_to_be(market, meaning, words):
    for word in words.split(", "):
        assert meaning in refusal(market, f"{DEAL} {word}"), word


def test_no_listed_word_becomes_a_name_in_any_case_or_company(market):
    words, pick = [word for each in VOCABULARY.values() for word in each.split()], random.Random(7)
    for word in words:
        spelt = pick.choice((str.lower, str.upper, str.title))(word)
        beside = pick.choice(("{}", "{}", "XYZ {}", "{} XYZ", "{} mthly", "Macadam Bank {}"))
        try:
            name = read(market, f"{DEAL} {beside.format(spelt)}", ["Macadam Bank"]).fields.get("counterparty", "")
        except ShorthandError:
            continue
        assert word.lower() not in name.lower().split() or name.lower() in CLEARING_HOUSES, (spelt, beside)


def test_a_name_is_still_a_name(market):
    names = (
        "ABC; acme; X; CP1; Client; Point72; GS; MS; JPM; HSBC; SMBC; AMZN; Target; Delta; Coca-Cola; AT&T; "
        "Prime Brokerage; J.P. Morgan; Łódź; LCH; CME; Daily Journal Corp; Silver Point; "
        "Prime Capital; PRIME CAPITAL; Sterling Bank; CPI Holdings; Freddie Mac; American Airlines; State Street; "
        "Bank of New York; Liberty Mutual; Volvo AB; Bank M; Zero Capital; Acme Mortgage Corp; Acme Fixed Income Fund"
    )
    for name in names.split("; "):
        fields = read(market, f"{DEAL} {name}").fields
        assert fields == read(market, DEAL).fields | {"counterparty": name}


def test_a_capitalised_term_before_a_whole_name_is_still_a_term(market):
    for name in ("Capital Two", "Bank of Ohio"):
        fields = read(market, f"{DEAL} Zero {name}", ["Capital Two"]).fields
        assert (fields["fixed_frequency"], fields["counterparty"]) == ("Z", name)


def test_the_advice_in_a_refusal_gives_that_name(market):
    for name, advice in (("Sonia", "counterparty=Sonia"), ("ABC Weekly", '"ABC Weekly"')):
        assert refusal(market, f"{DEAL} {name}").endswith(advice)
        assert read(market, f"{DEAL} {advice}").fields["counterparty"] == name


def test_a_known_name_in_full_is_a_name_and_its_start_is_refused_with_both_readings(market):
    for name in KNOWN:
        assert read(market, f"{DEAL} {name.lower()}", KNOWN).fields["counterparty"] == name
    assert "could be a rate index" in read(market, f"{DEAL} Sonia", KNOWN).cautions[0].text
    assert "market-agreed-coupon swap, or part of the counterparty Macadam" in refusal(market, f"{DEAL} mac", KNOWN)
    assert "or part of the counterparty Tomlin Trust" in refusal(market, f"{DEAL} tom", KNOWN)
    assert "or part of the counterparty Acme America" in refusal(market, f"{DEAL} Acme am", KNOWN)
    assert read(market, f"{DEAL} maca", KNOWN).fields["counterparty"] == "Macadam Bank"


@pytest.mark.parametrize(
    ("line", "other"),
    [
        ("rec 35k 7y", "for a DV01 of $35,000 write 35k/bp"),
        ("rec 1500 7y", "for millions write 1500m"),
        ("Tomlin Trust rec 75m 7y", "if Tomlin Trust receives, write pay"),
        ("rec 75m 7y for Tomlin", "if Tomlin Trust receives, write pay"),
        ("Tomlin sell 75m 1y7y payer", "if Tomlin Trust sells, write buy"),
        ("rec sofr 75m 7y", "to receive SOFR write pay"),
        ("rec 75m 7y ois", "for a Fed funds OIS write ff"),
        ("rec 18m 120m", "for a size of $120 million write 120mm"),
        ("rec 6m 7y", "write 6m7y"),
        ("rec 7y 6m libor", "such as LIBOR-6M"),
        ("rec 75m 2x5", "write 2y5y"),
        ("rec 75m 3mx6m", "to end 6m from now"),
        ("rec 75m 7y 2033-08-06", "if it is the maturity, leave out 7y"),
        ("rec 75m 7y T+2", "for a start that many days on"),
        ("rec 75m 7y 410bp", "is read as a spread on SOFR"),
        ("rec 75m 7y sofr -0.5", "write -0.5bp"),
        ("rec 75m 7y amort 5%", "for a pace of repayment"),
        ("buy 75m 1y7y payer for 2.1%", "for a premium"),
        ("buy SR3Z26 96 call 97", "96 is read as the number of contracts"),
        ("rec 75m 7y Zero Capital", "if it is a term, write it in lower case"),
        ("rec 75m 7y Zero Point Capital", 'write "Zero Point Capital"'),
    ],
)
def test_a_caution_names_the_other_reading(market, line, other):
    assert any(other in each.text for each in read(market, line, KNOWN).cautions)


def test_a_plain_line_has_no_caution(market):
    lines = (
        f"{DEAL} Tomlin; with Tomlin {DEAL}; rec 75m 6m; rec 35k/bp 7y; rec fixed 75m 2y7y vs sofr; {DEAL} +25bp; "
        "rec 75m 2026-12-16 7y; buy 75m 1y7y payer 4.5; sell 95 SR3Z26; buy 500k bond 4.5 2036-05-15; "
        "rec notional=35k 7y"
    )
    for line in lines.split("; "):
        assert not read(market, line, KNOWN).cautions, line


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("rec 6m 250m", "write the size with mm, as in 250mm 6m"),
        ("rec 75m 5x10", "could be in months or in years"),
        ("rec 250m 2033", "could be a date or a size"),
        ("rec 75m 7y to 2033-08-06", "seems to be the maturity"),
        ("rec 75m 7y sofr vs fixed", "to receive SOFR write pay"),
        ("sell 10 SR3Z26 96.25 C", "write call or put"),
    ],
)
def test_a_line_whose_other_reading_is_the_likelier_is_refused(market, line, reason):
    assert reason in refusal(market, line, KNOWN)


def test_cautions_reach_a_quote_and_the_log_but_stop_no_program(options, caplog):
    deal = options.quote("rec 35k 7y par euribor Smaple Bank")
    expected = ("it is a quanto", "for a DV01 of $35,000", "is a new counterparty, though the book has Sample Bank")
    assert [any(text in each for each in deal.cautions) for text in expected] == [True] * 3
    assert (deal.terms.notional, deal.doubts, deal.questions) == (35_000, (), deal.cautions[-2:])
    assert options.trade(options.book("rec 35k 7y par euribor Smaple Bank")).counterparty == "Smaple Bank"
    assert [text in caplog.text for text in expected] == [True] * 3


def test_an_option_that_is_not_what_it_may_seem_says_so(options):
    for line, caution in (
        ("buy 75m 1y7y payer 25", "is the strike in percent"),
        ("buy 75m 2y7y payer 4 expiry=1y", "it is a mid-curve option"),
        ("buy 75m 1y7y swaption", "so it is quoted as receive"),
    ):
        assert caution in " ".join(options.quote(line).cautions)


def test_once_libor_has_ended_an_fra_is_a_sofr_swap_of_one_period(sofr):
    deal = sofr.quote("pay fra 6x9 75m")
    assert deal.terms == sofr.quote("pay 75m 2027-02-06 2027-05-06 sofr").terms
    assert (sofr.quote("pay fra 6x9 75m libor").terms.type, "read as a SOFR swap" in deal.cautions[0]) == ("fra", True)


@pytest.mark.parametrize(
    ("line", "limit"),
    [
        (f"{DEAL} {'7' * 16_000}", "has 16,000 characters, and the limit is 250"),
        (f"rec 75m 7y rate={'7' * 31}x", "more than 30 digits"),
        (f'buy 75m 7y cap premium="1{" " * 9_000}x"', "the limit is 250"),
        (f"{DEAL} notional_steps=1y:{'7' * 9_000}", "the limit is 250"),
        (DEAL + " at" * 100, "more than 100 words"),
        (" " * (LONGEST_LINE + 1), "the limit is 50,000"),
    ],
    ids=range(6),
)
def test_a_line_over_a_limit_is_refused(market, line, limit):
    with pytest.raises(InputError, match=limit):
        read(market, line)


def test_a_long_schedule_is_within_the_limits(market):
    steps = "|".join(f"{month}m:{75_000_000 - month}" for month in range(1, 720))
    assert read(market, f"rec 75m 60y notional_steps={steps}").fields["notional_steps"] == steps
