import json

from desk import Desk
from tests import small_book
from tests.small_book import FIRST


def test_the_commands_list_and_acknowledge(run, tmp_path):
    with Desk.open(small_book.make(tmp_path), date=FIRST) as desk:
        desk.set_quote(small_book.VOL, 900)
        desk.cancel("P")
    day = ("--book", desk.path, "--date", FIRST)
    first, _ = json.loads(run("exceptions", *day, "--format", "json")[0])["exceptions"]
    assert "swapdesk acknowledge" in run("eod", "--strict", *day, status=1)[1]
    run("acknowledge", "--comment", "neither keys nor --all", *day, status=2)
    run("acknowledge", first["key"], "--comment", "one", *day)
    run("eod", "--strict", "--check", *day, status=1)
    run("acknowledge", "--all", "--comment", "the rest", *day)
    run("eod", "--strict", "--check", *day)
    closed = json.loads(run("eod", "--strict", *day, "--format", "json")[0])
    assert [each["comment"] for each in closed["exceptions"]] == ["one", "the rest"]
    assert "cancelled" in run("closed", "amendments", *day)[0]
