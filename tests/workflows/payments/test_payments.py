import csv
import datetime as dt
import io
import json
import random
from collections import Counter
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest
import QuantLib as ql
from python_calamine import CalamineWorkbook

from desk import Agreement, Bond, DeskError, Fra, Future, IncompleteWarning, Swap
from desk.internals import internals
from desk.risk.payments.legs import leg_payments, to_cents
from desk.trades.timeline import Timeline
from tests import oracle
from tests.books import LIBOR, D, engine_of, random_fixings, random_quotes, random_swaps, roll_without_estimates, swap
from tests.released.tour import run


def cents(dollars):
    return int((100 * Decimal(f"{dollars:.7f}")).quantize(Decimal(1), ROUND_HALF_UP))


def parts(found, name):
    return [(str(n.date), n.counterparty, p.leg, p.amount) for n in found.rows for p in n.parts if p.id == name]


def sofr_swap(side="receive", rate=0.04, effective="2025-07-29", notional=100e6):
    return Swap(side=side, notional=notional, effective=effective, maturity="2030-07-29", rate=rate, index="SOFR")


def test_half_a_cent_is_rounded_away_from_zero():
    amounts = np.array([1.005, -1.005, 1_000_001 * 0.005, 2.675, 0.0049, 1e11 + 0.125, 0.0])
    assert to_cents(amounts).tolist() == [101, -101, 500_001, 268, 0, 10**13 + 13, 0]


def test_past_and_projected_libor_coupons_match_quantlib_to_the_cent():
    chance, date = random.Random(7), D("2014-04-29")
    quotes, fixings = random_quotes(chance, date), random_fixings(chance, date)
    swaps = random_swaps(chance, date, 25, odd_share=0)
    engine, peer = engine_of(date, quotes, swaps, fixings), oracle.Oracle(date, quotes, fixings)
    start, end = D("2013-09-01"), D("2015-04-29")
    legs, failures = leg_payments(Timeline(engine.trades, np.full(25, "NaT", "datetime64[D]")), engine, start, end)
    expected = Counter()
    for at, terms in enumerate(swaps):
        life, sign = (oracle.day(terms.effective), oracle.day(terms.maturity)), 1 if terms.side == "receive" else -1
        fixed = ql.FixedRateLeg(
            oracle.schedule(*life, "6M", "NY+LON"), ql.Thirty360(ql.Thirty360.BondBasis), [terms.notional], [terms.rate]
        )
        floating = ql.IborLeg([terms.notional], oracle.schedule(*life, "3M", "NY+LON"), peer.index, ql.Actual360())
        for kind, leg, way in (("fixed", fixed, sign), ("floating", floating, -sign)):
            for flow in leg:
                if start <= (pay := oracle.date_of(flow.date())) <= end:
                    expected[at, pay, kind] = way * flow.amount()
    found = dict(zip(zip(legs.version.tolist(), legs.pay.tolist(), legs.kind, strict=True), legs.cents, strict=True))
    assert (found.keys(), failures) == (expected.keys(), {})
    for (key, amount), status in zip(found.items(), legs.status, strict=True):
        assert amount == pytest.approx(100 * expected[key], abs=0.51) if status else amount == cents(expected[key])
    assert set(legs.status) == {0, 2}


def test_a_compounded_sofr_coupon_matches_quantlib_to_the_cent(sofr):
    name = sofr.book(sofr_swap(), counterparty="Alder", trade_date="2025-07-25")
    ql.Settings.instance().evaluationDate = oracle.day(sofr.date)
    ql.IndexManager.instance().clearHistories()
    index = ql.Sofr()
    for (series, date), rate in internals(sofr).session.engine.market.fixings.rates.items():
        if series == "SOFR" and date.year > 2024:
            index.addFixing(oracle.day(date), rate)
    coupon = ql.OvernightIndexedCoupon(ql.Date(31, 7, 2026), 100e6, ql.Date(29, 7, 2025), ql.Date(29, 7, 2026), index)
    assert parts(sofr.payments("2025-01-01", "2026-08-04", counterparty="Alder"), name) == [
        ("2026-07-31", "Alder", "fixed", 4_055_555.56),
        ("2026-07-31", "Alder", "floating", -cents(coupon.amount()) / 100),
    ]


@pytest.fixture
def eventful(history):
    """Swaps that pay on 2014-03-27, and an event in the life of each, with a close on every day."""
    history.date = "2014-03-20"
    terms = swap("2013-12-27", "2016-06-27", 0.0141237, notional=33_333_333)
    for name in ("ENDED", "PART", "MOVED", "MOVED_LATE", "CHANGED", "GONE", "GONE_LATE"):
        history.book(terms, id=name, counterparty="Alder", trade_date="2013-12-23")
    history.book(swap("2013-12-27", "2014-03-27"), id="MATURED", counterparty="Alder", trade_date="2013-12-23")
    history.book(swap("2014-03-26", "2016-03-26", upfront=1234.565), id="UP", counterparty="Birch")
    fra = Fra(side="pay", notional=77e6, effective="2014-03-27", maturity="2014-06-27", rate=0.01, index=LIBOR)
    history.book(fra, id="FRA", counterparty="Birch")
    history.terminate("ENDED", fee=50_000.01, date="2014-03-24")
    history.terminate("PART", notional=3_333_333, fee=-700, date="2014-03-25")
    history.novate("MOVED", "Birch", fee=900, date="2014-03-26")
    history.novate("MOVED_LATE", "Birch", date="2014-03-27")
    history.amend("CHANGED", spread=0.001, date="2014-03-25")
    history.cancel("GONE", date="2014-03-26")
    history.cancel("GONE_LATE", date="2014-03-28")
    return history


def test_each_payment_goes_to_the_counterparty_of_its_day_and_agrees_with_the_closes(eventful):
    days = eventful.close_days("2014-03-21", "2014-03-31")
    found = eventful.payments("2014-03-21", "2014-03-31")
    assert parts(found, "ENDED") == [("2014-03-26", "Alder", "fee", 50_000.01)]
    assert [each[:3] for each in parts(found, "MOVED")] == [
        ("2014-03-27", "Birch", "floating"),
        ("2014-03-28", "Birch", "fee"),
    ]
    assert parts(found, "MOVED_LATE")[0][1:] == parts(found, "GONE_LATE")[0][1:]
    assert (parts(found, "GONE"), len(parts(found, "MATURED"))) == ([], 2)
    assert parts(found, "UP") == [("2014-03-26", "Birch", "upfront", 1234.57)]
    (settled,) = [part for net in found.rows for part in net.parts if part.id == "FRA"]
    years = 92 / 360
    assert settled.cents == cents(77e6 * years * (settled.rate - 0.01) / (1 + years * settled.rate))
    closed = Counter()
    for movement in (each for day in days for each in day.cash):
        closed[movement.date, movement.party] += movement.amount
    assert {key for key, amount in closed.items() if amount} == {(net.date, net.counterparty) for net in found.rows}
    for net in found.rows:
        assert net.cents == sum(part.cents for part in net.parts)
        assert net.amount == pytest.approx(closed[net.date, net.counterparty], abs=0.005 * len(net.parts) + 1e-6)


def test_days_and_counterparties_add_up_to_the_whole(eventful):
    eventful.date = "2014-04-29"
    eventful.rename("counterparty", "Alder", "Aspen")
    whole = eventful.payments("2014-03-25", "2014-03-28")
    days = [D("2014-03-25") + dt.timedelta(n) for n in range(4)]
    assert tuple(net for day in days for net in eventful.payments(day, day).rows) == whole.rows
    each = [eventful.payments(days[0], days[-1], counterparty=name) for name in ("aspen", "Birch", "ABC")]
    assert sum(found.cents for found in each) == whole.cents
    assert {net.counterparty for net in whole.rows} == {"Aspen", "Birch", "ABC"}


def test_trades_are_netted_with_each_other_only_under_an_agreement(sofr):
    for side, rate in (("receive", 0.05), ("pay", 0.048)):
        sofr.book(sofr_swap(side, rate), counterparty="Alder", trade_date="2025-07-25")
    (alone,) = sofr.payments("2026-07-31", "2026-07-31", counterparty="Alder").rows
    assert (alone.amount, alone.payer, alone.netting) == (202_777.77, "counterparty", False)
    assert alone.pays > 0 and round(alone.receives - alone.pays, 2) == alone.amount
    sofr.set_agreement("Alder", Agreement(netting=True))
    (netted,) = sofr.payments("2026-07-31", "2026-07-31", counterparty="Alder").rows
    assert (netted.amount, netted.receives, netted.pays, netted.status) == (alone.amount, alone.amount, 0, "known")


def test_a_bond_is_paid_for_to_its_seller_and_repaid_by_its_issuer(sofr):
    terms = {"effective": "2025-08-15", "maturity": "2026-08-15", "rate": 0.04, "price": 99.5}
    name = sofr.book(Bond(side="buy", notional=1e6, **terms), counterparty="Alder")
    sofr.book(Future(side="buy", contract="SR3Z26", quantity=5, price=96), counterparty="Alder")
    found = sofr.payments("2026-08-01", "2026-08-31")
    assert parts(found, name) == [
        ("2026-08-05", "Alder", "bond price", -995_000),
        ("2026-08-05", "Alder", "bond accrued", -round(20_000 * 171 / 181, 2)),
        ("2026-08-17", "", "bond coupon", 20_000),
        ("2026-08-17", "", "bond principal", 1e6),
    ]
    assert "Futures' margin goes to the clearing house" in found.notes[0]
    (theirs,) = sofr.payments("2026-08-01", "2026-08-31", counterparty="Alder").rows
    assert (theirs.trades, theirs.payer) == ((name,), "desk")


def test_options_pay_premiums_caplets_and_cash_settlement(options, write):
    options.import_files(
        write(
            "id,type,trade_date,counterparty,side,position,notional,effective,maturity,rate,index,premium,delivery",
            "W,swaption,2026-06-01,Alder,pay,long,1e7,2026-08-06,2031-08-06,1,SOFR,5000,cash",
            "C,cap,2026-06-01,Alder,sell,,1e7,2026-06-03,2028-06-03,1,SOFR,7000,",
        )
    )
    before = options.payments("2026-06-01", "2027-06-30", counterparty="Alder")
    assert before.warnings == ("an exercise by 2027-06-30 would add payments for 1 option: W",)
    options.exercise("W", fee=123_456.78)
    found = options.payments("2026-06-01", "2027-06-30", counterparty="Alder")
    assert [each[2:] for each in parts(found, "W")] == [("premium", -5000), ("cash settlement", 123_456.78)]
    premium, *caplets = parts(found, "C")
    flows = options.valuation().only("C").cash_flows()
    assert (premium[2:], found.warnings, found.rows[-1].status) == (("premium", 7000), (), "projected")
    assert [each[2:] for each in caplets] == [("caplet", round(each, 2)) for each in flows.amount[: len(caplets)]]


@pytest.mark.parametrize("estimates", [True, False])
def test_a_fixing_that_is_estimated_or_missing_is_told(sofr, estimates):
    terms = Swap(side="pay", notional=1e7, effective="2025-08-05", maturity="2027-08-05", rate=0.04, index="SOFR")
    sofr.book(terms, id="LATE", counterparty="Alder", trade_date="2025-08-01")
    sofr.roll() if estimates else roll_without_estimates(sofr)
    if estimates:
        found = sofr.payments(counterparty="Alder")
        assert (found.rows[0].status, found.complete, "LATE" in found.warnings[0]) == ("estimated", True, True)
        return
    with pytest.warns(IncompleteWarning, match="SOFR fixing of 2026-08-04 is missing.*1 trade: LATE"):
        found = sofr.payments(counterparty="Alder")
    (net,) = found.rows
    assert (net.status, net.amount, net.receives, net.payer, found.amount) == ("incomplete", None, None, "", None)
    assert [(part.status, part.lacks) for part in net.parts] == [
        ("known", ""),
        ("missing", "the SOFR fixing of 2026-08-04 is missing"),
    ]
    status, out, err = run(["payments", "--book", str(sofr.path), "--counterparty", "Alder"])
    assert (status, "INCOMPLETE" in out, "n/a" in out, "2026-08-04 is missing" in err) == (1, True, True, True)


def test_a_fixing_that_no_payment_in_the_range_needs_is_no_problem(eurodollar):
    with pytest.warns(IncompleteWarning):
        eurodollar.book(swap("2002-12-27", "2005-06-27"), id="OLD", counterparty="Alder", trade_date="2002-12-23")
        found = eurodollar.payments("2003-03-27", "2003-03-27", counterparty="Alder")
    assert found.problems == ("the LIBOR-3M fixing of 2002-12-23 is missing, so an amount is unknown for 1 trade: OLD",)
    assert eurodollar.payments("2004-03-01", "2004-03-31", counterparty="Alder").complete


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"start": "2026-09-01", "end": "2026-08-01"}, "ends on 2026-08-01, before it starts"),
        ({"start": "soon"}, "not a date"),
        ({"end": "2200-01-01"}, "outside the calendar"),
        ({"counterparty": "Nobody"}, "no counterparty 'Nobody'"),
    ],
)
def test_a_bad_request_is_refused(sofr, asked, words):
    with pytest.raises(DeskError, match=words):
        sofr.payments(**asked)


def test_an_empty_book_has_no_payments(empty):
    assert (empty.payments().rows, empty.payments().cents) == ((), 0)


def test_the_command_gives_the_same_cents_in_every_format(sofr, tmp_path):
    sofr.book(sofr_swap(), id="=1+1", counterparty="=Alder", trade_date="2025-07-25")
    words = ["--read-only", "payments", "--book", str(sofr.path), "--from", "2026-07-31", "--to", "2027-08-01"]
    total = sofr.payments("2026-07-31", "2027-08-01").cents
    document = json.loads(run([*words, "--format", "json"])[1])
    assert sum(part["cents"] for net in document["payments"] for part in net["parts"]) == document["cents"] == total
    for by in ("net", "leg"):
        rows = list(csv.DictReader(io.StringIO(run([*words, "--format", "csv", "--by", by])[1])))
        assert sum(Decimal(row["amount"]) for row in rows) * 100 == total
    assert run([*words, "--format", "xlsx", "--output", str(tmp_path / "due.xlsx")])[0] == 0
    book = CalamineWorkbook.from_path(tmp_path / "due.xlsx")
    assert (book.sheet_names, book.get_sheet_by_name("legs").to_python()[1][2]) == (["payments", "legs"], "=1+1")
