"""A book's own index keeps its meaning when a later release builds in an index of the same name."""

import pytest
from pytest import approx

from desk import Desk, DeskError, Quote, TermIndex, verify
from desk.market import indexes
from desk.market.setup import STANDARD, Setup
from desk.workflows.imports.plan import FILE_KINDS
from tests.books import swap

NAME = "TERM-3M"
OWN = TermIndex(NAME, "3M", day_count="ACT/365F", spot_days=1, fixed_frequency="3M", fixed_day_count="ACT/ACT")
LIFE = "2026-08-06", "2031-08-06"


@pytest.fixture
def build_in(monkeypatch):
    """Return a function that adds a row for NAME, whose conventions all differ from those of OWN."""

    def add_row():
        row = indexes.BUILT_IN_ROWS["TBILL-3M"] | {"months": 6, "payment_lag": 2, "reserved": False}
        monkeypatch.setitem(indexes.BUILT_IN_ROWS, NAME, row)
        for name, value in vars(Setup({}, {}, {})).items():
            monkeypatch.setattr(STANDARD, name, value)

    return add_row


@pytest.fixture
def older(sofr, build_in):
    """Yield a book that was made before NAME was built in, opened after it, and its trades' PVs from before."""
    sofr.define_index(OWN)
    sofr.add_quotes(Quote(NAME, "swap", "10Y", 4.1))
    sofr.book(swap(*LIFE, index=NAME))
    before = sofr.valuation().trades.pv
    build_in()
    with Desk.open(sofr.path) as desk:
        yield desk, before


def test_the_book_opens_values_as_before_and_takes_trades_on_its_own_index(older):
    desk, before = older
    assert desk.valuation().trades.pv == approx(before, abs=1e-4)
    new = desk.book(swap(*LIFE, index=NAME))
    terms = desk.trade(new).terms
    assert (terms.float_frequency, terms.float_day_count, terms.payment_lag) == ("3M", "ACT/365F", 0)
    assert (terms.fixed_frequency, terms.fixed_day_count) == ("3M", "ACT/ACT")
    assert desk.valuation().only(new).pv == approx(before[-1], abs=1e-4)
    assert verify(desk.path) == []


def test_its_exports_give_a_new_book_the_same_index_and_values(older, empty, tmp_path):
    desk, before = older
    files = [tmp_path / f"{kind}.csv" for kind in FILE_KINDS]
    for kind, file in zip(FILE_KINDS, files, strict=True):
        desk.export(kind, file)
    again = desk.import_files(*files)
    assert (sum(again.new.values()), sum(again.changed.values())) == (0, 0)
    with Desk.open(empty.path) as new:
        assert any("in place of built-in" in note and NAME in note for note in new.import_files(*files).notes)
        assert new.valuation().trades.pv == approx(before, abs=1e-4)


def test_the_book_may_still_redefine_its_own_index(older):
    desk, before = older
    assert abs(desk.define_index(TermIndex(NAME, "3M")).trades.pv[-1] - before[-1]) > 10
    assert desk.undo().trades.pv == approx(before, abs=1e-4)


def test_any_other_book_gets_the_built_in_index_and_once_it_uses_it_cannot_define_that_name(sofr, build_in, write):
    build_in()
    with Desk.open(sofr.path) as desk:
        desk.add_quotes(Quote(NAME, "swap", "10Y", 4.1))
        with pytest.raises(DeskError, match=f"{NAME} is built in"):
            desk.define_index(OWN)
        terms = desk.trade(desk.book(swap(*LIFE, index=NAME))).terms
        assert (terms.float_frequency, terms.float_day_count, terms.payment_lag) == ("6M", "ACT/360", 2)
        with pytest.raises(DeskError, match=f"{NAME} is built in"):
            desk.import_files(write("name,tenor", f"{NAME},3M"))


def test_a_program_that_defines_its_own_term_sofr_still_can(sofr):
    sofr.define_index(TermIndex("TERM-SOFR-1M", "1M", "ACT/365F"))
    sofr.set_curve("TERM-SOFR-1M", proxy="SOFR")
    assert sofr.trade(sofr.book(swap(*LIFE, index="TERM-SOFR-1M"))).terms.float_day_count == "ACT/365F"
