"""What the window shows of a shift before it is made."""

from collections.abc import Sequence
from dataclasses import dataclass

from desk.files.export.reports import Column, Report
from desk.internals import internals
from desk.risk.valuation import Valuation
from desk.text import figure
from desk.workflows.desk import Desk
from desk.workflows.entry.typed_prices import shown_value
from desk.workflows.market.shifting import shift_of

_COLUMNS = (Column("quote", "Quote"), Column("old", "Now"), Column("new", "After"), Column("move", "Rate chg bp"))


@dataclass(frozen=True)
class ShiftPreview:
    table: Report  # a row for each quote that moves
    gain: float | None  # the change in the whole book's PV; None unless every trade can be valued at once
    largest: float  # the size of the largest move, in bp


def preview_shift(desk: Desk, shifts: str, on: Sequence[str], patience: float) -> ShiftPreview:
    """Work out a shift, and save nothing. It is refused as the shift itself would be.

    Slow models get `patience` seconds for each of the two valuations.
    """
    session = internals(desk).session
    engine = session.quoted_engine()
    shift = shift_of(engine, shifts, on)
    old, new = (Valuation(each.within(patience)) for each in (engine, session.tried(shift.step.edit)))
    rows = [
        (
            name,
            shown_value(engine.market.quote(name)),
            shown_value(quote),
            figure(shift.moves[name], 2, signed=True) if name in shift.moves else None,
        )
        for name, quote in shift.step.edit.quotes.items()
        if quote
    ]
    gain = new.pv - old.pv if old.complete and new.complete else None
    return ShiftPreview(
        Report("Shifted quotes", "quotes", _COLUMNS, rows), gain, max(map(abs, shift.moves.values()), default=0.0)
    )
