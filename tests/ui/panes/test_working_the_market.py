"""Shifts, scratch mode and the estimated fixing, worked in the window."""

from desk import Desk


def price(desk, name):
    return next(row.quote.value for row in desk.valuation().quotes if row.quote.name == name)


def test_a_sign_typed_on_several_rows_shifts_them_as_one_step(trader, textbook):
    names = ("EDZ03", "EDH04", "EDM04")
    before = [price(textbook, name) for name in names]
    trader.go_to("EDZ03", 1)
    trader.press("Shift+Down")
    trader.type("+3bp")
    trader.press("Return")
    trader.type("-1")  # which could be a move of the prices, so it is previewed
    trader.press("Return")
    trader.qtbot.wait(1)
    form = trader.dialog()
    trader.settle()
    assert trader.column(form.model) == ["EDZ03", "EDH04"] and "The book gains $" in form.message.text()
    trader.press("Return")
    assert [round(price(textbook, name) - old, 6) for name, old in zip(names, before, strict=True)] == [-0.02, -0.02, 0]
    trader.activate(trader.window)
    trader.press("Ctrl+Z", "Ctrl+Z")
    assert [price(textbook, name) for name in names] == before

    trader.press("Ctrl+B")
    form = trader.dialog()
    trader.fill(form, on="Every curve", shifts="+9000")
    trader.press("Return")
    assert form.isVisible() and form.message.property("tone") == "loss" and price(textbook, "EDZ03") == before[0]
    form.reject()


def test_scratch_mode_is_marked_moves_no_row_and_is_kept_as_one_step(trader, textbook, pick, tmp_path):
    window, grid, saved = trader.window, trader.market.grid, price(textbook, "EDZ03")
    place, pv = (grid.mapTo(window, grid.rect().topLeft()), grid.size()), trader.headline("pv")
    trader.press("F6")
    trader.enter("EDZ03", "98.8")
    trader.enter("EDH04", "98.7")
    assert "SCRATCH" in window.windowTitle() and "2 quotes tried, PV -" in window.scratch.message.text()
    assert (grid.mapTo(window, grid.rect().topLeft()), grid.size()) == place
    assert trader.headline("pv") != pv and price(textbook, "EDZ03") == saved
    pick(tmp_path / "grid.csv")
    window.export_table(grid)
    assert "SCRATCH" in (tmp_path / "grid.csv").read_text().splitlines()[-1]
    assert not window.close()
    trader.settle()
    next(each for each in trader.dialog().buttons() if "Keep" in each.text()).click()
    trader.settle()
    assert (price(textbook, "EDZ03"), price(textbook, "EDH04")) == (98.8, 98.7)
    assert window.worker.snapshot.undo == "keep 2 quotes from scratch mode" and not window.isVisible()


def test_a_read_only_book_takes_scratch_quotes_and_can_only_discard_them(trader, textbook):
    window, pv = trader.window, trader.headline("pv")
    window.files.open_with(lambda _: Desk.open(textbook.path, read_only=True))
    trader.settle()
    trader.go_to("EDZ03")
    trader.press("F6", "]")
    assert trader.headline("pv") != pv and not window.scratch.keep.isEnabled()
    trader.press("F6")
    box = trader.dialog()
    assert not any("Keep" in each.text() for each in box.buttons())
    next(each for each in box.buttons() if "Discard" in each.text()).click()
    trader.settle()
    assert trader.headline("pv") == pv and not window.worker.snapshot.scratch


def test_the_published_rate_replaces_an_equal_estimate_and_undo_restores_it(launch, sofr, pick, tmp_path):
    sofr.roll()
    user = launch(sofr.path)
    pane = user.panes.fixings
    assert "are estimates" in user.window.cautions.message.text() and pane.windowTitle() == "Fixings (2 estimated)"
    assert user.row(pane.model, "Tue 2026-08-04")[1:] == ["", "Estimated at 3.65%: type the published rate"]
    pick(table := tmp_path / "fixings.csv")
    user.window.export_table(pane.table)
    assert "\n2026-08-04,,Estimated" in table.read_text() and "ESTIMATE" in table.read_text().splitlines()[-1]
    user.press("Ctrl+5")
    user.type("3.65")
    user.press("Return")
    user.settle()  # the table commits an entry only once its key has been handled
    assert user.row(pane.model, "Tue 2026-08-04")[1:] == ["3.65000", ""]
    assert "SOFR fixing" not in user.window.cautions.message.text()
    user.press("Ctrl+Z")
    assert pane.windowTitle() == "Fixings (2 estimated)"
