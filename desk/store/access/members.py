"""Set up a book's roles on its PostgreSQL server, give them to users, and list who has which."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import sqlalchemy as sa

from desk.errors import BookError, InputError, RoleError
from desk.store import tables
from desk.store.access.catalog import BOOK, RoleNames, current_role, grants_on, quote, role_test, run
from desk.store.access.grants import grant_roles
from desk.store.access.guards import install_guards
from desk.store.access.roles import GIVEN_ROLES, Duty, Role
from desk.store.audit.events import AuditLog, Entry, Kind
from desk.store.database import Database
from desk.text import quoted

NO_ROLE = "none"  # the word that takes a user's role away


@dataclass(frozen=True)
class Member:
    """A user who can open a book on PostgreSQL, or a group that was given a role in it.

    Attributes:
        user: The name on the server.
        role: The role that they have in effect: viewer, trader, operations or owner.
        given: The role that they were given by name, or None. If it is not `role`, they hold their rights in another
            way: as the owner or a superuser, through a group, or by a GRANT.
    """

    user: str
    role: str
    given: str | None

    @property
    def held(self) -> str:
        """How they hold the role, in words."""
        if self.role == Role.OWNER:
            return "as the owner or a superuser"
        if self.role == self.given:
            return "by name"
        return "by a group or a GRANT" + (f", though given {self.given}" if self.given else "")


@dataclass(frozen=True)
class Staff:
    """Everyone who can open a book. In a book without roles, each has the role that is nearest to their grants."""

    members: tuple[Member, ...]  # in order of name
    has_roles: bool
    own_name: str  # of the user who asked
    own_role: Role

    @property
    def summary(self) -> str:
        if self.has_roles:
            return f"You are logged in as {self.own_name}, and your role is {self.own_role}."
        return "The roles are not set up, so only grants made by hand apply."

    def unheeded(self, users: Mapping[str, str | None]) -> list[str]:
        """Return a warning for each of those users who still has more than the role that they were given."""
        return [
            f"the user {each.user} still has the rights of {each.role}, through a group or a GRANT; take those away too"
            for each in self.members
            if each.user in users and each.role not in (each.given, Role.OWNER)
        ]


class Members:
    def __init__(self, database: Database) -> None:
        if isinstance(database.path, Path):
            raise BookError(
                f"{database.path.name} is a file, and only PostgreSQL can enforce roles; copy it to a server first"
            )
        self._database = database

    def staff(self) -> Staff:
        with self._database.transaction() as connection:
            names = RoleNames.in_use(connection)
            given = _given(connection, names)
            rows = connection.exec_driver_sql(
                f"SELECT rolname, rolcanlogin, {role_test('r.oid', names)} FROM pg_roles r ORDER BY rolname"
            )
            members = tuple(
                Member(user, role, given[user].value if user in given else None)
                for user, logs_in, role in rows
                if role and (logs_in or user in given)
            )
            return Staff(members, names is not None, self._database.user(), current_role(connection, names))

    def give(self, users: Mapping[str, str | None]) -> None:
        """Set up the roles or mend them, and give each of these users one in place of any that they had."""
        wanted = {user: _role_named(role) for user, role in users.items()}
        with self._database.transaction(write=True) as connection:
            old, names = RoleNames.in_use(connection), RoleNames.due(connection)
            if current_role(connection, old) is not Role.OWNER:
                raise RoleError(f"nothing was changed, because {Duty.GIVE_ROLES.rule}", states_outcome=True)
            for user, role in wanted.items():
                _check_user(connection, user, role, names)
            before = _given(connection, old)
            _make_roles(connection, names)
            if old and old != names:  # the database was copied or renamed, and those roles may be another book's
                _retire(connection, old)
            _set_members(connection, names, before | wanted)
            grant_roles(connection, names)
            install_guards(connection, names)
            entries = [] if old == names else [Entry(Kind.ROLE, "roles", None, None, "set up")]
            entries += [
                Entry(Kind.ROLE, user, None, before.get(user), role)
                for user, role in wanted.items()
                if role != before.get(user)
            ]
            AuditLog(self._database).add(entries)


def _role_named(name: object) -> Role | None:
    word = NO_ROLE if name is None else str(name).strip().lower()
    if word not in (*GIVEN_ROLES, NO_ROLE):
        raise InputError(f"{quoted(name)} is not a role; choose {', '.join(GIVEN_ROLES)} or {NO_ROLE}", "role")
    return None if word == NO_ROLE else Role(word)


def _given(connection: sa.Connection, names: RoleNames | None) -> dict[str, Role]:
    return {user: role for role in GIVEN_ROLES for user in names.members(connection, role)} if names else {}


def _check_user(connection: sa.Connection, user: str, role: Role | None, names: RoleNames) -> None:
    query = sa.text(
        f"SELECT rolinherit, pg_has_role(r.oid, (SELECT relowner FROM {BOOK}), 'USAGE') "
        "FROM pg_roles r WHERE rolname::text = :user"
    )
    if not (found := connection.execute(query, {"user": str(user)}).first()):
        raise InputError(f"the server has no user {quoted(user)}; check its case, or make it with createuser", "user")
    inherits, owns = found
    if user in map(names.of, GIVEN_ROLES):
        raise InputError(f"{user} is one of the book's roles, and not a user", "user")
    if role and owns:
        raise InputError(f"{user} owns the book or is a superuser, so no role can hold them back", "user")
    if role and not inherits:
        raise InputError(f"{user} would get no rights from a role; first run ALTER ROLE {quote(user)} INHERIT", "user")


def _manage(connection: sa.Connection, statements: list[str]) -> None:
    """Run statements that make roles or change their members, for which owning the book is not enough."""
    user, allowed = connection.exec_driver_sql(
        "SELECT rolname, rolcreaterole OR rolsuper FROM pg_roles WHERE rolname = current_user"
    ).one()
    if statements and not allowed:
        raise RoleError(
            f"nothing was changed, because {user} may not make or give roles on this server. Have a superuser do "
            f"this, or run ALTER ROLE {quote(user)} CREATEROLE",
            states_outcome=True,
        )
    run(connection, *statements)


def _make_roles(connection: sa.Connection, names: RoleNames) -> None:
    missing = [role for role in GIVEN_ROLES if not names.exists(connection, role)]
    _manage(connection, [f"CREATE ROLE {quote(names.of(role))} NOLOGIN" for role in missing])
    database, schema = connection.exec_driver_sql(
        f"SELECT current_database(), relnamespace::regnamespace::text FROM {BOOK}"
    ).one()
    roles = ", ".join(quote(names.of(role)) for role in GIVEN_ROLES)
    run(connection, f"GRANT CONNECT ON DATABASE {quote(database)} TO {roles}")
    run(connection, f"GRANT USAGE ON SCHEMA {schema} TO {roles}")


def _set_members(connection: sa.Connection, names: RoleNames, wanted: Mapping[str, Role | None]) -> None:
    statements = []
    for role in GIVEN_ROLES:
        name, has = quote(names.of(role)), set(names.members(connection, role))
        due = {user for user, each in wanted.items() if each is role}
        statements += [f"REVOKE {name} FROM {quote(user)}" for user in has - due]
        statements += [f"GRANT {name} TO {quote(user)}" for user in due - has]
    _manage(connection, statements)


def _retire(connection: sa.Connection, old: RoleNames) -> None:
    roles = {quote(old.of(role)) for role in GIVEN_ROLES}
    for table in (*tables.metadata.tables, tables.STAMP_NAME):
        holders = roles.intersection(grants_on(connection, table))
        run(connection, *(f"REVOKE ALL ON {quote(table)} FROM {each}" for each in holders))
