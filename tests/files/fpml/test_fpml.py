import pytest

from desk import BasisSwap, DeskError, Fra, Swap
from desk.files import limits
from tests.books import D
from tests.confirmations import FRA, confirmation, fixed, libor, payment, period, schedule, sofr, tag

LIFE = {"notional": 75e6, "effective": "2019-03-19", "maturity": "2022-03-19"}
VANILLA = {**LIFE, "side": "receive", "rate": 0.0245, "index": "LIBOR-3M"}
OIS = {**VANILLA, "index": "SOFR", "calendar": "NY"}
NY = {"centres": "USNY", "lag": 2}
STEPS = [("2020-03-19", 50e6), ("2021-03-19", 25e6)]
SPREAD = schedule("spreadSchedule", 0.0012)
YEAR = {"life": ("2019-03-19", "2020-03-19")}
FRONT = {"life": ("2019-02-05", "2022-03-19"), "dates": tag("firstRegularPeriodStartDate", "2019-03-19")}
LONG_FRONT = {**FRONT, "dates": tag("firstRegularPeriodStartDate", "2019-09-19")}
BACK = {"life": ("2019-03-19", "2022-04-11"), "dates": tag("stubPeriodType", "LongFinal")}
MONTH_ENDS = {"life": ("2019-02-28", "2022-02-28"), "roll": "EOM"}
LIVE = {"life": ("2027-03-19", "2030-03-19"), "every": "1Y", **NY}
IMM = {"life": ("2019-03-20", "2022-03-16"), "roll": "IMM"}


@pytest.fixture
def sofr_book(request):
    """The sample, whose fixture has the name of a leg here."""
    return request.getfixturevalue("sofr")


def stub(*inside):
    return tag("stubCalculationPeriodAmount", tag("initialStub", *inside))


def tenor(length):
    return tag("floatingRate", tag("floatingRateIndex", "USD-LIBOR-BBA"), period("indexTenor", length))


def observed(how):
    return tag("calculationParameters", tag("calculationMethod", "Compounding"), tag(how, tag("offsetDays", 5)))


def adjusted_to(date):
    return payment("client", 900, "2019-03-23").replace(
        "</paymentDate>", "</paymentDate>" + tag("adjustedPaymentDate", date)
    )


def both(**terms):
    return fixed(**terms), libor(**terms)


@pytest.mark.parametrize(
    ("parts", "terms"),
    [
        (both(), VANILLA),
        ((libor("client"), fixed("desk")), {**VANILLA, "side": "pay"}),
        ((fixed(every="1Y", count="ACT/360", **NY), sofr(**NY)), OIS),
        (
            (fixed(every="1Y", count="ACT/360", **NY), sofr(index="USD-SOFR", more=observed("observationShift"), **NY)),
            {**OIS, "lookback": 5, "observation_shift": True},
        ),
        (
            (fixed(rate_steps=[("2020-03-19", 0.03)], steps=STEPS), libor(more=SPREAD, steps=STEPS)),
            {**VANILLA, "notional_steps": STEPS, "rate_steps": [("2020-03-19", 0.03)], "spread": 0.0012},
        ),
        (both(steps=[("2019-03-19", 5e6), ("2020-03-19", 5e6)]), {**VANILLA, "notional": 5e6}),
        (
            (fixed(), libor(paid="6M", calculation=tag("compoundingMethod", "Flat"))),
            {**VANILLA, "float_frequency": "6M", "compounding": "flat"},
        ),
        # One fixed payment is simple interest, which Z is not.
        (
            (
                fixed(every="1T", roll="NONE", **YEAR),
                libor(paid="1T", calculation=tag("compoundingMethod", "Straight"), **YEAR),
            ),
            {
                **VANILLA,
                "maturity": "2020-03-19",
                "fixed_frequency": "12M",
                "float_frequency": "Z",
                "compounding": "straight",
            },
        ),
        (
            (fixed(**FRONT), libor(rest=stub(tag("stubRate", 0.021)), **FRONT)),
            {**VANILLA, "effective": "2019-02-05", "first_fixing": 0.021},
        ),
        (both(**LONG_FRONT), {**VANILLA, "effective": "2019-02-05", "first_regular": "2019-09-19"}),
        (both(**BACK), {**VANILLA, "maturity": "2022-04-11", "stub": "long back"}),
        (both(**MONTH_ENDS), {**VANILLA, "effective": "2019-02-28", "maturity": "2022-02-28", "roll": "EOM"}),
        (both(**IMM), {**VANILLA, "effective": "2019-03-20", "maturity": "2022-03-16", "roll": "IMM"}),
        (both(rule="NONE"), {**VANILLA, "business_day": "unadjusted"}),
        ((*both(), payment("desk", 1250, "2019-03-19")), {**VANILLA, "upfront": -1250}),
    ],
)
def test_a_swap_is_booked_with_its_own_terms(records, parts, terms):
    (trade,) = records(confirmation(*parts), party="DESK")
    assert trade.terms == Swap(**terms)
    assert (trade.id, trade.counterparty, trade.trade_date) == ("OURS-1", "Sample client", D("2019-03-15"))


def test_a_basis_swap_an_fra_and_a_fee(records):
    (basis,) = records(
        confirmation(sofr("client", lag=2), libor(more=SPREAD), payment("client", 900, "2019-03-23")), party="desk"
    )
    legs = {"index": "LIBOR-3M", "other_index": "SOFR", "other_frequency": "12M", "other_payment_lag": 2}
    assert (basis.terms, basis.fees) == (
        BasisSwap(**LIFE, **legs, side="pay", spread=0.0012),
        ((D("2019-03-25"), 900),),
    )
    (fra,) = records(confirmation(product=FRA), party="Sample client")
    assert fra.terms == Fra(**VANILLA | {"effective": "2019-06-19", "maturity": "2019-09-19"})
    assert (fra.id, fra.counterparty) == ("THEIRS-7", "Sample desk")


def test_clearing_houses_wrappers_and_prefixes(records):
    plain = records(confirmation(), party="DESK")
    cleared = confirmation(root="clearingConfirmed", header=tag("status", "CLEARED"))
    assert records(f'<?xml version="1.0"?>\n<cme:FpML xmlns:cme="urn:x">{cleared}</cme:FpML>', party="DESK") == plain
    sides = "".join(tag("tradeSide", tag("creditor", tag("party", href=n)), id=f"{n}Side") for n in ("desk", "client"))
    submitted = confirmation(
        product=tag("swap", *both()).replace('desk"', 'deskSide"').replace('client"', 'clientSide"') + sides
    )
    assert records(tag("FIXML", tag("TrdCaptRpt", tag("SecXML", submitted), TransTyp=0)), party="DESK") == plain
    assert records(confirmation(root="requestClearing").encode("utf-16"), party="DESK") == plain
    second = confirmation(fixed("desk"), libor("client")).replace("OURS-1", "OURS-2")
    assert [t.terms.side for t in records(tag("batch", confirmation(), second), party="DESK")] == ["receive", "pay"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (confirmation().replace(">USD<", ">EUR<"), "in 'EUR', and only US dollars"),
        (confirmation().replace("USD-LIBOR-BBA", "USD-Prime-H.15"), "the index 'USD-Prime-H.15 3M'"),
        (confirmation().replace(">-2<", ">-5<"), "a fixing 5 days before"),
        (confirmation().replace("30/360", "BUS/252"), "'BUS/252' cannot be priced"),
        (confirmation(*both(centres="USNY JPTO")), "business centres 'JPTO USNY'"),
        (confirmation(fixed(), libor(more=tag("somethingNew", 1))), "the term (somethingNew)"),
        (
            confirmation(sofr("client"), libor(more=schedule("spreadSchedule", 0, [("2020-03-19", 0.01)]))),
            "that changes",
        ),
        (confirmation(fixed(), libor(more=schedule("floatingRateMultiplierSchedule", 0.7))), "multiplied by 0.7"),
        (confirmation(fixed(**FRONT), libor(rest=stub(tenor("1M"), tenor("2M")), **FRONT)), "'USD-LIBOR-BBA 2M'"),
        (confirmation(fixed(**FRONT), libor(rest=stub(tag("stubAmount")), **FRONT)), "a stub of a known amount"),
        (confirmation(*both(), tag("earlyTerminationProvision")), "a right to end early"),
        (confirmation().replace("USD-LIBOR-BBA", "USD-SOFR CME Term"), "TERM-SOFR-3M is taken 2 SOFR days before"),
        (
            confirmation(fixed(rest=tag("principalExchanges", tag("finalExchange", "true"))), libor()),
            "exchange of principal",
        ),
        (
            confirmation(fixed(rest=tag("cashflows", tag("cashflowsMatchParameters", "false"))), libor()),
            "cash flows that",
        ),
        (confirmation(fixed(**LONG_FRONT), libor(**FRONT)), "no such terms give this leg its dates"),
        (confirmation(fixed(), libor(steps=STEPS)), "different notionals"),
        (confirmation(fixed(**YEAR), libor()), "start or end on different dates"),
        (confirmation(*both(life=BACK["life"])), "no stub is stated"),
        (confirmation(fixed(every="1T", roll="NONE"), libor()), "paid once after several years"),
        (confirmation(fixed("desk"), libor()), "pay one leg and receive the other"),
        (confirmation(*both(), fixed()), "3 legs"),
        (confirmation(product=tag("bondOption")), "cannot price a bondOption"),
        (confirmation(product=FRA.replace("ISDA", "NONE")), "not discounted in ISDA's way"),
        (confirmation(header=tag("partyTradeInformation", tag("nonStandardTerms", "true"))), "nonStandardTerms"),
        (confirmation(fixed(every="1Y", **NY), sofr(more=tag("initialRate", 0.02), **NY)), "an initial rate"),
        (
            confirmation().replace("</fixingDates>", tag("dateRelativeTo", href="desk") + "</fixingDates>"),
            "a fixing counted from party",
        ),
        (confirmation(*both(), adjusted_to("2019-03-26")), "its paymentDate adjusts to 2019-03-25"),
        (confirmation(header=tag("status", "TERMINATED")), "its status is 'TERMINATED'"),
    ],
)
def test_what_cannot_be_priced_is_refused_by_name_without_a_question(read, text, reason):
    reading = read(text)
    (bad,) = reading.bad
    assert reason in bad.reason
    assert f"<{bad.column}" in text.splitlines()[bad.place.line - 1]
    assert not reading.records and not reading.questions


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities; those are never expanded"),
        ("<a>&b;</a>", "line 1: this is not well-formed XML (undefined entity)"),
        ("<a>" * (limits.XML_DEPTH + 1), "limit of 100 levels"),
        (confirmation()[:-200], "not well-formed XML"),
        ("<error>Not found</error>", "no FpML trade; it starts with 'error'"),
        ("<!DOCTYPE html><html><table></table></html>", "it is a web page"),
        (tag("TrdCaptRpt", confirmation(), TransTyp=4), "a reversal"),
        (tag("TrdCaptRpt", confirmation(), TransTyp=0, TrdRptStat=1), "a rejection"),
        (confirmation(root="clearingRefused"), "is about clearingRefused"),
        (tag("TrdCaptRpt", confirmation(), TransTyp=1), "a cancellation"),
    ],
)
def test_a_bad_document_is_refused_whole(read, text, reason):
    assert reason in read(text).refusal


def test_a_payment_may_state_its_adjusted_date(records):
    assert records(confirmation(*both(), adjusted_to("2019-03-25")), party="desk")[0].fees == ((D("2019-03-25"), 900),)


def test_an_amended_confirmation_replaces_its_own_fees_and_keeps_the_books(sofr_book, write):
    def fees(*payments):
        text = confirmation(fixed(**LIVE), sofr(**LIVE), *(payment("client", 900, date) for date in payments))
        sofr_book.import_files(file := write(text, name="1.xml"), party="desk")
        assert str(sofr_book.import_files(file)) == "trades: 1 unchanged"
        trade = sofr_book.trade("OURS-1")
        return trade.terms.upfront, [amount for _, amount in trade.fees]

    assert fees("2027-03-22") == (0, [900])
    assert fees("2027-03-19") == (900, [])
    assert fees("2027-03-22") == (0, [900])
    sofr_book.terminate("OURS-1", notional=5e6, fee=100)
    sofr_book.amend("OURS-1", notional=75e6, notional_steps=())
    assert fees("2027-03-23") == (0, [100, 900])
    assert fees() == (0, [100])


def test_another_trade_with_the_same_id_is_no_amendment(empty, write):
    def issued(text, issuer="A"):
        return write(text.replace("<tradeId>OURS", f"<issuer>{issuer}</issuer><tradeId>OURS"), name="1.xml")

    empty.import_files(issued(confirmation()), party="desk")
    for text, issuer, reason in (
        (confirmation(), "B", "its id from 'A', and the message from 'B'"),
        (confirmation().replace("Sample client", "Other"), "A", "is with 'Sample client', and the message with"),
        (confirmation(product=FRA), "A", "another type, side, effective, maturity"),
    ):
        with pytest.raises(DeskError, match=reason):
            empty.import_files(issued(text.replace("0.0245", "0.03"), issuer))
    assert str(empty.import_files(issued(confirmation().replace("0.0245", "0.03")))) == "trades: 1 changed"
    assert (
        str(empty.import_files(write(confirmation().replace("THEIRS-7", "OURS-1")), party="client"))
        == "trades: 1 changed"
    )


def test_the_party_is_asked_for_once_and_can_be_corrected(empty, write):
    first, second = (
        write(confirmation(), name="1.xml"),
        write(confirmation(product=FRA).replace("-1<", "-2<"), name="2.xml"),
    )
    with pytest.raises(DeskError, match=r"'Sample client' or 'Sample desk'; give --party, one of CLIENT"):
        empty.import_files(first)
    empty.import_files(first, party="desk", portfolio="Cleared")
    assert str(empty.import_files(first, second)) == "trades: 1 new, 1 unchanged"
    assert (empty.trade("OURS-1").portfolio, empty.trade("OURS-2").terms.side) == ("Cleared", "pay")
    empty.import_files(first, party="CLIENT")
    assert str(empty.import_files(first)) == "trades: 1 unchanged"
    assert empty.trade("THEIRS-7").terms.side == "pay"
