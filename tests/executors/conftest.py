import shutil
from dataclasses import fields, is_dataclass

import numpy as np
import pytest

from desk import Agreement, Desk, Quote, Swaption
from tests.books import LIBOR, swap
from tests.histories import book_with_history


@pytest.fixture(scope="session")
def _past(tmp_path_factory):
    with book_with_history(tmp_path_factory.mktemp("past") / "book.db", 12) as desk:
        for name, rate in (("ABC", 0.014), ("XYZ", 0.016)):
            desk.book(swap("2013-12-27", "2016-06-27", rate, notional=200e6), counterparty=name)
            desk.set_agreement(name, Agreement(netting=True, credit_spread=0.01, limit=1e9))
        desk.date = desk.dates[-1]
        desk.add_quotes(Quote(LIBOR, "vol", "1Yx2Y", 80))
        life = {"effective": "2014-09-17", "maturity": "2016-09-17", "rate": 0.017, "index": LIBOR}
        desk.book(Swaption(side="pay", position="long", notional=50e6, exercise="bermudan", **life), counterparty="ABC")
    return desk.path


@pytest.fixture
def past(_past, tmp_path):
    """Twelve made-up days, two counterparties' swaps, and a Bermudan that was dealt on the last day."""
    with Desk.open(shutil.copy(_past, tmp_path / "past.db")) as desk:
        yield desk


def _bits(found):
    if is_dataclass(found):
        return [_bits(getattr(found, each.name)) for each in fields(found)]
    if isinstance(found, list | tuple):
        return [_bits(each) for each in found]
    return found.tobytes() if isinstance(found, np.ndarray) else repr(found)


@pytest.fixture
def every_run():
    """Gives the result of each kind of heavy run on `past`, in a form that is equal only if every bit is."""

    def every_run(risk):
        var, backtest = risk.var(0.9), risk.backtest()
        assert len(var.date) == backtest.days == 11
        exposure = risk.future_exposure("ABC", paths=500, seed=7)
        return _bits([risk.scenarios(["+25", "1Y=-5, 3Y=+5", "nonsense", "+90000"]), var, backtest, exposure])

    return every_run
