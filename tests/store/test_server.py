"""What only a shared book has: passwords, roles, and a connection that can be lost."""

import os
import signal
import sys
import traceback

import pytest

from desk import Desk, DeskError, UnconfirmedError, backup
from desk.internals import internals
from desk.logs import log_fault
from tests.postgres import PASSWORD


def all_that_is_said(book):
    with pytest.raises(DeskError) as refusal:
        Desk.open(book)
    return "".join(traceback.format_exception(refusal.value))


@pytest.mark.parametrize(
    ("book", "reason"),
    [
        ("postgresql://u:{0}@/book?host={1}", "cannot be reached"),
        ("postgres://u@/book?host={1}&Password={0}&sslpassword={0}", "cannot be reached"),
        ("postgresql://u:{0}@/book?host={1}&colour=red", "invalid connection option"),
        ("postgresql://u:a@{0}@/book?host={1}", "write an @"),
        ("postgresql://u:{0}/book?host={1}", "cannot be read"),
        ("postgresql://u:{0}@?host={1}", "must name a database"),
        ("postgresql:/u:{0}@/book?host={1}", "neither a file nor a URL"),
        ("host={1} password={0}", "neither a file nor a URL"),
        ("mysql://u:{0}@/book", "not in mysql"),
    ],
)
def test_no_refusal_shows_a_password(book, reason, tmp_path_factory):
    said = all_that_is_said(book.format(PASSWORD, tmp_path_factory.mktemp("s")))
    assert (reason in said, PASSWORD in said) == (True, False), said


def test_the_log_has_no_password(home):
    told = log_fault(ValueError(f"postgresql://u:{PASSWORD}@/book?password={PASSWORD}"))
    assert "u:***@" in told
    assert PASSWORD not in told + (home / "swapdesk.log").read_text()


def test_without_the_driver_it_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    monkeypatch.delitem(sys.modules, "desk.store.postgres", raising=False)
    assert "pip install -e '.[postgresql]'" in all_that_is_said(f"postgresql:///book?host={tmp_path}")


def test_a_password_comes_from_the_url_the_environment_or_a_file(server, shared, monkeypatch, tmp_path):
    def opens(book):
        with Desk.open(book) as desk:
            return str(desk.path) == url and PASSWORD not in repr(desk.path)

    url = server.url(shared.name, "guarded")
    assert "needs a password" in all_that_is_said(url)
    assert "did not accept" in all_that_is_said(f"{url}&password=wrong")
    assert opens(server.url(shared.name, f"guarded:{PASSWORD}"))
    with monkeypatch.context() as environment:
        environment.setenv("PGPASSWORD", PASSWORD)
        assert opens(url)
    (tmp_path / "pgpass").write_text(f"*:*:*:guarded:{PASSWORD}\n")
    (tmp_path / "pgpass").chmod(0o600)
    assert opens(url)


def test_a_database_that_is_missing_empty_or_anothers_is_refused(server):
    assert "make it with createdb" in all_that_is_said(server.url("typo"))
    name = server.database()
    assert "is empty" in all_that_is_said(server.url(name))
    server.sql(name, "CREATE TABLE payroll (name text)")
    with pytest.raises(DeskError, match="is not a SwapDesk book"):
        Desk.open(server.url(name), create=True)


def test_a_role_gets_what_its_rights_allow(server, shared):
    url = server.url(shared.name, "other")
    assert "does not allow your role to open it" in all_that_is_said(url)
    shared.sql("GRANT SELECT ON ALL TABLES IN SCHEMA public TO other")
    with Desk.open(url) as desk:
        assert (desk.read_only, round(desk.valuation().pv), backup(url).exists()) == (True, 245_639, True)
        with pytest.raises(DeskError, match="your role may not write"):
            desk.nudge("EDZ03")
    shared.sql("GRANT INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO other")
    with Desk.open(url) as desk:
        assert (desk.read_only, desk.book("pay 5m 2y 2"), desk.close_day().version) == (False, "SD1", 1)


def test_every_text_column_sorts_by_code_point(shared):
    texts = "table_schema = 'public' AND data_type = 'text'"
    assert shared.sql(f"SELECT DISTINCT collation_name FROM information_schema.columns WHERE {texts}") == [("C",)]


def test_a_stopped_server_gives_no_figure_and_a_restarted_one_is_taken_up(server, shared):
    with Desk.open(shared.book) as desk:
        server.stop()
        try:
            for call in (desk.valuation, lambda: desk.nudge("EDZ03")):
                with pytest.raises(DeskError, match="cannot be reached"):
                    call()
        finally:
            server.start()
        assert round(desk.valuation().pv) == 245_639
        server.cut_off(shared.name)
        assert round(desk.set_quote("EDZ03", 98.82).pv) == 240_648


def test_a_server_that_hangs_is_given_up_on(shared, monkeypatch):
    from desk.store import postgres

    with Desk.open(shared.book) as desk:
        backend = internals(desk).session.book._database._driver.info.backend_pid
        os.kill(backend, signal.SIGSTOP)
        try:
            with monkeypatch.context() as hurried:
                hurried.setattr(postgres, "_ANSWER", 0.01)
                hurried.setattr(postgres, "_REST", 0)
                with pytest.raises(DeskError, match="was lost, and nothing was changed"):
                    desk.valuation()
        finally:
            os.kill(backend, signal.SIGCONT)
        assert round(desk.valuation().pv) == 245_639


def test_a_connection_lost_before_the_commit_saves_nothing(server, shared, write):
    trades = write("id,side,notional,effective,maturity,rate,index", "N1,pay,5e6,2003-09-26,2004-09-26,2,IDEAL-3M")
    with Desk.open(shared.book) as desk:
        with pytest.raises(DeskError, match="was lost, and nothing was changed"):
            desk.import_files(trades, progress=lambda stage, _: stage == "Saving" and server.cut_off(shared.name))
        assert len(desk.valuation().trades) == 1


@pytest.mark.parametrize("saved", [False, True])
def test_a_commit_that_is_not_answered_says_that_its_outcome_is_unknown(server, shared, monkeypatch, saved):
    with Desk.open(shared.book) as desk:
        driver = internals(desk).session.book._database._driver

        def commit():
            if wrote := driver.execute("SELECT pg_current_xact_id_if_assigned()").fetchone()[0]:
                driver.execute("COMMIT" if saved else "SELECT 1")
                server.cut_off(shared.name)
            driver.execute("SELECT 1" if wrote else "COMMIT")

        monkeypatch.setattr(driver, "commit", commit)
        with pytest.raises(UnconfirmedError, match=r"may or may not .* look for the change before you make it again"):
            desk.book("pay 5m 2y 2")
        assert len(desk.valuation().trades) == 1 + saved


def test_a_full_disk_on_the_server_saves_nothing(shared):
    shared.sql(
        "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';"
        "CREATE TRIGGER no_room BEFORE INSERT ON close_parts EXECUTE FUNCTION no_room()"
    )
    before = shared.dump()
    with Desk.open(shared.book) as desk, pytest.raises(DeskError, match=r"disk is full.*have space freed"):
        desk.close_day()
    assert shared.dump() == before
