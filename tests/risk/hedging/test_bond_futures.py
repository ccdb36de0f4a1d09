"""Treasury futures: a made-up basket, and a future as a trade."""

import datetime as dt

import pytest
import QuantLib as ql
from pytest import approx

from desk import Bond, BondFuture, Desk, DeskError
from desk.internals import internals
from desk.workflows.entry.typed_terms import redrafted
from desk.workflows.reports.valuation_reports import futures_report
from tests.books import D
from tests.oracle import day
from tests.workbooks import xlsx

BONDS = [("A", 4.25, "2033-06-30", 100.5), ("B", 3.5, "2034-02-15", 96.25), ("C", 4, "2029-02-15", 100)]
BASKET = ["date,contract,future_price,coupon,maturity,price,repo,name"]
BASKET += [f"2026-08-04,ZNZ26,110.5,{coupon},{maturity},{price},3.7,{name}" for name, coupon, maturity, price in BONDS]


def test_implied_repo_is_the_rate_at_which_carrying_a_bond_to_delivery_breaks_even(sofr, write):
    sofr.import_files(write(*BASKET))
    rows = {row.name: row for row in sofr.risk().basket("TYZ6")}
    settles = D("2026-08-05")
    for name, coupon, maturity, price in BONDS[:2]:
        dates = ql.MakeSchedule(
            day(dt.date(2020, 1, 1)), day(D(maturity)), ql.Period("6M"), backwards=True, endOfMonth=True
        )
        bond, row = ql.FixedRateBond(0, 100, dates, [coupon / 100], ql.ActualActual(ql.ActualActual.Bond)), rows[name]

        def gain(repo, delivery, bond=bond, price=price, row=row):
            paid = [flow for flow in bond.cashflows() if day(settles) < flow.date() <= day(delivery)]
            cost = (price + bond.accruedAmount(day(settles))) * (1 + repo * (delivery - settles).days / 360)
            # A coupon due on a Saturday is paid on the Monday.
            days = [day(delivery) - ql.WeekendsOnly().adjust(flow.date()) for flow in paid]
            coupons = sum(flow.amount() * (1 + repo * n / 360) for flow, n in zip(paid, days, strict=True))
            return 110.5 * row.conversion_factor + bond.accruedAmount(day(delivery)) + coupons - cost

        assert (gain(row.implied_repo, row.delivery), -gain(0.037, row.delivery)) == approx(
            (0, row.net_basis), abs=1e-9
        )
        assert max(gain(row.implied_repo, D(each)) for each in ("2026-12-01", "2026-12-31")) == approx(0, abs=1e-9)
        assert row.gross_basis == approx(price - 110.5 * row.conversion_factor)
    assert [(row.cheapest, row.deliverable) for row in map(rows.get, "ABC")] == [
        (True, True),
        (False, True),
        (False, False),
    ]


def test_a_workbook_gives_the_same_basket_as_a_file_and_exports_without_loss(sofr, empty, write, tmp_path):
    future = [["field", "TYZ6 Comdty"], ["last_update_dt", D("2026-08-04")], ["px_last", 110.5]]
    bonds = [["ticker", "px_last", "maturity", "cpn", "repo_reporate"]]
    bonds += [[name, price, D(maturity), coupon, 3.7] for name, coupon, maturity, price in BONDS]
    (tmp_path / "basket.xlsx").write_bytes(xlsx(futures=future, bonds=bonds))
    sofr.import_files(tmp_path / "basket.xlsx")
    sofr.export("baskets", tmp_path / "out.csv")
    assert sofr.import_files(write(*BASKET), tmp_path / "out.csv").new["baskets"] == 0
    empty.import_files(tmp_path / "out.csv")
    empty.date = sofr.date
    assert empty.risk().basket("ZNZ26") == sofr.risk().basket("ZNZ26")
    with pytest.raises(DeskError, match="no basket of ZFH27"):
        sofr.risk().basket("ZFH27")


def test_a_basket_price_that_no_spread_gives_is_refused(sofr, write, monkeypatch):
    sofr.import_files(write(*BASKET))
    monkeypatch.setattr("desk.risk.baskets.fair_price", lambda future, engine: 100.0)
    with pytest.raises(DeskError, match="no spread over the curve gives ZNZ26 its price"):
        sofr.quote("sell 100 ZNZ26 110.5")


def test_a_future_is_its_cheapest_bond_bought_forward_over_its_factor(sofr, write):
    sofr.import_files(write(*BASKET))
    name = sofr.book(sofr.quote("sell 100 ZNZ26 110.5"))
    with Desk.open(sofr.path) as desk:
        terms, now = desk.trade(name).terms, desk.valuation().only(name)
        assert (type(terms), terms.rate, terms.maturity) == (BondFuture, 0.0425, D("2033-06-30"))
        assert now.pv == approx(0, abs=0.1)
        desk.amend(name, price=111.5)
        assert desk.valuation().only(name).pv == approx(100 * 1_000, abs=0.1)
        desk.amend(name, credit_spread=0)
        now, factor = desk.valuation().only(name), 0.9069
        life = {"rate": 0.0425, "maturity": terms.maturity, "settlement": "2026-12-31"}
        forward = desk.price(Bond(side="sell", notional=1e7 / factor, price=111.5 * factor, **life))
        # Margin is paid as it arises, so it is not discounted.
        assert now.pv * now.curve("TREASURY", "2026-12-31")[0].discount == approx(forward.pv)
        assert now.delta == approx(forward.delta, rel=0.02)


@pytest.mark.parametrize(
    ("text", "ticks"),
    [("109-16", 16), ("109-16+", 16.5), ("109'165", 16.5), ("109'16", 16)]
    + [(f"109-16{int(10 * eighths / 8)}", 16 + eighths / 8) for eighths in range(8)],
)
def test_a_futures_third_digit_is_the_first_decimal_of_its_32nds(sofr, text, ticks):
    assert sofr.quote(f"sell 100 ZNZ26 {text}").terms.price == 109 + ticks / 32


def test_files_read_a_futures_32nds_and_a_bonds_each_in_its_own_way(sofr, write):
    sofr.import_files(write(BASKET[0], "2026-08-04,ZNZ26,110'165,4.25,2033-06-30,100-165,3.7,A"))
    (row,) = sofr.risk().basket("ZNZ26")
    assert (row.price, row.gross_basis) == approx((100 + 16.625 / 32, row.price - (110 + 16.5 / 32) * 0.9069))
    head = "id,type,side,contract,quantity,price,rate,maturity"
    sofr.import_files(write(head, "F1,bond_future,buy,ZNZ26,1,107-157,4.25,2033-06-30"))
    assert sofr.trade("F1").terms.price == 107 + 15.75 / 32
    for text in ("109-164", "109-169", "109-32"):
        with pytest.raises(DeskError, match="32nds"):
            sofr.quote(f"sell 100 ZNZ26 {text}")


@pytest.mark.parametrize("contract", ["ZNH27", "ZFZ26", "N1SZ26"])
def test_a_future_moved_to_another_contract_is_as_if_dealt_in_that(sofr, write, contract):
    sofr.import_files(write(*BASKET))
    name, new = sofr.book("sell 100 ZNZ26 110.5"), sofr.quote(f"sell 100 {contract} 110.5").terms
    old = sofr.trade(name)
    assert redrafted(old, {"contract": contract}, internals(sofr).session.current_engine()).trade.terms == new
    assert sofr.trade(sofr.copy(name, contract=contract)).terms == new
    assert sofr.trade(sofr.copy(name, contract="tyz6")).terms == old.terms
    sofr.amend(name, contract=contract)
    assert sofr.trade(name).terms == new
    sofr.amend(name, contract="ZNM27", rate=0.035, maturity="2034-02-15")
    moved = sofr.trade(name).terms
    assert (moved.rate, moved.maturity, moved.settlement) == (0.035, D("2034-02-15"), D("2027-06-30"))


def test_the_futures_report_names_those_that_it_leaves_out(sofr):
    assert "Treasury" not in str(futures_report(sofr.valuation()).notes)
    name = sofr.book("sell 100 ZNZ26")
    assert name in str(futures_report(sofr.valuation()).notes)
