"""The names that CME, Bloomberg, ISDA and people give Term SOFR. The rates are made up."""

import pytest

from desk import TermIndex
from desk.files.reader import read_file
from desk.files.records.reading import Context, File
from desk.market.setup import Setup
from tests.confirmations import confirmation, fixed, fixing, floating, period, tag

BLOTTER = "id,side,notional,effective,maturity,rate,index,{}\nA,pay,25m,2026-09-01,2031-09-01,4,{},{}"


@pytest.mark.parametrize(
    "name", ["TSFR3M Index", "TSFR3M", "SR3M Index", ".SR3M", "TR3", "3M Term SOFR", "CME Term SOFR 3 Month"]
)
def test_fixings_are_read_under_each_name(records, name):
    for text in (f"Date,{name}\n2026-08-03,3.7", f"index,date,rate\n{name},2026-08-03,3.7"):
        assert [(each.index, each.rate) for each in records(text)] == [("TERM-SOFR-3M", 0.037)]


def test_a_table_of_tenors_takes_its_family_from_the_title_or_the_option(records):
    table = "Date,1 Month,12 Month\n2026-08-03,3.6,3.9\n2026-08-04,3.61,3.91"
    for found in (records(f"CME Term SOFR\n{table}"), records(table, curve="TERM-SOFR")):
        assert [each.index for each in found[:2]] == ["TERM-SOFR-1M", "TERM-SOFR-12M"]
    assert records("Term SOFR\nDate,Rate\n2026-08-03,3.7", curve="TERM-SOFR-6M")[0].index == "TERM-SOFR-6M"


def test_a_books_own_index_keeps_its_name():
    context = Context(setup=Setup({"TSFR1M": TermIndex("TSFR1M", "1M")}, {}, {}))
    for text in (b"Date,TSFR1M\n2026-08-03,3.7", b"index,date,rate\nTSFR1M,2026-08-03,3.7"):
        assert read_file(File("own.csv", text), context)[0].records[0][1].index == "TSFR1M"


@pytest.mark.parametrize(
    "cells",
    [
        ("comment", "1M Term SOFR", "vs Term SOFR"),
        ("Index Tenor", "USD-SOFR CME Term", "1M"),
        ("comment", "TSFR1M", ""),
    ],
)
def test_a_blotter_names_it(records, cells):
    assert records(BLOTTER.format(*cells))[0].terms.index == "TERM-SOFR-1M"


def test_a_tenor_that_is_absent_or_contradicted_is_not_guessed(read):
    assert "needs its tenor, as in TERM-SOFR-3M" in str(read(BLOTTER.format("comment", "Term SOFR", "")).bad[0])
    assert "Term SOFR 3M" in read(BLOTTER.format("comment", "TSFR1M", "Term SOFR 3M")).questions[0].question


@pytest.mark.parametrize(("every", "index"), [("1M", "TERM-SOFR-1M"), ("1Y", "TERM-SOFR-12M")])
def test_fpml_names_it(records, every, index):
    resets = tag("resetRelativeTo", "CalculationPeriodStartDate") + fixing("fixingDates", -2, "USGS")
    leg = floating("desk", "USD-SOFR CME Term", every, period("indexTenor", every), resets, centres="USNY")
    (trade,) = records(confirmation(fixed(centres="USNY"), leg), party="DESK")
    assert (trade.terms.index, trade.terms.calendar) == (index, "NY")
