"""Acknowledging a close's exceptions in the window, before the close and after it."""

import pytest

from desk import Desk
from desk.text import figure
from tests import small_book
from tests.small_book import DAYS, VOL


@pytest.fixture
def book(tmp_path):
    with Desk.open(small_book.make(tmp_path)) as desk:
        (file := tmp_path / "more.csv").write_text("index,date,rate\n" + "".join(f"SOFR,{d},3.6\n" for d in DAYS[:-1]))
        desk.import_files(file)
        desk.cancel("P")
        desk.set_quote(VOL, 970)
        yield desk


def test_exceptions_are_acknowledged_before_the_close_and_after_it_and_a_late_hedge_is_cautioned(launch, book):
    user = launch(book.path)
    user.press("F9")
    form = user.dialog()
    table = form.exceptions
    assert form.headline.text().endswith("ready to close. 2 exceptions, none acknowledged.")
    assert user.column(table.model, 0) == [figure(each.effect) for each in book.exceptions()]
    table.comment.setFocus()
    user.press("Return")
    assert (form.message.text(), book.closed_days()) == ("An acknowledgement needs a comment.", [])
    user.type("the <b>broker agrees")
    user.press("Return")
    assert user.column(table.model, 4) == ["the <b>broker agrees", ""]
    assert form.headline.text().endswith("1 not yet acknowledged.") and not book.closed_days()
    form.ok.click()
    user.settle()
    form.cancel.click()

    user.choose("Exceptions of a close…")
    form = user.dialog()
    form.table.comment.setFocus()
    user.type("booked twice")
    user.press("Return")
    assert form.headline.text() == "2 exceptions, all acknowledged."
    assert [each.acknowledgements[0].comment for each in book.exceptions()] == ["the <b>broker agrees", "booked twice"]
    form.ok.click()

    user.activate(user.window)
    user.press("Ctrl+H")
    caution = user.dialog().expiring
    assert caution.isVisible() and caution.text().startswith(f"This is after the close of {DAYS[-1]}")
