"""Who may write each table, and the grants that follow from that on PostgreSQL."""

from collections.abc import Collection

import sqlalchemy as sa

from desk.store import tables
from desk.store.access.catalog import RoleNames, grants_on, quote, run
from desk.store.access.roles import GIVEN_ROLES, Role

# The tables of history, each with the lowest role that may add to it. Only the owner may change or delete their rows.
# Every other table holds what is true today, and a trader may change it, short of loosening a limit.
HISTORY: dict[sa.Table, Role] = {
    tables.trade_versions: Role.TRADER,
    tables.version_seals: Role.TRADER,
    tables.collateral: Role.TRADER,
    tables.collateral_renames: Role.TRADER,
    tables.audit_events: Role.TRADER,
    tables.closes: Role.OPERATIONS,
    tables.close_parts: Role.OPERATIONS,
    tables.close_trades: Role.OPERATIONS,
    tables.close_sums: Role.OPERATIONS,
    tables.close_fixings: Role.OPERATIONS,
    tables.reopenings: Role.OPERATIONS,
    tables.acknowledgements: Role.OPERATIONS,
    tables.accepted_breaks: Role.OPERATIONS,
}


def privileges(name: str, role: Role) -> set[str]:
    """Return what a role may do to the table of that name."""
    table = tables.metadata.tables.get(name)
    if table is None or not role.includes(HISTORY.get(table, Role.TRADER)):
        return {"SELECT"}
    if table is tables.book:
        return {"SELECT", "UPDATE"}
    return {"SELECT", "INSERT"} if table in HISTORY else {"SELECT", "INSERT", "UPDATE", "DELETE"}


def grant_roles(connection: sa.Connection, names: RoleNames) -> None:
    """Give each of the book's roles its rights and no more. Any other grantee keeps at most a trader's."""
    own = {quote(names.of(role)): role for role in GIVEN_ROLES if names.exists(connection, role)}
    statements = []
    for name in (*tables.metadata.tables, tables.STAMP_NAME):
        for grantee, held in grants_on(connection, name).items():
            if excess := held - privileges(name, own.get(grantee, Role.TRADER)):
                statements.append(f"REVOKE {', '.join(excess)} ON {quote(name)} FROM {grantee} CASCADE")
        statements += [
            f"GRANT {', '.join(privileges(name, role))} ON {quote(name)} TO {to}" for to, role in own.items()
        ]
    run(connection, *statements)


def extend_grants(connection: sa.Connection, old_tables: Collection[str]) -> None:
    """Give each new table the grants of an old one that the same people write, so that grants by hand reach it."""
    models = {Role.OPERATIONS: tables.closes, Role.TRADER: tables.trade_versions, None: tables.quotes}
    for name in sorted(set(sa.inspect(connection).get_table_names()).difference(old_tables)):
        if (table := tables.metadata.tables.get(name)) is not None:
            model = models[HISTORY.get(table)]
            grants = grants_on(connection, model.name if model.name in old_tables else tables.trade_versions.name)
            run(connection, *(f"GRANT {', '.join(held)} ON {quote(name)} TO {to}" for to, held in grants.items()))
