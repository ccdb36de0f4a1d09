import json

from desk.progress import quiet
from desk.store.rotation.rotating import back_up_close
from desk.store.sqlite import Sqlite
from tests.postgres import PASSWORD
from tests.store.access.staff import add_staff
from tests.store.places import File


def test_a_book_is_shared_and_no_password_is_shown(run, server, textbook, monkeypatch, tmp_path):
    url = server.url(server.database(), f"guarded:{PASSWORD}")
    said = [*run("copy-book", url, "--book", textbook.path)]
    monkeypatch.setenv("SWAPDESK_BOOK", url)
    said += run("eod", "--report", tmp_path / "close.html")
    assert "245,639" in said[-2]
    said += [*run("value", "--help"), *run("value", url, status=2), *run(url, status=2), *run("import", url, status=1)]
    assert PASSWORD not in "".join([*said, (tmp_path / "close.html").read_text()])


def test_verify_fails_with_what_it_found_until_a_backup_is_restored(run, textbook):
    saved = run("backup", "--book", textbook.path)[0].strip()
    File(textbook.path).sql("UPDATE trade_versions SET version = 2")
    out, err = run("verify", "--book", textbook.path, status=1)
    assert out.splitlines() == [
        "the trade T1 has version 2 where 1 should be",
        "a version of the trade T1 was edited outside SwapDesk (row 1 of trade_versions)",
    ]
    assert "restore the latest backup" in err
    assert "What it held is kept in" in run("restore", saved, "--book", textbook.path)[1]
    assert "is sound" in run("verify", "--book", textbook.path)[1]


def test_read_only_goes_before_or_after_the_command(run, textbook, monkeypatch, write):
    monkeypatch.setenv("SWAPDESK_BOOK", str(textbook.path))
    content = textbook.path.read_bytes()
    assert "240,647." in run("value", "--read-only", "--what-if", "EDZ03=98.82")[0]
    for words in (["set-quote", "EDZ03=98.82"], ["eod"], ["import", write("x")], ["restore", "x"], ["sample", "sofr"]):
        assert "nothing was changed" in run("--read-only", *words, status=1)[1]
    assert textbook.path.read_bytes() == content


def test_a_close_tells_of_a_failed_backup_and_succeeds(run, textbook, monkeypatch):
    monkeypatch.delenv("SWAPDESK_BACKUPS_KEPT")
    monkeypatch.setattr(Sqlite, "damage", lambda _: ["page 7 is never used"])
    assert "Warning: the close is saved, but the book was not backed up" in run("eod", "--book", textbook.path)[1]


def test_roles_are_given_and_listed(run, server, share):
    add_staff(server)
    server.sql(name := share("textbook"), "GRANT SELECT, INSERT, UPDATE ON ALL TABLES IN SCHEMA public TO vera")
    book = "--book", server.url(name)
    assert "are not set up" in "".join(run("roles", *book))
    assert "USER=ROLE" in run("set-roles", "tom", *book, status=2)[1]
    assert "vera still has the rights of trader" in run("set-roles", "tom=trader", "vera=viewer", *book)[1]
    listed = json.loads(run("roles", "--format", "json", *book)[0])
    assert {"user": "tom", "role": "trader", "given": "trader", "held": "by name"} in listed["users"]
    assert "your role is trader" in run("eod", "--book", server.url(name, "tom"), status=1)[1]


def test_an_older_backup_says_what_it_needs(run, textbook, monkeypatch):
    monkeypatch.delenv("SWAPDESK_BACKUPS_KEPT")
    assert "There are none" in run("backups", "--book", textbook.path)[0]
    with File(textbook.path).opened() as book:
        (folder,) = {back_up_close(book, quiet).parent for _ in range(3)}
    listed = json.loads(run("backups", "--format", "json", "--book", textbook.path)[0])["backups"]
    assert [each["whole"] for each in listed] == [True, True, False]
    needed, older = (folder / each["name"] for each in listed[1:])
    assert f"read together with {needed.name}" in run("restore", older, "--book", textbook.path)[1]
    needed.unlink()
    assert f"it needs the backup {needed.name}" in run("backups", "--book", textbook.path)[0]
