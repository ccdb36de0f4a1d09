"""Treasury futures that are marked to quoted prices."""

import pytest
from pytest import approx

from desk import Desk, DeskError, Quote
from desk.workflows.screen.overtyped_market import enter_quotes
from desk.workflows.screen.overtyping import Question

HEADER = "date,curve,kind,term,quote"


def priced(desk, price=109.25, code="TYZ26"):
    desk.add_quotes(Quote("TREASURY", "future", code, price))


def prices(desk):
    return {row.quote.name: row.quote.value for row in desk.valuation().quotes if row.quote.kind == "bond_future"}


@pytest.fixture
def short(sofr):
    """The id of a sale of 100 ZNZ26 at 109."""
    return sofr.book("sell 100 ZNZ26 109-00")


def test_a_price_sets_the_pv_and_leaves_the_curves_and_the_risk_as_they_were(sofr, short):
    before, scenarios = sofr.valuation(), sofr.risk().scenarios()
    priced(sofr, 109.5)
    after = sofr.valuation()
    own = after.only(short)
    assert own.trades.pv[0] == -100 * 1_000 * 0.5
    assert (own.pv, own.cash_flows().pv.sum(), own.net_flows().pv.sum()) == approx([-50_000] * 3)
    assert after.pv == approx(after.trades.pv.sum()) == approx(before.pv - before.only(short).pv - 50_000)
    assert [row.delta for row in after.ladder] == approx([row.delta for row in before.ladder], abs=1e-6)
    assert sum(each.pv for each in sofr.risk().buckets()) == approx(after.pv)
    assert {row.curve for row in own.ladder if round(row.delta)} == {"TREASURY"}
    assert [each.net for each in sofr.risk().scenarios()] == approx([each.net for each in scenarios])
    assert sofr.what_if({"TYZ6": 110}).only(short).pv == approx(-100_000)
    sofr.remove_quotes("ZNZ26")
    assert sofr.valuation().pv == approx(before.pv, abs=1e-3)


def test_a_new_deal_and_a_hedge_take_the_price(sofr):
    priced(sofr, 109.515625, "ZNU26")
    deal = sofr.quote("buy 10 TYU6")
    assert (deal.terms.price, deal.valuation.pv) == (109.515625, approx(0, abs=1e-6))
    assert [each.price for each in sofr.hedge("buckets futures").trades if each.contract == "ZNU26"] == [109.515625]


def test_margin_follows_the_price_through_closes_and_the_pnl_is_explained(sofr, short):
    def next_close(values):
        sofr.roll()
        for index in ("SOFR", "FEDFUNDS"):
            sofr.set_fixing(index, closes[-1].date, 3.65)
        values()
        closes.append(day := sofr.close_day())
        assert abs(day.pnl.unexplained) < 1
        return sum(each.amount for each in day.cash if each.party == "ZNZ26")

    closes = [sofr.close_day()]
    on_curve = sofr.valuation().only(short).pv
    assert next_close(lambda: priced(sofr)) == approx(-25_000 - on_curve)
    assert next_close(lambda: sofr.set_quotes({"ZNZ26": 108.75, "TREASURY bond 7Y": 99.6})) == approx(50_000)
    assert closes[-1].quotes["ZNZ26"].value == 108.75
    assert next_close(lambda: None) == approx(0, abs=1e-6)
    assert closes[-1].quotes["ZNZ26"].stale_since == closes[-2].date
    assert next_close(lambda: sofr.remove_quotes("ZNZ26")) == approx(sofr.valuation().only(short).pv - 25_000)


def test_a_move_in_the_price_alone_is_delta_under_the_contracts_name(sofr, short):
    priced(sofr)
    closed = sofr.close_day().date
    sofr.roll()
    for index in ("SOFR", "FEDFUNDS"):
        sofr.set_fixing(index, closed, 3.65)
    before = sofr.pnl()
    sofr.set_quote("ZNZ26", 109.0)
    after = sofr.pnl()
    assert (after.total - before.total, after.delta - before.delta) == approx((25_000, 25_000))
    assert after.carry == before.carry


def test_a_position_is_closed_out_at_its_last_price_on_delivery(empty):
    empty.date = "2026-09-29"
    empty.add_quotes(*(Quote("TREASURY", "par", f"{years}Y", 4.1) for years in (1, 5, 10)))
    priced(empty, 110.5, "ZNU26")
    empty.book("buy 10 ZNU26 110-08")
    empty.close_day()
    assert empty.roll().dropped == ("ZNU26",)
    day = empty.close_day()
    assert (day.pv, day.pnl.cash, day.pnl.total, day.pnl.unexplained) == approx((0, 2_500, 0, 0), abs=1e-6)


def test_a_price_far_from_the_curve_is_flagged(sofr):
    priced(sofr)
    assert not sofr.valuation().warnings
    (warning,) = sofr.set_quote("ZNZ26", 111.25).warnings
    assert warning.startswith("ZNZ26 at 111-08 is 3") and "on the Treasury curve, 109-0" in warning


@pytest.mark.parametrize(
    ("code", "tick"), [("TUZ26", 1 / 256), ("FVZ26", 1 / 128), ("TYZ26", 1 / 64), ("USZ26", 1 / 32)]
)
def test_a_nudge_is_the_contracts_tick(sofr, code, tick):
    priced(sofr, 108, code)
    sofr.nudge(code, ticks=-3)
    assert list(prices(sofr).values()) == [108 - 3 * tick]


def test_a_price_is_typed_in_32nds_or_moved_in_basis_points(sofr):
    priced(sofr)
    enter_quotes(sofr, {"ZNZ26": "109'047"})
    assert prices(sofr) == {"ZNZ26": 109 + 4.75 / 32}
    dv01 = next(row.future_dv01 for row in sofr.risk().basket("ZNZ26") if row.cheapest)
    enter_quotes(sofr, {"ZNZ26": "+1bp"})
    # The basket's DV01 is for settlement today, so it has five more months of duration.
    assert 1_000 * (109 + 4.75 / 32 - prices(sofr)["ZNZ26"]) == approx(dv01, rel=0.07)
    with pytest.raises(Question):
        enter_quotes(sofr, {"ZNZ26": "109.16"})


@pytest.mark.filterwarnings("ignore:the totals are incomplete")  # the empty book has no fixings
def test_prices_are_imported_by_any_name_and_exported_without_loss(sofr, empty, write, tmp_path):
    rows = ("TYZ6,109-055", "ZFZ26,106'317", "USZ6 Comdty,111.0625")
    sofr.import_files(write(HEADER, *(f"2026-08-04,TREASURY,future,{row}" for row in rows)))
    expected = {"ZNZ26": 109 + 5.5 / 32, "ZFZ26": 106 + 31.75 / 32, "ZBZ26": 111.0625}
    sofr.import_files(write("Ticker,Bid,Ask", "WNZ6 Comdty,113-12,113-14"), date="2026-08-04")
    assert prices(sofr) == (expected := expected | {"UBZ26": 113 + 13 / 32})
    sofr.export("quotes", tmp_path / "out.csv")
    empty.import_files(tmp_path / "out.csv")
    with Desk.open(empty.path) as again:
        assert prices(again) == expected


def test_cmes_settlements_give_prices(sofr, textbook, write):
    report = (
        "          FINAL PRE-CLEARING PRICES AS OF 08/04/26 06:00 PM (CST)",
        "MTH/                 ---- DAILY ----                        PT",
        "STRIKE     OPEN      HIGH      LOW       LAST      SETT    CHGE     EST.VOL",
        "TYF 10 YEAR US TREASURY NOTE FUTURES",
        "SEP26   109'045   109'185   109'015   109'155   109'165   -'190        1000",
        "TOTAL                                                                  1000",
    )
    sofr.import_files(write(*report, name="report.txt"))
    table = ("BizDt,Sym,SecTyp,MMY,SettlePrice", "2026-08-04,17,FUT,202612,111.0625", "2026-08-04,ZT,FUT,202612,103.25")
    sofr.import_files(write(*table))
    assert prices(sofr) == {"ZNU26": 109 + 16.5 / 32, "ZBZ26": 111.0625, "ZTZ26": 103.25}
    notes = textbook.import_files(write(*table, "2026-08-04,SR3,FUT,202612,96.285")).notes
    assert "Treasury futures passed over, as the book has no Treasury quotes" in str(notes)


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("SOFR,future,ZNZ26,109", "ZNZ26 is a Treasury future, so its curve is TREASURY"),
        ("TREASURY,future,ZNZ26,109-33", "not a future's price in 32nds"),
        ("TREASURY,future,ZNZ26,4.2", "4.2 is not a price"),
        ("TREASURY,future,TYX26,109-16", "'TYX26' is not a Treasury or swap future such as ZNZ26"),
        ("SOFR,future,N1SZ26,101", "N1SZ26 is a swap future"),
    ],
)
def test_a_bad_price_is_refused_with_its_cause(sofr, write, row, reason):
    with pytest.raises(DeskError, match=reason):
        sofr.import_files(write(HEADER, f"2026-08-04,{row}"))
