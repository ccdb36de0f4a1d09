from python_calamine import CalamineWorkbook

from desk.text import figure


def waited(user, form, ready):
    user.settle()
    if form.pause.isActive():
        form.pause.start(0)
    user.qtbot.waitUntil(ready, timeout=30_000)


def test_payments_are_listed_with_their_legs_and_a_statement_is_saved(launch, history, pick, tmp_path):
    user = launch(history.path)
    user.choose("Payments…")
    form = user.dialog()
    waited(user, form, lambda: bool(form.payments))
    assert form.headline.text() == "No payments from 2014-04-29 to 2014-05-06."
    user.fill(form, to="2014-01-01")
    waited(user, form, lambda: "before it starts" in form.message.text())
    user.fill(form, **{"from": "2014-03-01", "to": "2014-06-30", "counterparty": "ABC"})
    waited(user, form, lambda: bool(form.payments))
    first, second = history.payments("2014-03-01", "2014-06-30").rows
    assert user.rows(form.nets)[0][:5] == ["2014-03-27", "ABC", figure(first.amount, 2), "The desk pays ABC", "known"]
    user.click(form.table.view, 1)
    assert user.column(form.legs, 6) == [figure(part.amount, 2) for part in second.parts]
    pick(tmp_path / "due.xlsx")
    form.export.click()
    waited(user, form, lambda: "Exported" in form.message.text())
    assert CalamineWorkbook.from_path(tmp_path / "due.xlsx").get_sheet_by_index(0).to_python()[1][2] == first.amount
    form.reject()

    user.choose("Valuation statement…")
    form = user.dialog()
    user.fill(form, side="Their side", sender="Sample Dealer")
    waited(user, form, lambda: bool(form.statement))
    pv = figure(-history.statement("ABC").pv, 2)
    assert form.headline.text() == f"ABC, live on 2014-04-29: 1 trade, PV {pv} to the counterparty."
    pick(tmp_path / "statement.html")
    form.ok.click()
    user.settle()
    assert all(words in (tmp_path / "statement.html").read_text() for words in (pv, "Sample Dealer", "From your side"))
