"""The quick effect of a fixing on a large book, against compiling the whole book again."""

import pytest

from desk import Desk
from desk.internals import internals
from desk.market.market import MarketEdit
from desk.risk.valuation import Valuation
from desk.workflows.closing.refixing import Refixing


def test_every_trade_has_the_value_that_a_full_revaluation_gives(copy_book, tmp_path):
    with Desk.open(copy_book("sofr", tmp_path / "book.db")) as desk:
        engine = internals(desk).session.engine
    rates = {key: rate + 0.01 for key, rate in engine.market.fixings.rates.items()}
    market = MarketEdit(fixings=rates).applied_to(engine.market)
    full = Valuation(engine.with_market(market)).trades.pv
    assert abs(full - Valuation(engine).trades.pv).max() > 1_000
    assert Refixing(engine).on(market)[1] == pytest.approx(full, abs=1e-4)
