import shutil
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from desk import Desk, DeskError
from desk.paths import bundled
from desk.store import database, migrations, tables
from desk.store.database import Database
from desk.store.trade_log import TradeLog
from tests.books import swap


def sql(path, *statements):
    with closing(sqlite3.connect(path)) as connection, connection:
        return [connection.execute(statement).fetchall() for statement in statements][-1]


def dump(path):
    with closing(sqlite3.connect(path)) as connection:
        return list(connection.iterdump())


@pytest.fixture
def old_book(tmp_path, eurodollar):
    """The sample's rows in the first format."""
    path = tmp_path / "old 100%.db"
    old = Database(path)
    migrations.upgrade(old, "0001")
    old.close()
    copies = []
    for name in ("trade_versions", "quotes", "fixings"):
        columns = ", ".join(f'"{column[1]}"' for column in sql(path, f"PRAGMA table_info({name})"))
        copies.append(f"INSERT INTO {name} SELECT {columns} FROM new.{name}")
    sql(path, f"ATTACH '{eurodollar.path}' AS new", *copies)
    return path


def test_the_revisions_build_the_declared_schema(empty):
    with closing(Database(empty.path)) as book, book.transaction() as connection:
        context = MigrationContext.configure(connection)
        assert context.get_current_revision() == tables.REVISION
        assert compare_metadata(context, tables.metadata) == []


def test_an_older_book_is_backed_up_and_then_upgraded_whole(old_book, eurodollar):
    before = dump(old_book)
    with Desk.open(old_book) as desk:
        assert desk.valuation().trades.pv.tolist() == eurodollar.valuation().trades.pv.tolist()
        assert desk.valuation().trades.terms.rows() == eurodollar.valuation().trades.terms.rows()
        assert dump(desk.backup) == before
    assert sql(old_book, "SELECT * FROM alembic_version") == [(tables.REVISION,)]
    with Desk.open(old_book) as desk:
        assert desk.backup is None


def test_a_failed_upgrade_leaves_the_book_as_it_was_and_no_backup_is_overwritten(old_book, tmp_path, monkeypatch):
    folder = shutil.copytree(bundled("db_migrations"), tmp_path / "100% migrations")
    (folder / "versions" / "9999_broken.py").write_text(
        f"from alembic import op\nrevision = '9999'\ndown_revision = '{tables.REVISION}'\n"
        "def upgrade():\n    op.drop_table('quotes')\n    raise RuntimeError('half way')\n"
    )
    monkeypatch.setattr(migrations, "bundled", lambda _: folder)
    before = dump(old_book)
    for _ in range(2):
        with pytest.raises(DeskError, match="could not be upgraded, and is as it was: half way"):
            Desk.open(old_book)
    assert dump(old_book) == before
    assert len(list(tmp_path.glob("*.bak"))) == 2


@pytest.mark.parametrize("create", [False, True])
@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda path: sql(path, "UPDATE alembic_version SET version_num = '7777'"), "saved by a newer SwapDesk"),
        (lambda path: sql(path, "DROP TABLE swapdesk_book"), "is not a SwapDesk book"),
        (lambda path: path.write_text("id,side\n" * 200), "is not a SwapDesk book"),
        (lambda path: path.write_bytes(b"x"), "is not a SwapDesk book"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "is damaged"),
    ],
)
def test_what_is_not_a_book_of_ours_is_refused_untouched(textbook, tmp_path, spoil, reason, create):
    textbook.close()
    spoil(textbook.path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(DeskError, match=reason):
        Desk.open(textbook.path, create=create)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_mistyped_path_makes_no_file(tmp_path):
    for book, reason in [(tmp_path / "typo.db", "there is no book at"), (tmp_path, "not a file")]:
        with pytest.raises(DeskError, match=reason):
            Desk.open(book)
    assert not list(tmp_path.iterdir())


def test_urls(textbook):
    with Desk.open(f"sqlite:///{textbook.path}") as desk:
        assert round(desk.valuation().pv) == 245_639
    with pytest.raises(DeskError, match="SQLite files only") as refusal:
        Desk.open("postgresql://trader:secret@localhost/book")
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize("lock", ["BEGIN IMMEDIATE", "BEGIN; SELECT * FROM quotes"])
def test_a_locked_book_refuses_a_change_and_recovers(textbook, monkeypatch, lock):
    monkeypatch.setattr(database, "_LOCK_WAIT", 0.01)
    with Desk.open(textbook.path) as desk, closing(sqlite3.connect(desk.path, isolation_level=None)) as other:
        other.executescript(lock)
        with pytest.raises(DeskError, match="is locked by another program"):
            desk.set_quote("EDZ03", 98.0)
        other.rollback()
        assert round(desk.valuation().pv) == round(textbook.valuation().pv) == 245_639
        assert desk.set_quote("EDZ03", 98.82).pv == pytest.approx(textbook.valuation().pv)


def test_a_change_that_fails_half_way_saves_nothing(eurodollar, monkeypatch, write):
    def fail(*_):
        raise OSError("pulled the plug")

    before, pv = dump(eurodollar.path), eurodollar.valuation().pv
    monkeypatch.setattr(TradeLog, "append", fail)
    quotes = write("date,curve,kind,term,quote", "2003-09-26,LIBOR-3M,future,EDZ03,98", name="quotes.csv")
    trades = write("id,side,notional,effective,maturity,rate,index", "N1,pay,5e6,2003-09-30,2004-09-30,2,LIBOR-3M")
    with pytest.raises(OSError, match="plug"):
        eurodollar.import_files(quotes, trades)
    with pytest.raises(OSError, match="plug"):
        eurodollar.book(swap("2003-09-30", "2008-09-30"))
    assert (dump(eurodollar.path), eurodollar.valuation().pv) == (before, pv)


def test_changed_terms_are_a_new_version_and_the_old_stays(textbook, write):
    textbook.import_files(
        write("id,side,notional,effective,maturity,rate,index", "T1,pay,5,2003-09-26,2008-09-26,2,IDEAL-3M")
    )
    versions = sql(textbook.path, "SELECT version, event, side FROM trade_versions")
    assert versions == [(1, "book", "receive"), (2, "amend", "pay")]
    assert textbook.valuation().trades.terms.side.tolist() == ["pay"]
