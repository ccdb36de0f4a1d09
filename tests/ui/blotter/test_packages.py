"""The blotter groups a package's legs under one row, from which it is unwound."""

from pytest import approx

from desk import Desk


def test_a_package_is_one_row_that_can_be_found_unwound_and_restored(launch, copy_book, tmp_path):
    with Desk.open(book := copy_book("sofr", tmp_path / "book.db")) as desk:
        deal = desk.quote("pay 50k 2s10s 41.5 Sample Bank")
        desk.book(deal)
        desk.book("pay 10m 7y 4")
    user = launch(book)
    model = user.blotter.model
    pv, rate = model.keys.index("pv"), model.keys.index("rate")
    assert user.column(model)[-4:] == ["P1, 2s10s switch", "SD1", "SD2", "SD3"]
    assert user.row(model, "P1, 2s10s switch")[pv] == f"{deal.profit.dollars:,.0f}"
    assert user.row(model, "P1, 2s10s switch")[rate] == "41.50 bp"

    model.sort(model.keys.index("maturity"))
    ids = user.column(model)
    assert ids[ids.index("P1, 2s10s switch") :][1:3] == ["SD1", "SD2"]
    user.blotter.grouping.setCurrentText("By maturity year")
    assert user.column(model).count("P1, 1 of its 2 legs") == 2
    user.blotter.grouping.setCurrentText("Ungrouped")
    for search in ("2s10s", "p1"):
        user.blotter.search.setText(search)
        assert user.column(model) == ["P1, 2s10s switch", "SD1", "SD2"]

    user.click(user.blotter.table.view, 0)
    user.press("Ctrl+U")
    form = user.dialog()
    user.type("50")
    assert "The desk unwinds the package P1 at 50.00 bp" in form.words.text()
    user.press("Return")
    assert "10.5 bp from mid" in form.message.text()
    form.anyway.click()
    user.settle()
    assert user.column(model)[0] == "P1, ended"
    user.activate(user.window)
    user.click(user.blotter.table.view, 0)
    user.choose("Undo its last event…")
    assert "SD1, terminate: " in user.dialog().text() and "SD2, terminate: " in user.dialog().text()
    user.dialog().reject()
    user.activate(user.window)
    user.press("Ctrl+Z")
    assert user.column(model)[0] == "P1, 2s10s switch"

    user.click(user.blotter.table.view, 0)
    user.choose("Cancel…")
    next(each for each in user.dialog().buttons() if "package" in each.text()).click()
    user.settle()
    assert not model.count


def test_a_spread_over_a_treasury_shows_its_dealt_level_and_its_mid(sofr, launch):
    deals = [sofr.quote(line) for line in ("pay 100m ZNZ26 invoice -30", "rec 100m 10y spreadover -41.5")]
    for deal in deals:
        sofr.book(deal)
    user = launch(sofr.path)
    model = user.blotter.model
    for deal, label in zip(deals, ("P1, ZNZ26 invoice", "P2, 10y spreadover"), strict=True):
        shown = [user.row(model, label)[model.keys.index(key)] for key in ("rate", "par_rate")]
        assert [float(each.removesuffix(" bp")) for each in shown] == approx([deal.level, deal.mid], abs=0.011)
