"""The triggers with which a PostgreSQL server enforces what grants cannot say, against plain SQL too.

They also repeat what the grants say of history, so that a later `GRANT ALL` does not undo it. None stops the owner.
"""

from collections.abc import Iterator

import sqlalchemy as sa

from desk.store import tables
from desk.store.access.catalog import BOOK, MARKER, RoleNames, literal, quote, run
from desk.store.access.grants import HISTORY
from desk.store.access.roles import Duty, Role

REFUSAL = "swapdesk_role"  # the constraint that a guard's error names, by which the client knows it
_IS_OWNER = "pg_has_role((SELECT relowner FROM pg_class WHERE oid = TG_RELID), 'USAGE')"
_IS_LIMIT = "kind = 'limit'"


def _refuse(rule: str) -> str:
    return f"RAISE insufficient_privilege USING MESSAGE = {literal(rule)}, CONSTRAINT = '{REFUSAL}';"


def _refuse_if(test: str, rule: str) -> str:
    return f"IF {test} THEN {_refuse(rule)} END IF;"


def _number(json: str) -> str:
    return f"(CASE jsonb_typeof({json}) WHEN 'number' THEN ({json})::numeric END)"


_OLD_CREDIT, _CREDIT = _number("OLD.terms::jsonb -> 'limit'"), _number("terms::jsonb -> 'limit'")
_RISK = _number("value::jsonb")
_REWRITE = _refuse(Duty.CHANGE_HISTORY.rule)

# Each guard's function: the lowest role that it lets pass, and what it does about any other.
_FUNCTIONS: dict[str, tuple[Role, str]] = {
    "history": (Role.OWNER, _REWRITE),
    "operations": (Role.OPERATIONS, _refuse("only operations or the book's owner may add to that record")),
    "user": (Role.OWNER, _refuse("a change is recorded under the name of the role that makes it")),
    # A close takes the versions up to a number, so a row that is slipped in below that would alter it.
    "order": (
        Role.OWNER,
        "EXECUTE format('SELECT count(*) > (SELECT count(*) FROM added) FROM %s "
        "WHERE number >= (SELECT min(number) FROM added)', TG_RELID::regclass) INTO misplaced;"
        f"IF misplaced THEN {_REWRITE} END IF;",
    ),
    "close": (
        Role.OWNER,
        _refuse_if(
            f"EXISTS (SELECT FROM {tables.closes.name} WHERE number IN (SELECT close FROM added) "
            "AND NOT xmin = pg_current_xact_id()::xid)",
            Duty.CHANGE_HISTORY.rule,
        ),
    ),
    "limits": (Role.OPERATIONS, _refuse(Duty.LOOSEN_LIMIT.rule)),
    "risk_limit": (
        Role.OPERATIONS,
        _refuse_if(
            f"OLD.{_IS_LIMIT} AND NOT EXISTS (SELECT FROM {tables.remembered.name} WHERE CASE WHEN {_IS_LIMIT} "
            f"AND key = OLD.key THEN {_RISK} BETWEEN 0 AND OLD.value::numeric END)",
            Duty.LOOSEN_LIMIT.rule,
        )
        # A key is JSON, so another spelling of it would hide the limit.
        + f"IF NEW.{_IS_LIMIT} THEN "
        + _refuse_if(
            f"jsonb_typeof(NEW.key::jsonb) <> 'array' OR EXISTS (SELECT FROM {tables.remembered.name} "
            f"WHERE CASE WHEN {_IS_LIMIT} AND key <> NEW.key THEN key::jsonb = NEW.key::jsonb END)",
            Duty.LOOSEN_LIMIT.rule,
        )
        + " END IF;",
    ),
    "credit_limit": (
        Role.OPERATIONS,
        _refuse_if(
            f"{_OLD_CREDIT} IS NOT NULL AND NOT EXISTS (SELECT FROM {tables.agreements.name} "
            f"WHERE counterparty = OLD.counterparty AND {_CREDIT} BETWEEN 0 AND {_OLD_CREDIT})",
            Duty.LOOSEN_LIMIT.rule,
        ),
    ),
}


def _triggers() -> Iterator[str]:
    def trigger(guard: str, when: str, table: sa.Table, more: str = "", kind: str = "TRIGGER") -> str:
        name = f"swapdesk_guard_{guard}"
        return f"CREATE {kind} {name} {when} ON {quote(table.name)} {more} EXECUTE FUNCTION {name}()"

    added = "REFERENCING NEW TABLE AS added"
    for table, writer in HISTORY.items():
        yield trigger("history", "BEFORE UPDATE OR DELETE OR TRUNCATE", table)
        if writer is Role.OPERATIONS:
            yield trigger("operations", "BEFORE INSERT", table)
        if "recorded_by" in table.c:
            yield trigger("user", "AFTER INSERT", table, "FOR EACH ROW WHEN (NEW.recorded_by <> session_user)")
        if "number" in table.c:
            yield trigger("order", "AFTER INSERT", table, added)
        if table in tables.OF_A_CLOSE:
            yield trigger("close", "AFTER INSERT", table, added)
    # A setting is replaced by deleting it and adding it again, so a limit is judged as the transaction leaves it.
    at_commit = "INITIALLY DEFERRED FOR EACH ROW"
    for guard, when, table in (
        ("risk_limit", "AFTER INSERT OR UPDATE OR DELETE", tables.remembered),
        ("credit_limit", "AFTER UPDATE OR DELETE", tables.agreements),
    ):
        yield trigger(guard, when, table, at_commit, "CONSTRAINT TRIGGER")
        yield trigger("limits", "BEFORE TRUNCATE", table)


def remove_guards(connection: sa.Connection) -> None:
    """Drop every guard, also those that only an earlier release had."""
    functions = connection.exec_driver_sql(
        "SELECT oid::regprocedure::text FROM pg_proc WHERE starts_with(proname, 'swapdesk_guard_') "
        f"AND (pronamespace, proowner) = (SELECT relnamespace, relowner FROM {BOOK})"
    )
    run(connection, *(f"DROP FUNCTION {each} CASCADE" for each in functions.scalars().all()))


def install_guards(connection: sa.Connection, names: RoleNames) -> None:
    remove_guards(connection)
    schema, owner = connection.exec_driver_sql(
        f"SELECT relnamespace::regnamespace::text, relowner::regrole::text FROM {BOOK}"
    ).one()
    operations = f"pg_has_role(to_regrole({literal(quote(names.of(Role.OPERATIONS)))}), 'USAGE')"
    passes = {Role.OWNER: _IS_OWNER, Role.OPERATIONS: f"{_IS_OWNER} OR {operations}"}
    functions = {MARKER: f"RETURNS text LANGUAGE sql AS {literal(f'SELECT {literal(names.prefix)}::text')}"}
    for guard, (role, check) in _FUNCTIONS.items():
        body = f"DECLARE misplaced boolean; BEGIN IF {passes[role]} THEN RETURN NULL; END IF; {check} RETURN NULL; END"
        # With the path fixed, a user's temporary table cannot stand in for one of the book's.
        functions[f"swapdesk_guard_{guard}"] = (
            f"RETURNS trigger LANGUAGE plpgsql SET search_path = {schema}, pg_temp AS {literal(body)}"
        )
    for name, definition in functions.items():
        # A superuser may be doing this, and the book's owner must be able to do it again at the next upgrade.
        run(
            connection,
            f"CREATE OR REPLACE FUNCTION {schema}.{name}() {definition}",
            f"ALTER FUNCTION {schema}.{name}() OWNER TO {owner}",
        )
    run(connection, f"GRANT EXECUTE ON FUNCTION {schema}.{MARKER}() TO PUBLIC", *_triggers())
