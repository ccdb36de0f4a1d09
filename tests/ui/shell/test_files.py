import csv
import datetime as dt
import threading

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage
from PySide6.QtWidgets import QApplication
from python_calamine import CalamineWorkbook

from desk.errors import DeskError
from desk.store.trade_log import TradeLog
from desk.ui.dialogs.import_tables import READ_AS
from desk.ui.widgets.table_view import TableView
from desk.workflows.open_book.session import Session
from tests.confirmations import confirmation

TRADES = "id,side,notional,effective,maturity,rate,index,counterparty"
SWAP = "pay,5mm,2003-09-26,2005-09-26,2,IDEAL-3M,<b>XYZ</b>"


def answer(user, form, option, text):
    field = form.choices.field(option)
    field.setFocus()
    user.type(text) if option == "date" else field.setCurrentText(text)
    user.qtbot.waitUntil(lambda: not form.rereading.isActive())
    user.settle()


def test_the_preview_shows_what_would_change_and_stores_only_when_told(trader, textbook, pick, write, tmp_path):
    textbook.export("trades", edited := tmp_path / "edited.csv")
    edited.write_text(edited.read_text().replace("3.39", "3.4"))
    quotes = write("date,curve,term,quote", "2003-09-26,IDEAL-3M,EDZ03,98.83", name="quotes.csv")
    pick(write(TRADES, f"A,{SWAP}", f"B,{SWAP.replace('5mm', 'five')}"), edited, quotes)
    trader.press("Ctrl+I")
    form = trader.dialog()
    assert form.recognised.text().splitlines()[0] == "file.csv, edited.csv: trades (commas between cells)"
    rows = trader.rows(form.rows)
    assert [row[:2] for row in rows] == [["Changed", "trade T1"], ["New", "trade A"], ["Same", "EDZ03 on 2003-09-26"]]
    assert (rows[0][2], rows[1][2][:33]) == ("rate 3.39 → 3.4", "The desk pays 2.00% on $5,000,000")
    assert trader.rows(form.bad) == [["file.csv", "3", "notional", "Trade 'B': 'five' is not a number."]]
    assert not form.ok.isEnabled() and len(textbook.valuation().trades) == 1
    write(TRADES, f"A,{SWAP}", f"B,{SWAP.replace('5mm', 'six')}")
    form.again.click()
    trader.settle()
    assert "'six' is not" in form.message.text()
    form.skip.click()
    form.ok.click()
    trader.settle()
    assert trader.headline("trades") == "2"
    assert "1 bad row skipped" in trader.window.statusBar().currentMessage()
    pick(edited)
    trader.choose("Import…")
    assert "has all this already" in trader.dialog().message.text() and not trader.dialog().ok.isEnabled()


def test_a_dropped_file_is_mapped_by_hand_once(launch, textbook, write):
    file = write(TRADES.replace("rate", "Level"), f"A,{SWAP}")

    def drop(user):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(file))])
        rest = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        for event in (QDragEnterEvent(QPoint(9, 9), *rest), QDropEvent(QPointF(9, 9), *rest)):
            QApplication.sendEvent(user.window, event)
        user.settle()
        return user.dialog()

    user = launch(textbook.path)
    form = drop(user)
    assert "needs a column for rate" in form.message.text()
    form.tabs.setCurrentIndex(1)
    user.click(form.mapping, 5)
    box = form.mapping.indexWidget(form.columns.index(5, READ_AS))
    box.setCurrentText("rate")
    box.activated.emit(box.currentIndex())
    user.settle()
    assert user.rows(form.columns)[5][1:] == ["Level", "2", "▾ rate"]
    form.ok.click()
    user.settle()
    user.window.close()
    again = launch(textbook.path)
    assert again.rows(drop(again).rows)[0][:2] == ["Same", "trade A"]


def test_a_pasted_screen_asks_for_its_date_and_curve(launch, empty):
    user = launch(empty.path)
    QApplication.clipboard().setText("1 YR\t3.5\t3.52\n2 YR\t3.3\t3.32\n")
    user.press("Ctrl+1", "Ctrl+V")
    form = user.dialog()
    assert QApplication.focusWidget() is form.choices.field("date") and not form.ok.isEnabled()
    answer(user, form, "date", "2026-02-18")
    answer(user, form, "curve", "SOFR")
    user.press("Return")
    assert [row[:2] for row in user.rows(user.market.model)] == [["Swap 1Y", "3.5100"], ["Swap 2Y", "3.3100"]]
    assert user.window.worker.snapshot.date == dt.date(2026, 2, 18)


def test_a_confirmation_asks_who_the_desk_is_and_a_changed_book_is_previewed_again(trader, textbook, pick, write):
    pick(file := write(confirmation(), name="deal.xml"))
    trader.choose("Import…")
    form = trader.dialog()
    answer(trader, form, "party", "Sample desk")
    assert "The desk receives 2.45%" in trader.rows(form.rows)[0][2]
    textbook.import_files(write(file.read_text().replace("0.0245", "0.03"), name="other.xml"), party="desk")
    form.ok.click()
    trader.settle()
    assert "has changed since this preview" in form.message.text()
    assert trader.rows(form.rows)[0][::2][:2] == ["Changed", "rate 3 → 2.45"]
    assert textbook.trade("OURS-1").terms.rate == 0.03


def test_cancelling_while_it_saves_stores_nothing(trader, textbook, pick, write, monkeypatch, qtbot):
    pick(write(TRADES, f"A,{SWAP}"))
    trader.choose("Import…")
    form, written, resume, append = trader.dialog(), threading.Event(), threading.Event(), TradeLog.append

    def slowly(*arguments):
        append(*arguments)
        written.set()
        resume.wait(30)

    monkeypatch.setattr(TradeLog, "append", slowly)
    form.ok.click()
    qtbot.waitUntil(lambda: written.is_set() and "Saving trades" in form.message.text())
    assert form.progress.isVisible()
    form.cancel.click()
    resume.set()
    trader.settle()
    assert len(textbook.valuation().trades) == 1


def test_cancel_is_not_offered_once_it_is_stored(trader, pick, write, monkeypatch, qtbot):
    pick(write(TRADES, f"A,{SWAP}"))
    trader.choose("Import…")
    form, valuing, resume = trader.dialog(), threading.Event(), threading.Event()

    def fails(session):
        if len(session.book.log.table(session.engine.market.date)) == 1:
            return
        valuing.set()
        resume.wait(30)
        raise DeskError("the disk has gone")

    with monkeypatch.context() as patch:
        patch.setattr(Session, "refresh", fails)
        form.ok.click()
        assert form.focusWidget() is not form.cancel
        qtbot.waitUntil(valuing.is_set)
        qtbot.keyClick(form, Qt.Key.Key_Escape)
        shown = form.isVisible(), form.cancel.isEnabled(), form.message.text()
        resume.set()
        trader.settle()
    assert shown == (True, False, "Stored. Valuing the book… It is too late to cancel.")
    assert "Imported trades: 1 new" in trader.window.statusBar().currentMessage()
    assert trader.window.outdated.isVisible()


def test_a_preview_of_quotes_can_be_confirmed_while_a_feed_moves_them(trader, textbook, pick, write):
    pick(write("date,curve,term,quote", "2003-09-26,IDEAL-3M,EDZ03,98.82", "2003-09-26,IDEAL-3M,EDH04,98.75"))
    trader.choose("Import…")
    form = trader.dialog()
    textbook.set_quotes({"EDZ03": 98.7, "EDH04": 98.6})
    form.ok.click()
    trader.settle()
    assert "quotes: 2 changed" in trader.window.statusBar().currentMessage()


def test_the_list_of_columns_scrolls_and_a_file_that_has_gone_leaves_no_preview(trader, pick, write, qtbot):
    pick(file := write(TRADES, f"A,{SWAP}", "B,pay,five"))
    trader.choose("Import…")
    form = trader.dialog()
    form.tabs.setCurrentIndex(1)
    trader.click(form.mapping, 5)
    box = form.mapping.indexWidget(form.columns.index(5, READ_AS))
    qtbot.waitUntil(box.view().isVisible)
    assert box.view().window().height() < 450
    box.hidePopup()
    file.unlink()
    form.again.click()
    trader.settle()
    assert [form.tabs.tabText(at) for at in range(4)] == ["&Rows", "&Columns", "&Bad rows", "&Notes"]
    assert "cannot be read" in form.message.text() and not (form.skip.isVisible() or form.ok.isEnabled())


def sheet(path):
    return CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()


def test_the_ladder_and_the_blotter_export_with_all_their_digits(launch, sofr, pick, tmp_path):
    sofr.book("buy 5 SR3H27", counterparty="=1+1 é")
    user, valuation = launch(sofr.path), sofr.valuation()
    pick(tmp_path / "ladder")
    user.press("Ctrl+3", "Ctrl+Shift+S")
    header, *rows = sheet(tmp_path / "ladder.xlsx")
    assert header == ["Quote", "Delta $/bp", "Hedge", "Hedge, unit", "Held", "To trade"]
    line = next(row for row in valuation.ladder if row.quote == "SOFR swap 10Y")
    assert next(row for row in rows if row[0] == "Swap 10Y")[1:4] == [
        pytest.approx(line.delta),
        line.hedge,
        "$ of notional",
    ]
    assert any("are made up" in str(row[0]) for row in rows)
    pick(tmp_path / "trades.csv")
    user.press("Ctrl+4", "Ctrl+Shift+S")
    *trades, total = csv.DictReader((tmp_path / "trades.csv").read_text("utf-8-sig").splitlines())
    assert [float(row["PV $"]) for row in trades] == pytest.approx(valuation.trades.pv, abs=1e-6)
    assert float(total["PV $"]) == pytest.approx(valuation.pv)
    assert [trades[-1][key] for key in ("Counterparty", "Notional $", "Notional $, unit")] == ["'=1+1 é", "5", "lots"]


def test_every_table_exports_numbers_and_dates_and_the_plot_a_picture(launch, sofr, pick, tmp_path):
    user = launch(sofr.path)
    user.press("Ctrl+4", "Ctrl+A", "Alt+G", "Alt+C", "Ctrl+6", "Ctrl+Shift+T")
    user.dialog()
    user.type("rec 10m 5y 3.5")
    user.qtbot.waitUntil(lambda: user.window.trading.ticket.findChildren(TableView)[0].table.count > 0)
    views = [view for view in user.window.findChildren(TableView) if view.table.count]
    assert len(views) >= 9
    for at, view in enumerate(views):
        pick(tmp_path / f"{at}.xlsx")
        next(each for each in view.actions() if each.text().startswith("Export")).trigger()
        rows = sheet(tmp_path / f"{at}.xlsx")[1 : view.table.count + 1]
        texts = [cell for row in rows for cell in row if isinstance(cell, str)]
        assert any(isinstance(cell, float) for row in rows for cell in row)
        assert not [text for text in texts if text and not text.strip("0123456789,.-+$: ")], view.accessibleName()
    menu = user.window.menus.export
    menu.aboutToShow.emit()
    pick(tmp_path / "curve")
    menu.actions()[-1].trigger()
    assert QImage(str(tmp_path / "curve.png")).width() == 1920


def test_a_pasted_matrix_asks_for_its_model(trader):
    QApplication.clipboard().setText("\t2Y\t5Y\n1Y\t25\t-26\n")
    trader.press("Ctrl+Shift+V")
    form = trader.dialog()
    assert "swaption volatilities" in form.recognised.text()
    answer(trader, form, "date", "2003-09-26")
    answer(trader, form, "curve", "IDEAL-3M")
    assert "normal, in bp, or lognormal" in form.message.text()
    answer(trader, form, "vols", "Lognormal, in percent")
    assert trader.rows(form.rows)[0][1:3] == ["IDEAL-3M vol 1Yx2Y on 2003-09-26", "25%, quoted as lognormal"]
    assert trader.rows(form.bad)[0][1:3] == ["2", "5Y"]
