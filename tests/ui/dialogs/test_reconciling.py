from python_calamine import CalamineWorkbook

from desk.ui.dialogs.reconciling.form import COLUMNS


def test_a_statement_is_asked_about_reconciled_and_saved(launch, sofr, write, pick, tmp_path):
    header = "id,counterparty,index,side,notional,effective,maturity,rate"
    ours = (f"A{n},Alder,SOFR,pay,{n}000000,2026-09-08,203{n}-09-08,4" for n in (1, 2, 3))
    sofr.import_files(write(header, *ours))
    rows = ("A1,R,08/09/2031,4,1", "A2,R,08/09/2032,<b>,2", "A3,R,08/09/2033,4.5,3")
    user = launch(sofr.path)
    user.window.setUpdatesEnabled(False)
    user.choose("Reconcile…")
    form = user.dialog()
    pick(write("Ref,Side,Maturity,Rate,Worth", *rows, name="alder.csv"))
    form.browse.click()
    user.fill(form, counterparty="Alder")

    def reconcile():
        form.ok.click()
        user.settle()
        return form.message.text()

    assert "day or its month first" in reconcile()
    form.choices.field("dates").setCurrentText("day first")
    assert "Say whose side it is from" in reconcile()
    user.fill(form, their_side="Their side")
    assert "No values were compared" in reconcile()
    assert form.headline.text() == "1 trade matched, with 2 breaks (1 only ours, 1 in terms), and 1 row not read."
    user.click(form.view, 1)
    assert form.message.text() == "rate: ours 4, theirs 4.5"
    assert "'<b>' is not a number" in user.column(form.unread)[0]

    form.tabs.setCurrentIndex(COLUMNS)
    assert "pv" in form.columns.targets(form.columns.rows[4][0])
    form.columns.setData(form.columns.index(4, 3), "pv")
    user.settle()
    assert user.column(form.breaks) == ["Only ours", "Terms", "Value"]
    pick(tmp_path / "breaks.xlsx")
    form.workbook.click()
    user.settle()
    assert CalamineWorkbook.from_path(tmp_path / "breaks.xlsx").get_sheet_by_name("Breaks").to_python()[3][1] == "A1"

    user.fill(form, tolerance="1m")
    assert (form.found, form.breaks.rowCount(), form.workbook.isEnabled()) == (None, 0, False)
    assert "tolerance is $1,000,000" in reconcile()
