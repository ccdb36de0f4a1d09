"""Work that the tests reuse is found again only for the same trades and market."""

from desk import Quote
from tests.books import LIBOR, D, swap, valued
from tests.pricing.reuse import reusing_compiled_work


def test_each_change_of_input_gives_what_a_fresh_engine_gives():
    def pv(date="2003-09-26", quote=2.0, fixing=0.011, rate=0.03):
        quotes = [Quote(LIBOR, "deposit", "3M", 1.1), Quote(LIBOR, "swap", "3Y", quote)]
        return valued(D(date), quotes, [swap("2003-08-14", "2005-08-14", rate)], {D("2003-08-12"): fixing}).pv

    changes = [{}, {"date": "2003-09-29"}, {"quote": 2.1}, {"fixing": 0.012}, {"rate": 0.031}]
    fresh = [pv(**each) for each in changes]
    with reusing_compiled_work():
        assert [pv(**each) for each in changes * 2] == fresh * 2
    assert len(set(fresh)) == len(changes)
