"""Each phrase of a line is marked as it is typed, and the word at the cursor is completed."""

from itertools import pairwise

import pytest

from desk.internals import internals
from desk.workflows.entry.completions import MARKET_WORDS, completions
from desk.workflows.entry.marks import MarkState, marks

NAMES = {"counterparty": ["Sample Bank", "Sample Airline", "3i Group"], "portfolio": ["Flow", "Front End"]}


@pytest.fixture
def market(desk):
    return internals(desk).session.engine.market


def marked(market, line, state):
    found = marks(line, market, NAMES)
    return {line[each.start :][: each.length]: each.meaning for each in found if each.state is state}


def test_each_phrase_is_marked_as_what_it_is(market):
    assert marked(market, "we pay 100 mio 6m fwd 10y 4.1 Sample Bank pls", MarkState.UNDERSTOOD) == {
        "we": "the desk",
        "pay": "the side",
        "100 mio": "a size",
        "6m": "the start",
        "fwd": "a forward start",
        "10y": "the term or maturity",
        "4.1": "the rate",
        "Sample Bank": "the counterparty Sample Bank",
        "pls": "chat, which changes no term",
    }


def test_only_the_words_at_fault_are_refused(market):
    for line, words in {
        "pay eur 100m 5y weekly 4.1": ["eur", "weekly"],
        "pay 100m 5y 7y ": ["7y"],
        "pay 100m 5y Sample Bank xyz ": ["xyz"],
        "pay 100m 5y; rec 50m gbp 10y": ["gbp"],
        "pay 50k 2s10s 41.5 Sample Bank": [],
        "pay 100m 5y vs rec 50m 10y": [],
        "buy 100 reds": [],
        "unwind T3 at 4.21": [],
    }.items():
        assert list(marked(market, line, MarkState.REFUSED)) == words, line


def test_a_word_that_is_being_typed_is_not_refused_yet(market):
    assert list(marked(market, "pay 100m 5y quar", MarkState.UNFINISHED)) == ["quar"]
    assert list(marked(market, "pay 100m quar 5y", MarkState.REFUSED)) == ["quar"]
    assert marked(market, "pay 100m 5y xyz ", MarkState.UNFINISHED) == {"xyz": "a new counterparty"}


def test_at_every_keystroke_the_marks_cover_the_words_once(market):
    line = 'cust pays $100 mio Z6Z7 mid - 0.25 s/q "Par Bank"; buy 10m T 4 1/2 5/15/36 @ 99-07 #Flow lookback=2'
    for end in range(len(line) + 1):
        found = marks(typed := line[:end], market, NAMES)
        assert all(first.start + first.length <= second.start for first, second in pairwise(found)), typed
        covered = {at for each in found for at in range(each.start, each.start + each.length)}
        assert all(at in covered or letter in " ;" for at, letter in enumerate(typed)), typed


def test_the_word_at_the_cursor_is_completed(market):
    for line, first in {
        "pay 100m 5y quar": "pay 100m 5y quarterly",
        "pay 100m 5y sample b": "pay 100m 5y Sample Bank",
        "pay 100m 5y airl": "pay 100m 5y Sample Airline",
        "pay 100m 5y 3i": 'pay 100m 5y "3i Group"',
        "pay 100m 5y #fr": 'pay 100m 5y #"Front End"',
        "pay 1bn fomc o": "pay 1bn fomc oct26",
        "pay 1bn sep": "pay 1bn sep26 fomc",
        "buy 100 sfrz": "buy 100 SFRZ6",
        "buy 100 tyz": "buy 100 TYZ6",
        "pay 100m 5y libor-6": "pay 100m 5y LIBOR-6M",
        "pay 100m 5y lookb": "pay 100m 5y lookback=",
        "pay 100m 5y stub=l": 'pay 100m 5y stub="long front"',
        "pay 100m 10y spreado": "pay 100m 10y spreadover",
    }.items():
        best = completions(line, len(line), market, NAMES)[0]
        assert line[: best.start] + best.text + line[best.start + best.length :] == first


def test_a_completion_replaces_the_whole_word_and_a_space_has_none(market):
    best = completions("pay mon5 100m", 7, market, NAMES)[0]
    assert (best.text, best.start, best.length) == ("monthly", 4, 4)
    assert completions("pay ", 4, market, NAMES) == completions("", 0, market, NAMES) == []


# These mean something only beside an option.
OPTION_WORDS = {
    "wide": "1y10y strangle 100 wide ",
    "zero cost": "5y collar 5 zero cost ",
    "solve strike": "5y cap solve strike 50c ",
    "midcurve": "1y1y5y payer midcurve ",
}


def test_every_word_that_is_offered_can_be_read(market):
    for word in MARKET_WORDS:
        line = OPTION_WORDS.get(word, f"5y 25k {word} ")
        reasons = marked(market, line, MarkState.REFUSED).values()
        assert not any("cannot be read" in each or "not known" in each for each in reasons), word
