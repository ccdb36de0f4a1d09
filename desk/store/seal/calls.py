"""The public call that accepts a broken seal."""

from collections.abc import Iterable
from contextlib import closing

from desk.errors import InputError
from desk.progress import Progress, quiet
from desk.store.access.roles import Duty
from desk.store.address import BookLocation
from desk.store.repository import Repository
from desk.text import quoted


def accept_breaks(
    book: BookLocation, ids: Iterable[str] | str | None = None, *, reason: str, progress: Progress = quiet
) -> list[str]:
    """Accept trade versions that were changed outside SwapDesk as they stand, and return what was accepted, in words.

    The acceptance is recorded with its reason, and `verify` and the close then pass those versions until they are
    changed again. In a book with roles, this is for operations or the owner.

    Args:
        book: A path or a postgresql:// URL.
        ids: The trades whose breaks have been looked into. By default every break is accepted.
        reason: What was found.
        progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop the
            work by raising.
    """
    wanted = None if ids is None else {ids} if isinstance(ids, str) else set(ids)
    with closing(Repository(book)) as repository:
        repository.require(Duty.ACCEPT_BREAK)
        found = [each for each in repository.seal.breaks(progress=progress) if wanted is None or each.id in wanted]
        if sound := (wanted or set()) - {each.id for each in found}:
            raise InputError(f"no trade {quoted(min(sound))} has a broken seal, so nothing was accepted", "ids")
        repository.accept_breaks(found, reason)
    return [each.text for each in found]
