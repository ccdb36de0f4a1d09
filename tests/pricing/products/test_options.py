"""Options' values against QuantLib and identities, and their risk against finite differences."""

import datetime as dt
import math
import random
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx

from desk import (
    BasisSwap,
    Bill,
    Bond,
    BondOption,
    CancellableSwap,
    Cap,
    Collar,
    CurveSwap,
    DeskError,
    Floor,
    FutureOption,
    Quote,
    Swap,
)
from desk.market.market import MarketEdit
from desk.pricing.volatility.black_bachelier import Sigma, option
from desk.risk.valuation import Valuation
from tests.books import LIBOR, D
from tests.markets import swap_quotes
from tests.option_market import (
    CAPS,
    CURVES,
    DATE,
    FIXINGS,
    LONG,
    MATRIX,
    MILLION,
    MODELS,
    TREASURIES,
    life,
    swaption,
    valued,
)
from tests.oracle import day, libor
from tests.oracle_options import ACT_365, CALENDAR, curve_of, flat_vols, schedule
from tests.pricing.volatility.american_tree import on_a_tree


def underlying(terms):
    return Swap(
        **{
            name: getattr(terms, name)
            for name in ("side", "notional", "effective", "maturity", "rate", "index", "spread", "notional_steps")
        }
    )


def vanilla(terms, valuation):
    index, kind = libor(curve_of(valuation, LIBOR)), ql.Swap.Payer if terms.side == "pay" else ql.Swap.Receiver
    fixed = schedule(terms, "6M"), terms.rate, ql.Thirty360(ql.Thirty360.BondBasis)
    return ql.VanillaSwap(
        kind,
        terms.notional,
        *fixed,
        schedule(terms, "3M"),
        index,
        terms.spread,
        ql.Actual360(),
        withIndexedCoupons=True,
    )


def engine_for(kind, model, discount):
    vol = ql.QuoteHandle(ql.SimpleQuote(MODELS[model][0] / (1e4 if model == "normal" else 100)))
    if model == "normal":
        return getattr(ql, f"Bachelier{kind}Engine")(discount, vol, *[ACT_365] * (kind == "Swaption"))
    return getattr(ql, f"Black{kind}Engine")(discount, vol, ACT_365, 0.01 * (model == "shifted"))


@pytest.mark.parametrize("model", MODELS)
def test_europeans_and_libor_caps_agree_with_quantlib(model):
    seeded, (vol, how) = random.Random(1), MODELS[model]

    def start(earliest):
        return str(DATE + dt.timedelta(seeded.randint(earliest, 900)))

    swaptions = [
        swaption(
            start(5),
            seeded.randint(1, 12),
            side=seeded.choice(Swap.sides),
            rate=seeded.uniform(0.02, 0.06),
            spread=seeded.choice([0, 0.002]),
        )
        for _ in range(12)
    ]
    caps = [
        seeded.choice([Cap, Floor])(
            **life(start(-400), seeded.randint(2, 9), side="buy", rate=seeded.uniform(0.02, 0.05))
        )
        for _ in range(12)
    ]
    found = valued([*swaptions, *caps], flat_vols(LIBOR, vol, **how))
    discount, index, expected = curve_of(found, "SOFR"), libor(curve_of(found, LIBOR)), []
    index.clearFixings()
    for (name, date), rate in FIXINGS.items():
        if name == LIBOR and index.isValidFixingDate(day(date)):
            index.addFixing(day(date), rate)
    for each in swaptions:
        swap = vanilla(each, found)
        expected.append(ql.Swaption(swap, ql.EuropeanExercise(CALENDAR.advance(swap.startDate(), -2, ql.Days))))
        expected[-1].setPricingEngine(engine_for("Swaption", model, discount))
    for each in caps:
        leg = ql.IborLeg([each.notional], schedule(each, "3M"), index, ql.Actual360(), withIndexedCoupons=True)
        expected.append((ql.Floor if isinstance(each, Floor) else ql.Cap)(leg, [each.rate]))
        expected[-1].setPricingEngine(engine_for("CapFloor", model, discount))
    assert found.trades.pv.tolist() == approx([each.NPV() for each in expected], abs=0.05)
    index.clearFixings()


def test_sofr_caplets_agree_with_quantlib_even_while_they_accrue():
    caps = [
        Cap(**life(start, 3, side="buy", rate=0.031, index="SOFR", payment_lag=0))
        for start in ("2020-08-20", "2021-02-10")
    ]
    found = valued(caps, flat_vols("SOFR", 90))
    index = ql.Sofr(curve := curve_of(found, "SOFR"))
    index.clearFixings()
    for (name, date), rate in FIXINGS.items():
        if name == "SOFR" and index.isValidFixingDate(day(date)):
            index.addFixing(day(date), rate)
    vols = ql.ConstantOptionletVolatility(day(DATE), index.fixingCalendar(), ql.Following, 0.009, ACT_365, ql.Normal)
    for each, pv in zip(caps, found.trades.pv, strict=True):
        dates = schedule(each, "3M", index.fixingCalendar())
        plain, capped = (ql.OvernightLeg([each.notional], dates, index, caps=strikes) for strikes in ([], [each.rate]))
        ql.setCouponPricer(
            capped, ql.BlackCompoundingOvernightIndexedCouponPricer(ql.OptionletVolatilityStructureHandle(vols))
        )
        assert pv == approx(ql.CashFlows.npv(plain, curve, False) - ql.CashFlows.npv(capped, curve, False), abs=100)
    index.clearFixings()


@pytest.mark.parametrize("index", [LIBOR, "SOFR"])
def test_parity_holds(index):
    terms = life("2020-06-10", 6, rate=0.035, index=index, notional_steps={"2023-06-10": 40 * MILLION})
    quarterly = {"float_frequency": "3M", "fixed_frequency": "3M", "fixed_day_count": "ACT/360"}
    payer = swaption(index=index, spread=0.001, notional_steps={"2024-10-18": 30 * MILLION})
    cap, floor, collar, swap, pays, receives, forward = valued(
        [
            *(Cap(**terms, side="buy"), Floor(**terms, side="sell"), Collar(**terms, side="buy", floor_rate=0.035)),
            *(
                Swap(**terms, **quarterly, side="pay"),
                payer,
                replace(payer, side="receive", position="short"),
                underlying(payer),
            ),
        ]
    ).trades.pv
    assert (cap + floor, collar, pays + receives) == approx((swap, swap, forward), abs=1e-4)
    assert cap > 0 > floor and pays > 0 > receives


@pytest.mark.parametrize("index", [LIBOR, "SOFR"])
@pytest.mark.parametrize("years", [1, 2, 5, 10])
def test_the_caplets_volatilities_give_each_quoted_cap_its_price(index, years):
    start = "2021-01-16" if index == LIBOR else "2020-10-16"
    terms = life(start, years, index=index, maturity=dt.date(2020 + years, 10, 16), float_frequency="3M")
    strike = valued(
        [Swap(**terms, side="pay", rate=0, fixed_frequency="3M", fixed_day_count="ACT/360")]
    ).trades.par_rate[0]
    cap, quoted = Cap(**terms, side="buy", rate=strike), next(q.value for q in CAPS if q.term == f"{years}Y")
    assert valued([cap]).pv == approx(valued([cap], flat_vols(index, quoted)).pv, abs=1e-3)


def hull_white_market(terms, reversion, sigma):
    """QuantLib's Bermudan, and the matrix of normal volatilities that gives its co-terminal Europeans."""
    plain = valued([], [], CURVES[9:])
    curve, swap, quotes = curve_of(plain, LIBOR), vanilla(terms, plain), []
    model = ql.HullWhite(curve, reversion, sigma)
    for date, start in terms.exercises:
        rest = vanilla(replace(terms, effective=start), plain)
        european = ql.Swaption(rest, ql.EuropeanExercise(day(date)))
        european.setPricingEngine(ql.FdHullWhiteSwaptionEngine(model, 100, 300))
        vol = european.impliedVolatility(european.NPV(), curve, 0.01, 1e-10, 200, 1e-5, 0.05, ql.Normal)
        quotes.append(Quote(LIBOR, "vol", f"{(date - DATE).days}Dx1Y", 1e4 * vol))
    bermudan = ql.Swaption(swap, ql.BermudanExercise([day(date) for date, _ in terms.exercises]))
    bermudan.setPricingEngine(ql.FdHullWhiteSwaptionEngine(model, 300, 300))
    return bermudan.NPV(), [*quotes, Quote(LIBOR, "mean_reversion", "all", 100 * reversion)]


@pytest.mark.parametrize(
    ("side", "rate", "reversion"), [("pay", 0.042, 0.03), ("receive", 0.035, 0.1), ("pay", 0.03, 0.001)]
)
def test_a_bermudan_agrees_with_quantlib_on_the_same_hull_white(side, rate, reversion):
    terms = swaption("2021-10-18", 5, side=side, rate=rate, exercise="bermudan")
    expected, vols = hull_white_market(terms, reversion, 0.009)
    assert valued([terms], vols, CURVES[9:]).pv == approx(expected, rel=5e-4)


@pytest.mark.parametrize("seed", range(4))
def test_a_bermudan_is_worth_its_best_european_or_more_and_a_cancellable_is_a_swap_and_one(seed):
    seeded = random.Random(seed)
    more = {
        "side": seeded.choice(Swap.sides),
        "rate": seeded.uniform(-0.01, 0.09),
        "index": seeded.choice([LIBOR, "SOFR"]),
    }
    terms = swaption(seeded.choice(["2020-10-16", "2020-10-21", "2023-03-06"]), 6, exercise="bermudan", **more)
    europeans = [replace(terms, exercise="european", effective=start) for _, start in terms.exercises]
    other = next(side for side in Swap.sides if side != terms.side)
    cancellable = CancellableSwap(**vars(underlying(terms)) | {"side": other}, position="long")
    later = replace(terms, expiry=terms.exercises[1][0])
    whole, last, rest, ends, swap, *each = valued(
        [terms, replace(terms, expiry=terms.exercises[-1][0]), later, cancellable, underlying(cancellable), *europeans]
    ).trades.pv
    assert whole >= max(each) - 0.5 and whole >= rest - 0.5
    assert (last, ends) == (approx(each[-1]), approx(swap + rest))


def test_the_risk_of_every_option_is_its_derivative():
    trades = [
        Cap(**life("2020-08-20", 4, side="buy", rate=0.033, index="SOFR", lookback=2)),
        Collar(**life("2021-01-19", 7, side="sell", rate=0.05, floor_rate=0.025)),
        swaption(),
        swaption("2021-10-18", 6, exercise="bermudan", side="receive", position="short", spread=0.001),
        CancellableSwap(**life("2020-03-16", 5, side="pay", rate=0.036, index="SOFR"), position="long"),
        FutureOption(side="buy", contract="EDZ21", quantity=500, right="put", strike=96.5, price=0),
        FutureOption(side="sell", contract="TBM21", quantity=300, right="call", strike=97.25, price=0),
        BondOption(
            side="buy", notional=1e8, maturity="2030-08-15", rate=0.04, right="call", strike=105, expiry="2021-04-14"
        ),
        BondOption(side="buy", notional=1e9, maturity="2021-09-09", right="put", strike=98.7, expiry="2021-03-10"),
        CurveSwap(**life("2020-10-16", 5, side="receive", constant_maturity="CMS-10Y", index="SOFR")),
        CurveSwap(**life("2021-01-19", 3, side="pay", constant_maturity="CMT-5Y")),
        Swap(**life("2020-10-16", 8, side="pay", rate=0.04, in_arrears=True)),
        BasisSwap(**life("2020-10-20", 6, side="receive", index="EURIBOR-3M", other_index=LIBOR, spread=0.02)),
    ]
    found = valued(trades)
    engine, seeded = found._engine, np.random.default_rng(1)
    assert found.complete, found.problems
    rates, vols = seeded.normal(1, 1, len(engine.curves.rates)), seeded.normal(1, 1, len(engine.curves.vols.quotes))

    def pvs(size, of_vols):
        curves = engine.calibration.fit_rates(
            engine.curves.rates + 1e-4 * size * rates * (not of_vols), engine.curves, engine.market
        )
        curves = replace(curves, vols=curves.vols.moved(size * vols * curves.vols.ticks * of_vols))
        return engine.pricer.pvs(engine.pricer.evaluate(curves).values)

    deltas, vegas = ((pvs(0.01, each) - pvs(-0.01, each)) / 0.02 for each in (False, True))
    for at, name in enumerate(found.trades.id):
        own, close = found.only(name), {"rel": 3e-3, "abs": 3} if at in (3, 4) else {"rel": 1e-5}
        assert [row.delta for row in own.ladder] @ rates == approx(deltas[at], **close), name
        assert sum(row.delta for row in own.ladder) == approx(found.trades.delta[at]), name
        assert sum(row.vega * vols[list(engine.market.volatilities).index(row.quote)] for row in own.vegas) == approx(
            vegas[at], **close
        ), name
        assert own.vega == approx(found.trades.vega[at]) != 0


def test_a_futures_option_is_on_the_quoted_price_and_may_have_its_own_volatility():
    call = FutureOption(side="buy", contract="EDZ21", quantity=10, right="call", strike=96.5, price=0)
    curves = [replace(q, convexity_bp=7) if q.term == "EDZ21" else q for q in CURVES]
    found = valued([call], [*CAPS, Quote(LIBOR, "future_vol", "EDZ21", 95)], curves)
    years, price = (call.expiry - DATE).days / 365, found._engine.market.quotes["EDZ21"].value
    discount = found.curve("SOFR", call.expiry)[0].discount
    assert call.expiry == D("2021-12-13")
    european = ql.bachelierBlackFormula(ql.Option.Call, 96.5, price, 0.95 * math.sqrt(years), discount)
    rate, strike = 1 - price / 100, 1 - 0.965
    american = on_a_tree(rate, np.array([strike]), Sigma(np.array(0.0095)), years, -1, -math.log(discount))[0]
    assert found.pv == approx(2.5e6 * american, rel=1e-4) and found.pv > 25_000 * european


def test_a_bond_option_is_blacks_on_the_forward_price_and_keeps_parity():
    terms = {"notional": 1e8, "maturity": "2030-08-15", "rate": 0.04, "strike": 104.5, "expiry": "2021-04-14"}
    call, put = BondOption(side="buy", right="call", **terms), BondOption(side="sell", right="put", **terms)
    found = valued([call, put, call.security], flat_vols("TREASURY", 80, ["vol"]))
    assert sum(found.trades.pv[:2]) == approx(found.trades.pv[2])
    dates = ql.MakeSchedule(ql.Date(15, 8, 2020), ql.Date(15, 8, 2030), ql.Period("6M"), calendar=ql.NullCalendar())
    bond, settles = (
        ql.FixedRateBond(1, 100, dates, [0.04], basis := ql.ActualActual(ql.ActualActual.ISMA)),
        ql.Date(15, 4, 2021),
    )
    curve, accrued = curve_of(found, "TREASURY"), bond.accruedAmount(settles)
    clean = ql.BondFunctions.cleanPrice(bond, curve.currentLink(), settles)
    rate = bond.bondYield(ql.BondPrice(clean, ql.BondPrice.Clean), basis, ql.Compounded, ql.Semiannual, settles)
    duration = ql.BondFunctions.duration(bond, rate, basis, ql.Compounded, ql.Semiannual, ql.Duration.Modified, settles)
    black = ql.blackFormula(
        ql.Option.Call,
        104.5 + accrued,
        clean + accrued,
        0.008 * duration * math.sqrt(182 / 365),
        curve.discount(settles),
    )
    assert found.trades.pv[0] == approx(black * MILLION, rel=3e-3)
    assert isinstance(call.security, Bond) and isinstance(
        replace(call, rate=None, maturity="2021-10-14", strike=99).security, Bill
    )


@pytest.mark.parametrize(("rate", "gain"), [(8, 9_615.38), (10, -16_025.64), (11, -16_025.64)])
def test_the_published_calls_on_bill_futures(rate, gain):
    call = FutureOption(
        side="buy",
        contract="TBZ20",
        quantity=1,
        right="call",
        strike=90,
        price=1.25,
        expiry="2020-12-16",
        settlement="2020-12-15",
    )
    bill = Quote("TREASURY", "discount", "bill", 1 - rate / 100 * 91 / 360, end="2021-03-17")
    payoff = valued([call], [], [bill], D("2020-12-16")).pv
    premium = valued([call], flat_vols("TREASURY", 80, ["vol"]), TREASURIES).cash_flows().amount[0]
    assert (premium, round(5e6 / 975_000 * (payoff + premium), 2)) == (-3_125, gain)


def test_a_trade_that_lacks_its_volatility_is_named_and_the_rest_are_valued():
    trades = [
        underlying(swaption()),
        swaption(),
        Cap(**life("2021-01-19", 3, side="buy", rate=0.03)),
        swaption(exercise="bermudan"),
    ]

    def problems(vols, curves=CURVES):
        found = valued(trades, vols, curves)
        assert found.trades.valued[0] and found.pv == approx(np.nansum(found.trades.pv)) and np.isfinite(found.delta)
        assert found.delta == approx(np.nansum(found.trades.delta))
        return "; ".join(map(str, found.problems))

    assert (
        problems(CAPS)
        == "there are no LIBOR-3M swaption volatilities on 2020-10-14, so 2 trades cannot be valued: T2, T4"
    )
    assert "not all of one model" in problems(
        [*MATRIX, *CAPS, Quote(LIBOR, "cap_vol", "3Y", 20, quoted_as="lognormal")]
    )
    assert "gives LIBOR-3M cap_vol 3Y its price" in problems([*MATRIX, *CAPS, Quote(LIBOR, "cap_vol", "3Y", 10)])
    negative = problems(flat_vols(LIBOR, 30, quoted_as="lognormal"), swap_quotes(LIBOR, ("1Y", *LONG), -2.5))
    assert "are lognormal" in negative and "T2, T4" in negative and "T3" in negative
    falling = [
        *CAPS,
        Quote(LIBOR, "vol", "2Yx5Y", 120),
        Quote(LIBOR, "vol", "3Yx5Y", 40),
        Quote(LIBOR, "vol", "9Yx5Y", 40),
    ]
    assert problems(falling).startswith("Hull-White cannot be fitted") and problems(falling).endswith(": T4")
    with pytest.raises(DeskError, match="is negative"):
        Quote(LIBOR, "vol", "1Yx5Y", -3)
    engine = valued(trades, falling)._engine
    assert Valuation(engine.with_market(MarketEdit({"LIBOR-3M vol 2Yx5Y": None}).applied_to(engine.market))).complete
    assert "far past the last" in valued(trades[1:2], [Quote(LIBOR, "vol", "6Mx5Y", 80)]).warnings[-1]


@pytest.mark.parametrize("lognormal", [False, True])
def test_with_no_time_left_an_option_is_its_payoff(lognormal):
    forward, strike = np.array([0.03, 0.03, -0.01, 0.02]), np.array([0.01, 0.05, 0.01, -0.01])
    for call in (1, -1):
        found = option(forward, strike, Sigma(np.full(4, 0.2), lognormal), np.zeros(4), call)
        assert found.value == approx(np.maximum(call * (forward - strike), 0))
