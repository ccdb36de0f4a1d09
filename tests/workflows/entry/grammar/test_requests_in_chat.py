"""Requests as chat and voice brokers write them. The lines are model-written."""

import contextlib
import random

import pytest

from desk import DeskError
from desk.internals import internals
from desk.workflows.entry.completions import MARKET_WORDS
from desk.workflows.entry.shorthand import Shorthand

KNOWN = ("Sample Bank", "Wells Fargo", "Custody Trust", "Client 05")
# Each plain line, and the other ways to write it.
SPELLINGS = {
    "10y": """where are you on 10y; where r u 10y; 10y 2w; px 10s;
        10y?; 10 year level pls; hi, any chance of a level in tens? thx; 10y mkt""",
    "100mm 10y": """2-way 10y 100mm pls; $100mm 10yr; 100 million 10 years; Can you show me a 2 way in 100mm 10y please;
        Need 10yr swap quote, $100MM notional; cust asking for 10y in 100 mio; USD100m 10y IRS; bid/offer 100mn 10s""",
    "pay 100mm 5y": """I pay 100mm 5y; we're paying 100 mil 5s; cust recs 100mm 5y; client wants to receive 100mm 5y;
        they rec fixed 100mm five year; rec float 100mm 5y; pay fixed rec float 100mm 5y; what's your bid on 100mm 5y;
        cust hits 100mm 5y; got hit on 100mm 5y; we lift 100mm 5y; 100mm 5y mine; cust yours 100mm 5y;
        where would you pay 100mm 5y; 100mm 5y payer swap; client pays float 100mm 5y; pay 100mm 5y vs client;
        PAY 100MM 5Y PLS; client needs a bid in 100mm 5y; pay 100 5y; pay 100mm in 5y; pay 100mm 5y LCH cleared""",
    "rec 100mm 5y": """we rec 100mm 5y; cust pays 100mm 5y; need a price on 100mm 5y, client pays; offer in 100mm 5y?;
        cust lifts 100mm 5y; cust mine 100mm 5y; 100mm 5y yours; hedge fund paying 100mm 5y; cust pays we rec 100mm 5y;
        Client would like to pay fixed on USD 100mm for 5 years; customer is a payer of 100mm 5y""",
    "rec 100mm 5y Sample Bank": """Sample Bank pays 100mm 5y; Sample Bank to pay 100mm 5y; sample bank lifts 100mm 5y;
        Sample Bank looking to pay 100mm 5y; we receive from Sample Bank 100mm 5y; rec 100mm 5y w/ Sample Bank?;
        done: rec 100mm 5y cpty Sample Bank; cust pays 100mm 5y Sample Bank""",
    "rec 100mm 5y Zenith Capital": "Zenith Capital pays 100mm 5y; rec 100mm with Zenith Capital 5y pls",
    "rec 100mm 5y Acme Corp": """Acme Corp pays 100mm 5y; I'm a receiver in 100mm 5y Acme Corp;
        bank pays 100mm 5y Acme Corp""",
    "pay 1bn oct fomc": "pay 1bn 2nd fomc; pay 1bn fomc2; pay 1bn october meeting",
    "pay 100mm 10y amort to 20mm": "pay 100mm 10y amortizing, 20mm balloon; pay 100mm 10y straight line down to 20mm",
    "pay 25k/bp 10y": """pay 25k dv01 10y; pay 25k 01 10y; pay $25k a bp in 10s; pay 10y dv01 25k; pay 25k/01 10y;
        pay 25 k per bp 10y; pay 25k risk 10y; pay 10y dv01=25k""",
    "pay 1bn 18m": "pay a yard 18mo; pay 1 billion 18 months; pay 1 bil 1.5 yrs",
    "pay 100mm 1y5y": """pay 100mm 1y fwd 5y; pay 100mm 5y in 1y; pay 100mm 1y into 5y; pay 100mm 5y starting in 1 year;
        pay 100mm 1y forward starting 5y; pay 100mm 1y5y fwd; pay 100mm 1yf5y; pay 100mm from 1y to 6y""",
    "pay 100mm 6m2y": "pay 100mm 6m fwd 2y; pay 100mm 2y 6 months forward; pay 100mm 2y in 6m",
    "pay 100mm 2027-03-15 5y": """pay 100mm 5y starting 15mar27; pay 100mm 5y eff 3/15/2027;
        pay 100mm 15-Mar-27 start 5y;
        pay 100mm 5y starting march 15, 2027; pay 100mm 5y from mar 15; pay 100mm 5y fwd start 15th march 2027""",
    "pay 100mm 2027-03-15 2032-03-15": """pay 100mm from 3/15/27 to 3/15/32; pay 100mm 15mar27-15mar32;
        pay 100mm maturing 15mar32 effective 15mar27""",
    "pay 100mm 2026-12-16 2y imm": """pay 100mm IMM Z6 2y; pay 100mm 2y out of Z6; pay 100mm dec 26 imm 2y;
        pay 100mm 2y off 2nd imm""",
    "pay 100mm spot 5y 4.125": "pay 100mm 5y spot start at 4.125; pay 100mm spot 5y@4.125; pay 100mm spot 5y 4 1/8",
    "pay 100mm 5y par": "pay 100mm 5y mid; pay 100mm 5y at market; pay 100mm 5y @ mid",
    "pay 100mm 5y fixed_frequency=3M float_frequency=3M fixed_day_count=ACT/365F": """pay 100mm 5y qtrly act/365;
        pay 100mm 5y q/q a/365f; pay 100mm quarterly payments 5y Act 365""",
    "pay 100mm 5y fixed_frequency=6M fixed_day_count=30/360 float_frequency=3M": """pay 100mm 5y sb quarterly;
        pay 100mm 5y semi bond vs quarterly sofr; pay 100mm 5y quarterly float vs semi 30/360 fixed;
        pay 100mm 5y fixed semi 30/360 float quarterly; pay 100mm 5y s/q 30/360""",
    "pay 100mm 5y ff": "pay 100mm 5y fed funds; pay 100mm 5y vs EFFR; pay 100mm 5y ff ois",
    "rec 100mm 5y ff/sofr 2bp": """rec 100mm 5y effr/sofr 2; pay sofr rec ff+2 100mm 5y; rec 100mm 5y ff + 2 vs sofr;
        rec 100mm 5y fed funds vs sofr basis swap at 2 bps; rec 100mm 5y ff basis +2""",
    "pay 100mm 5y spread_bp=150": "pay 100mm 5y S+150; pay 100mm 5y sofr plus 150 bps; pay 100mm 5y sofr + 1.5%",
    "pay 100mm 5y notional_steps=1y:90000000|2y:80000000|3y:70000000|4y:60000000": """pay 100mm 5y amort 10mm per year;
        pay 100mm 5y amortizing 10% a year""",
    'pay 100mm 10y notional_steps="mortgage over 25y"': """pay 100mm 10y with 25y amort mortgage style;
        pay 100mm 10/25 mortgage; pay 100mm 10y level pay over 25 years""",
    "buy 100 ZNZ26": "buy 100 dec TY; cust sells 100 lots ZNZ26; long 100 ZN Z26; buy 100 dec 10y note futures",
    "sell 1000 SR3H27 96.25": "sell 1000 SFR H7 at 96.25; sell SFRH7 96.25 1000; sell 1000 mar sofr futures @ 96.25",
    "buy 10mm bond 4.5 2036-05-15 @99-08": """buy 10mm CT10 99-08; buy 10mm 10y Treasury at 99-08;
        buy 10mm T 4 1/2 05/15/36 @ 99-08; buy 10mm 4.5 may36 notes 99-08; client selling 10mm otr 10s at 99-08""",
    "buy 100mm 3m10y payer 4.5": """buy 100mm 3m 10y payer 4.5; cust sells 100mm 3m into 10y payers strike 4.5;
        buy 100mm 3m expiry 10y tail pay swaption k=4.5""",
    "buy 100mm 1y10y receiver atm": "buy 100mm 1x10 receiver atmf",
}


def read(desk, line, known=KNOWN):
    return Shorthand(line, internals(desk).session.engine.market, {"counterparty": known, "portfolio": ()})


def test_each_spelling_fills_the_fields_of_the_plain_line(desk):
    for plain, others in SPELLINGS.items():
        for line in others.split(";"):
            assert read(desk, line.strip()).fields == read(desk, plain).fields, line


@pytest.mark.parametrize(
    ("line", "readings"),
    [
        ("pays 100m 5y", ("we pay", "cust pays")),
        ("lifted 100m 5y", ("we lift", "cust lifts")),
        ("you pay 100m 5y", ("we pay", "cust pays")),
        ("where can I pay 100m 5y", ("we pay", "cust pays")),
        ("cust 100m 5y rec", ("we rec", "cust recs")),
        ("pay 100m 5y dec 27", ("2026-12-27", "of 2027")),
        ("pay 1bn sep oct fomc", ("one swap", "a switch")),
        ("pay 100m 5y vs 3m sofr", ("Term SOFR", "compounded")),
        ("pay 100m 5y sofr+2.50", ("2.50 bp", "2.50%")),
        ("buy 25m 10s", ("receive or pay", "10y note")),
        ("pay fixed pay float 100m 5y", ("a second side",)),
        ("pay fixed 100m 5y sofr vs ff", ("a second index",)),
        ("pay 100m 5y not 10y", ("may change the deal",)),
        ("pay 100m 15/3/32", ("month first",)),
        ("pay 100m feb36", ("needs its day",)),
        ("pay 100m 15mar27 10y mac", ("not a quarterly IMM date",)),
        ("pay 1bn aug fomc", ("no Fed decision is known in August 2026", "2026-09-16")),
        ("pay 1bn mar40 fomc", ("March 2040", "the known dates end")),
        ("buy 10m 15y note", ("15Y benchmark", "10Y, 20Y")),
    ],
)
def test_a_line_that_could_be_two_deals_or_lacks_a_date_is_refused_by_name(desk, line, readings):
    with pytest.raises(DeskError) as refusal:
        read(desk, line)
    assert all(each in str(refusal.value) for each in readings), refusal.value


def test_a_doubtful_reading_is_put_to_a_person(desk):
    for line, question in {
        "100m 5y mine": "write cust mine",
        "looking to pay 100m 5y": "write cust pays",
        "pay 100m 5y for a client": "write cust pays",
        "cust bid 100m 5y": "write my bid",
        "pay 100m M6 5y": "for that write M26",
        "pay 100m 1y fwd in 5s": "a term of 5y that starts in 1y",
        "pay 100m 5y S/A": "for both legs semi-annual write semi",
        "pay 100m 1y start 5y": "for the reverse write 1y5y",
        "pay 100m 5y ff vs sofr+2": "the spread is read as on SOFR",
        "sell 2k SFRZ6": "for a DV01 write 2k/bp",
    }.items():
        assert any(question in each.text and each.is_question for each in read(desk, line).cautions), line


def test_a_market_word_that_starts_a_known_name_is_read_only_when_it_is_clear(desk):
    known = ("Macadam Bank", "Tomlin Trust", "Amber Fund")
    for word, clear in (("mac", "mac swap"), ("tom", "tomorrow"), ("am", "annual money")):
        with pytest.raises(DeskError, match=f"or part of the counterparty .* write {clear},"):
            read(desk, f"pay 100m 5y {word}", known)
        alone = read(desk, f"pay 100m 5y {word}", ()).fields
        assert read(desk, f"pay 100m 5y {clear}", known).fields == alone
        assert read(desk, f"pay 100m 5y {word} Amber Fund", known).fields == alone | {"counterparty": "Amber Fund"}


def test_a_name_that_has_a_market_word_is_still_a_name(desk):
    for name in ("Forward Capital", "Annual Trust", "May Capital", "Ultra Corp", "Treasury", "Customer", "US Bank"):
        assert read(desk, f"pay 100m 5y {name}").fields == read(desk, "pay 100m 5y").fields | {"counterparty": name}


def test_any_words_give_a_deal_or_a_clear_refusal(desk):
    words = [
        *" ".join([*SPELLINGS, *SPELLINGS.values()]).replace(";", "").split(),
        *MARKET_WORDS,
        "0y",
        "31feb27",
        "Z0",
    ]
    pick, deals = random.Random(3), 0
    for _ in range(600):
        line = " ".join([pick.choice(("", "pay 10m", "buy 10", "rec 10m 5y")), *pick.sample(words, pick.randint(1, 4))])
        with contextlib.suppress(DeskError):
            deals += bool(read(desk, line).fields["type"])
    assert 100 < deals < 600
