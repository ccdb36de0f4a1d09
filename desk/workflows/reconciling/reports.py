"""A reconciliation as a table of breaks, and as a workbook."""

from dataclasses import replace
from pathlib import Path

from desk.errors import DeskError
from desk.files.export.reports import Column, Report, Shown
from desk.files.export.saving import write_whole
from desk.progress import Progress
from desk.workflows.reconciling.result import KINDS, Reconciliation
from desk.workflows.reconciling.tolerance import Tolerance

_IDS = (Column("id", "Our id"), Column("their_id", "Their id"))
_VALUES = (Column("our_pv", "Our PV $", 0), Column("their_pv", "Their PV $", 0))
_DIFFERENCE, _MATCHED_BY = Column("difference", "Theirs - ours $", 0), Column("matched_by", "Matched by")
_BREAKS = (
    Column("kind", "Break"),
    *_IDS,
    Column("fields", "Fields"),
    *_VALUES,
    _DIFFERENCE,
    _MATCHED_BY,
    Column("place", "In the file"),
    Column("detail", "Detail"),
)


class _Names(tuple[str, ...]):
    """Names that are a list in JSON, and one text in CSV."""

    def __str__(self) -> str:
        return "|".join(self)


def title_of(found: Reconciliation) -> str:
    return f"Reconciliation with {found.counterparty or 'no counterparty'} on {found.date}"


def basis_of(found: Reconciliation) -> str:
    """Return the sentence that says how the file was read, and what tolerance applied."""
    dates = f", of {', '.join(map(str, found.their_dates[:3]))}," if found.their_dates else ""
    read = f"{Path(found.file).name}{dates} was read as from {'their' if found.their_side else 'our'} side."
    if "pv" not in found.compared:
        return f"{read} No values were compared."
    return f"{read} Values are to the desk, and the tolerance is {Tolerance(found.tolerance, found.tolerance_bp)}."


def remarks_of(found: Reconciliation) -> list[str]:
    """Return the warnings, the columns that were compared and the notes, as lines."""
    return [
        *(f"Warning: {each}" for each in found.warnings),
        f"Compared: {', '.join(found.compared) or 'ids alone'}",
        *(f"Note: {each}" for each in found.notes),
    ]


def breaks_report(found: Reconciliation) -> Report:
    """Return the breaks. The rows that were not read, the warnings and the notes follow the table."""
    rows = [
        [_Names(each.fields) if column.key == "fields" else getattr(each, column.key) for column in _BREAKS]
        for each in found.breaks
    ]
    names = ("date", "their_dates", "counterparty", "file", "their_side", "tolerance", "tolerance_bp", "compared")
    facts = {name: getattr(found, name) for name in (*names, "matched", "agrees", "unread", "warnings", "notes")}
    # The detail names the fields, so people are not shown them twice.
    columns = [Column(each.key) if each.key == "fields" else each for each in _BREAKS]
    shown = Shown(columns, [[KINDS[each.kind], *row[1:]] for each, row in zip(found.breaks, rows, strict=True)])
    notes = ["", *(f"Not read: {each}" for each in found.unread), *remarks_of(found)]
    lead = [f"{found}.", basis_of(found)]
    return Report(title_of(found), "breaks", _BREAKS, rows, facts, notes=notes, lead=lead, shown=shown)


def matches_report(found: Reconciliation) -> Report:
    rows = [
        (each.id, each.their_id, *pvs, None if pvs[0] is None or pvs[1] is None else pvs[1] - pvs[0], each.matched_by)
        for each in found.matches
        for pvs in [(each.our_pv, each.their_pv)]
    ]
    return Report("Matched", "Matched", (*_IDS, *_VALUES, _DIFFERENCE, _MATCHED_BY), rows)


def unread_report(found: Reconciliation) -> Report:
    return Report("Not read", "Not read", [Column("row", "Row, and why it was not read")], [*zip(found.unread)])


def save_workbook(found: Reconciliation, path: Path, progress: Progress) -> None:
    """Write a sheet each for the summary, the breaks, the terms that differ, the matches and the rows not read."""
    from desk.files.export.workbook_writer import workbook_of  # xlsxwriter is slow to import

    if path.suffix.lower() in (".csv", ".txt", ".xls"):
        raise DeskError(f"{path} would hold a workbook; end its name with .xlsx")
    if path.resolve() == Path(found.file).resolve():
        raise DeskError(f"{path} is the file that was reconciled, and will not be written over")
    counts = [
        ("Matched", found.matched),
        *(
            (f"Breaks: {words.lower()}", sum(each.kind == kind for each in found.breaks))
            for kind, words in KINDS.items()
        ),
        ("Rows not read", len(found.unread)),
    ]
    columns = Column("result", "Result"), Column("count", "Count", 0)
    summary = Report(title_of(found), "Summary", columns, counts, notes=[basis_of(found), *remarks_of(found)])
    shown = breaks_report(found).as_shown()
    breaks = replace(shown, title="Breaks", key="Breaks", columns=_BREAKS, notes=())
    terms = Report(
        "Terms",
        "Terms",
        (*_IDS, Column("field", "Field"), Column("ours", "Ours"), Column("theirs", "Theirs")),
        [(each.id, each.their_id, *vars(term).values()) for each in found.breaks for term in each.differences],
    )
    write_whole(workbook_of([summary, breaks, terms, matches_report(found), unread_report(found)], progress), path)
