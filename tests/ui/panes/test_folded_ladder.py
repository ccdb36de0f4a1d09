"""The folded ladder, and Treasury futures in the grid, worked by keyboard."""

import pytest
from PySide6.QtWidgets import QApplication

from desk.ui.panes.market_model import PRICE


def in_sight(table, row):
    view = table.view
    return view.isVisible() and view.visualRect(view.model().index(row, 0)).bottom() <= view.viewport().height()


@pytest.mark.parametrize("sample", ["sofr", "eurodollar"])
def test_one_key_folds_the_ladder_and_the_main_curve_needs_no_scrolling(launch, copy_book, tmp_path, sample):
    user = launch(copy_book(sample, tmp_path / "book.db"))
    pane = user.panes.ladder
    assert user.window.worker.snapshot.buckets is None
    user.press("Ctrl+L")
    assert "Reds" in user.column(pane.model)
    assert in_sight(pane.table, sorted(pane.model.curve_rows.values())[1] - 1)
    user.press("Ctrl+L")
    assert user.column(pane.buckets) == ["2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y+"]
    assert in_sight(pane.bucket_table, 6) and pane.table.isHidden()
    assert user.row(pane.buckets, "7Y")[-1].endswith({"sofr": "ZNU26", "eurodollar": "No ZNZ03 basket"}[sample])
    user.press("Ctrl+L")
    assert user.window.worker.snapshot.buckets is None and pane.model.count > len(
        user.window.worker.snapshot.valuation.ladder
    )


def test_the_buckets_survive_a_restart_and_their_hedge_in_futures_is_marked_to_a_typed_price(
    launch, copy_book, tmp_path
):
    first = launch(book := copy_book("sofr", tmp_path / "book.db"))
    first.press("Ctrl+L", "Ctrl+L")
    first.window.close()
    user = launch(book)
    pane = user.panes.ladder
    pane.in_futures.click()
    user.settle()
    user.dialog().ok.click()
    user.settle()
    assert all(abs(row.delta) < 100 for row in pane.buckets.buckets.rows)
    assert [row[-1] for row in user.rows(pane.buckets)] == ["0"] * 7

    def marked_at():
        (row,) = [row for row in user.rows(user.blotter.model) if "ZNU26" in row]
        return row[user.blotter.model.keys.index("par_rate")]

    assert marked_at() == "model"
    user.go_to("TREASURY bond 7Y")
    user.press("Ins")
    user.fill(form := user.dialog(), kind="bond_future", term="TYU6", quote="109-16")
    form.ok.click()
    user.settle()
    user.go_to("ZNU26", PRICE)
    user.press("]")
    assert (user.row(user.market.model, "ZNU26")[PRICE], marked_at()) == ("109-165", "109.515625")
    QApplication.clipboard().setText("TYU6\t112-00")
    user.press("Ctrl+V")
    assert user.row(user.market.model, "ZNU26")[-1].startswith("far")
    assert "ZNU26 at 112-00 is" in user.window.cautions.message.text()
