"""The book of unlike swaps as plain data, for a peer that cannot import SwapDesk."""

from desk.dates.schedules import FREQUENCIES
from desk.internals import internals
from desk.market.contracts import spec_of
from desk.trades.table import trade_of


def plain_data(valuation, edits):
    """Return the valuation's market and swaps, and every quote's value after each edit, which maps names to values."""
    engine = internals(valuation).engine
    market, pillars = engine.market, engine.calibration.used
    return {
        "date": str(market.date),
        "fixings": {str(date): rate for (_, date), rate in market.fixings.rates.items()},
        "quotes": [_quote(pillar) for pillar in pillars],
        "swaps": [_swap(trade_of(row).terms) for row in valuation.trades.terms.rows()],
        "edits": [[edit.get(each.name, market.quotes[each.name].value) for each in pillars] for edit in edits],
    }


def _quote(pillar):
    averaged = pillar.kind == "future" and spec_of(pillar.term).averaged
    period = {"start": str(pillar.start), "end": str(pillar.end)}
    return {"kind": pillar.kind, "term": pillar.term, "averaged": averaged, **period}


def _swap(terms):
    """The notional steps on every anniversary, and both legs pay on the same dates."""
    yearly = [terms.notional, *(level for _, level in terms.notional_steps)]
    return {
        "side": terms.side,
        "effective": str(terms.effective),
        "maturity": str(terms.maturity),
        "frequency": terms.fixed_frequency,
        "rate": terms.rate,
        "notionals": [level for level in yearly for _ in range(12 // FREQUENCIES[terms.fixed_frequency])],
    }
