"""The watched quotes file, in the window."""

import pytest
from PySide6.QtWidgets import QPushButton

from desk.ui.shell import watching
from desk.workflows.imports import watching as watches


@pytest.fixture(autouse=True)
def hurried(monkeypatch):
    """The waits have their own tests, on a clock that those control."""
    monkeypatch.setattr(watching, "_PATIENCE", 0)
    monkeypatch.setattr(watching, "_POLL", 20)
    monkeypatch.setattr(watches, "_STILL", 0)


@pytest.fixture
def send(write):
    def send(price, date="2003-09-26", terms=("EDZ03", "EDH04")):
        rows = (f"{date},IDEAL-3M,future,{term},{price if term == 'EDZ03' else 98.75}" for term in terms)
        return write("date,curve,kind,term,quote", *rows, name="feed.csv")

    return send


@pytest.fixture
def until(qtbot):
    return lambda test: qtbot.waitUntil(test, timeout=20_000)


@pytest.fixture
def previewing(trader, pick, send):
    pick(send(98.83))
    trader.choose("Watch a quotes file…")
    return trader.dialog()


def test_it_rehedges_the_book_and_is_watched_again_after_a_restart(launch, trader, textbook, previewing, send, until):
    previewing.ok.click()
    status, banner = trader.window.watching.status, trader.window.watching.banner
    until(lambda: "s old" in status.text())
    send(98.82)
    until(lambda: trader.headline("pv") == "240,648")
    send(98.82, terms=())
    until(banner.isVisible)
    assert "the latest is not applied" in status.text() and trader.headline("pv") == "240,648"
    trader.window.close()
    send(98.83)
    again = launch(textbook.path)
    until(lambda: again.headline("pv") == "245,639")
    again.choose("Stop watching")
    assert again.window.watching.status.isHidden()


def test_the_first_version_must_have_what_the_preview_had(trader, previewing, send, until):
    send(98.7, terms=["EDZ03"])
    previewing.ok.click()
    until(lambda: "It lacks EDH04" in trader.window.watching.banner.message.text())
    assert trader.headline("pv") == "245,639"


def test_a_feed_of_another_date_has_a_banner_that_exports_carry(trader, previewing, send, until):
    previewing.ok.click()
    send(98.8, "2003-09-29")
    until((banner := trader.window.watching.elsewhere).isVisible)
    assert "feed.csv has moved on to 2003-09-29. These figures are of 2003-09-26" in trader.window.notices()[-1]
    banner.findChild(QPushButton).click()
    until(banner.isHidden)
    assert str(trader.window.worker.snapshot.date) == "2003-09-29"


def test_a_typed_quote_has_a_banner_until_the_file_replaces_it(trader, previewing, send, until):
    previewing.ok.click()
    banner = trader.window.watching.overridden
    for replace in (banner.findChild(QPushButton).click, lambda: send(98.82)):
        trader.enter("EDZ03", "98.9")
        until(banner.isVisible)
        assert "EDZ03 is 98.9 here and 98.83 there" in trader.window.notices()[-1]
        replace()
        until(banner.isHidden)
        assert "has replaced your EDZ03" in trader.window.statusBar().currentMessage()
    assert trader.headline("pv") == "240,648"


def test_a_feed_waits_while_its_day_is_closed(trader, textbook, previewing, send, until):
    previewing.ok.click()
    until(lambda: "s old" in trader.window.watching.status.text())
    textbook.close_day()
    send(98.82)
    until(lambda: "2003-09-26 is closed" in trader.window.watching.banner.message.text())
    assert not textbook.audit(after_close=True)
    textbook.reopen_day("closed too early")
    until(lambda: trader.headline("pv") == "240,648")
