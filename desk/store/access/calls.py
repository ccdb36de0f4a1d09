"""The public calls that set up a book's roles and list its users."""

from collections.abc import Mapping
from contextlib import closing

from desk.store.access.members import Member
from desk.store.address import BookLocation
from desk.store.repository import Repository


def set_roles(book: BookLocation, users: Mapping[str, str | None] | None = None) -> list[Member]:
    """Set up the roles viewer, trader and operations in a book on PostgreSQL, give them to users, and list its users.

    Only the book's owner may. It can be called again: users who are not named keep their roles. Anyone who was granted
    rights by hand keeps at most a trader's.

    Args:
        book: A postgresql:// URL.
        users: The role of each of these users or groups of the server: viewer, trader, operations, or None to take
            their role away.
    """
    with closing(Repository(book)) as repository:
        return list(repository.set_roles(users or {}).members)


def roles(book: BookLocation) -> list[Member]:
    """Return everyone who can open a book on PostgreSQL, with their role, in order of name.

    Args:
        book: A postgresql:// URL.
    """
    with closing(Repository(book, read_only=True)) as repository:
        return list(repository.members.staff().members)
