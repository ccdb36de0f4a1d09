"""Compile the same trades on the same market, and set up the same bootstrap, only once in a test process.

Hundreds of tests open the same samples. Both results depend only on their arguments and are never changed, so each is
kept under the whole of its arguments' contents: any other trade, quote, fixing or setting is worked out afresh. Curves
are still fitted, and trades valued, every time.
"""

from collections.abc import Callable
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, fields
from functools import lru_cache
from unittest.mock import patch

from desk.pricing.bootstrap.calibration import Calibration
from desk.pricing.compiled import CompiledTrades
from desk.progress import quiet

_MOST_TRADES = 1_000  # a larger book is seldom seen twice, and reports its progress
_compile, _set_up = CompiledTrades.of, Calibration.__init__


@dataclass(frozen=True)
class _Work:
    contents: tuple
    do: Callable = field(compare=False)


@lru_cache(600)
def _result(work):
    return work.do()


def _market_contents(market):
    fixings = market.fixings
    series = tuple((name, dates.tobytes(), rates.tobytes()) for name, (dates, rates) in sorted(fixings._series.items()))
    others = [getattr(market, each.name) for each in fields(market) if each.name not in ("fixings", "setup")]
    return series, repr((fixings.estimates, fixings.estimated, market.setup.parts, market.setup.numbers, others))


def _table_contents(trades):
    columns = (getattr(trades, each.name) for each in fields(trades))
    return tuple(tuple(column.tolist()) if column.dtype == object else column.tobytes() for column in columns)


def _compiled(trades, market, until=None, progress=quiet):
    if len(trades) > _MOST_TRADES:
        return _compile(trades, market, until, progress)
    contents = "trades", _table_contents(trades), _market_contents(market), until
    # A copy, so that a test can still tell by identity whether the product has compiled the trades again.
    return copy(_result(_Work(contents, lambda: _compile(trades, market, until))))


def _calibration(self, market, failures, prepared=None):
    def set_up():
        _set_up(self, market, failures, prepared)
        return dict(vars(self))

    if failures:
        set_up()
    else:
        # `suits` knows its own market's fixings and setup by their identity.
        vars(self).update(_result(_Work(("bootstrap", _market_contents(market)), set_up)), _market=market, _failures={})


@contextmanager
def reusing_compiled_work():
    with patch.object(CompiledTrades, "of", _compiled), patch.object(Calibration, "__init__", _calibration):
        yield
