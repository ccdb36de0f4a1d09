"""The changes to limits that go with a step on trades, such as a portfolio's rename, as far as a role allows them."""

from collections.abc import Mapping

from desk.store.access.roles import Duty
from desk.store.repository import Repository

Limits = Mapping[str, float | None]  # by stored key; None removes one


def barred_limits(book: Repository, wanted: Limits) -> set[str]:
    """Return the keys of the limits that would be raised or removed, if the user's role may not do that."""
    if not wanted or not Duty.LOOSEN_LIMIT.refusal(book.role):
        return set()
    saved = book.remembered("limit")
    return {key for key, limit in wanted.items() if key in saved and (limit is None or limit > saved[key])}


def save_limits(book: Repository, wanted: Limits) -> Limits:
    """Save the limits, and return those that would reverse that.

    One that the user may not loosen stays as it is, so that a trader can still undo the rename that set it.
    """
    if not wanted:
        return {}
    saved, allowed = book.remembered("limit"), wanted.keys() - barred_limits(book, wanted)
    book.remember("limit", {key: limit for key, limit in wanted.items() if key in allowed})
    return {key: saved.get(key) for key in wanted}
