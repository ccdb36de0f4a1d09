import pytest

from desk import DeskError
from desk.trades.options import BondOption, Cap, Collar, Floor, FutureOption, Swaption

LIFE = {"notional": 5e7, "effective": "2004-09-30", "maturity": "2009-09-30", "index": "LIBOR-3M"}
HEADER, ROW = "Deal,Traded,Notional,Start,End,Index", "T1,2003-09-26,50mm,2004-09-30,2009-09-30,3M Libor"
PAYER = {**LIFE, "side": "pay", "rate": 0.045}
LISTED = "id,trade_date,Product,B/S,Ticker,Lots,Strike,Price,Premium\nT1,2003-09-26,Put,B,EDH4,10,98.5,0.12,"
EVERY_PRODUCT = """\
id,type,trade_date,side,notional,effective,maturity,rate,index,position,exercise,expiry,premium,floor_rate,\
contract,quantity,right,strike,price,in_arrears,constant_maturity,delivery,status
C1,cap,2003-09-26,buy,5e7,2004-09-30,2009-09-30,4.5,LIBOR-3M,,,,250000.25,,,,,,,,,,
C2,floor,2003-09-26,sell,5e7,2004-09-30,2009-09-30,0,SOFR,,,,,,,,,,,,,,
C3,collar,2003-09-26,buy,5e7,2004-09-30,2009-09-30,4.5,LIBOR-3M,,,,-12000,0,,,,,,,,,
S1,swaption,2003-09-26,pay,5e7,2004-09-30,2009-09-30,4.5,LIBOR-3M,short,bermudan,2004-09-23,90000,,,,,,,,,cash,
S2,swaption,2003-03-26,pay,5e7,2003-06-30,2009-06-30,2.5,LIBOR-3M,long,,,,,,,,,,,,,exercised
S3,cancellable,2003-09-26,receive,5e7,2004-09-30,2009-09-30,4.5,LIBOR-3M,long,european,2006-09-27,,,,,,,,,,,
F1,future_option,2003-09-26,buy,,,,,,,,,,,EDH04,10,call,98.625,0.1275,,,,
F2,future_option,2003-03-26,sell,,,,,,,,,,,TBM03,10,put,98,0,,,,expired
B1,bond_option,2003-09-26,buy,1e7,,2013-08-15,4.25,,,,2004-03-15,80000,,,,put,99-16+,,,,cash,
B2,bond_option,2003-09-26,sell,1e7,,2004-03-25,,,,,2003-12-22,2000,,,,call,99.75,,,,,
Y1,cms,2003-09-26,pay,5e7,2004-09-30,2009-09-30,,LIBOR-3M,,,,,,,,,,,,CMT-10Y,,
A1,swap,2003-09-26,pay,5e7,2004-09-30,2009-09-30,4.5,LIBOR-3M,,,,,,,,,,,yes,,,
D1,swap,2003-09-26,pay,5e7,2004-09-30,2009-09-30,4.5,EURIBOR-3M,,,,,,,,,,,,,,
"""
EVERY_VOLATILITY = """\
date,curve,kind,term,quote,quoted_as,shift
2003-09-26,LIBOR-3M,vol,1Yx5Y,110.5,,
2003-09-26,LIBOR-3M,vol,6Mx10Y,24.5,lognormal,0.1
2003-09-26,LIBOR-3M,cap_vol,2Y,45,lognormal,
2003-09-26,LIBOR-3M,future_vol,EDH04,60,normal,
2003-09-26,EURIBOR-3M,fx_vol,1Y,11,,
2003-09-26,EURIBOR-3M,correlation,1Y,-0.1,,
2003-09-26,LIBOR-3M,mean_reversion,all,0.1,,
"""


def blotter(headings, cells):
    return f"{HEADER},{headings}\n{ROW},{cells}\n"


WRITTEN = [
    (
        blotter("Product,Long/Short,Strike,Premium,Premium Date", 'Cap,Long,4.5%,"$250,000",30-Sep-03'),
        Cap(**LIFE, side="buy", rate=0.045, premium=250_000, settlement="2003-09-30"),
    ),
    (blotter("Cap/Floor,B/S,Strike (bp)", "Floor,S,150"), Floor(**LIFE, side="sell", rate=0.015)),
    (blotter("Type,Side,Strike %", "FLOOR,Sold,0.1"), Floor(**LIFE, side="sell", rate=0.001)),
    (
        blotter("Type,Side,Cap Strike,Floor Strike", "Collar,Buy,5,0"),
        Collar(**LIFE, side="buy", rate=0.05, floor_rate=0),
    ),
    (
        blotter("Type,Buy/Sell,Payer/Receiver,Strike,Expiry,Settlement", "Swaption,Sell,Payer,4.5,27 Sep 2004,Cash"),
        Swaption(**PAYER, position="short", expiry="2004-09-27", delivery="cash"),
    ),
    (blotter("Type,Direction,Pay/Rec,Strike", "Swaption,Buy,P,4.5"), Swaption(**PAYER, position="long")),
    (
        blotter("Type,Side,Strike,Comment", "Bermudan Payer Swaption,Long,4.5,a swaption for ABC"),
        Swaption(**PAYER, position="long", exercise="bermudan"),
    ),
    (LISTED + "3000", FutureOption(side="buy", contract="EDH04", quantity=10, right="put", strike=98.5, price=0.12)),
    (
        "id;type;position;Call/Put;Face;Coupon;Maturity;Strike;Expiration\n"
        "T1;Bond Option;Short;C;10mm;4,25;15.08.2013;99,5;15.03.2004",
        BondOption(
            side="sell",
            right="call",
            notional=1e7,
            rate=0.0425,
            maturity="2013-08-15",
            strike=99.5,
            expiry="2004-03-15",
        ),
    ),
]


@pytest.mark.parametrize(("text", "terms"), WRITTEN, ids=range(len(WRITTEN)))
def test_a_blotters_words_give_the_clean_terms(records, text, terms):
    assert records(text)[0].terms == terms


BAD = [
    (blotter("Side,Strike", "Pay,4.5"), "column Strike: trade 'T1': a swap takes no strike; an option needs"),
    (blotter("Side,Rate,Option Type", "Pay,4.5,Payer"), "a swap takes no right"),
    (blotter("Pay/Rec,Rate,Buy/Sell", "Pay,4.5,Buy"), "a swap takes no position"),
    (blotter("Side,Rate,Settlement", "Pay,4.5,Cash"), "only an option is settled"),
    ("Swaptions\n" + blotter("Side,Rate", "Pay,4.5"), "speaks of 'Swaptions'"),
    (blotter("Type,Side,Strike", "Cap,Buy,98.5"), "column Strike: trade 'T1': rate of 98.5%"),
    (blotter("Type,Side,Strike,Rate", "Cap,Buy,4.5,5"), "does not go with the rate"),
    (blotter("Type,Side,Position,Strike", "Cap,Buy,Short,4.5"), "does not go with the side"),
    (blotter("Type,Side,Call/Put,Strike", "Swaption,Buy,Call,4.5"), "write payer or receiver"),
    (blotter("Type,Side,Strike", "Swaption,Pay,4.5"), "position is needed"),
    (blotter("Type,Side,Strike,Exercise", "Payer Swaption,Buy,4.5,American"), "column Exercise"),
    (LISTED + "0.2", "premium is its price"),
]


@pytest.mark.parametrize(("text", "reason"), BAD, ids=range(len(BAD)))
def test_an_option_is_never_guessed_at_or_booked_as_a_swap(read, text, reason):
    (bad,) = read(text).bad
    assert reason in str(bad)


@pytest.mark.parametrize("words", ["1y5y payer swaption", "5y cap", "Put", "LIBOR in arrears"])
def test_an_unknown_column_that_speaks_of_an_option_is_asked_about(read, words):
    assert "could change the values" in read(blotter("Side,Rate,Comment", f"Pay,4.5,{words}")).questions[0].question


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_exports_import_again_as_they_were(empty, write, tmp_path, records, suffix):
    given = {
        "trades": EVERY_PRODUCT,
        "quotes": EVERY_VOLATILITY,
        "fixings": "index,date,rate\nCMS-10Y-SOFR,2003-09-24,4.5",
        "indexes": "name,tenor,calendar,currency\nSTIBOR-3M,3M,TARGET,EUR",
    }
    assert "diff swaps" in " ".join(empty.import_files(*(write(t, name=k) for k, t in given.items())).notes)
    for kind, text in given.items():
        empty.export(kind, path := tmp_path / f"out.{suffix}")
        assert set(records(path.read_bytes())) == set(records(text))
        assert str(empty.import_files(path)) == f"{kind}: {len(records(text))} unchanged"


def test_a_term_that_another_column_gives_is_amended(empty, write):
    def sent(cells):
        return empty.import_files(write(blotter("Type,Side,Strike,Premium", cells)))

    sent("Payer Swaption,Buy,4.5,90000")
    assert "T1 (rate)" in sent("Payer Swaption,Buy,4.75,90000").notes[0]
    assert "T1 (position, exercise)" in sent("Bermudan Payer Swaption,Sell,4.75,90000").notes[0]
    assert "may not be meant in dollars" in sent("Payer Swaption,Sell,4.75,1.25").notes[-1]
    with pytest.raises(DeskError, match="may be another trade"):
        empty.import_files(write(blotter("Type,Side,Strike", "Cap,Buy,5").replace("50mm", "10mm")))


def test_a_swap_rates_fixings_may_have_a_column_of_their_own(records):
    assert [each.index for each in records("Date,SOFR,CMS 10Y SOFR\n2026-01-05,3.6,3.9\n")] == ["SOFR", "CMS-10Y-SOFR"]


def test_floor_and_cap_columns_are_inside_a_swap_s_leg_and_are_an_option_s_strikes(records):
    rows = ["Swap,Pay,4.5,0.00%,n/a", "Swap,Pay,4.5,None,6", "Swap,Pay,4.5,,0", "Collar,Buy,,2,5", "Floor,Buy,,2,"]
    lines = (f"{ROW.replace('T1', f'T{at}')},{row}\n" for at, row in enumerate(rows))
    found = [vars(each.terms) for each in records(f"{HEADER},Product,Side,Rate,Floor,Cap\n{''.join(lines)}")]
    assert [tuple(map(each.get, ("rate", "index_floor", "index_cap", "floor_rate"))) for each in found] == [
        (0.045, 0.0, None, None),
        (0.045, None, 0.06, None),
        (0.045, None, None, None),
        (0.05, None, None, 0.02),
        (0.02, None, None, None),
    ]


def test_a_swap_s_floor_rate_and_cap_rate_are_inside_its_leg(records):
    (trade,) = records(blotter("Side,Rate,Floor Rate,Cap Rate", "Pay,4.5,0,6"))
    assert (trade.terms.index_floor, trade.terms.index_cap) == (0.0, 0.06)


def test_a_daily_floor_is_asked_about(read):
    assert "Daily Floor" in str(read(blotter("Side,Rate,Daily Floor", "Pay,4.5,0")).questions[0])
