"""Carry a PostgreSQL book's roles, or its plain grants, through an upgrade."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

import sqlalchemy as sa

from desk.store.access.catalog import RoleNames
from desk.store.access.grants import extend_grants, grant_roles
from desk.store.access.guards import install_guards, remove_guards


@contextmanager
def keeping_access(connection: sa.Connection, old_tables: Collection[str]) -> Iterator[None]:
    """Let the block run migrations, and then give everyone the same rights in the new schema as they had in the old."""
    if connection.dialect.name != "postgresql" or not old_tables:
        yield
        return
    if names := RoleNames.in_use(connection):
        remove_guards(connection)  # a trigger would stop a migration from altering a column that it names
    yield
    extend_grants(connection, old_tables)
    if names:
        grant_roles(connection, names)
        install_guards(connection, names)
