"""The triggers that mark a seal as disturbed when a version under it is changed, so that a close need not read all.

They refuse nothing and prove nothing. A mark only says where to look, and `verify` looks everywhere.
"""

import sqlalchemy as sa

from desk.store import tables

_VERSIONS, _SEALS = tables.trade_versions.name, tables.version_seals.name
_FUNCTION = "swapdesk_disturb"


def _mark(row: str) -> str:
    covering = f'SELECT max("first") FROM {_SEALS} WHERE "first" <= {row}.number'
    return f'UPDATE {_SEALS} SET disturbed = TRUE WHERE "first" = ({covering}) AND "last" >= {row}.number'


_SQLITE = {
    "swapdesk_watch_update": f"AFTER UPDATE ON {_VERSIONS} BEGIN {_mark('OLD')}; END",
    "swapdesk_watch_delete": f"AFTER DELETE ON {_VERSIONS} BEGIN {_mark('OLD')}; END",
    # INSERT OR REPLACE fires no trigger for the row that it replaces.
    "swapdesk_watch_insert": f"AFTER INSERT ON {_VERSIONS} BEGIN {_mark('NEW')}; END",
}
_POSTGRESQL = {
    "swapdesk_watch_rows": f"AFTER UPDATE OR DELETE ON {_VERSIONS} FOR EACH ROW EXECUTE FUNCTION {_FUNCTION}()",
    "swapdesk_watch_truncate": f"AFTER TRUNCATE ON {_VERSIONS} EXECUTE FUNCTION {_FUNCTION}()",
}
_BODY = f"""BEGIN
    IF TG_OP = 'TRUNCATE' THEN UPDATE {_SEALS} SET disturbed = TRUE; ELSE {_mark("OLD")}; END IF;
    RETURN NULL;
END"""


def _is_sqlite(connection: sa.Connection) -> bool:
    return connection.dialect.name == "sqlite"


def start_watching(connection: sa.Connection) -> None:
    if not _is_sqlite(connection):
        schema = connection.exec_driver_sql("SELECT quote_ident(current_schema())").scalar_one()
        connection.exec_driver_sql(
            f"CREATE FUNCTION {_FUNCTION}() RETURNS trigger LANGUAGE plpgsql "
            f"SET search_path = {schema.replace('%', '%%')}, pg_temp AS $${_BODY}$$"
        )
    for name, definition in (_SQLITE if _is_sqlite(connection) else _POSTGRESQL).items():
        connection.exec_driver_sql(f"CREATE TRIGGER {name} {definition}")


def stop_watching(connection: sa.Connection) -> None:
    if _is_sqlite(connection):
        for name in _SQLITE:
            connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS {name}")
    else:
        connection.exec_driver_sql(f"DROP FUNCTION IF EXISTS {_FUNCTION}() CASCADE")


def is_watched(connection: sa.Connection) -> bool:
    """Return whether every trigger is there, and turned on."""
    if _is_sqlite(connection):
        query, wanted = f"SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = '{_VERSIONS}'", _SQLITE
    else:
        query = f"SELECT tgname FROM pg_trigger WHERE tgrelid = '{_VERSIONS}'::regclass AND tgenabled IN ('O', 'A')"
        wanted = _POSTGRESQL
    return wanted.keys() <= set(connection.exec_driver_sql(query).scalars())
