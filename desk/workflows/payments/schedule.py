"""The payments of a range of dates, with what a reader must know about them."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from desk.arrays import Ints, as_dates
from desk.market.credit import Agreement
from desk.pricing.engine import Engine
from desk.pricing.exercises import next_exercises
from desk.progress import Progress
from desk.risk.payments.corrections import CloseHistory, with_corrections
from desk.risk.payments.legs import ESTIMATED, MISSING, leg_payments
from desk.risk.payments.netting import NetPayment, net_payments
from desk.text import counted, listed
from desk.trades.products import Trait
from desk.trades.timeline import Timeline

_MARGIN = (
    "Futures' margin goes to the clearing house, and is not here. It is in each close's cash: see "
    "'Last close: cash' in the P&L tab, or run swapdesk closed cash."
)
_SETTLING = 30  # days after its maturity by which a trade has paid everything
_NO_CLOSE = "No day has been closed, so past payments follow the book as it is now, with any corrections."
_CORRECTIONS = (
    "A past payment stays as it fell due, unless its close is restated. A correction to it is paid on the date of the "
    "close that books it."
)


@dataclass(frozen=True)
class Payments:
    """The payments of a range of dates. Amounts are to the desk.

    Attributes:
        start, end: The first and the last date of the range.
        date: The market date, whose curves project the amounts that have not fixed.
        counterparty: The counterparty that was asked for, or None for all.
        rows: The net amount of each date and counterparty, in that order.
        cents: The sum of the net amounts, in whole cents. It is None unless `complete`.
        amount: The same in dollars.
        complete: Whether every payment has an amount.
        problems: The reasons that some have none, as text.
        warnings: Reasons that the payments may yet change, as text.
        notes: What the payments leave out, as text.
    """

    start: dt.date
    end: dt.date
    date: dt.date
    counterparty: str | None
    rows: tuple[NetPayment, ...]
    problems: tuple[str, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def complete(self) -> bool:
        return not self.problems

    @property
    def cents(self) -> int | None:
        return sum(each.cents or 0 for each in self.rows) if self.complete else None

    @property
    def amount(self) -> float | None:
        return None if self.cents is None else self.cents / 100


def payments_between(
    start: dt.date,
    end: dt.date,
    counterparty: str | None,
    timeline: Timeline,
    engine: Engine,
    agreements: Mapping[str, Agreement],
    history: CloseHistory | None,
    progress: Progress,
) -> Payments:
    """Return the payments of the timeline's trades, or of those with one counterparty. The store is not read."""
    versions, date = timeline.versions, engine.market.date
    if counterparty is not None:
        timeline = timeline.only(versions.counterparty == counterparty)
    issuers = counterparty is None
    legs, _ = leg_payments(timeline, engine, start, end, progress, issuers=issuers)
    if history:
        legs = with_corrections(legs, timeline, engine, history, (start, end), progress, issuers=issuers)

    def whose(rows: Ints, noun: str = "trade") -> str:
        ids = list(dict.fromkeys(versions.id[rows].tolist()))
        return f"{counted(len(ids), noun)}: {listed(ids)}"

    missing, corrections = legs.take(legs.status == MISSING), legs.take(~np.isnat(legs.corrects))
    problems = [
        f"{reason}, so an amount is unknown for {whose(missing.version[missing.lacks == reason])}"
        for reason in dict.fromkeys(missing.lacks.tolist())
    ]
    warnings = []
    if history and len(waiting := corrections.version[corrections.pay == as_dates(history.next_close)]):
        warnings.append(
            f"the next close, taken to be of {history.next_close}, has yet to book the corrections of {whose(waiting)}"
        )
    if len(estimated := legs.version[legs.status == ESTIMATED]):
        warnings.append(f"enter the published fixings, since an estimate sets a payment of {whose(estimated)}")

    # Nobody knows what an option will pay until its exercise is recorded.
    first, after = timeline.lifetimes()
    options = np.flatnonzero((first < after) & (after > as_dates(end)) & versions.has(Trait.EXPIRES))
    coming = next_exercises(versions.take(options), engine.market)
    rows = options[coming.row]
    matters = (coming.date <= as_dates(end)) & ~(versions.maturity[rows] + _SETTLING < as_dates(start))
    if len(overdue := rows[matters & (coming.date < as_dates(date))]):
        problems.append(
            f"no exercise or expiry is on record, so payments may be left out for {whose(overdue, 'option')}"
        )
    if len(undecided := rows[matters & (coming.date >= as_dates(date))]):
        warnings.append(f"an exercise by {end} would add payments for {whose(undecided, 'option')}")

    notes = [_MARGIN] if versions.is_future.any() else []
    notes += [_CORRECTIONS if history else _NO_CLOSE] if start < date or len(corrections.pay) else []
    found = net_payments(legs, versions, agreements)
    return Payments(start, end, date, counterparty, found, tuple(problems), tuple(warnings), tuple(notes))
