import pytest

from desk.trades.options import CancellableSwap, Cap, Collar, Floor, Swaption
from desk.trades.swaps import BasisSwap, Swap
from tests.books import D
from tests.confirmations import (
    adjustable,
    adjustments,
    confirmation,
    fixed,
    libor,
    payment,
    period,
    schedule,
    sofr,
    tag,
)

LIFE = {"notional": 75e6, "effective": "2019-03-19", "maturity": "2022-03-19", "index": "LIBOR-3M"}
LATER = {"life": ("2020-03-19", "2022-03-19")}
FORWARD = {**LIFE, "effective": "2020-03-19", "rate": 0.0245}
STARTS = ("2020-03-19", "2020-09-19", "2021-03-19", "2021-09-19")
NOTICES = ("2020-03-17", "2020-09-17", "2021-03-17", "2021-09-16")
PAID = {"premium": 90_000, "settlement": "2019-03-19"}


def premium(payer="desk", date="2019-03-19"):
    return payment(payer, 90_000, date).replace("additionalPayment", "premium")


def strike(name, rate, buyer="", steps=()):
    sides = tag("buyer", buyer) + tag("seller", "Payer" if buyer == "Receiver" else "Receiver")
    return schedule(f"{name}RateSchedule", rate, steps, sides * bool(buyer))


def cap(strikes, *more, leg=libor, **terms):
    stream = leg("client", more=strikes, **terms).replace("swapStream", "capFloorStream")
    return confirmation(product=tag("capFloor", stream, *more))


def sides(buyer):
    seller = "client" if buyer == "desk" else "desk"
    return tag("buyerPartyReference", href=buyer) + tag("sellerPartyReference", href=seller)


def listed(dates):
    every = (tag("unadjustedDate", each) for each in dates)
    return tag("adjustableDates", *every, adjustments("dateAdjustments", "MODFOLLOWING", "USNY GBLO"))


def relative(name, days, anchor, *more):
    rule = (
        tag("businessDayConvention", "NONE"),
        tag("businessCenters", *(tag("businessCenter", c) for c in ("USNY", "GBLO"))),
    )
    return period(name, f"{days}D", tag("dayType", "Business"), *rule, tag("dateRelativeTo", href=anchor), *more)


def european(date="2020-03-17", *more):
    expiry = tag("expirationDate", adjustable("adjustableDate", date))
    return tag("europeanExercise", expiry, tag("expirationTime", tag("hourMinuteTime", "11:00:00")), *more, id="right")


def bermudan(dates, starts=""):
    underlying = tag("relevantUnderlyingDate", starts, id="starts") * bool(starts)
    return tag("bermudaExercise", tag("bermudaExerciseDates", dates), underlying, id="right")


def swaption(*parts, buyer="desk", inside=""):
    swap = tag("swap", inside or fixed(**LATER).replace("<paymentDates>", '<paymentDates id="paid">') + libor(**LATER))
    return confirmation(product=tag("swaption", sides(buyer), *parts, swap))


def cash(method, quoted="Mid", days=2):
    paid = tag("cashSettlementPaymentDate", relative("relativeDate", days, "right"), id="cash")
    how = tag(method, tag("cashSettlementCurrency", "USD"), tag("quotationRateType", quoted))
    return tag("cashSettlement", relative("cashSettlementValuationDate", -days, "cash"), paid, how)


def cancellable(right, *more, buyer="client"):
    return confirmation(fixed(), libor(), tag("cancelableProvision", sides(buyer), right), *more)


def late(leg):
    return leg.replace("CalculationPeriodStartDate", "CalculationPeriodEndDate")


def receiver(**terms):
    return Swaption(**FORWARD | {"side": "receive", "position": "long", "expiry": "2020-03-17"} | terms)


BOUNDS = tag("scheduleBounds", tag("unadjustedFirstDate", STARTS[1]), tag("unadjustedLastDate", STARTS[-1]))
CALLED = {**LIFE, "side": "receive", "rate": 0.0245, "position": "short"}
BOOKED = [
    (cap(strike("cap", 0.03), premium()), Cap(**LIFE, **PAID, side="buy", rate=0.03)),
    (cap(strike("floor", 0.01, "Payer"), premium("client")), Floor(**LIFE, **PAID, side="sell", rate=0.01)),
    (
        cap(strike("cap", 0.03, "Receiver") + strike("floor", 0, "Payer"), premium("client")),
        Collar(**LIFE, **PAID | {"premium": -90_000}, side="buy", rate=0.03, floor_rate=0),
    ),
    (
        cap(strike("cap", 0.03), leg=sofr, every="3M", centres="USGS", lag=2),
        Cap(**LIFE | {"index": "SOFR"}, side="buy", rate=0.03),
    ),
    (swaption(premium(), european()), receiver(**PAID)),
    (swaption(premium("client"), european(), buyer="client"), receiver(**PAID, side="pay", position="short")),
    (swaption(european(), cash("collateralizedCashPriceMethod")), receiver(delivery="cash")),
    (swaption(european("2020-02-19"), tag("physicalSettlement")), receiver(expiry="2020-02-19")),
    (swaption(bermudan(listed(NOTICES), relative("relativeDates", 2, "right"))), receiver(exercise="bermudan")),
    (
        swaption(bermudan(relative("relativeDates", -2, "paid", BOUNDS))),
        receiver(exercise="bermudan", expiry=NOTICES[1]),
    ),
    (
        cancellable(bermudan(relative("relativeDates", -10, "starts"), listed(STARTS))),
        CancellableSwap(**CALLED, expiry="2020-03-05"),
    ),
    (
        cancellable(european(), buyer="desk"),
        CancellableSwap(**CALLED | {"position": "long"}, exercise="european", expiry="2020-03-17"),
    ),
    (confirmation(fixed(), late(libor())), Swap(**LIFE, side="receive", rate=0.0245, in_arrears=True)),
    (
        confirmation(libor("client", every="6M"), late(libor())),
        BasisSwap(**LIFE, side="pay", other_index="LIBOR-6M", in_arrears=True),
    ),
]


@pytest.mark.parametrize(("text", "terms"), BOOKED, ids=range(len(BOOKED)))
def test_an_option_is_booked_with_its_own_terms(records, text, terms):
    (trade,) = records(text, party="desk")
    assert (trade.terms, trade.fees) == (terms, ())


def test_a_fee_for_the_right_to_cancel_is_kept(records):
    fee = payment("client", 900, "2019-03-21").replace("additionalPayment", "initialFee")
    assert records(cancellable(european() + fee), party="desk")[0].fees == ((D("2019-03-21"), 900),)


REFUSED = [
    (cap(""), "neither a capRateSchedule"),
    (cap(strike("cap", 0.03) + strike("cap", 0.05)), "a cap (capRateSchedule)"),
    (cap(strike("cap", 0.03) + strike("floor", 0.01)), "one side as its buyer"),
    (cap(strike("cap", 0.03) + schedule("spreadSchedule", 0.001)), "with a spread"),
    (late(cap(strike("cap", 0.03))), "set in arrears"),
    (cap(strike("cap", 0.03), premium("client")), "that the seller pays"),
    (cap(strike("cap", 0.03), premium(), premium(date="2020-03-19")), "in instalments"),
    (swaption(tag("americanExercise")), "American exercise"),
    (swaption(bermudan(listed(NOTICES)), tag("swaptionStraddle", "true")), "a Bermudan straddle"),
    (swaption(european(), tag("optionType", "Payer")), "its buyer would receive"),
    (swaption(european(), cash("parYieldCurveUnadjustedMethod")), "at a par yield"),
    (swaption(european(), cash("crossCurrencyMethod")), "by crossCurrencyMethod"),
    (swaption(european(), cash("cashPriceMethod", "Bid")), "a price other than mid"),
    (swaption(european(), cash("cashPriceMethod", days=20)), "within a week"),
    (swaption(european("2020-03-17", tag("exerciseFee"))), "a fee on exercise"),
    (swaption(european("2020-04-17")), "an exercise on 2020-04-17 where those terms have no more"),
    (swaption(bermudan(listed(NOTICES[:3]))), "no more where those terms have an exercise on 2021-09-16"),
    (swaption(bermudan(listed((*NOTICES[:3], "2021-09-17")))), "2021-09-17 where"),
    (swaption(bermudan(listed(NOTICES), listed(STARTS[1:]))), "takes effect from the start"),
    (swaption(bermudan(relative("relativeDates", -2, "right"))), "in a cycle"),
    (swaption(european(), inside=fixed(**LATER) + libor(**LATER) + payment("desk", 1, STARTS[0])), "only if"),
    (swaption(european(), inside=libor("client", every="6M", **LATER) + libor(**LATER)), "on a basis swap"),
    (swaption(european(), inside=fixed(**LATER) + libor(**LATER) + tag("cancelableProvision")), "a right to cancel"),
    (cancellable(european("2020-02-19")), "nothing says when an exercise"),
    (cancellable(european(), payment("desk", 1, "2021-03-19")), "which a cancellation could stop"),
    (confirmation(late(libor("client", every="6M")), late(libor())), "flat leg in arrears"),
]


@pytest.mark.parametrize(("text", "reason"), REFUSED, ids=[reason for _, reason in REFUSED])
def test_what_the_terms_cannot_hold_is_refused_by_name(read, text, reason):
    reading = read(text)
    (bad,) = reading.bad
    assert reason in bad.reason
    assert f"<{bad.column}" in text.splitlines()[bad.place.line - 1]
    assert not reading.records and not reading.questions
