"""Whether the values that are reconciled are still those of the date's close, which a statement would give."""

import datetime as dt
from collections.abc import Mapping

from desk.risk.valuation import Valuation
from desk.text import counted, figure, listed
from desk.workflows.closing.closes import Closes

_SAME = 1.0  # dollars: a smaller difference in a trade's PV is not worth a warning


def closed_values(closes: Closes, date: dt.date) -> dict[str, float] | None:
    """Return the PV of each trade in that date's close, by id, or None if the date is not closed."""
    if not (heads := closes.standing(date, date)):
        return None
    columns = closes.trades(heads[0], ["id", "pv", "live"])
    return {name: pv for name, pv, live in zip(columns["id"], columns["pv"], columns["live"], strict=True) if live}


def changed_since_close(closed: Mapping[str, float] | None, valuation: Valuation) -> list[str]:
    """Return a warning if the close has another PV for any of these trades, or lacks one of them."""
    if closed is None:
        return []
    trades = valuation.trades
    moves = {
        name: pv - closed.get(name, 0.0) for name, pv in zip(trades.terms.id.tolist(), trades.pv.tolist(), strict=True)
    }
    if not (changed := sorted((name for name in moves if abs(moves[name]) >= _SAME), key=lambda n: -abs(moves[n]))):
        return []
    each = [f"{name} ({figure(moves[name], signed=True)})" for name in changed]
    return [
        f"our values are those of the book as it is now, and have changed since the close of {valuation.date} for "
        f"{counted(len(changed), 'trade')}: {listed(each)}"
    ]
