"""The result of a reconciliation."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

from desk.errors import InputError
from desk.text import counted

BreakKind = Literal["only_ours", "only_theirs", "terms", "value"]
KINDS: dict[BreakKind, str] = {
    "only_ours": "Only ours",
    "only_theirs": "Only theirs",
    "terms": "Terms",
    "value": "Value",
}


class SideError(InputError):
    """The file is plainly from the counterparty's side, and the user has not said whose it is."""

    def __init__(self, file: str, evidence: str) -> None:
        finding = f"{file} seems to be from the counterparty's side, since {evidence}"
        super().__init__(f"{finding}; give --their-side if it is, or --our-side if it is not", "their_side")
        self.finding = finding


@dataclass(frozen=True)
class Difference:
    """One term on which the two sides disagree.

    Attributes:
        field: Its column in a trades file.
        ours, theirs: The two values as a trades file writes them, from the desk's side. Rates are in percent.
    """

    field: str
    ours: str
    theirs: str

    def __str__(self) -> str:
        return f"{self.field}: ours {self.ours or 'none'}, theirs {self.theirs or 'none'}"


@dataclass(frozen=True)
class Break:
    """A trade, or a futures position, on which the book and the statement disagree.

    Attributes:
        kind: One of "only_ours", "only_theirs", "terms" and "value".
        id: The desk's id of the trade, or the contract of a position. It is None for "only_theirs".
        their_id: The file's id, or the contract. It is None for "only_ours", and where the file has no ids.
        fields: The columns that differ, such as ("rate",). A break in value has ("pv",).
        differences: Each term that differs, with both sides' values.
        our_pv, their_pv: The two values in dollars to the desk. Each is None where that side has none.
        difference: Their value less ours, or None unless both have one.
        matched_by: How the two were paired: "id", "terms", "near" or "contract". It is None if they were not.
        place: The line of the file, or its sheet and row. It is None for "only_ours".
        detail: What disagrees, in words.
    """

    kind: BreakKind
    id: str | None
    their_id: str | None
    fields: tuple[str, ...] = ()
    differences: tuple[Difference, ...] = ()
    our_pv: float | None = None
    their_pv: float | None = None
    matched_by: str | None = None
    place: str | None = None
    detail: str = ""

    @property
    def difference(self) -> float | None:
        return None if self.our_pv is None or self.their_pv is None else self.their_pv - self.our_pv


@dataclass(frozen=True)
class Match:
    """A trade, or a futures position, on which the book and the statement agree.

    Attributes:
        id, their_id, our_pv, their_pv, matched_by: As in a break.
        trades: The number of the desk's trades in it, which is 1 except for a position.
    """

    id: str
    their_id: str | None
    our_pv: float | None
    their_pv: float | None
    matched_by: str
    trades: int = 1


@dataclass(frozen=True, repr=False)
class Reconciliation:
    """How a statement compares with the desk's trades with one counterparty.

    Attributes:
        date: The market date, on which the desk's trades were valued.
        their_dates: The valuation dates that the file gives, if any.
        counterparty, file: Their names.
        their_side: Whether the file was read as being from the counterparty's side.
        tolerance, tolerance_bp: Values agree within the larger of these dollars and these basis points of DV01.
        compared: The columns that were compared.
        matched: The number of the desk's trades that agree in every column that was compared.
        matches: Those trades, with futures as one position in each contract.
        breaks: What disagrees. Within each kind, the largest in dollars comes first.
        unread: Each row that could not be read or is not in dollars, with its place and the reason.
        agrees: Whether there is no break and no such row.
        warnings: Reasons to distrust the result, such as a file of another date.
        notes: What was passed over or left out, as text.
    """

    date: dt.date
    their_dates: tuple[dt.date, ...]
    counterparty: str
    file: str
    their_side: bool
    tolerance: float
    tolerance_bp: float
    compared: tuple[str, ...]
    matches: tuple[Match, ...]
    breaks: tuple[Break, ...]
    unread: tuple[str, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def matched(self) -> int:
        return sum(each.trades for each in self.matches)

    @property
    def agrees(self) -> bool:
        return not (self.breaks or self.unread)

    def __str__(self) -> str:
        counts = {words.lower(): sum(each.kind == kind for each in self.breaks) for kind, words in KINDS.items()}
        kinds = ", ".join(
            f"{count:,} {words if words.startswith('only') else f'in {words}'}"
            for words, count in counts.items()
            if count
        )
        breaks = f"{counted(len(self.breaks), 'break')} ({kinds})" if self.breaks else "no breaks"
        unread = f", and {counted(len(self.unread), 'row')} not read" if self.unread else ""
        return f"{counted(self.matched, 'trade')} matched, with {breaks}{unread}"

    def __repr__(self) -> str:
        return f"<Reconciliation {self.date}: {self}>"
