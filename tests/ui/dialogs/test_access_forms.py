"""Roles and the seal, in the window."""

import pytest
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel

from desk import Agreement, Desk, roles, set_roles, verify
from desk.store.address import address_of
from tests.store.access.staff import USERS, add_staff
from tests.store.places import File


def offered(user):
    return {each.text().replace("&", "") for each in user.window.findChildren(QAction) if each.isEnabled()}


def finished(user):
    form = user.dialog()
    user.qtbot.waitUntil(lambda: not form.task, timeout=30_000)
    user.settle()
    return form


@pytest.fixture
def trader(trader):
    """Painting would be most of these tests' time."""
    trader.window.setUpdatesEnabled(False)
    return trader


def test_the_owner_gives_a_role_and_the_trader_is_offered_no_more(trader, server, share):
    add_staff(server)
    name, kept = share("textbook"), {"Restore…", "Catch up several days…", "Reopen the last close…", "Restate a close…"}
    with Desk.open(server.url(name)) as desk:
        desk.add_name("counterparty", "Bank")
        desk.set_agreement("Bank", Agreement(limit=1e6))
    assert "Roles…" not in offered(trader)
    trader.window.files.open(desk.path)
    trader.settle()
    trader.choose("Roles…")
    trader.settle()
    form = trader.dialog()
    assert "not set up" in form.headline.text()
    for user, said in (("nobody", "has no user"), ("tom", "Saved")):
        trader.fill(form, user=user, role="trader")
        form.submit()
        trader.settle()
        assert said in form.message.text()
    assert ("tom", "trader") in [(each.user, each.given) for each in roles(desk.path)]
    form.reject()
    assert kept <= offered(trader)

    set_roles(desk.path, USERS)
    trader.window.files.open(address_of(server.url(name, "tom")))
    trader.settle()
    assert (kept & offered(trader), "as trader" in trader.window.book_name.text()) == (set(), True)
    trader.choose("Close the day…")
    form = finished(trader)
    assert (form.ok.isEnabled(), "only operations" in form.message.text()) == (False, True)
    form.reject()
    for item, button in (("Agreements…", "remove"), ("Roles…", "ok")):
        trader.choose(item)
        trader.settle()
        form = trader.dialog()
        assert not getattr(form, button).isEnabled()
        form.reject()
    assert trader.window.menus.restore.text().endswith("owner only")

    trader.choose("Limits")
    tab = trader.window.panes.risk
    tab.fields["limit"].setText("1m")
    tab.set_limit()
    trader.settle()
    tab.put("limit", "2m")  # as Enter does, this runs the study again
    tab.set_limit()
    trader.settle()
    trader.qtbot.waitUntil(lambda: not tab.working.isVisible() and bool(tab.study))
    assert ("may raise or remove a limit" in tab.warning.text(), tab.typed("limit")) == (True, "2m")

    trader.window.files.open(address_of(server.url(name, "vera")))
    trader.settle()
    trader.choose("Define an index…")
    assert "your role is viewer" in trader.dialog().findChild(QLabel, "read_only").text()


def test_a_break_is_accepted_with_a_reason_as_it_was_seen(trader, textbook):
    (place := File(textbook.path)).sql("UPDATE trade_versions SET notional = 2 * notional")
    trader.choose("Check the seal on trades…")
    form = finished(trader)
    assert "the trade T1 was edited" in form.details.toPlainText()
    form.submit()
    assert "Give the reason" in finished(trader).message.text()
    place.sql("UPDATE trade_versions SET rate = 0.04")
    for still_broken in (True, False):
        trader.fill(form, reason="as confirmed")
        form.submit()
        assert bool(finished(trader).breaks) == bool(verify(place.book)) == still_broken
