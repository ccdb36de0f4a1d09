"""A made-up smile, in the layouts that brokers use."""

import io

import pytest
import xlsxwriter

from desk import Quote
from desk.files.reader import read_file
from desk.files.records.reading import Context, File
from desk.files.smiles.pasted import is_brokers_table
from desk.files.smiles.spreads import add_spreads
from desk.workflows.imports.plan import options_of, said_once

SCREEN = {"date": "2026-08-04", "curve": "SOFR"}
CUBE = {
    f"SOFR vol {term}{strike}": value
    for term, values in {"3Mx2Y": (98, 100, 106), "3Mx10Y": (89, 90, 95)}.items()
    for strike, value in zip((" -50bp", "", " +50bp"), values, strict=True)
}
CAPS = {"SOFR cap_vol 2Y": 95, "SOFR cap_vol 2Y 3%": 92, "SOFR cap_vol 2Y 4%": 97, "SOFR cap_vol 2Y 5.5%": 110}
LOW, MONEY, HIGH = (f"Expiry,2Y,10Y\n3M,{pair}\n" for pair in ("98,89", "100,90", "106,95"))
LONG = "Expiry,Tenor,-50,ATM,+50\n3M,2Y,98,100,106\n3M,10Y,89,90,95\n"
SPREADS = "Expiry,Tenor,-50,+50\n3M,2Y,-2,6\n3M,10Y,-1,5\n"


def readings(*contents, book=(), name="file.csv", **options):
    files = [File(name, each.encode() if isinstance(each, str) else each) for each in contents]
    found = [each for file in files for each in read_file(file, Context(options_of(SCREEN | options)))]
    add_spreads(found, lambda _: {each.name: each for each in book})
    return found


def values(*contents, **options):
    found = readings(*contents, **options)
    assert not [fault for each in found for fault in (each.refusal, *each.questions, *map(str, each.bad)) if fault]
    return {record.quote.name: record.quote.value for each in found for _, record in each.records}


def workbook(sheets):
    with xlsxwriter.Workbook(content := io.BytesIO(), {"strings_to_numbers": True}) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for at, line in enumerate(text.splitlines()):
                sheet.write_row(at, 0, line.split(","))
    return content.getvalue()


LAYOUTS = {
    "blocks": f"-50\n{LOW}\nATM\n{MONEY}\n+50bp\n{HIGH}",
    "titled blocks": f"USD vols\n{MONEY}Swaption vols ATM-50\n{LOW}Strike: ATM + 0.5%\n{HIGH}",
    "one header": "Expiry,2Y,10Y\nATM\n3M,100,90\n-50bp\n3M,98,89\n+50bp\n3M,106,95\n",
    "corners": LOW.replace("Expiry", "-50") + MONEY.replace("Expiry", "0") + HIGH.replace("Expiry", "50"),
    "side by side": "-50,,,,ATM,,,,+50\n,2Y,10Y,,,2Y,10Y,,,2Y,10Y\n3M,98,89,,3M,100,90,,3M,106,95\n",
    "sheets": workbook({"-50": LOW, "0": MONEY, "50": HIGH, "Vega": MONEY, "Premium": MONEY, "Skew": LOW}),
    "copied titles": workbook({"m50": f"ATM vols\n{LOW}", "ATM": f"ATM vols\n{MONEY}", "p50": f"ATM vols\n{HIGH}"}),
    "long": LONG,
    "merged cells": LONG.replace("\n3M,10Y", "\n,10Y"),
    "an empty row": LONG.replace("+50\n", "+50\n1M,2Y,,,\n").replace("\n3M,10Y", "\n3M,5Y,,,\n3M,10Y"),
    "tenor first": "Tenor,Option,Fwd,ATM-50,ATM,ATM+50\n2Y,3M,4.1,98,100,106\n10Y,3M,4.2,89,90,95\n",
    "lost corner": "-50bp\tATM\t+50bp\n3m2y\t98\t100\t106\n3m10y\t89\t90\t95\n",
    "spaces": "Swaption point  -50  ATM  +50\n3m2y  98  100  106\n3m10y  89  90  95\n",
    "spreads": "Term;ATM;-50;50\n3Mx2Y;100,0;-2;6\n3Mx10Y;90;-1;5\n",
    "spreads beside zeros": "Term,ATM,-50,0,50\n3Mx2Y,100,-2,0,6\n3Mx10Y,90,-1,0,5\n",
    "decimals": "Term,-0.50%,ATM,+0.50%\n3m2y,0.0098,0.01,0.0106\n3m10y,0.0089,0.009,0.0095\n",
    "percent": "Term,-50,ATM,50\n3m2y,0.98%,1%,1.06%\n3m10y,0.89%,0.9%,0.95%\n",
    "by expiry": "3M expiry\nTenor,-50,ATM,50\n2Y,98,100,106\n10Y,89,90,95\n",
    "strikes down": "Strike,3m2y,3m10y\n-50,98,89\nATM,100,90\n50,106,95\n",
    "a column of strikes": "Strike,Expiry,2Y,10Y\n-50,3M,98,89\n0,3M,100,90\n50,3M,106,95\n",
    "a row each": "Expiry,Tenor,Strike,Vol\n"
    + "3M,2Y,-50,98\n3M,2Y,ATM,100\n3M,2Y,50,106\n3M,10Y,-50,89\n3M,10Y,,90\n3M,10Y,50,95\n",
    "a quotes file": "kind,term,strike,quote\n"
    + "".join(
        f"vol,{name[9:].replace(' ', ',') if 'bp' in name else name[9:] + ',ATM'},{v}\n" for name, v in CUBE.items()
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_cube(layout):
    assert values(LAYOUTS[layout], vols="normal") == CUBE


@pytest.mark.parametrize(
    "text",
    [
        "USD caps\nMaturity,ATM Strike,ATM,3.00%,4.00%,5.50%\n2Y,3.8%,95,92,97,110\n",
        "Tenor,Strike,ATM,3,4,5.5\n2Y,3.8,95,92,97,110\n",
        "Cap/floor vols\nTerm,ATM,0.03,0.04,0.055\n2Y,0.0095,0.0092,0.0097,0.011\n",
        "Caps\nTenor,Strike,Vol\n2Y,ATM,95\n2Y,3%,92\n2Y,4%,97\n2Y,5.5%,110\n",
    ],
    ids=range(4),
)
def test_caps_have_tenors_down_and_strikes_across(text):
    assert values(text, vols="normal") == CAPS


def test_a_caps_column_of_forward_rates_is_no_volatility():
    (reading,) = readings("Caps\nTenor,ATM,3%,4%,5.5%\n2Y,3.8,92,97,110\n", vols="normal")
    assert [each.quote.strike for _, each in reading.records] == [3, 4, 5.5]
    assert "holds rates" in reading.notes[0]


def test_a_daily_volatility_is_made_annual():
    assert values("Vols in bp/day\nExpiry,2Y,10Y\n3M,6,7\n") == {"SOFR vol 3Mx2Y": 95.247, "SOFR vol 3Mx10Y": 111.1216}


def test_a_strike_in_bp_says_nothing_of_the_model():
    text = f"Shifted lognormal 2%\n+50bp\n{HIGH.replace('106,95', '24,21')}"
    (reading,) = readings(text)
    assert reading.records[0][1].quote == Quote(
        "SOFR", "vol", "3Mx2Y", 24, quoted_as="lognormal", shift=2, strike_bp=50
    )
    assert [each.option for each in readings(f"+50bp\n{HIGH}")[0].questions] == ["vols"]


@pytest.mark.parametrize(
    "caption", ["+50", "ATM+50", "Normal vols, 50bp", "Payers 50bp over", "Strike = +0.5%", "Vols, strike (bp) 50"]
)
def test_a_matrix_with_a_strike_is_never_at_the_money(caption):
    wanted = {"SOFR vol 3Mx2Y +50bp": 106, "SOFR vol 3Mx10Y +50bp": 95}
    assert values(f'"{caption}"\n{HIGH}', vols="normal") == wanted
    assert values(workbook({caption: HIGH}), vols="normal") == wanted
    assert values(HIGH, name="vols_+50.csv", vols="normal") == wanted


@pytest.mark.parametrize("caption", ["Vols - 4 Aug 2026", "Vols 2026-08-04", "Close 15:00 UTC-5", "7"])
def test_other_numbers_are_no_strikes(caption):
    sheet = workbook({caption.replace(":", ""): MONEY})
    assert values(sheet, vols="normal") == {"SOFR vol 3Mx2Y": 100, "SOFR vol 3Mx10Y": 90}


@pytest.mark.parametrize(
    ("text", "option", "answer", "name", "value"),
    [
        ("Term,ATM,-1,1\n3m2y,100,97,109\n", "strikes", "offsets", "+100bp", 109),
        ("Term,ATM,-1,1\n3m2y,100,97,109\n", "strikes", "absolute", "1%", 109),
        ("Term,+100,+200\n3m2y,22,45\n", "smile", "full", "+100bp", 22),
        ("Term,+100,+200\n3m2y,22,45\n", "smile", "spreads", "+100bp", 122),
        ("Spreads over ATM\nTerm,ATM,+100\n3m2y,100,109\n", "smile", "full", "+100bp", 109),
        ("Term,ATM,+100\n3m2y,1,1.1\n", "vol_unit", "percent", "+100bp", 110),
        ("Term,ATM,+100\n3m2y,6,7\n", "vol_unit", "bp-a-day", "+100bp", 111.1216),
    ],
    ids=range(7),
)
def test_what_the_file_does_not_show_is_asked(text, option, answer, name, value):
    (reading,) = readings(text, vols="normal")
    assert ([each.option for each in reading.questions], reading.records) == ([option], [])
    book = [Quote("SOFR", "vol", "3Mx2Y", 100)]
    assert values(text, vols="normal", book=book, **{option: answer})[f"SOFR vol 3Mx2Y {name}"] == value


def test_an_answer_that_is_meant_for_another_file_changes_nothing():
    assert values(LONG, vols="normal", smile="spreads", strikes="absolute", vol_unit="percent") == CUBE


def test_spreads_take_the_imports_money_before_the_books_and_a_missing_one_is_named():
    book = [Quote("SOFR", "vol", "3Mx2Y", 80)]
    assert values(SPREADS, MONEY, book=book, vols="normal", vol_unit="bp") == CUBE
    (reading,) = readings(f"Normal bp\n{SPREADS}", book=book)
    assert [each.quote.value for _, each in reading.records] == [78, 86]
    (bad,) = reading.bad
    assert "line 4: the spreads over SOFR vol 3Mx10Y need that at-the-money quote" in str(bad)


def test_sabr_parameters_are_read_by_row_or_by_block():
    wanted = {"SOFR sabr_rho 1Yx5Y": -0.2, "SOFR sabr_nu 1Yx5Y": 45}
    assert values("Expiry,Tenor,Rho,Nu\n1Y,5Y,-0.2,0.45\n") == wanted
    assert values("Rho\n,5Y,10Y\n1Y,-20%,\nVol of vol\n,5Y,10Y\n1Y,45,\n") == wanted
    table = "Term,Alpha,Beta,Rho,Nu\n1y5y,{},-0.2,0.45\n"
    assert values(table.format("0.05,0.5")) == wanted | {"SOFR sabr_beta all": 0.5}
    at_the_money = 100 * (1 + (2 - 3 * 0.2**2) * 0.45**2 / 24)
    assert values(table.format("0.01,0"))["SOFR vol 1Yx5Y"] == pytest.approx(at_the_money, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (f"ATM\n{MONEY}{HIGH}", "no caption gives its strike"),
        (f"{HIGH}+50bp\n", "has no block under it"),
        (f"Vols - 50bp\n{HIGH}", "sign in doubt"),
        (f"50bp OTM receivers\n{LOW}", "sign in doubt"),
        (f"Vols -50 and +50\n{LOW}", "several strikes"),
        ("Vols\nTenor,-50,ATM,50\n2Y,98,100,106\n", "one term each"),
        (LONG.replace("+50", "+5O"), "'+5O' is not a strike"),
        ("Receivers\nTerm,ATM,25,50\n1y5y,100,99,98\n", "have no signs"),
        (f"Vols, strike no. 3\n{HIGH}", "is not understood"),
        (f"Premiums\n{LONG}", "speaks of 'Premiums'"),
        ("Caplet vols\nTenor,3%,4%,5%\n2Y,92,97,110\n", "speaks of 'Caplet'"),
        ("Term,Beta,Rho,Nu\n1y5y,0.5,0.1,0.4\n2y5y,0.3,0.1,0.4\n", "share one beta"),
        ("Ccy,Term,ATM,+50\nUSD,1y5y,100,105\nEUR,2y5y,80,85\n", "differ in 'Ccy'"),
    ],
    ids=range(13),
)
def test_a_table_that_could_be_misread_is_refused(text, reason):
    assert reason in readings(text, vols="normal")[0].refusal


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (LONG.replace("106", "x"), "line 2, column +50: 'x' is not a number"),
        (LONG.replace("106", "-106"), "line 2, column +50: SOFR vol 3Mx2Y +50bp: -106 is negative"),
        (LONG.replace(",95", ""), "line 3: the row has 2 figures"),
        (LONG.replace("3M,10Y", "3M,long"), "line 3: 'long' is not an expiry or a tenor"),
    ],
    ids=range(4),
)
def test_a_bad_figure_has_its_place(text, reason):
    (bad,) = readings(text, vols="normal")[0].bad
    assert reason in str(bad)


def test_a_title_is_checked_like_any_tables():
    assert "'EUR'" in readings(f"EUR normal vols\n{LONG}")[0].questions[0].question


def test_a_question_of_many_sheets_is_asked_once():
    found = readings(LAYOUTS["sheets"])
    (question,) = said_once(found, lambda each: [q.question for q in each.questions])
    assert question.startswith("file.csv, 3 sheets: nothing says whether")


def test_only_a_brokers_table_is_kept_from_the_grid():
    tabbed = [each.replace(",", "\t") for each in (LONG, f"+50\n{HIGH}", MONEY, "98,100\n89,90\n")]
    assert list(map(is_brokers_table, tabbed)) == [True, True, False, False]
