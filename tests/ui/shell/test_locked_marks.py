"""A closed day's marks in the window, and the audit trail in the History tab."""


def test_a_closed_mark_needs_a_reason_and_the_history_shows_it(launch, textbook):
    textbook.close_day()
    user = launch(textbook.path)
    banner, history = user.window.closed_marks.banner, user.panes.history
    user.enter("EDZ03", "98.82")
    form = user.dialog()
    user.press("Return")
    assert "Give the reason" in form.message.text()
    user.press("Esc")
    assert not textbook.audit(kind="quote")

    user.activate(user.window)
    user.press("Esc")
    user.enter("EDH04", "98.74")
    user.give_reason("<b>late print")
    user.enter("EDM04", "98.5")
    assert [(each.name, each.reason) for each in textbook.audit(after_close=True)] == [
        ("EDM04", "<b>late print"),
        ("EDH04", "<b>late print"),
    ]
    assert banner.message.text().endswith("<b>late print")

    user.window.closed_marks.lock.click()
    user.settle()
    assert banner.isHidden()
    user.press("Ctrl+Z")
    user.give_reason("wrong contract")
    user.press("Ctrl+6")
    undone = ["EDM04", "", "Quote (undo)", "2003-09-26", "After the close: 98.5 → 98.51", "wrong contract"]
    assert user.rows(history.model)[0][2:] == undone
    assert "Book" in user.column(history.model, 4)
    user.click(history.table, 0)
    assert history.chosen() == []
    history.search.setText("edh")
    user.settle()
    assert user.column(history.model, 2) == ["EDH04"]
    history.search.clear()
    history.topic.setCurrentText("Trades")
    user.settle()
    assert user.column(history.model, 2) == ["T1"]


def test_keeping_scratch_quotes_asks_and_trying_them_does_not(launch, textbook):
    textbook.close_day()
    user = launch(textbook.path)
    user.press("F6")
    user.enter("EDZ03", "98.82")
    user.window.scratch.keep.click()
    user.settle()
    user.give_reason("tried first")
    (event,) = textbook.audit(after_close=True)
    assert (event.new, event.source, event.reason) == (98.82, "scratch", "tried first")
    assert not user.window.worker.snapshot.scratch


def test_an_import_over_closed_marks_asks_too(launch, textbook, pick, write):
    textbook.close_day()
    user = launch(textbook.path)
    pick(write("date,curve,kind,term,quote", "2003-09-26,IDEAL-3M,deposit,3M,1.15"))
    user.choose("Import…")
    user.dialog().ok.click()
    user.settle()
    assert not textbook.audit(after_close=True)
    user.give_reason("the official rate")
    (event,) = textbook.audit(after_close=True)
    assert (event.old, event.new, event.source, event.reason) == (1.14, 1.15, "import", "the official rate")
