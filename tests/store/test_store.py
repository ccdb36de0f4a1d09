import shutil
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from desk import Desk, DeskError
from desk.paths import bundled
from desk.store import database, migrations, tables
from desk.store.repository import Repository
from desk.store.rotation.sections import STAMPS
from desk.store.trade_log import TradeLog
from tests.books import swap
from tests.store.places import File

TRADES = "id,side,notional,effective,maturity,rate,index"


def test_the_revisions_build_the_declared_schema(place):
    with place.opened() as book, book.transaction() as connection:
        context = MigrationContext.configure(connection, opts={"compare_type": False})
        assert context.get_current_revision() == tables.REVISION
        found = compare_metadata(context, tables.metadata)
        assert [(change, table.name) for change, table in found] == [("remove_table", STAMPS)] * isinstance(place, File)


def test_an_older_book_is_backed_up_and_then_upgraded_whole(old, textbook):
    before = old.dump()
    with pytest.raises(DeskError, match="older format, and is read-only"):
        Desk.open(old.book, read_only=True)
    with Desk.open(old.book) as desk:
        assert desk.valuation().trades.pv.tolist() == textbook.valuation().trades.pv.tolist()
        assert desk.valuation().trades.terms.rows() == textbook.valuation().trades.terms.rows()
        kept = File(desk.backup).dump()
    assert {name: [row[:4] for row in rows] for name, rows in kept.items()} == {
        name: [row[:4] for row in rows] for name, rows in before.items()
    }
    assert old.sql("SELECT * FROM alembic_version") == [(tables.REVISION,)]
    with Desk.open(old.book) as desk:
        assert desk.backup is None


def test_a_failed_upgrade_leaves_the_book_as_it_was_and_no_backup_is_overwritten(old, tmp_path, monkeypatch):
    folder = shutil.copytree(bundled("db_migrations"), tmp_path / "100% migrations")
    (folder / "versions" / "0002_parameters.py").write_text(
        "from alembic import op\nrevision = '0002'\ndown_revision = '0001'\n"
        "def upgrade():\n    op.drop_table('quotes')\n    raise RuntimeError('half way')\n"
    )
    monkeypatch.setattr(migrations, "bundled", lambda _: folder)
    before = old.dump()
    for _ in range(2):
        with pytest.raises(DeskError, match="could not be upgraded, and is as it was: half way"):
            Desk.open(old.book)
    assert old.dump() == before
    assert len(list(tmp_path.rglob("*format-0001*"))) == 2


def test_an_open_book_that_a_newer_release_upgrades_is_no_longer_used(place):
    with Desk.open(place.book) as desk:
        place.sql("UPDATE alembic_version SET version_num = '7777'")
        before = place.dump()
        with pytest.raises(DeskError, match=r"another format|newer SwapDesk"):
            desk.set_quote("EDZ03", 98.82)
    assert place.dump() == before


@pytest.mark.parametrize("create", [False, True])
@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda path: File(path).sql("UPDATE alembic_version SET version_num = '7777'"), "saved by a newer SwapDesk"),
        (lambda path: File(path).sql("DROP TABLE swapdesk_book"), "is not a SwapDesk book"),
        (lambda path: path.write_text("id,side\n" * 200), "is not a SwapDesk book"),
        (lambda path: path.write_bytes(b"x"), "is not a SwapDesk book"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "is damaged; restore a backup"),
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


def test_an_sqlite_url_names_a_file(textbook):
    with Desk.open(f"sqlite:///{textbook.path}") as desk:
        assert (desk.path, round(desk.valuation().pv)) == (textbook.path, 245_639)


def test_a_book_that_is_made_and_abandoned_leaves_nothing(new_place):
    place = new_place()
    (made := Repository(place.book, create=True)).abandon()
    assert (made.created, place.dump()) == (True, {})


def test_a_locked_book_can_be_read_refuses_a_change_and_recovers(place, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT", 0.01)
    with Desk.open(place.book) as desk:
        with place.locked():
            with pytest.raises(DeskError, match="is locked by another program; try again"):
                desk.set_quote("EDZ03", 98.0)
            assert round(desk.valuation().pv) == 245_639
        assert round(desk.set_quote("EDZ03", 98.82).pv) == 240_648


def test_a_commit_that_a_reader_of_the_file_blocks_is_taken_back(textbook, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT", 0.01)
    with Desk.open(textbook.path) as desk, closing(sqlite3.connect(desk.path, isolation_level=None)) as other:
        other.executescript("BEGIN; SELECT * FROM quotes")
        with pytest.raises(DeskError, match="is locked by another program"):
            desk.set_quote("EDZ03", 98.0)
        other.rollback()
        assert round(desk.valuation().pv) == round(textbook.valuation().pv) == 245_639
        assert desk.set_quote("EDZ03", 98.82).pv == pytest.approx(textbook.valuation().pv)


def test_a_change_that_fails_half_way_saves_nothing(place, monkeypatch, write):
    def fail(*_):
        raise OSError("pulled the plug")

    monkeypatch.setattr(TradeLog, "append", fail)
    quotes = write("date,curve,kind,term,quote", "2003-09-26,IDEAL-3M,future,EDZ03,98.8", name="quotes.csv")
    with Desk.open(place.book) as desk:
        before, pv = place.dump(), desk.valuation().pv
        with pytest.raises(OSError, match="plug"):
            desk.import_files(quotes, write(TRADES, "N1,pay,5e6,2003-09-26,2004-09-26,2,IDEAL-3M"))
        with pytest.raises(OSError, match="plug"):
            desk.book(swap("2003-09-26", "2008-09-26", index="IDEAL-3M"))
        assert (place.dump(), desk.valuation().pv) == (before, pv)


def test_changed_terms_are_a_new_version_and_the_old_stays(place, write):
    with Desk.open(place.book) as desk:
        desk.import_files(write(TRADES, "T1,pay,5,2003-09-26,2008-09-26,2,IDEAL-3M"))
        assert desk.valuation().trades.terms.side.tolist() == ["pay"]
    versions = place.sql("SELECT number, version, event, side FROM trade_versions ORDER BY number")
    assert versions == [(1, 1, "book", "receive"), (2, 2, "amend", "pay")]


def test_text_is_ranged_and_ordered_by_code_point(place):
    with Desk.open(place.book) as desk:
        desk.book("pay 5m 2y 2", id="SD41")
        desk.copy("T1")
        for name in ("alpha", "Zulu", "Émile"):
            desk.save_scenario(name, "+1")
    with closing(Repository(place.book)) as book:
        assert book.log.highest_id("SD") == 42
        assert [each.change.reason for each in book.log.versions(["SD42"])["SD42"]] == ["copy of T1"]
        assert list(book.remembered("scenario")) == ["Zulu", "alpha", "Émile"]


def test_a_nul_character_is_refused(place):
    with Desk.open(place.book) as desk:
        with pytest.raises(DeskError, match="control character"):
            desk.amend("T1", counterparty="A\0B")
        with pytest.raises(DeskError, match=r"has no trade|cannot hold that value"):
            desk.cancel("T\0")
        assert len(desk.history()) == 1
