"""The edits to the quotes that came before a trade was dealt, and so are no gain or loss of that trade."""

import numpy as np

from desk.arrays import Bools
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.risk.valuation import Valuation
from desk.trades.table import TradeTable
from desk.workflows.open_book.session import Session


class EarlierMoves:
    """For one date, the part of each trade's change in PV since the opening quotes that the desk did not hold.

    Taking it away leaves the gain on each trade's terms for as long as they held, so a booking changes nothing.
    """

    def __init__(self, session: Session) -> None:
        self._trades, self._version = session.engine.trades, session.last_version
        self._unheld: dict[str, float | None] = {}  # dollars by id, or None if the trade had no value at the time
        self._total: tuple[object, object, float | None] | None = None

    def note_trades(self, session: Session, opening: Market) -> None:
        """Take in the trades that have been booked or changed since the last call, at the saved quotes."""
        if (engine := session.engine).trades is self._trades:
            return
        old, since, now = self._trades, self._version, session.saved_market
        self._trades, self._version, self._total = engine.trades, session.last_version, None
        if (opening.every_quote, opening.parameters) == (now.every_quote, now.parameters):
            return
        ids = session.book.log.up_to(self._version).touched(since, now.date, now.date)
        were, are = (_moves(engine, trades, ids, opening, now) for trades in (old, engine.trades))
        for name in were | are:  # one that has left is kept, since an undo may bring it back
            was, move, unheld = (each.get(name, 0.0) for each in (were, are, self._unheld))
            self._unheld[name] = None if move is None or was is None or unheld is None else unheld + move - was

    def total(self, trades: TradeTable, counted: Bools | None) -> float | None:
        """Return the dollars for the trades that count, or None if they are not known. A quote edit reuses them."""
        if not self._unheld:
            return 0.0
        if not self._total or self._total[0] is not trades or self._total[1] is not counted:
            places = trades.places(self._unheld)
            own = [self._unheld[name] for name, at in places.items() if counted is None or counted[at]]
            self._total = trades, counted, None if None in own else sum(each or 0.0 for each in own)
        return self._total[2]


def _moves(engine: Engine, trades: TradeTable, ids: set[str], start: Market, end: Market) -> dict[str, float | None]:
    """Return the change in PV between two markets of those trades that have one of the ids."""
    if not (places := trades.places(ids)):
        return {}
    own = engine.with_only(trades.take(np.array(list(places.values()), np.int64)))
    first, last = (Valuation(own.with_market(each)).trades.pv for each in (start, end))
    return {name: None if np.isnan(move) else move for name, move in zip(places, (last - first).tolist(), strict=True)}
