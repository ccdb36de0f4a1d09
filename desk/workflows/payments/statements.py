"""A valuation statement for one counterparty, and the letter that is made of it."""

import datetime as dt
import os
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from desk.arrays import Floats, as_dates
from desk.files.export.letters import Letter, save_letter
from desk.files.export.reports import Column
from desk.risk.payments.legs import to_cents
from desk.risk.payments.netting import COUNTERPARTY, DESK, PaymentPart
from desk.text import counted, figure, listed, shifted
from desk.trades.products import PRODUCTS
from desk.trades.table import TradeTable
from desk.workflows.payments.schedule import Payments
from desk.workflows.payments.statement_terms import direction, other_terms

SIDES = (DESK, COUNTERPARTY)
_NO_VALUE, _INCOMPLETE = "No value", "Incomplete"
_COLUMNS = (
    *(Column("id", "Trade"), Column("product", "Product"), Column("direction", "Direction")),
    *(Column("trade_date", "Traded"), Column("effective", "Start"), Column("maturity", "Maturity")),
    *(Column("notional", "Notional $", 0), Column("rate", "Rate %", 5), Column("index", "Index")),
    *(Column("clean_pv", "Clean PV $", 2), Column("accrued", "Accrued $", 2), Column("pv", "PV $", 2)),
    Column("other_terms", "Other terms"),
)


class StatementLine(NamedTuple):
    """One trade in a statement. Its amounts are dollars to the statement's side, or None if it has no value.

    Attributes:
        id, product: The trade's id, and the name of its product.
        direction: What the desk does, such as "We pay fixed".
        trade_date, effective, maturity: Its dates, or None where it has none.
        notional: The notional on the statement's date, after any steps.
        rate: The fixed rate or the strike rate, as a decimal, or None.
        index_name: The floating index.
        clean_pv, accrued, pv: The clean PV, the accrued interest, and their sum, each to the cent.
        other_terms: The rest of its terms, as text.
    """

    id: str
    product: str
    direction: str
    trade_date: dt.date | None
    effective: dt.date | None
    maturity: dt.date | None
    notional: float
    rate: float | None
    index_name: str
    clean_pv: float | None
    accrued: float | None
    pv: float | None
    other_terms: str


@dataclass(frozen=True)
class Statement:
    """The value of one counterparty's trades on a date. Amounts are dollars to `side`, to the cent.

    Attributes:
        counterparty, date: Whom it is for, and the date of the values.
        closed: Whether the figures are those that the date's close froze. Otherwise they are live.
        side: Whose side the signs are from: "desk" or "counterparty".
        sender: The desk's name as the reader knows it, or "".
        trades: A line for each trade.
        clean_pv, accrued, pv: The sums of the lines. They are None unless `complete`.
        collateral: The collateral that `side` holds. It is negative if that side has posted it.
        complete: Whether every trade has a value.
        problems: The reasons that trades have no value, as text. They are for the desk, and are in no file.
        warnings: What the desk should know before it sends the statement, as text. They are in no file either.
        sample: Whether it comes from a sample book, which the file then says.
        corrections: The corrections of earlier payments that fall due on the date, each a part of a net payment.
            They are not in the PV.
    """

    counterparty: str
    date: dt.date
    closed: bool
    side: str
    sender: str
    trades: tuple[StatementLine, ...]
    collateral: float
    problems: tuple[str, ...]
    warnings: tuple[str, ...]
    sample: bool = False
    corrections: tuple[PaymentPart, ...] = ()

    @property
    def complete(self) -> bool:
        return all(each.pv is not None for each in self.trades)

    @property
    def clean_pv(self) -> float | None:
        return self._total("clean_pv")

    @property
    def accrued(self) -> float | None:
        return self._total("accrued")

    @property
    def pv(self) -> float | None:
        return self._total("pv")

    def __str__(self) -> str:
        total = "no total" if self.pv is None else f"PV {figure(self.pv, 2)} to the {self.side}"
        basis = f"at the close of {self.date}" if self.closed else f"live on {self.date}"
        owed = _owed(self.corrections)
        if self.corrections:
            total += f", and corrections of {'an unknown amount' if owed is None else figure(owed, 2)} are due"
        return f"{self.counterparty}, {basis}: {counted(len(self.trades), 'trade')}, {total}."

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the statement as a file that can be sent to the counterparty.

        Args:
            path: The file to write. Its name ends in .html or .xlsx.
        """
        save_letter(letter_of(self), Path(path))

    def _total(self, name: str) -> float | None:
        return sum(round(100 * getattr(each, name)) for each in self.trades) / 100 if self.complete else None


class Marks(NamedTuple):
    """One counterparty's trades with their figures, in dollars to the desk. NaN marks a trade that has no value."""

    trades: TradeTable
    pv: Floats
    accrued: Floats
    outstanding: Floats


def lines_of(marks: Marks, date: dt.date, sign: int, novated: Collection[str]) -> tuple[StatementLine, ...]:
    """Return a line for each trade that is still running or has something left to pay. `sign` multiplies the values."""
    trades, valued = marks.trades, np.isfinite(marks.pv + marks.accrued)
    last_day = np.where(trades.type == "fra", trades.effective, trades.maturity)
    over = (trades.status != "") | (last_day <= as_dates(date))
    pv, accrued = (sign * to_cents(np.where(valued, each, 0.0)) for each in (marks.pv, marks.accrued))
    kept = np.flatnonzero(~(over & valued & (pv == 0)))
    lines = []
    for at, row in zip(kept.tolist(), trades.take(kept).rows(), strict=True):
        cents = pv[at] - accrued[at], accrued[at], pv[at]
        clean, interest, whole = (int(each) / 100 if valued[at] else None for each in cents)
        line = StatementLine(
            *(row["id"], PRODUCTS[row["type"]].title, direction(row)),
            *(row["trade_date"], row["effective"], row["maturity"]),
            notional=float(marks.outstanding[at]) if row["notional_steps"] else row["notional"],
            rate=row["rate"],
            index_name=row["index"],
            clean_pv=clean,
            accrued=interest,
            pv=whole,
            other_terms=other_terms(row, date, novated=row["id"] in novated),
        )
        lines.append(line)
    return tuple(lines)


def corrections_in(payments: Payments, sign: int) -> tuple[PaymentPart, ...]:
    """Return the parts that correct earlier payments. `sign` multiplies their amounts."""
    return tuple(
        part if part.cents is None else part._replace(cents=sign * part.cents, amount=sign * part.cents / 100)
        for net in payments.rows
        for part in net.parts
        if part.corrects
    )


def _owed(corrections: Collection[PaymentPart]) -> float | None:
    known = all(each.cents is not None for each in corrections)
    return sum(each.cents or 0 for each in corrections) / 100 if known else None


def _correction_in_words(part: PaymentPart, side: str) -> str:
    what = f"Correction to trade {part.id}, {part.leg} payment of {part.corrects}"
    if part.amount is None:
        return f"{what}: we cannot yet give the amount."
    who = "you owe us" if (part.amount > 0) == (side == DESK) else "we owe you"
    return f"{what}: {who} ${figure(abs(part.amount), 2)}."


def letter_of(statement: Statement) -> Letter:
    """Return all that the counterparty is shown. The statement's problems and warnings are no part of it."""
    party, pv, held = statement.counterparty, statement.pv, statement.collateral
    we = f"us ({statement.sender})" if statement.sender else "us"
    ours = statement.side == DESK
    facts = {"To": party, **({"From": statement.sender} if statement.sender else {}), "Date": str(statement.date)}
    facts["Figures"] = (
        f"Closing values, as at our close of {statement.date}."
        if statement.closed
        else f"Live values. We have not closed {statement.date}, so they may change."
    )
    facts["Signs"] = (
        f"From our side: a positive value is owed by {party} to {we}."
        if ours
        else f"From your side: a positive value is owed to {party} by {we}."
    )
    figures: dict[str, float | str] = {"Total PV $": _INCOMPLETE if pv is None else pv}
    if held:
        figures[f"Collateral held by {'us' if (held > 0) == ours else 'you'} $"] = abs(held)
        figures["PV after collateral $"] = _INCOMPLETE if pv is None else round(pv - held, 2)
    if statement.corrections:
        owed = _owed(statement.corrections)
        figures["Corrections due, not in the PV $"] = _INCOMPLETE if owed is None else owed
    unvalued = [each.id for each in statement.trades if each.pv is None]
    alert = f"This statement is incomplete, and has no total. We could not value {counted(len(unvalued), 'trade')}: "
    sums = (_INCOMPLETE if each is None else each for each in (statement.clean_pv, statement.accrued, pv))
    notes = [
        *(_correction_in_words(each, statement.side) for each in statement.corrections),
        *([] if statement.trades else [f"We have no open trade with you on {statement.date}."]),
        *([] if held else ["Neither side holds collateral."]),
        "Amounts are in US dollars. PV is the present value at mid-market, and is the clean PV plus accrued interest. "
        "It leaves out payments due on or before the date.",
        "Securities and exchange-traded contracts are not included. These values are not an offer to deal.",
    ]
    return Letter(
        title="Valuation statement" + (" (sample book: the trades are made up)" if statement.sample else ""),
        facts=facts,
        alert=f"{alert}{listed(unvalued)}." if unvalued else "",
        figures=figures,
        columns=_COLUMNS,
        rows=list(map(_cells, statement.trades)),
        total=["Total", counted(len(statement.trades), "trade"), *[None] * 7, *sums, None],
        notes=notes,
    )


def _cells(line: StatementLine) -> list[object]:
    cells: dict[str, object] = line._asdict() | {"rate": None if line.rate is None else shifted(line.rate, 2)}
    unknown = dict.fromkeys(("clean_pv", "accrued", "pv"), _NO_VALUE) if line.pv is None else {}
    return list((cells | unknown).values())
