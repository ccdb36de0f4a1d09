import contextlib

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from desk import DeskError
from desk.files.cells import amount, guarded, percent, unguarded
from desk.files.reader import read_file

HEADER = "id,side,notional,effective,maturity,rate,index,counterparty"
ROW = "T1,pay,5000000,2003-09-30,2008-09-30,3.39,LIBOR-3M,Société"
CLEAN = f"{HEADER}\n{ROW}\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(",", "\t").encode(),
        CLEAN.replace(",", ";").encode(),
        CLEAN.replace(",", " , ").replace("3.39", "3.39%").encode(),
        f"\n{HEADER.upper()},\n\n{ROW},\n,,,\n".encode(),
    ],
)
def test_the_same_rows_saved_in_other_ways(tmp_path, write, content):
    (tmp_path / "other.csv").write_bytes(content)
    contents = read_file(tmp_path / "other.csv")
    assert not contents.bad
    assert [record for _, record in contents.records] == [read_file(write(HEADER, ROW)).records[0][1]]


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        (HEADER, ROW.replace("2008", "2002"), "column maturity: trade 'T1': maturity 2002-09-30 is not after"),
        (HEADER, ROW.replace("3.39", "nan"), "column rate: trade 'T1': 'nan' is not a number"),
        (HEADER, ROW.replace("3.39", '"3,39"'), "use a decimal point"),
        (HEADER, ROW.replace("5000000", "5,000,000"), "a cell under no heading"),
        (HEADER, ROW.replace("2003-09-30", "03/04/2003"), "column effective"),
        (HEADER, ROW.replace("pay", ""), "side is needed"),
        (f"{HEADER},spread_bp", ROW, "has 8 cells, and the header 9"),
        (f"{HEADER},exercise", f"{ROW},european", "cannot price a trade with exercise"),
        (f"{HEADER},sector", f"{ROW},Banks", "column sector: trade 'T1': a swap takes no sector"),
        (
            f"{HEADER},notional_steps",
            f"{ROW},2009-01-01:1",
            "column notional_steps: trade 'T1': notional steps has a step on 2009",
        ),
        (f"{HEADER},rate_steps", f"{ROW},2005-01-01=4", "is not a step; write DATE:VALUE"),
        (f"{HEADER},spread_bp", f"{ROW},9000", "column spread_bp: trade 'T1': spread of 90%"),
        (f"{HEADER},type", f"{ROW},swaption", "cannot price a trade of type swaption"),
        ("date,curve,kind,term,quote", "2003-09-26,LIBOR-3M,future,EDZ03,9883", "column quote: EDZ03: 9883"),
        ("index,date,rate", "LIBOR-3M,2003-09-26,114", "column rate: rate of 114%"),
    ],
)
def test_a_bad_row_has_its_line_column_and_reason(write, header, row, message):
    (bad,) = read_file(write(header, "", row)).bad
    assert "file.csv, line 3" in str(bad)
    assert message in str(bad)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04\x00\x00", "not a text file"),
        (CLEAN.encode("cp1252"), "line 2: this is not UTF-8"),
        (b"alpha,beta\n1,2\n", "does not start with the header"),
        (f"{HEADER},spred_bp\n".encode(), "did you mean spread_bp"),
        (f"{HEADER},rate\n".encode(), "two columns named rate"),
        (b"date,curve,kind,term\n", "needs a column named quote"),
        (f'{HEADER}\n"T1,pay\n'.encode(), "line 2: this is not well-formed CSV"),
    ],
)
def test_a_bad_file_is_refused_whole(tmp_path, content, message):
    (tmp_path / "bad.csv").write_bytes(content)
    with pytest.raises(DeskError, match=message):
        read_file(tmp_path / "bad.csv")


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from([(HEADER, ROW), ("date,curve,kind,term,quote,end", "2003-09-26,LIBOR-3M,zero,1Y,2,2004-09-27")]),
    st.integers(0, 5),
    st.text(max_size=12) | st.sampled_from(["1e999", "9999-12-31", "0001-01-01", "9999Y", "-0"]),
)
def test_any_cell_gives_a_row_or_a_clear_error(write, layout, column, text):
    cells = layout[1].split(",")
    cells[column] = text
    with contextlib.suppress(DeskError):
        contents = read_file(write(layout[0], ",".join(cells)))
        assert contents.records or contents.bad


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
