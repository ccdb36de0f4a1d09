"""Reconcile a statement with the book: choose the trades, read the file, and settle whose side it is from."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from desk.arrays import Bools, uncollected
from desk.errors import InputError
from desk.files.records.reading import Context, File
from desk.files.statements.reading import read_statement
from desk.files.statements.statement import COMPARED, OF_A_POSITION, StatedTrade, Statement
from desk.files.statements.units import RATE_PLACES
from desk.pricing.engine import Engine
from desk.pricing.estimates import estimates_used
from desk.progress import Progress
from desk.risk.valuation import Valuation
from desk.text import counted, listed, quoted
from desk.trades.fields.registry import FIELDS
from desk.trades.products import Trait
from desk.workflows.closing.closes import Closes
from desk.workflows.imports.plan import options_of
from desk.workflows.open_book.names import NameBook, as_known
from desk.workflows.open_book.session import Session
from desk.workflows.reconciling.closed_values import changed_since_close, closed_values
from desk.workflows.reconciling.comparing import Comparison
from desk.workflows.reconciling.result import Reconciliation, SideError
from desk.workflows.reconciling.terms import OurTrades, from_the_other_side, standardise
from desk.workflows.reconciling.tolerance import Tolerance


class Reconciler:
    """A file that has been read for a book, and can be compared with it. Nothing is ever written."""

    @uncollected()
    def __init__(
        self,
        session: Session,
        names: NameBook,
        closes: Closes,
        file: File,
        options: Mapping[str, Any],
        progress: Progress,
    ) -> None:
        """`options` are those of an import. The file's open questions are left on `statement`."""
        self._session, self._names, self._file, self._progress = session, names, file, progress
        self._engine: Engine = session.current_engine()
        book, rates = session.book, self._engine.trades.rate
        with book.reading():
            remembered = book.remembered("columns"), frozenset(book.remembered("party"))
            context = Context(options_of(options), book.setup(), *remembered, progress)
            self._closed = closed_values(closes, self._engine.market.date)
        booked = {round(each, RATE_PLACES) for each in np.unique(rates[~np.isnan(rates)]).tolist()}
        self.statement: Statement = read_statement(file, context, self._engine.market.date, booked)
        for each in self.statement.trades:
            standardise(each)

    @uncollected()
    def compare(self, counterparty: str, tolerance: Tolerance, *, their_side: bool | None) -> Reconciliation:
        """Return the reconciliation. With `their_side` None, refuse a file that is plainly from their side."""
        statement, engine = self.statement, self._engine
        self._check_file()
        notes = [f"{each.short_name}: {note}" for each in statement.readings for note in each.notes]
        counterparty = as_known(counterparty, self._names.all()["counterparty"])
        stated = self._rows_of(counterparty, notes)
        chosen = self._chosen(counterparty, stated, notes)
        self._progress("Valuing the trades", 0.0)
        valuation = Valuation(engine, chosen=chosen)
        trades = OurTrades(valuation)
        if statement.names_the_desk:
            notes += ["FpML says which party is the desk, so its sides were not reversed"] if their_side else []
            their_side = False
        elif statement.addressee.casefold() == counterparty.casefold() != "":
            notes.append(f"it is the desk's own statement to {counterparty}, which says whose side its signs are from")
            their_side = False
        if their_side:
            stated = list(map(from_the_other_side, stated))
        elsewhere = self._elsewhere(chosen)

        def compared(rows: Sequence[StatedTrade]) -> Comparison:
            return Comparison(trades, rows, statement, elsewhere, tolerance, self._progress)

        found = compared(stated)
        warnings = _doubts_of_side(found, self._file.name, their_side=their_side)
        # A reversed trade with an upfront differs in two terms, so without an id it is not paired at all.
        if their_side is None and len(stated) > 2 * (agreeing := len(found.matches)):
            turned = len(compared(list(map(from_the_other_side, stated))).matches)
            if turned > max(1, 2 * agreeing):
                raise SideError(self._file.name, f"{turned:,} trades agree if it is reversed, and {agreeing:,} if not")
        if others := sorted(statement.dates - {valuation.date}):
            warnings.append(
                f"the file is of {listed(list(map(str, others)), 3)} and the book is on {valuation.date}, so trades "
                "and values may differ for that reason alone"
            )
        if statement.has_values:
            warnings += self._doubts_of_values(found, valuation)
        else:
            notes.append("values were not compared, since the file has no column that reads as pv")
            if unvalued := [each.id for each in found.matches if each.our_pv is None]:
                notes.append(f"these trades have no value in the book: {listed(unvalued)}")
        return Reconciliation(
            valuation.date,
            tuple(sorted(statement.dates)),
            counterparty,
            self._file.name,
            bool(their_side),
            float(tolerance.dollars),
            float(tolerance.bp),
            _compared(stated),
            tuple(found.matches),
            tuple(found.breaks),
            tuple(map(str, statement.bad)),
            tuple(warnings),
            (*found.notes, *notes),
        )

    def _check_file(self) -> None:
        """Refuse a file that cannot be read, or that has an open question."""
        readings = self.statement.readings
        if obstacles := self.statement.obstacles:
            raise InputError("\n".join(obstacles), "file")
        headings = {each.text.casefold() for reading in readings for each in reading.headings}
        for given in readings[0].context.options.columns:
            if given.strip().casefold() not in headings:
                raise InputError(f"{self._file.name} has no heading {quoted(given)} that can be mapped", "file")

    def _chosen(self, counterparty: str, stated: Sequence[StatedTrade], notes: list[str]) -> Bools:
        """Return which trades are the counterparty's.

        Futures are often booked with no counterparty. They stand against a broker that has none under its own name.
        """
        trades = self._engine.trades
        chosen: Bools = trades.counterparty == counterparty
        if self.statement.addressee and (omitted := chosen & trades.has(Trait.SECURITY, Trait.LISTED)).any():
            names = listed(trades.id[omitted].tolist(), 8)
            notes.append(f"left out, since a valuation statement has no securities or listed contracts: {names}")
            chosen &= ~omitted
        on_exchange = trades.has(Trait.LISTED)
        unnamed = on_exchange & (trades.counterparty == "")
        takes_unnamed = any(each.is_position for each in stated) and unnamed.any() and not (chosen & on_exchange).any()
        if not (takes_unnamed and all(each.is_position for each in stated)):
            self._names.require_known(counterparty=counterparty)
        if not takes_unnamed:
            return chosen
        notes.append(
            f"the book has no futures with {quoted(counterparty)}, so the file's were compared with the "
            f"{counted(int(unnamed.sum()), 'trade')} booked with no counterparty"
        )
        return np.where(unnamed, True, chosen)

    def _rows_of(self, counterparty: str, notes: list[str]) -> list[StatedTrade]:
        """Return the rows to compare. A file of the desk's whole book also has other counterparties' rows."""
        stated, own = self.statement.trades, counterparty.casefold()
        if all(each.counterparty.casefold() != own for each in stated):  # then the column names the desk, if anyone
            return stated
        others = {name.casefold() for name in self._names.all()["counterparty"]} - {own}
        trades = self._engine.trades
        ids, unnamed = (set(trades.id[trades.counterparty == name].tolist()) for name in (counterparty, ""))
        left = Counter[str]()
        kept = []
        for each in stated:
            is_others = each.counterparty.casefold() in others if each.counterparty else each.id in unnamed
            if is_others and each.id not in ids:
                left[each.counterparty or "(none)"] += 1
            else:
                kept.append(each)
        if left:
            notes.append(
                f"left out, as other counterparties': {counted(left.total(), 'row')} ({listed(list(left), 8)})"
            )
        return kept

    def _elsewhere(self, chosen: Bools) -> dict[str, str]:
        """Return what can be said of each trade of the book that is not among those being compared."""
        trades = self._engine.trades
        names = zip(trades.id[~chosen].tolist(), trades.counterparty[~chosen].tolist(), strict=True)
        found = {trade: f"is with {name or 'no counterparty'}" for trade, name in names}
        return found | dict.fromkeys(self._session.later, f"is dated after {self._engine.market.date}")

    def _doubts_of_values(self, found: Comparison, valuation: Valuation) -> list[str]:
        doubts = [*changed_since_close(self._closed, valuation), *valuation.warnings]
        if unvalued := [each.id for each in found.matches if each.their_pv is None]:
            doubts.append(f"the file gives no value for {listed(unvalued, 8)}, so only the terms were compared")
        if used := estimates_used(self._engine):
            doubts.append(used.warning)
        if self._session.scratch:
            doubts.append("scratch mode is on, so the desk's values are not those of the saved market")
        return doubts


def _is_mostly(opposite: Counter[bool]) -> bool:
    return opposite[True] > 2 * opposite[False]


def _doubts_of_side(found: Comparison, file: str, *, their_side: bool | None) -> list[str]:
    """Return a warning if most of the file is the reverse of the book. Refuse it if nobody has said whose it is."""
    sides, values = found.sides, found.values
    # One trade that is the wrong way round is more likely a break, unless its value is reversed too.
    if _is_mostly(sides) and (sides[True] > 1 or (_is_mostly(values) and their_side is None)):
        seen = f"{sides[True]:,} of {counted(sides.total(), 'trade')} found in it go the other way from the desk's"
    elif not sides.total() and _is_mostly(values):
        seen = f"{values[True]:,} of its {counted(values.total(), 'value')} are the opposite of the desk's"
    elif _is_mostly(values) and values[True] > 1:
        return [
            "the trades go the same way as the desk's, but most values have the other sign; if the file gives the "
            "values from the other side, read that column as pv (reversed)"
        ]
    else:
        return []
    if their_side is None:
        raise SideError(file, seen)
    return [f"the file was read as from {'their' if their_side else 'our'} side, and then {seen}"]


def _compared(stated: Sequence[StatedTrade]) -> tuple[str, ...]:
    """Return the columns in which any row was compared, in the order of a trades file."""
    names = set[str]().union(*(OF_A_POSITION if each.is_position else each.terms for each in stated))
    others = {
        "status": any(each.status is not None for each in stated),
        "pv": any(each.pv is not None for each in stated),
    }
    return (*(FIELDS[name].column for name in COMPARED if name in names), *filter(others.get, others))
