"""The forms that a statement comes in. The registers' rows are made up."""

import json

import pytest
from python_calamine import CalamineWorkbook

from desk import BasisSwap, DeskError
from tests.benchmarks.planted_breaks import breaks_in
from tests.confirmations import confirmation, fixed, libor
from tests.released.tour import run
from tests.workbooks import xlsx


def blotter(pvs, date="4 Aug 2026"):
    return [
        [f"Alder Bank: valuations as of {date}"],
        ["Deal No", "Your Ref", "Pay/Rec", "Notional (mm)", "Start", "End", "Fixed Rate", "Ccy", "MTM (USD)", "Desk"],
        ["901", "A1", "P", 10, "09/08/2026", "09/08/2031", "4.00%", "USD", pvs["A1"], "NY"],
        ["902", "", "R", 25, "10/06/2026", "10/06/2036", "4.25%", "USD", pvs["A2"], "NY"],
        ["903", "", "P", 50, "11/16/2026", "11/16/2028", "3.90%", "USD", pvs["A3"], "NY"],
    ]


def lines(rows, between=","):
    return [between.join(map(str, row)) for row in rows]


def test_a_blotter_with_other_headings_is_read_as_text_or_as_a_workbook(alder, pvs, write, tmp_path):
    rows = [*blotter(pvs), ["Total", *[""] * 7, 1, ""]]
    (tmp_path / "theirs.xlsx").write_bytes(xlsx(Cover=[["A summary that holds no trade"]], Swaps=rows))
    for file in (write(*lines(rows, ";")), tmp_path / "theirs.xlsx"):
        found = alder.reconcile(file, "Alder", tolerance=0.01)
        assert (found.agrees, found.warnings, found.their_dates) == (True, (), (alder.date,))
        assert [(each.id, each.their_id, each.matched_by) for each in found.matches[:2]] == [
            ("A1", "901", "id"),
            ("A2", "902", "terms"),
        ]
        assert any("columns passed over: Desk" in each for each in found.notes)


def test_another_date_is_named_and_no_row_is_dropped_silently(alder, pvs, write):
    rows = blotter(pvs, "2026-07-31")
    rows[2][3] = "ten"
    rows += [["904", "", "P", 5, "11/16/2026", "11/16/2028", "2%", "EUR", 1, "LN"], ["905", "", "P", 5]]
    found = alder.reconcile(write(*lines(rows)), "Alder")
    assert "of 2026-07-31 and the book is on 2026-08-04" in found.warnings[0]
    for row, words in zip(found.unread, ["line 3, column Notional (mm)", "it is in 'EUR'", "4 cells"], strict=True):
        assert words in row
    assert [each.detail[:36] for each in found.breaks] == ["line 3 has this id, and was not read"]


def test_what_a_file_does_not_say_is_asked(alder, write):
    file = write("id,maturity,rate", "A1,08/09/2031,0.07")
    with pytest.raises(DeskError, match="give --dates"):
        alder.reconcile(file, "Alder")
    with pytest.raises(DeskError, match="give --rates"):
        alder.reconcile(file, "Alder", dates="dmy")
    assert alder.reconcile(file, "Alder", dates="dmy", rates="decimal").breaks[-1].detail == "rate: ours 4, theirs 7"
    assert alder.reconcile(write("id,rate", "A1,0.04", "A2,0.0425", "A3,0.039"), "Alder").agrees
    assert alder.reconcile(write("id", "A1", "A2", "A3"), "Alder").agrees
    with pytest.raises(DeskError, match="'MTM' and 'mtm' both read as pv"):
        alder.reconcile(write("id,MTM,mtm", "A1,1,2"), "Alder")
    with pytest.raises(DeskError, match="no header of trades or positions"):
        alder.reconcile(write("Thing,Worth", "A1,5"), "Alder")
    found = alder.reconcile(write("Thing,Worth", "A1,5"), "Alder", columns={"Thing": "id", "Worth": "pv"})
    assert found.breaks[-1].their_pv == 5


def test_fpml_is_read_from_the_desks_side_and_the_book_remembers_nothing(sofr, write):
    header = "id,counterparty,index,side,notional,effective,maturity,rate"
    sofr.import_files(write(header, "F1,Fir,LIBOR-3M,receive,75000000,2027-03-19,2030-03-19,2.45"))
    life = {"life": ("2027-03-19", "2030-03-19")}
    file = write(confirmation(fixed(**life), libor(**life)), name="fir.xml")
    assert sofr.reconcile(file, "Fir", party="DESK", their_side=True).matches[0].their_id == "OURS-1"
    with pytest.raises(DeskError, match="give --party"):
        sofr.reconcile(file, "Fir")


def test_lchs_register(alder, pvs, write):
    leg = "LegType Rate Spread IndexName FirstTenor DayCountFraction BusinessDayConvention EffectiveDate PmtFrequency"
    header = [
        "CobDate",
        "LchMatchedTradeRef",
        "MaturityDate",
        "Currency",
        "NotionalAmount",
        "ProductType",
        "Party_A_SdTradeId",
    ]
    header += [*(f"Party_{party}_{name}" for party in "AB" for name in leg.split()), "TradeLevelNPV", "EID"]

    def row(ref, start, end, size, rate, pv, *, pays=True, currency="USD", own=""):
        fixed = ["FIX", rate, "", "", "", "ACT/360", "MODFOLLOWING", start, "1Y"]
        floating = ["FLT", 0, "", "SOFR-COMPOUND", "1D", "ACT/360", "MODFOLLOWING", start, "1Y"]
        return [
            "04/08/2026",
            ref,
            end,
            currency,
            size,
            "IRS",
            own,
            *(fixed + floating if pays else floating + fixed),
            pv,
        ]

    rows = [
        row("LCH1", "08/09/2026", "08/09/2031", 10_000_000, 0.04, pvs["A1"]),
        row("LCH2", "06/10/2026", "06/10/2036", 25_000_000, 0.0426, pvs["A2"], pays=False, own="A2"),
        row("LCH3", "06/10/2026", "06/10/2030", 9_000_000, 0.02, 0, currency="NOK"),
    ]
    found = alder.reconcile(write(*lines([header, *rows], "\t")), "Alder")
    assert breaks_in(found) == {("terms", "A2", "LCH2", ("rate",)), ("only_ours", "A3", None, ())}
    assert (found.matched, found.their_dates) == (1, (alder.date,))
    assert found.unread[0].endswith("line 4: trade 'LCH3': it is in 'NOK', and only US dollars are priced")


@pytest.mark.parametrize("rates", [("4", "0.04"), ("", "0.04"), ("", "4"), ("0.04", "")])
def test_cmes_register_with_its_rates_in_either_unit(sofr, write, rates):
    header = "id,counterparty,index,side,notional,effective,maturity,rate"
    sofr.import_files(write(header, "C1,CME,SOFR,receive,1000000,2026-09-08,2031-09-08,4"))
    dates = {"effective": "2026-09-08", "maturity": "2031-09-08"}
    sofr.book(BasisSwap(side="pay", notional=2e6, index="FEDFUNDS", other_index="SOFR", **dates), counterparty="CME")
    legs = ",".join(f"LEG{n}_{name}" for n in "12" for name in ("TYPE", "FIXED_RATE", "INDEX", "SPREAD"))
    file = write(
        "Value Date,Cleared Trade ID,Currency,Effective Date,Maturity Date,Status,Notional,Direction,Fixed Rate,"
        + legs,
        "08/04/2026,71,USD,09/08/2026,09/08/2031,CLEARED,1000000,R,{},FIXED,{},,,FLOAT,,USD-SOFR-COMPOUND,".format(
            *rates
        ),
        "08/04/2026,72,USD,09/08/2026,09/08/2031,CLEARED,2000000,R,,FLOAT,,USD-SOFR-COMPOUND,,FLOAT,,"
        "USD-Federal Funds-H.15,",
    )
    found = sofr.reconcile(file, "CME")
    assert (found.breaks, found.unread, found.matched, found.their_dates) == ((), (), 2, (sofr.date,))


def test_the_command_gives_json_and_a_workbook_and_fails_on_a_break(alder, pvs, write, tmp_path):
    rows = blotter(pvs)
    command = [
        "reconcile",
        str(write(*lines(rows))),
        "--counterparty",
        "Alder",
        "--book",
        str(alder.path),
        "--read-only",
    ]
    status, out, _ = run([*command, "--format", "json"])
    assert (status, json.loads(out)["matched"], json.loads(out)["breaks"]) == (0, 3, [])
    rows[3][6] = "4.5%"
    write(*lines([*rows[:4], ["=1+1", "", "P", 1, "11/16/2026", "11/16/2040", "1%", "USD", 5, ""]]))
    status, out, said = run([*command, "--format", "json"])
    assert [[each[key] for key in ("kind", "id", "their_id", "fields")] for each in json.loads(out)["breaks"]] == [
        ["only_ours", "A3", None, []],
        ["only_theirs", None, "=1+1", []],
        ["terms", "A2", "902", ["rate"]],
    ]
    assert (status, "1 trade matched, with 3 breaks" in said) == (1, True)
    assert run([*command, "--format", "xlsx", "--output", str(tmp_path / "breaks.xlsx")])[0] == 1
    book = CalamineWorkbook.from_path(tmp_path / "breaks.xlsx")
    assert book.sheet_names == ["Summary", "Breaks", "Terms", "Matched", "Not read"]
    assert book.get_sheet_by_name("Terms").to_python()[1] == ["A2", "902", "rate", "4.25", "4.5"]
    assert book.get_sheet_by_name("Breaks").to_python()[2][2] == "=1+1"
