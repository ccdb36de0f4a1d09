"""The window says which backups need newer ones, and restores them."""

from contextlib import closing

from desk.progress import quiet
from desk.store.repository import Repository
from desk.store.rotation.names import rotating_in
from tests.store.places import File
from tests.ui.shell.test_sharing import finish, look_again


def test_an_older_backup_is_listed_refused_as_a_book_and_restored(trader, textbook, monkeypatch):
    trader.window.setUpdatesEnabled(False)
    monkeypatch.delenv("SWAPDESK_BACKUPS_KEPT")
    with closing(Repository(textbook.path)) as book:
        for _ in range(3):
            folder = book.back_up_close(quiet).parent
            File(textbook.path).sql("UPDATE quotes SET value = value + 0.01")
    older, whole, _ = rotating_in(folder)
    trader.choose("Restore…")
    form = trader.dialog()
    assert [form.backups.model().cell(row, 3).text for row in range(3)] == ["whole", "whole", "needs 1 newer"]
    form.backups.selectRow(2)
    assert form.texts()["other"] == str(older)
    finish(trader, form)
    assert form.headline.text().endswith("is restored.")
    assert f"It is read together with {whole.name}" in form.details.toPlainText()
    form.reject()
    look_again(trader)
    assert trader.headline("pv") == "245,639"
    trader.window.files.open(older)
    trader.settle()
    box = trader.dialog()
    assert "is an older backup that needs the newer ones" in box.text()
    box.accept()
