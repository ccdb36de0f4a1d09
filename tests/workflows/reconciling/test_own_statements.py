"""A valuation statement that SwapDesk wrote is reconciled with the book."""

import csv

import pytest
from python_calamine import CalamineWorkbook

from desk import DeskError


@pytest.mark.parametrize("sample", ["sofr", "options"])
def test_each_statement_agrees_with_its_book_from_either_side(sample, request, tmp_path):
    desk, path = request.getfixturevalue(sample), tmp_path / "statement.xlsx"
    for at, name in enumerate(filter(None, desk.names("counterparty"))):
        statement = desk.statement(name, side=("counterparty", "desk")[at % 2])
        if statement.trades:
            statement.save(path)
            found = desk.reconcile(path, name, tolerance=0.01)
            assert (found.matched, found.breaks, found.unread) == (len(statement.trades), (), ())


def test_a_change_since_the_statement_is_a_break_whichever_side_is_given(alder, tmp_path):
    alder.statement("Alder", side="counterparty").save(path := tmp_path / "statement.xlsx")
    alder.amend("A2", rate=0.045)
    for their_side in (None, True, False):
        found = alder.reconcile(path, "Alder", their_side=their_side)
        assert [(each.id, each.fields) for each in found.breaks] == [("A2", ("rate",))]


def test_a_statement_that_a_spreadsheet_has_saved_again_keeps_its_signs(alder, tmp_path):
    (statement := alder.statement("Alder", side="counterparty")).save(tmp_path / "statement.xlsx")
    rows = CalamineWorkbook.from_path(tmp_path / "statement.xlsx").get_sheet_by_index(0).to_python()

    def reconciled(rewrite):
        with (path := tmp_path / "saved.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=";").writerows(["", *map(rewrite, row)] for row in rows)
        return alder.reconcile(path, "Alder", tolerance=0.01)

    found = reconciled(lambda cell: str(cell).replace(*(".," if isinstance(cell, float) else " \xa0")))
    assert (found.matched, found.breaks, found.unread) == (len(statement.trades), (), ())
    with pytest.raises(DeskError, match="lacks Rate %"):
        reconciled(lambda cell: "Coupon" if cell == "Rate %" else cell)


def test_a_closed_date_whose_values_have_changed_says_so(alder, tmp_path):
    alder.close_day()
    alder.statement("Alder").save(path := tmp_path / "statement.xlsx")
    assert alder.reconcile(path, "Alder").warnings == ()
    alder.amend("A2", rate=0.045)
    found = alder.reconcile(path, "Alder")
    ((broken,), (warning,)) = found.breaks, found.warnings
    assert warning.endswith(f"close of {alder.date} for 1 trade: A2 ({broken.our_pv - broken.their_pv:+,.0f})")
