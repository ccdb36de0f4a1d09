"""A refusal says once what became of the change."""

import pytest

from desk import Desk
from desk.errors import InputError, ReadOnlyError, UnconfirmedError
from desk.ui.widgets.basic import refusal


def test_the_outcome_follows_a_message_whatever_it_quotes():
    error = InputError("'nothing was changed' is not a number")
    assert refusal(error) == "'nothing was changed' is not a number. Nothing was changed."


def test_no_outcome_is_claimed_for_an_unconfirmed_change():
    assert refusal(UnconfirmedError("the connection was lost")) == "The connection was lost."


def test_a_read_only_book_states_the_outcome_once(textbook):
    with Desk.open(textbook.path, read_only=True) as desk, pytest.raises(ReadOnlyError) as refused:
        desk.set_limit("total", 1000)
    assert refusal(refused.value).lower().count("nothing was changed") == 1
