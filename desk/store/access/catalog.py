"""What a PostgreSQL server's catalog says of a book: its roles, who holds them, and its grants."""

import re
from dataclasses import dataclass

import sqlalchemy as sa

from desk.store import tables
from desk.store.access.roles import Role

MARKER = "swapdesk_roles"  # a function that a book has once its roles are set up, which returns their names' prefix
BOOK = f"pg_class book WHERE book.oid = to_regclass('{tables.book.name}')"
_NAME_LENGTH = 28  # of the database's name in a role's, which may have 63 bytes in all


def quote(name: str) -> str:
    """Return a name as an SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """Return a text as an SQL constant, for a statement that takes no parameters."""
    return "E'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def run(connection: sa.Connection, *statements: str) -> None:
    if statements:
        connection.exec_driver_sql(";".join(statements).replace("%", "%%"))


@dataclass(frozen=True)
class RoleNames:
    """The names of one book's roles on the server, whose roles all its databases share."""

    prefix: str

    @classmethod
    def in_use(cls, connection: sa.Connection) -> "RoleNames | None":
        """Return the names that the book was set up with, or None if it has no roles."""
        function = connection.exec_driver_sql(
            f"SELECT oid::regproc::text FROM pg_proc WHERE proname = '{MARKER}' "
            f"AND (pronamespace, proowner) = (SELECT relnamespace, relowner FROM {BOOK})"
        ).scalar()
        return cls(connection.exec_driver_sql(f"SELECT {function}()").scalar_one()) if function else None

    @classmethod
    def due(cls, connection: sa.Connection) -> "RoleNames":
        """Return the names that are this book's alone.

        They have the database's number, so that one made later under the same name does not inherit the members.
        """
        name, number, schema, schema_number = connection.exec_driver_sql(
            "SELECT datname, oid, current_schema(), to_regnamespace(quote_ident(current_schema()))::oid "
            "FROM pg_database WHERE datname = current_database()"
        ).one()
        plain = re.sub("[^a-z0-9]", "_", name.lower())[:_NAME_LENGTH]
        return cls(f"{plain}_{number}" if schema == "public" else f"{plain}_{number}_{schema_number}")

    def of(self, role: Role) -> str:
        return f"{self.prefix}_{role}"

    def exists(self, connection: sa.Connection, role: Role) -> bool:
        return bool(connection.scalar(sa.text("SELECT 1 FROM pg_roles WHERE rolname = :name"), {"name": self.of(role)}))

    def members(self, connection: sa.Connection, role: Role) -> list[str]:
        """Return those who were given the role. From PostgreSQL 16 its maker administers it, which does not count."""
        query = (
            "SELECT pg_get_userbyid(member) FROM pg_auth_members WHERE roleid = to_regrole(:name) AND NOT admin_option"
        )
        return list(connection.scalars(sa.text(query), {"name": quote(self.of(role))}))


def role_test(user: str, names: RoleNames | None) -> str:
    """Return the SQL for the role that a user has in effect, by whatever grant. It is null for one who cannot read."""
    if names:
        operations = f"pg_has_role({user}, to_regrole({literal(quote(names.of(Role.OPERATIONS)))}), 'USAGE')"
    else:
        operations = f"has_table_privilege({user}, to_regclass('{tables.closes.name}'), 'INSERT')"
    return f"""(SELECT CASE
        WHEN pg_has_role({user}, book.relowner, 'USAGE') THEN '{Role.OWNER}'
        WHEN {operations} THEN '{Role.OPERATIONS}'
        WHEN has_table_privilege({user}, book.oid, 'UPDATE') THEN '{Role.TRADER}'
        WHEN has_table_privilege({user}, book.oid, 'SELECT') THEN '{Role.VIEWER}' END FROM {BOOK})"""


def current_role(connection: sa.Connection, names: RoleNames | None) -> Role:
    return Role(connection.exec_driver_sql(f"SELECT {role_test('current_user', names)}").scalar() or Role.VIEWER)


def grants_on(connection: sa.Connection, table: str) -> dict[str, set[str]]:
    """Return the privileges on a table of each grantee but its owner, by the grantee's name as SQL."""
    query = sa.text(
        "SELECT CASE WHEN grantee <> 0 THEN pg_get_userbyid(grantee) END, array_agg(privilege_type) "
        "FROM pg_class, aclexplode(relacl) WHERE oid = to_regclass(:table) AND grantee <> relowner GROUP BY 1"
    )
    rows = connection.execute(query, {"table": quote(table)})
    return {quote(name) if name else "PUBLIC": set(held) for name, held in rows}
