"""Published figures, each through the product's public calls."""

import numpy as np
import pytest
from pytest import approx

from desk import HullWhite, Quote
from desk.market.contracts import Contract
from tests.books import LIBOR, D, swap


class TestDealersSwap:
    """Receive 3.39% for five years on $200m, on 2003-09-26."""

    def test_discount_factors_and_par_rate(self, textbook):
        now = textbook.valuation()
        points = now.curve("IDEAL-3M", at=["2004-03-26", "2004-09-26", "2008-09-26"])
        assert [point.discount for point in points] == approx([0.9942499, 0.9875185, 0.8434727], abs=5e-8)
        assert now.trades.par_rate[0] == approx(0.033636, abs=5e-7)

    def test_profit(self, textbook):
        now = textbook.valuation()
        assert 1e4 * (0.0339 - now.trades.par_rate[0]) == approx(2.64, abs=0.005)
        assert 1e4 * now.pv / 200e6 == approx(12.28, abs=0.005)
        assert round(now.pv) == 245_639

    def test_one_sided_blips(self, textbook):
        assert [round(row.delta) for row in textbook.valuation(method="blip").ladder[:2]] == [-4_992, -4_991]

    @pytest.mark.parametrize("method", ["analytic", "blip"])
    def test_hedge(self, textbook, method):
        strip = [200, 196, 196, 193, 192, 189, 189, 185, 185, 182, 182, 179, 179, 175, 175, 172, 172, 169, 169]
        assert [-row.hedge for row in textbook.valuation(method=method).ladder] == [200, *strip, 0, 0, 0, 0, 0, 0]

    def test_the_other_printed_convexity_adjustments(self, textbook):
        futures = [row.quote for row in textbook.valuation().ladder[1:]]
        after = textbook.set_convexity({name: 0.8 * n for n, name in enumerate(futures)})
        assert after.curve("IDEAL-3M", at=["2008-09-26"])[0].discount == approx(0.8439988, abs=5e-8)
        assert after.trades.par_rate[0] == approx(0.033515, abs=5e-7)


def test_a_swap_as_a_string_of_fras(empty):
    empty.date = "2010-01-15"
    zeros = [3.2256, 3.6324, 4.0400, 4.4484, 4.8576]
    empty.add_quotes(*(Quote("IDEAL-12M", "zero", f"{n}Y", rate) for n, rate in enumerate(zeros, start=1)))
    terms = {"side": "pay", "notional": 100, "index": "IDEAL-12M"}
    par = empty.price(swap("2010-01-15", "2015-01-15", **terms)).trades.par_rate[0]
    flows = empty.price(swap("2010-01-15", "2015-01-15", par, **terms)).cash_flows()
    assert 100 * par == approx(4.780222, abs=5e-7)
    forwards = [3.225600, 4.040803, 4.860016, 5.683244, 6.510494]
    assert 100 * flows.rate[flows.leg == "floating"] == approx(forwards, abs=5e-7)
    exchanges = [-1.506043, -0.688493, 0.070855, 0.758737, 1.364944]
    assert flows.pv.reshape(5, 2).sum(axis=1) == approx(exchanges, abs=5e-7)


class TestRealStripOf2002:
    SERIALS = (("EDV02", 98.21), ("EDX02", 98.26), ("EDF03", 98.3), ("EDG03", 98.31))
    QUARTERLIES = """
        98.3 98.275 98.12 97.87 97.575 97.26 96.98 96.745 96.515 96.33 96.135 95.955 95.78 95.63 95.465 95.315
        95.16 95.025 94.88 94.74 94.595 94.48 94.375 94.28 94.185 94.1 94.005 93.925 93.865 93.82 93.755 93.7
        93.645 93.61 93.56 93.515 93.47 93.445 93.41 93.39
    """

    @pytest.fixture
    def desk(self, empty):
        strip = [(Contract(2002, 12).later(3 * n).code, float(p)) for n, p in enumerate(self.QUARTERLIES.split())]
        empty.date = "2002-10-11"
        empty.add_quotes(*(Quote(LIBOR, "future", code, price) for code, price in [*self.SERIALS, *strip]))
        for years in (1, 2, 3, 4, 5, 7, 10):
            empty.book(swap("2002-10-16", f"{2002 + years}-10-16"))
        return empty

    def test_par_rates_with_hull_white_convexity(self, desk):
        par = 100 * desk.set_hull_white(HullWhite(0.03, 0.017)).trades.par_rate
        assert par == approx([1.8230, 2.2513, 2.6888, 3.0570, 3.3718, 3.8713, 4.3118], abs=1e-4)
        assert par == approx([1.80, 2.22, 2.66, 3.04, 3.36, 3.89, 4.39], abs=0.08)  # the Federal Reserve's H.15

    def test_without_the_adjustment(self, desk):
        assert 100 * desk.valuation().trades.par_rate[-1] == approx(4.67, abs=0.01)


class TestSeasonedSwapOnAVendorsScreen:
    FACTORS = """
        2005-10-21 .999258  2005-11-14 .996614  2005-12-14 .993225  2006-01-17 .989193  2006-02-14 .985853
        2006-03-14 .982445  2006-04-14 .978239  2006-05-15 .974794  2006-06-14 .971079  2006-07-14 .967342
        2006-08-14 .963507  2006-09-14 .959660  2006-10-16 .955712  2007-10-15 .912185  2008-10-14 .869450
        2009-10-14 .829536  2010-10-14 .790131  2011-10-14 .752230  2012-10-15 .715816  2013-10-15 .679864
    """

    @pytest.fixture
    def now(self, empty):
        words = self.FACTORS.split()
        empty.date = "2005-10-14"
        pairs = zip(words[::2], words[1::2], strict=True)
        empty.add_quotes(*(Quote(LIBOR, "discount", end, float(factor), end=end) for end, factor in pairs))
        empty.set_fixing(LIBOR, "2005-09-26", 4)
        return empty.price(swap("2004-03-29", "2013-03-28", 0.03969, notional=3.3e6, calendar="NY"))

    def test_value_accrued_and_par_rate(self, now):
        assert round(now.pv) == -177_416
        assert now.trades.accrued[0] == approx(5_821.20 - 5_866.67, abs=0.005)
        assert 100 * now.trades.par_rate[0] == approx(4.834, abs=5e-4)

    def test_coupons(self, now):
        flows = now.cash_flows()
        fixed = dict(zip(map(str, flows.pay[flows.leg == "fixed"]), flows.amount[flows.leg == "fixed"], strict=True))
        unusual = dict.fromkeys(["2008-09-29", "2009-03-30", "2010-03-29"], 65_852.32)
        unusual |= {"2009-09-28": 64_760.85, "2010-09-28": 65_124.68}
        assert fixed == approx(dict.fromkeys(fixed, 65_488.50) | unusual, abs=0.006)
        assert (flows.pay[0], flows.amount[0]) == (np.datetime64(D("2005-12-28")), approx(-33_366.67, abs=0.005))
