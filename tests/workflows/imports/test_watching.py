import os
import time

import pytest

from desk.internals import internals
from desk.workflows.imports import watching
from tests.books import LIBOR, D

HEADER = "date,curve,kind,term,quote\n"


def quotes(first=98.82, date="2003-09-26"):
    return f"{HEADER}{date},LIBOR-3M,future,EDZ03,{first}\n{date},LIBOR-3M,future,EDZ07,94.5\n"


class Feed:
    """Rewrites a file, and polls its watch on a clock of its own."""

    def __init__(self, desk, path, monkeypatch):
        self.desk, self.path, self.now, self.writes = desk, path, 100.0, 0
        monkeypatch.setattr(watching.time, "monotonic", lambda: self.now)

    def start(self, text, **options):
        """On a file that has been there a while."""
        self.write(text, age=5)
        self.watch = self.desk.watch(self.path, **options)
        return [self.poll(), self.poll(0.3)] == [False, True]

    def rename(self, text):
        (new := self.path.with_name("new")).write_text(text)
        new.replace(self.path)

    def write(self, text, age=0):
        self.path.write_text(text)
        self.writes += 1
        os.utime(self.path, ns=(0, time.time_ns() - int(age * 1e9) + self.writes))

    def poll(self, later=0.0):
        self.now += later
        return self.watch.poll()

    def send(self, text, age=0):
        self.write(text, age)
        return [self.poll(), self.poll(0.3)] == [False, True]

    def quote(self, name="EDZ03"):
        return next(row.quote for row in self.desk.valuation().quotes if row.quote.name == name)


@pytest.fixture
def feed(eurodollar, tmp_path, monkeypatch):
    return Feed(eurodollar, tmp_path / "feed.csv", monkeypatch)


def test_each_version_is_saved_and_leaves_convexity_and_undo_alone(feed):
    desk, convexity = feed.desk, feed.quote("EDZ07").convexity_bp
    expected = desk.what_if({"EDZ03": 98.8, "EDZ07": 94.5}).pv
    trade = desk.book("rec 10m 2y 2")
    assert feed.start(quotes()) and feed.send(quotes(98.8), age=30)
    assert (feed.watch.held, feed.watch.date, round(feed.watch.age)) == ("", D("2003-09-26"), 30)
    assert feed.quote("EDZ07").convexity_bp == convexity > 0
    assert desk.undo().pv == pytest.approx(expected, abs=1e-4)
    assert trade not in desk.valuation().trades.id
    assert not feed.send(quotes(98.8)) and feed.watch.age < 5


def test_no_part_of_a_file_is_ever_applied(feed):
    feed.start(quotes())
    whole = quotes(98.715)
    for length in range(len(whole)):
        assert not feed.send(whole[:length]) and not feed.poll(5)
        assert feed.watch.held
    assert feed.quote().value == 98.82
    assert feed.send(whole) and (feed.quote().value, feed.watch.held) == (98.715, "")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (quotes(9882), "line 2, column quote"),
        (quotes("#N/A"), "a spreadsheet's error"),
        ("calendar,date\nNY,2020-01-02\n", "only quotes and fixings can be watched"),
    ],
)
def test_a_bad_version_is_held_with_its_reason(feed, text, reason):
    feed.start(quotes())
    assert not feed.send(text) and reason in feed.watch.held


def test_a_file_that_goes_and_comes_back(feed, tmp_path):
    feed.start(quotes())
    feed.path.rename(tmp_path / "away")
    assert not feed.poll(1) and "cannot be read" in feed.watch.held
    (tmp_path / "away").rename(feed.path)
    assert not feed.poll(1) and not feed.poll(0.3) and not feed.watch.held


def test_a_file_that_is_never_still(feed):
    feed.start(quotes())
    applied = []
    for n in range(12):
        feed.write(quotes(98.7 + n / 100))
        applied.append(feed.poll(0.15))
    assert applied == [False] * 7 + [True] * 5, "after a second, each version is applied as soon as it is seen"


def test_a_file_that_is_renamed_into_place_is_applied_at_once_if_it_is_whole(feed):
    feed.start(quotes())
    feed.rename(quotes(98.7))
    assert feed.poll(0.01) and feed.quote().value == 98.7
    feed.rename(quotes(98.6)[:-3])
    assert not feed.poll(0.01) and not feed.watch.held
    assert not feed.poll(0.3) and feed.watch.held and feed.quote().value == 98.7


def test_an_unended_file_must_be_still_for_longer_and_says_so_if_it_never_is(feed):
    assert feed.start(quotes().rstrip())
    assert not feed.send(quotes(98.5).rstrip()) and not feed.watch.held and feed.poll(2)
    assert not any(feed.send(quotes(98.7 + n / 100).rstrip()) for n in range(9))
    assert "no line end" in feed.watch.held
    assert feed.poll(2) and not feed.watch.held


def test_an_unended_file_that_is_renamed_into_place_is_whole_unless_its_last_line_has_shrunk(feed):
    feed.start(quotes().rstrip())
    for text, applied in ((quotes(98.7).rstrip(), True), (quotes(98.6)[:-3], False)):
        feed.rename(text)
        assert [feed.poll(), feed.poll(0.3), feed.poll(0.3)] == [False, applied, False]


@pytest.mark.parametrize("cut", [2, len("2003-09-26,LIBOR-3M,future,EDZ07,94.5\n")])
def test_a_half_written_first_version_is_not_applied(feed, cut):
    before = feed.quote().value
    feed.write(quotes())
    feed.watch = feed.desk.watch(feed.path)
    assert not feed.send(quotes(98.7)[:-cut]) and not feed.poll(5)
    assert feed.watch.unfinished and feed.quote().value == before
    assert feed.send(quotes(98.7))


def test_a_watch_that_starts_in_the_middle_of_a_write_waits_for_the_rest(feed):
    feed.write("".join(quotes().splitlines(keepends=True)[:2]))
    feed.watch = feed.desk.watch(feed.path)
    assert not feed.poll() and not feed.poll(1)
    assert not feed.send(quotes()) and feed.poll(2)


def test_a_time_in_the_future_does_not_keep_the_quotes_young(feed, monkeypatch):
    feed.start(quotes())
    assert feed.send(quotes(98.7), age=-3_600)
    later = time.time() + 600
    monkeypatch.setattr(watching.time, "time", lambda: later)
    assert feed.watch.age >= 600


def resumed(feed):
    feed.watch = watching.QuotesWatch(internals(feed.desk).session, feed.path, feed.watch.options, feed.watch.seen)
    return feed.poll() or feed.poll(0.3)


def test_a_resumed_watch_reads_a_file_that_has_its_old_time_and_size(feed):
    feed.start(quotes(98.81))
    stamp = feed.path.stat().st_mtime_ns
    feed.path.write_text(quotes(98.79))
    os.utime(feed.path, ns=(0, stamp))
    assert resumed(feed) and feed.quote().value == 98.79


def test_a_typed_quote_is_named_and_stands_until_the_file_is_written_or_applied_again(feed):
    def overridden():
        return list(feed.watch.seen.overridden(internals(feed.desk).session.current_engine().market).values())

    feed.start(quotes())
    feed.desk.set_quote("EDZ03", 98.9)
    assert not resumed(feed) and overridden() == ["EDZ03 is 98.9 here and 98.82 there"]
    feed.watch.reapply()
    assert feed.poll(1) and not overridden()
    feed.desk.set_quote("EDZ03", 98.9)
    assert feed.send(quotes()) and feed.watch.replaced == ["EDZ03"]


def test_a_new_date_may_drop_expired_contracts_but_a_dateless_file_stops_at_midnight(feed):
    feed.start(quotes())
    assert feed.send(f"{HEADER}2003-12-16,LIBOR-3M,future,EDZ07,94.4\n")
    assert (feed.desk.date, feed.watch.date) == (D("2003-09-26"), D("2003-12-16"))
    assert feed.start("Dec 03,98.6\n", date="2003-09-26", curve=LIBOR)
    assert not feed.send("Dec 03,98.5\n", age=-90_000) and "no date of its own" in feed.watch.held


def test_a_matrix_of_volatilities_is_watched(feed):
    def stored():
        return internals(feed.desk).session.book.market(D("2003-09-26")).volatilities[f"{LIBOR} vol 1Yx5Y"].value

    assert feed.start("Expiry,2Y,5Y\n1Y,100,110\n", date="2003-09-26", curve=LIBOR, vols="normal")
    assert feed.send("Expiry,2Y,5Y\n1Y,100,111\n") and stored() == 111
    assert not feed.watch.seen.overridden(internals(feed.desk).session.engine.market)
    assert not feed.send("Expiry,2Y,5Y\n1Y,100,-112\n") and stored() == 111
    assert "line 2, column 5Y" in feed.watch.held


def test_a_fast_feed_is_read_in_full_only_when_more_than_its_prices_change(feed, monkeypatch):
    feed.start(quotes())
    full, read_files = [], watching.read_files
    monkeypatch.setattr(watching, "read_files", lambda *given: full.append(1) or read_files(*given))
    for price in (98.7, 98.715, 97.0):
        feed.rename(quotes(price))
        assert feed.poll(0.05) and feed.quote().value == price and feed.quote("EDZ07").value == 94.5
    assert not full
    for text in (quotes(9.7), quotes("98.7x"), quotes(98.7).replace("EDZ03", "EDH04")):
        feed.rename(text)
        feed.poll(0.05)
    assert len(full) == 3
