"""The limits on a date's quotes, on every way into a book. The quotes are made up."""

import datetime as dt
import math

import pytest

from desk import Desk, Quote
from desk.errors import InputError
from desk.market import limits
from desk.pricing.engine import Engine
from desk.workflows.imports import market_data
from tests.books import D, valued
from tests.workflows.imports.test_watching import Feed

TODAY = D("2003-09-26")
HEADER = "date,curve,kind,term,quote,end"


def factors(count, curve="SOFR", days=4):
    ends = {n: TODAY + dt.timedelta(days * n) for n in range(1, count + 1)}
    return [Quote(curve, "discount", f"P{n}", math.exp(-1e-4 * days * n), end=end) for n, end in ends.items()]


def lines(quotes):
    return [HEADER, *(f"{TODAY},{q.curve},{q.kind},{q.term},{q.value},{q.end or ''}" for q in quotes)]


def names(desk):
    return [row.quote.name for row in desk.valuation().quotes]


def volatilities(count):
    return [Quote("SOFR", "vol", f"{1 + n // 100}Wx{1 + n % 100}M", 90) for n in range(count)]


@pytest.mark.parametrize(
    ("quotes", "words"),
    [
        (lambda: factors(2_001), "the SOFR curve would have 2,001 quotes on 2003-09-26, and the limit is 2,000"),
        (lambda: factors(1_500) + factors(1_500, "FEDFUNDS"), "the limit is 3,000 for all of them together"),
        (lambda: volatilities(20_001), "20,001 volatilities on 2003-09-26, and the limit is 20,000"),
    ],
)
def test_too_many_quotes_are_refused_before_any_fit(textbook, monkeypatch, quotes, words):
    before = names(textbook)
    with monkeypatch.context() as patched, pytest.raises(InputError, match=words):
        patched.delattr(Engine, "with_market")
        textbook.add_quotes(*quotes())
    assert names(textbook) == before


def test_an_import_takes_none_of_a_curve_that_is_too_long(textbook, write):
    before, file = names(textbook), write(*lines([*factors(2_001), *factors(2, "FEDFUNDS")]))
    with pytest.raises(InputError, match="the limit is 2,000 a curve"):
        textbook.import_files(file)
    assert names(textbook) == before
    assert len(textbook.import_files(file, skip_bad=True).skipped) == 2_001
    assert set(names(textbook)) - set(before) == {"FEDFUNDS discount P1", "FEDFUNDS discount P2"}


def test_a_watch_holds_a_file_with_too_many_quotes(textbook, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "QUOTES_ON_A_CURVE", 50)
    before, feed = names(textbook), Feed(textbook, tmp_path / "feed.csv", monkeypatch)
    assert not feed.start("\n".join(lines(factors(51))) + "\n")
    assert "the limit is 50 a curve" in feed.watch.held
    assert names(textbook) == before


def test_a_book_that_is_already_past_the_limit_opens_and_takes_prices(textbook, write, monkeypatch):
    *held, extra = factors(13)
    textbook.add_quotes(*held)
    monkeypatch.setattr(limits, "QUOTES_ON_A_CURVE", 10)
    monkeypatch.setattr(limits, "QUOTES_ON_A_DATE", 10)
    with Desk.open(textbook.path) as desk:
        assert desk.set_quote("SOFR discount P12", 0.995).curve("SOFR")[-1].discount == pytest.approx(0.995)
        assert desk.import_files(write(*lines(held))).changed == {"quotes": 1}
        with pytest.raises(InputError, match="would have 13 quotes"):
            desk.add_quotes(extra)
        desk.remove_quotes("SOFR discount P1")
        assert len(desk.undo().curve("SOFR")) == 12


def test_a_discount_factor_for_each_month_of_fifty_years_is_taken(textbook):
    assert len(textbook.add_quotes(*factors(600, days=30)).curve("SOFR")) == 600


def test_the_bad_quote_of_a_long_curve_is_named():
    quotes = [*factors(150), Quote("SOFR", "swap", "40Y", 4), Quote("SOFR", "swap", "45Y", 45)]
    with pytest.raises(InputError, match="no curve fits SOFR swap 45Y"):
        valued(TODAY, [*quotes, Quote("SOFR", "swap", "50Y", 4)]).curve("SOFR")


def test_an_import_stops_looking_for_the_bad_quotes_of_a_long_curve(textbook, write, monkeypatch):
    monkeypatch.setattr(market_data, "_FITTING_BUDGET", 0)
    good = factors(20)
    quotes = [Quote("SOFR", "discount", q.term, 0.5, end=q.end) if n % 2 else q for n, q in enumerate(good)]
    skipped = textbook.import_files(write(*lines(quotes)), skip_bad=True).skipped
    assert (len(skipped), sum("too many SOFR quotes" in each for each in skipped)) == (20, 18)
