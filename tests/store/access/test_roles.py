"""What each role may do on a real PostgreSQL server, through SwapDesk and in plain SQL."""

from contextlib import closing
from types import SimpleNamespace

import pytest

from desk import Agreement, Desk, DeskError, accept_breaks, backup, restore, roles, set_roles, verify
from desk.store import migrations, tables
from desk.store.access import account
from desk.store.access.grants import HISTORY
from desk.store.address import address_of
from desk.store.connecting import connect
from tests.store.access.staff import USERS, add_staff
from tests.store.places import Shared

TODAY = {"quotes", "fixings", "fixing_estimates", "parameters", "term_indexes", "curve_rules", "holidays", "meetings"}
TODAY |= {"swapdesk_book", "names", "baskets", "remembered", "agreements"}
LOOSEN = "only operations or the book's owner may raise or remove a limit"


def url(place, user):
    return place.server.url(place.name, user)


def refusal(place, user, statement):
    """What the server says to plain SQL, or "" if it accepts it."""
    import psycopg

    with psycopg.connect(url(place, user), autocommit=True) as connection:
        try:
            connection.execute(statement)
        except psycopg.errors.InsufficientPrivilege as error:
            return str(error)
    return ""


@pytest.fixture(scope="module")
def template(server, share):
    """A closed day, with limits and collateral. Its owner is no superuser."""
    add_staff(server)
    place = Shared(server, share("textbook"))
    for name in (*tables.metadata.tables, tables.STAMP_NAME):
        place.sql(f"ALTER TABLE {name} OWNER TO keeper")
    place.sql("ALTER FUNCTION swapdesk_disturb OWNER TO keeper; GRANT CREATE ON SCHEMA public TO keeper")
    with Desk.open(url(place, "keeper")) as desk:
        desk.add_name("counterparty", "Bank")
        desk.set_agreement("Bank", Agreement(limit=1e6))
        desk.move_collateral("Bank", 100)
        desk.set_limit("total", 1e6)
        desk.close_day()
    return place.name


@pytest.fixture
def plain(server, template):
    return Shared(server, server.database(template))


@pytest.fixture
def book(plain):
    set_roles(url(plain, "keeper"), USERS)
    return plain


def test_every_table_is_declared_as_history_or_not():
    assert {table.name for table in tables.metadata.tables.values() if table not in HISTORY} == TODAY


def test_the_environment_does_not_say_who_the_user_is(place, monkeypatch):
    pwd = pytest.importorskip("pwd")
    for name in ("LOGNAME", "USER", "LNAME", "USERNAME"):
        monkeypatch.setenv(name, "anyone")
    with Desk.open(place.book) as desk:
        desk.amend("T1", notional=1e6)
        real = "owner" if isinstance(place, Shared) else pwd.getpwuid(account.os.getuid()).pw_name
        assert desk.history()[0].recorded_by == desk.close_day().recorded_by == real


def test_windows_names_the_account_or_the_change_is_refused(monkeypatch):
    def unknown():
        raise OSError("no mapping between account names and security IDs was done")

    monkeypatch.setenv("USERNAME", "anyone")
    monkeypatch.setattr(account, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(account, "os", SimpleNamespace(getlogin=lambda: "Zoë"))  # Windows has no getuid
    assert account.account_name() == "Zoë"
    account.os.getlogin = unknown
    with pytest.raises(DeskError, match=r"Windows did not name your account.*no mapping"):
        account.account_name()


def test_a_trader_undoes_the_rename_of_a_portfolio_and_loosens_no_limit(book):
    with Desk.open(url(book, "tom")) as desk:
        desk.amend("T1", portfolio="Old")
        desk.add_name("portfolio", "Other")
        desk.set_limit("total", 5e5, portfolio="Old")
        desk.rename("portfolio", "Old", "New")
        limits = book.dump()["remembered"]
        for step, name in ((desk.undo, "Old"), (desk.redo, "New"), (desk.undo, "Old")):
            step()
            assert (desk.names("portfolio"), book.dump()["remembered"]) == ({name: 1, "Other": 0}, limits)
        with pytest.raises(DeskError, match=f"'New' has limits from earlier.*{LOOSEN}"):
            desk.rename("portfolio", "Other", "New")


def test_a_viewer_reads_and_changes_nothing(book):
    with Desk.open(url(book, "vera")) as desk:
        assert (desk.role, desk.read_only, round(desk.valuation().pv)) == ("viewer", True, 245_639)
        with pytest.raises(DeskError, match="your role is viewer, which may only read"):
            desk.nudge("EDZ03")
    for name in tables.metadata.tables:
        assert refusal(book, "vera", f"DELETE FROM {name}"), name
        assert refusal(book, "vera", f"INSERT INTO {name} SELECT * FROM {name}"), name


def test_a_trader_deals_marks_and_tightens_but_does_not_close_restore_or_loosen(book):
    saved = backup(url(book, "tom"))
    with Desk.open(url(book, "tom")) as desk:
        day = desk.date
        desk.roll()
        desk.set_fixing("IDEAL-3M", day, 1.14)
        desk.nudge("EDZ03")
        desk.book("pay 5m 2y 2")
        desk.save_scenario("Up", "+10")
        for bucket in ("total", "VaR", "vega", "stress loss"):
            desk.set_limit(bucket, 9e5)
        desk.set_agreement("Bank", Agreement(limit=9e5, netting=True))
        assert (desk.role, desk.history()[0].recorded_by, desk.check_close().date) == ("trader", "tom", desk.date)
        before = book.dump()
        for call, words in [
            (desk.close_day, "your role is trader, and only operations or the book's owner may close"),
            (desk.close_days, "may close"),
            (lambda: desk.acknowledge("any", "seen", date=day), "may acknowledge"),
            (lambda: desk.restate_day(day, "why"), "may close, restate"),
            (lambda: desk.reopen_day("why"), "reopen a day"),
            (lambda: desk.set_limit("total", 900_001), LOOSEN),
            (lambda: desk.set_limit("total", None), LOOSEN),
            (lambda: desk.set_limit("VaR", 2e6), LOOSEN),
            (lambda: desk.set_limit("vega", None), LOOSEN),
            (lambda: desk.set_limit("stress loss", 2e6), LOOSEN),
            (lambda: desk.set_agreement("Bank", Agreement(limit=1e6)), LOOSEN),
            (lambda: desk.set_agreement("Bank", Agreement()), LOOSEN),
            (lambda: desk.set_agreement("Bank", None), LOOSEN),
            (lambda: desk.rename("counterparty", "Bank", "Other"), "may rename a counterparty that has a credit limit"),
            (lambda: restore(saved, desk.path), "only the book's owner may restore"),
            (lambda: set_roles(desk.path, {"tom": "operations"}), "only the book's owner may set up or give roles"),
            (lambda: accept_breaks(desk.path, reason="why"), "may accept a broken seal"),
        ]:
            with pytest.raises(DeskError, match=f"^nothing was changed, because .*{words}"):
                call()
        assert (book.dump(), desk.agreements()["Bank"].limit) == (before, 9e5)
        assert {each.limit for each in desk.risk().limits()} == {9e5}


def test_plain_sql_gets_a_trader_no_further(book):
    before, limit = book.dump(), "WHERE kind = 'limit'"
    columns = ", ".join(f'"{each.name}"' for each in tables.trade_versions.c[5:])
    version = f"INSERT INTO trade_versions (number, version, event, recorded_at, recorded_by, {columns}) SELECT "
    for statement, words in [
        (f"UPDATE remembered SET value = '2e6' {limit}", LOOSEN),
        (f"UPDATE remembered SET value = 'null' {limit}", LOOSEN),
        (f"UPDATE remembered SET kind = 'scenario' {limit}", LOOSEN),
        (f'UPDATE remembered SET key = \'["Mine", "total"]\' {limit}', LOOSEN),
        ("INSERT INTO remembered VALUES ('limit', '[null,\"total\"]', '2e6')", LOOSEN),
        ("DELETE FROM remembered", LOOSEN),
        ("UPDATE agreements SET terms = '{}'", LOOSEN),
        ("UPDATE agreements SET counterparty = 'Other'", LOOSEN),
        ("DELETE FROM agreements", LOOSEN),
        ("TRUNCATE remembered", "permission denied"),
        ("DELETE FROM swapdesk_book", "permission denied"),
        ("ALTER TABLE remembered DISABLE TRIGGER USER", "must be owner"),
        (f"{version} 2, 2, event, now(), 'olga', {columns} FROM trade_versions", "name of the role that makes it"),
        (f"{version} 0, 2, event, now(), 'tom', {columns} FROM trade_versions", "change or delete history"),
        *(
            (f"INSERT INTO {table.name} SELECT * FROM {table.name}", "permission denied")
            for table, writer in HISTORY.items()
            if writer == "operations"
        ),
    ]:
        assert words in refusal(book, "tom", statement), statement
    assert book.dump() == before


def test_operations_closes_and_loosens_but_cannot_restore_or_rewrite_history(book):
    with Desk.open(url(book, "olga")) as desk:
        desk.reopen_day("a late trade")
        desk.set_limit("total", 2e6)
        desk.rename("counterparty", "Bank", "Trust")
        desk.set_agreement("Trust", None)
        assert (desk.close_day().recorded_by, desk.collateral()[0].counterparty) == ("olga", "Trust")
    book.sql("UPDATE trade_versions SET reason = 'by hand'")
    assert len(accept_breaks(url(book, "olga"), reason="a note")) == 1
    with pytest.raises(DeskError, match="your role is operations, and only the book's owner may restore"):
        restore(backup(book.book), url(book, "olga"))
    assert "change or delete history" in refusal(book, "olga", "INSERT INTO close_fixings VALUES (1, 'A', now(), 1)")
    for grant in ("SELECT", "ALL"):  # a careless grant changes nothing
        book.sql(f"GRANT {grant} ON ALL TABLES IN SCHEMA public TO olga")
        with book.server.connect(book.name) as connection:
            connection.execute("SET SESSION AUTHORIZATION olga")
            for name, column in ((table.name, table.c[0].name) for table in HISTORY):
                for statement in (
                    f"DELETE FROM {name}",
                    f'UPDATE {name} SET "{column}" = 1',
                    f"TRUNCATE {name} CASCADE",
                ):
                    with pytest.raises(Exception, match=r"permission denied|change or delete history"):
                        connection.execute(statement)


def test_roles_can_be_set_again_and_belong_to_one_book(server, book):
    def given(place):
        return {each.user: each.role for each in roles(place.book) if each.given}

    copy = Shared(server, server.database(book.name))
    set_roles(url(copy, "keeper"), {"tom": "operations", "vera": None})
    set_roles(book.book)
    assert (given(book), given(copy)) == (USERS, {"tom": "operations", "olga": "operations"})
    assert "permission denied" in refusal(copy, "vera", "SELECT * FROM quotes")
    for users, words in [
        ({"vera": "trader", "Tom": "viewer"}, "the server has no user 'Tom'"),
        ({"tom": "owner"}, "is not a role; choose viewer, trader, operations or none"),
        ({"keeper": "viewer"}, "keeper owns the book"),
    ]:
        with pytest.raises(DeskError, match=words):
            set_roles(book.book, users)
    server.sql("postgres", "ALTER ROLE keeper NOCREATEROLE")
    try:
        with pytest.raises(DeskError, match='ALTER ROLE "keeper" CREATEROLE'):
            set_roles(url(book, "keeper"), {"vera": "trader"})
    finally:
        server.sql("postgres", "ALTER ROLE keeper CREATEROLE")
    assert given(book) == USERS


def test_roles_outlast_a_restore_and_a_later_format(book, monkeypatch):
    restore(backup(book.book), url(book, "keeper"))

    def later_format(config, revision):
        config.attributes["connection"].exec_driver_sql(
            "ALTER TABLE trade_versions ALTER recorded_by TYPE text;"
            "ALTER TABLE collateral RENAME TO old; CREATE TABLE collateral AS TABLE old; DROP TABLE old"
        )

    monkeypatch.setattr("alembic.command.upgrade", later_format)
    with closing(connect(address_of(url(book, "keeper")))) as database:
        migrations.upgrade(database)
    with Desk.open(url(book, "tom")) as desk:
        desk.move_collateral("Bank", 5)
    assert "permission denied" in refusal(book, "tom", "DELETE FROM collateral")
    assert LOOSEN in refusal(book, "tom", "DELETE FROM agreements")


def test_plain_grants_reach_new_tables_and_are_a_traders_once_there_are_roles(server, textbook):
    add_staff(server)
    place = Shared(server, server.database()).fill_in_first_format(textbook.path)
    with place.opened() as database:
        migrations.upgrade(database, "0010")
    place.sql("GRANT SELECT ON ALL TABLES IN SCHEMA public TO vera, tom")
    place.sql("GRANT INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO tom")
    Desk.open(place.book).close()
    with Desk.open(url(place, "tom")) as desk:
        desk.book("pay 5m 2y 2")
        desk.set_limit("total", 1e6)
        desk.set_limit("total", 2e6)
        assert (desk.role, desk.close_day().recorded_by) == (None, "tom")
    restore(backup(url(place, "vera")), url(place, "tom"))
    assert verify(url(place, "vera")) == []
    listed = {each.user: (each.role, each.given) for each in set_roles(place.book)}
    assert (listed["vera"], listed["tom"]) == (("viewer", None), ("trader", None))
    assert "permission denied" in refusal(place, "tom", "DELETE FROM trade_versions")
    with Desk.open(url(place, "tom")) as desk:
        assert desk.book("pay 5m 2y 2") == "SD2"


def test_a_file_has_no_roles(textbook):
    with pytest.raises(DeskError, match="only PostgreSQL can enforce roles"):
        set_roles(textbook.path)
