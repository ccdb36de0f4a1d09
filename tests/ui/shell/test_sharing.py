import subprocess
import sys

import pytest

from desk import Desk, UnconfirmedError, backup
from desk.store.sqlite import Sqlite
from desk.text import figure
from tests.postgres import PASSWORD


def finish(user, form):
    form.submit()
    user.qtbot.waitUntil(lambda: not form.task, timeout=30_000)
    user.settle()


def look_again(user):
    user.window.worker._look_for_changes()
    user.settle()


@pytest.fixture
def trader(trader):
    """Painting would be most of these tests' time."""
    trader.window.setUpdatesEnabled(False)
    return trader


def test_a_shared_book_asks_for_its_password_and_outlasts_its_server(trader, server, share, home):
    window, url = trader.window, server.url(share("textbook"), "guarded")
    trader.choose("Open a shared book…")
    trader.fill(form := trader.dialog(), url=f"{url}&password=wrong")
    trader.press("Return")
    assert ("did not accept" in form.message.text(), form.texts()["url"]) == (True, url)
    trader.type(PASSWORD)
    trader.press("Return")
    assert str(window.worker.snapshot.path) == str(window.settings.recent_books()[0]) == url
    assert PASSWORD not in (home / "settings.ini").read_text() + window.windowTitle() + window.book_name.toolTip()

    server.stop()
    try:
        trader.enter("EDZ03", "98.82")
        window.worker.look(history=True)  # a redraw is no sign that the book is back
        trader.settle()
        assert "cannot be reached" in window.outdated.message.text()
        assert not window.headline.figures["pv"].isEnabled()
    finally:
        server.start()
    look_again(trader)
    assert (window.outdated.isHidden(), trader.headline("pv")) == (True, "245,639")


def test_a_trade_and_a_quote_from_another_process_appear_unasked_and_without_a_reload(trader, textbook):
    bulk = trader.window.worker.snapshot.valuation._engine.unchecked_pricer.book.parts[0]
    work = "desk = Desk.open(sys.argv[1]); desk.book('pay 5m 2y 2'); desk.set_quote('EDZ03', 98.8)"
    subprocess.run([sys.executable, "-c", f"import sys; from desk import Desk; {work}", textbook.path], check=True)
    trader.qtbot.waitUntil(lambda: trader.headline("pv") == figure(textbook.valuation().pv), timeout=30_000)
    assert trader.column(trader.blotter.model) == ["T1", "SD1"]
    assert trader.window.worker.snapshot.valuation._engine.unchecked_pricer.book.parts[0] is bulk


def test_the_second_amendment_is_told_of_the_first_and_keeps_what_was_typed(trader, textbook, monkeypatch):
    trader.click(trader.blotter.table.view, 0)
    trader.choose("Amend…")
    trader.fill(ticket := trader.dialog(), rate="3.4", portfolio="Mine", reason="as dealt")
    monkeypatch.setattr("desk.store.database.account_name", lambda: "ann")
    textbook.amend("T1", notional=150e6, portfolio="Hers", fixed_day_count="ACT/360")
    ticket.submit(confirmed=ticket._deal.doubts)
    trader.settle()
    assert all(each in ticket.message.text() for each in ("ann at", "notional 200,000,000 → 150,000,000"))
    trader.press("Alt+W")
    trader.qtbot.waitUntil(ticket.take_theirs.isHidden)
    trader.settle()
    assert "Your portfolio replaces theirs" in ticket.message.text()
    ticket.submit(confirmed=ticket._deal.doubts)
    trader.settle()
    now = textbook.trade("T1")
    assert (now.terms.rate, now.portfolio, textbook.history()[0].reason) == (0.034, "Mine", "as dealt")
    assert (now.terms.notional, now.terms.fixed_day_count) == (150e6, "ACT/360")


def test_a_booking_that_may_have_been_saved_is_not_sent_again_unasked(trader, monkeypatch):
    def unanswered(*_, **__):
        raise UnconfirmedError("it may or may not have been saved")

    monkeypatch.setattr(Desk, "book", unanswered)
    trader.choose("Full ticket…")
    trader.fill(ticket := trader.dialog(), notional="5m", maturity="5y", rate="3.39")
    trader.press("Return")
    assert "may or may not" in trader.window.error.message.text()
    trader.press("Return", "Return")
    assert "may already have been saved" in ticket.message.text()
    assert ticket.anyway.isVisible()


def test_a_read_only_window_says_so_and_prices_but_does_not_save(trader, textbook):
    window, content = trader.window, textbook.path.read_bytes()
    trader.choose("Read-only")
    assert (window.read_only.isVisible(), "read-only" in window.windowTitle()) == (True, True)
    trader.enter("EDZ03", "98.82")
    assert "is read-only" in trader.market.message.text()
    trader.choose("Full ticket…")
    trader.fill(ticket := trader.dialog(), notional="5m", maturity="5y", rate="3.39")
    assert ("$5,000,000" in ticket.read_back.text(), ticket.ok.isEnabled()) == (True, False)
    ticket.accept()
    assert (textbook.path.read_bytes(), window.error.isHidden()) == (content, True)
    trader.choose("Read-only")
    trader.enter("EDZ03", "98.82")
    assert (window.read_only.isVisible(), trader.headline("pv")) == (False, "240,648")


def test_backups_from_the_file_menu(trader, textbook, tmp_path):
    saved = str(tmp_path / "saved.db")
    for item, texts, said in [
        ("Back up…", {"other": saved}, "textbook.db is backed up."),
        ("Verify…", {"book": saved}, "saved.db is sound."),
        ("Restore…", {"other": saved}, "textbook.db is restored."),
    ]:
        trader.choose(item)
        trader.fill(form := trader.dialog(), **texts)
        finish(trader, form)
        assert form.headline.text() == said
        form.reject()
        if item == "Back up…":
            trader.enter("EDZ03", "98.82")
    look_again(trader)
    assert trader.headline("pv") == "245,639"


def test_a_restore_goes_back_to_the_last_date_of_the_backup(trader, textbook):
    saved = backup(textbook.path)
    trader.choose("Roll to the next business day")
    assert trader.window.worker.snapshot.date > textbook.date
    trader.choose("Restore…")
    trader.fill(form := trader.dialog(), other=str(saved))
    assert form.headline.text().startswith("Replace the whole book")
    finish(trader, form)
    form.reject()
    look_again(trader)
    assert trader.headline("pv") == "245,639"


def test_a_book_too_damaged_to_open_is_restored_and_a_failed_backup_is_told(trader, copy_book, tmp_path, monkeypatch):
    saved = backup(book := copy_book("textbook", tmp_path / "other.db"))
    book.write_bytes(book.read_bytes()[:9000])
    trader.window.files.open(book)
    trader.settle()
    box = trader.dialog()
    assert "File > Backups > Restore" in box.text()
    box.accept()
    trader.choose("Restore…")
    trader.fill(form := trader.dialog(), other=str(saved))
    finish(trader, form)
    form.reject()
    assert trader.window.worker.snapshot.path == book

    monkeypatch.delenv("SWAPDESK_BACKUPS_KEPT")
    monkeypatch.setattr(Sqlite, "damage", lambda _: ["page 7 is never used"])
    trader.choose("Close the day…")
    with pytest.warns(UserWarning, match="not backed up"):
        finish(trader, form := trader.dialog())
    assert form.day
    assert "The close is saved, but the book was not backed up" in form.message.text()
