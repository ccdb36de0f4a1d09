import io
import re
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from desk import DeskError
from desk.files import limits
from desk.files.cells import amount, guarded, percent, unguarded
from desk.files.records.reading import File
from tests.books import D
from tests.confirmations import FRA, confirmation
from tests.files.sources.test_downloads import REPORT
from tests.workbooks import xls, xlsx

HEADER = "id,side,notional,effective,maturity,rate,index,counterparty"
ROW = "T1,pay,5000000,2003-09-30,2008-09-30,3.39,LIBOR-3M,Société Sample"
CLEAN = f"{HEADER}\n{ROW}\n"
SCREEN = {"date": "2026-02-18", "curve": "SOFR"}


def with_cell(column, text):
    cells = dict(zip(HEADER.split(","), ROW.split(","), strict=True)) | {column: text}
    return "\t".join(cells) + "\n" + "\t".join(cells.values()) + "\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("cp1252"),
        CLEAN.replace("é", "e\u0301").replace(" ", "\xa0"),
        CLEAN.replace(",", " , ").replace("3.39", "339bp"),
        f"sep=|\n{CLEAN.replace(',', '|')}",
        f"\n{HEADER.upper()},\n\n{ROW},\n,,,\n",
        f"{HEADER},Trader,MTM,Par rate,Ccy\n{ROW},AB,12,3.4,usd\n,,5000000,,,,,,,12,,\n",
        f"{HEADER}\n{ROW}\n{HEADER}\nSource: made up\n",
        CLEAN.replace("notional", "Notional ($mm)").replace("5000000", "5"),
        f"{HEADER}\n,,mm,,,%,,\n{ROW.replace('5000000', '5')}\n",
        *(with_cell("notional", text) for text in ("5 000 000", "USD 5,000,000.00", "5'000'000", "5e6", "0.005bn")),
        *(with_cell("effective", text) for text in ("37894", "Tue, 30 Sept 2003", "2003/9/30", "30SEP2003", "9/30/03")),
    ],
)
def test_the_same_row_written_in_other_ways(records, content):
    assert records(content) == records(CLEAN)


@pytest.mark.parametrize(
    ("text", "dollars"),
    [("(1,250)", -1250), ("$(1,250.50)", -1250.5), ("1250-", -1250), ("\N{MINUS SIGN}$1.2k", -1200), ("-", 0)],
)
def test_signs(records, text, dollars):
    assert records(with_cell("upfront", text))[0].terms.upfront == dollars


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        (HEADER, ROW.replace("2008", "2002"), "column maturity: trade 'T1': maturity 2002-09-30 is not after"),
        (HEADER, ROW.replace("3.39", "nan"), "column rate: trade 'T1': 'nan' is not a number"),
        (
            HEADER.replace("rate", "Fixed Rate"),
            ROW.replace("3.39", "3.39mm"),
            "column Fixed Rate: trade 'T1': '3.39mm'",
        ),
        (HEADER, ROW.replace("5000000", "5,000,000"), "a cell under no heading"),
        (HEADER, ROW.replace("5000000", '"50,00,000"'), "is not a number"),
        (HEADER, ROW.replace("5000000", "(-5)"), "is not a number"),
        (HEADER, ROW.replace("2003-09-30", "31/31/2003"), "column effective"),
        (HEADER, ROW.replace("2003-09-30", "03-09-30"), "column effective"),
        (HEADER, ROW.replace("pay", ""), "side is needed"),
        (HEADER, ROW.replace("Société Sample", "#REF!"), "a spreadsheet's error"),
        (HEADER, ROW.replace("T1", "Total 1").replace("3.39", ""), "rate is needed"),
        (f"{HEADER},spread_bp", ROW, "has 8 cells, and the header 9"),
        (f"{HEADER},currency", f"{ROW},EUR", "it is in 'EUR'"),
        (f"{HEADER},exercise", f"{ROW},european", "a swap takes no exercise"),
        (f"{HEADER},sector", f"{ROW},Banks", "column sector: trade 'T1': a swap takes no sector"),
        (f"{HEADER},notional_steps", f"{ROW},2009-01-01:1", "notional steps has a step on 2009"),
        (f"{HEADER},rate_steps", f"{ROW},2005-01-01=4", "is not a step; write DATE:VALUE"),
        (f"{HEADER},spread_bp", f"{ROW},9000", "column spread_bp: trade 'T1': spread of 90%"),
        (f"{HEADER},type", f"{ROW},xccy", "column type: trade 'T1'"),
        ("id,side,contract,quantity,price", "F1,buy,EDZ3,1,98.8", "needs a trade date to tell its decade"),
        ("date,curve,kind,term,quote", "2003-09-26,LIBOR-3M,future,EDZ03,9883", "column quote: EDZ03: 9883"),
        ("date,curve,term,bid,ask", "2003-09-26,LIBOR-3M,5Y,3.36,0.02", "too far apart"),
        ("date,curve,term,bid,ask", "2003-09-26,LIBOR-3M,5Y,3.36,", "ask is needed"),
        ("date,curve,term,rate", "2003-09-26,LIBOR-3M,6M,1.2", "could be a deposit or a swap"),
        ("index,date,rate", "LIBOR-3M,2003-09-26,114", "column rate: rate of 114%"),
    ],
)
def test_a_bad_row_has_its_line_column_and_reason(read, header, row, message):
    (bad,) = read(f"{header}\n\n{row}\n").bad
    assert "file.csv, line 3" in str(bad)
    assert message in str(bad)


AMBIGUOUS = [
    (with_cell("effective", "03/04/2003"), "its day or its month", {"dates": "dmy"}, "effective", D("2003-04-03")),
    (with_cell("effective", "03/04/2003"), "on line 2", {"dates": "mdy"}, "effective", D("2003-03-04")),
    (with_cell("rate", "0.0339"), "could be decimals", {"rates": "decimal"}, "rate", 0.0339),
    (with_cell("rate", "0.0339"), "could be decimals", {"rates": "percent"}, "rate", 0.000339),
    (
        with_cell("upfront", "1,250").replace("3.39", "3"),
        "thousands or decimals",
        {"decimal": "comma"},
        "upfront",
        1.25,
    ),
    (with_cell("Spread", "0.25"), "basis points or in percent", {"columns": {"spread": "spread %"}}, "spread", 0.0025),
    (with_cell("spred_bp", "2"), "did you mean spread_bp", {"columns": {"spred_bp": "spread_bp"}}, "spread", 0.0002),
    (with_cell("Barrier", "0"), "could change the values", {"columns": {"Barrier": None}}, "rate", 0.0339),
    (with_cell("Coupon", "4"), "both read as rate", {"columns": {"rate": ""}}, "rate", 0.04),
    (
        f"In $ millions\n{CLEAN.replace('5000000', '5')}",
        "millions",
        {"columns": {"notional": "notional mm"}},
        "notional",
        5e6,
    ),
    (CLEAN.replace("id", "Nr", 1), "needs a column for id", {"columns": {"Nr": "id"}}, "rate", 0.0339),
    (CLEAN.replace("Société", "Банк").encode("cp1251"), "which code page", {"encoding": "cp1251"}, "rate", 0.0339),
]


@pytest.mark.parametrize(("content", "question", "options", "term", "value"), AMBIGUOUS, ids=range(len(AMBIGUOUS)))
def test_what_is_ambiguous_is_asked_and_never_guessed(read, records, content, question, options, term, value):
    reading = read(content)
    assert question in reading.questions[0].question
    assert not reading.records
    assert getattr(records(content, **options)[0].terms, term) == value


def test_one_date_or_number_settles_the_others_and_two_that_disagree_do_not(read, records):
    trade = records(with_cell("effective", "03/04/2003").replace("2008-09-30", "30/09/2008"))[0]
    assert trade.terms.effective == D("2003-04-03")
    assert records(with_cell("upfront", "1.250").replace("3.39", "3,39"))[0].terms.upfront == 1250
    mixed = with_cell("effective", "09/30/2003").replace("2008-09-30", "30/09/2008")
    assert "has its day first, and '09/30/2003' on line 2 its month" in read(mixed).questions[0].question
    assert "not a date with its month first" in read(mixed, dates="mdy").bad[0].reason


@pytest.mark.parametrize(
    ("row", "asked"),
    [
        ("SOFR,2021-03-04,0.02", False),
        ("SOFR,2021-03-04,0.0002", True),
        ("SOFR,2025-03-04,0.0433", True),
        ("SOFR,2025-03-04,0.0433%", False),
        ("LIBOR-3M,2021-09-09,0.114", False),
        ("LIBOR-3M,2009-01-05,0.0142", True),
    ],
)
def test_small_rates_are_in_percent_only_where_a_decimal_is_impossible(read, row, asked):
    assert bool(read(f"index,date,rate\n{row}\n").questions) == asked


@pytest.mark.parametrize(
    "text",
    [
        "term,bid,ask\n1 WK,3.96,3.98\n18 MO,3.41,3.42\nSFRH7,96.50,96.51\n",
        "1 WK\t3.96\t3.98\n18 MO\t3.41\t3.42\nSR3 Mar 27\t96.50\t96.51",
        "1 WK   3.97\n18 MO  3.415\nSR3H27 96.505\n",
        "Tenor;Last;Bid;Offer;Time\n1w;9;3,96;3,98;12:00\n18m;9;3,41;3,42;12:00\nsfrh7 Comdty;9;96,5;96,51;12:00\n",
    ],
)
def test_a_screen_needs_its_date_and_curve(read, records, text):
    assert [each.option for each in read(text).questions] == ["date", "curve"]
    quotes = [(each.date, each.quote.name, each.quote.value) for each in records(text, **SCREEN)]
    date = D("2026-02-18")
    assert quotes == [(date, "SOFR swap 1W", 3.97), (date, "SOFR swap 18M", 3.415), (date, "SR3H27", 96.505)]


@pytest.mark.parametrize(
    ("date", "name", "code"),
    [
        ("2003-09-26", "EDZ3", "EDZ03"),
        ("2003-09-26", "EDU2", "EDU12"),
        ("2003-09-15", "EDU3", "EDU03"),
        ("1999-12-01", "GEH0", "EDH00"),
        ("2026-02-18", "SFRZ5", "SR3Z25"),  # still accruing
    ],
)
def test_one_digit_is_the_first_year_in_which_the_contract_still_trades(records, date, name, code):
    assert records(f"{name},96.5", date=date, curve="SOFR")[0].quote.term == code


def test_one_digit_of_a_contract_that_has_just_expired_is_read_only_at_the_end_of_a_strip(read, records):
    day, far = {"date": "2003-09-26", "curve": "LIBOR-3M"}, "EDU2,94\nEDZ2,94\nEDH3,94\nEDM3,94\n"
    assert records(f"{far}EDU3,94\n", **day)[-1].quote.term == "EDU13"
    assert "of 2003, which has expired, or that of 2013" in read(f"EDU3,98.9\n{far}", **day).bad[0].reason
    for contract in ("SFRZ5", "TYZ5"):
        (bad,) = read(f"id,side,contract,quantity,price,trade_date\nF1,buy,{contract},1,96,2026-03-20\n").bad
        assert "write two digits" in bad.reason


def test_a_bare_month_on_sofr_could_be_either_contract(read, records):
    assert [each.quote.term for each in records("Mar 26,96.4\nJun 26,96.5", **SCREEN)] == ["SR3H26", "SR3M26"]
    assert read("Mar 26,96.4\nApr 26,96.5", **SCREEN).questions[0].option == "futures"
    assert records("Mar 26,96.4\nApr 26,96.5", futures="sr1", **SCREEN)[1].quote.term == "SR1J26"


def rezipped(content, change):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()))
    return packed.getvalue()


def table(**cells):
    row = dict(zip(HEADER.split(","), ROW.split(","), strict=True)) | cells
    return [list(row), list(row.values())]


@pytest.mark.parametrize("book", [xlsx, xls])
def test_a_workbooks_percent_and_error_cells(read, records, book):
    assert records(book(Data=table(rate=(0.0005, "0.00%"))))[0].terms.rate == 0.0005
    assert records(book(Data=table(rate=(3.39, '0.00"%"'), id=1001.0)))[0].id == "1001"
    assert records(book(Data=table(spread_bp=(0.0025, "0%"))))[0].terms.spread == 0.0025
    assert read(book(Data=table(rate=0.0339))).questions[0].option == "rates"
    (bad,) = read(book(Data=table(spread_bp="#N/A"))).bad
    assert str(bad).startswith(
        "file.csv, sheet Data, row 2, column spread_bp: trade 'T1': the cell holds a spreadsheet"
    )


@pytest.mark.parametrize(("pattern", "new"), [(' r="[A-Z]*[0-9]+"', ""), ('<c( r="[A-Z0-9]+")([^>]*)>', r"<c\2\1>")])
def test_a_workbook_whose_cells_are_written_in_another_way(records, pattern, new):
    book = xlsx(Data=table(rate=(0.0339, "0.00%")))
    assert records(rezipped(book, lambda text: re.sub(pattern, new, text))) == records(CLEAN)


def test_a_formula_without_its_value_is_not_an_empty_cell(read):
    book = rezipped(
        xlsx(Data=table(spread_bp="=1+1")),
        lambda text: text.replace("<v>0</v></c></row></sheetData>", "</c></row></sheetData>"),
    )
    assert "saved without its value" in read(book).bad[0].reason


def test_a_workbook_is_read_sheet_by_sheet(empty, tmp_path):
    fixings = [["Date", "Index", "Fixing"], [D("2003-09-26"), "3M Libor", 1.14]]
    summary = [["Book", "Notional"], ["Flow", 5e6]]
    file = tmp_path / "day.xlsx"
    file.write_bytes(xlsx(Summary=summary, Swaps=table(), Rates=fixings, Old=table(id="T0"), hidden=["Old"]))
    assert str(empty.import_files(file, sheet="old", dry_run=True)) == "trades: 1 new"
    done = empty.import_files(file)
    assert str(done) == "trades: 1 new; fixings: 1 new"
    assert [note.partition(": ")[2] for note in done.notes] == [
        "hidden sheets passed over: Old",
        "sheets passed over: Summary",
    ]


BAD_FILES = [
    (b"", "is empty"),
    (b"PK\x03\x04\x00\x00", "the workbook is damaged"),
    (xlsx(Data=table())[:-300], "the workbook is damaged"),
    (xls(Data=table())[:700], "the workbook is damaged"),
    (b"%PDF\n\x00\x01", "line 2: there is a NUL"),
    (b"alpha,beta\n1,2\n", "it has no header of trades"),
    (f'{HEADER}\n"T1,pay\n'.encode(), "line 2: this is not well-formed CSV"),
    (b"\n" * (limits.ROWS + 1), "limit of 2,000,000 rows"),
    (b"a," * (limits.COLUMNS + 1), "limit of 1,000 columns"),
    (rezipped(xlsx(Data=table()), lambda text: text.replace('r="H2"', 'r="ZZ1000000"')), "limit of 60,000,000 cells"),
    (
        rezipped(xlsx(Data=table()), lambda text: text.replace("<sst ", '<!DOCTYPE s [<!ENTITY a "b">]><sst ')),
        "entities",
    ),
]


@pytest.mark.parametrize(("content", "message"), BAD_FILES, ids=range(len(BAD_FILES)))
def test_a_bad_file_is_refused_whole(read, content, message):
    assert message in read(content).refusal


def test_sizes_are_refused_before_anything_is_read(tmp_path, read, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.BYTES + 1)
    with pytest.raises(DeskError, match=r"huge\.csv: it is larger than the limit of 500 MB"):
        File.at(tmp_path / "huge.csv")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000)
    assert "unpacks larger than the limit" in read(xlsx(Data=table())).refusal


SEEDS = [
    CLEAN,
    "date,curve,kind,term,quote,end\n2003-09-26,LIBOR-3M,zero,1Y,2,2004-09-27\n2003-09-26,SOFR,future,Dec 03,98,\n",
    "1 WK\t3.96\t3.98\nSFRH7\t96.5\t96.51\n",
    "id,side,contract,quantity,price,trade_date\nF1,buy,EDZ3,1,98.8,26/09/2003\n",
    "DATE,DTB3\n1990-01-02,7.61\n",
    "Series ID: SOFR\nDATE  VALUE\n2020-01-02  1.54\n",
    "Effective Date,Rate Type,Rate (%)\n03/04/2021,SOFR,0.02\n",
    REPORT,
    confirmation(),
    confirmation(product=FRA),
]
ODD = [
    "1e999",
    "1e99",
    "9999-12-31",
    "0001-01-01",
    "9999Y",
    "-0",
    "0",
    "",
    "(1,2)",
    "1T",
    "EOM",
    "'",
    '"',
    "\n",
    ",",
    "Z",
    "-1",
]
UNHURRIED = settings(max_examples=600, suppress_health_check=[HealthCheck.function_scoped_fixture])


def is_answered(reading):
    return bool(reading.kind or reading.refusal or reading.questions)


@UNHURRIED
@given(st.sampled_from(SEEDS), st.data())
def test_any_change_to_any_file_gives_a_result_or_a_clear_error(read, seed, data):
    parts = re.split("([,\t\n<>]| +)", seed)
    cells = [at for at, part in enumerate(parts) if part.strip(",\t\n<> ") and (seed[0] != "<" or parts[at - 1] == ">")]
    for _ in range(data.draw(st.integers(1, 2))):
        parts[data.draw(st.sampled_from(cells))] = data.draw(st.sampled_from(ODD) | st.text(max_size=12))
    assert is_answered(read("".join(parts), party="desk", **SCREEN))


@UNHURRIED
@given(st.text() | st.binary() | st.text("0123456789,.;\t\n/- %datequo"), st.sampled_from([None, "trades", "quotes"]))
def test_any_text_or_bytes_give_a_result_or_a_clear_error(read, content, kind):
    assert is_answered(read(content, kind=kind))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from([xlsx(Data=table()), xls(Data=table())]), st.floats(0, 1, exclude_max=True), st.integers(0, 255))
def test_any_damage_to_a_workbook_gives_a_result_or_a_clear_error(read, content, share, byte):
    damaged = bytearray(content)
    damaged[int(share * len(content))] = byte
    assert is_answered(read(bytes(damaged)))


@pytest.mark.parametrize(("text", "dollars"), [("200m", 2e8), ("50MM", 5e7), ("1.5bn", 1.5e9), ("$25,000,000", 2.5e7)])
def test_amounts(text, dollars):
    assert amount(text, "notional") == dollars


@pytest.mark.parametrize("text", ["1,5m", "0,500m", "-5m", "m", "2 0m"])
def test_an_unclear_amount_is_refused(text):
    with pytest.raises(DeskError):
        amount(text, "notional")


def test_percent_moves_the_point_exactly():
    assert [percent(text, "rate") for text in ("3.39", "1.1", "-0.141%")] == [0.0339, 0.011, -0.00141]


@given(st.text("'=+-@a", max_size=4))
def test_guarding_against_formulas_loses_nothing(text):
    assert not guarded(text).startswith(("=", "+", "-", "@"))
    assert unguarded(guarded(text)) == text
