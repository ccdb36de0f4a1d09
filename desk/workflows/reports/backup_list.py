"""The list of a book's backups."""

from desk.files.export.reports import Column, Report
from desk.store.address import Address
from desk.store.backups import folder_of
from desk.store.rotation.listing import backups_of


def backups_report(book: Address) -> Report:
    found, folder = backups_of(book), folder_of(book)
    columns = [
        *(Column("name", "Backup"), Column("saved_at", "Saved, UTC"), Column("megabytes", "MB", 1)),
        *(Column("state", "State"), Column("whole")),
    ]
    rows = [
        (each.file.name, f"{each.saved_at:%Y-%m-%d %H:%M:%S}", each.size / 1e6, each.state, each.is_whole)
        for each in found
    ]
    where = f"They are in {folder}" if found else f"There are none in {folder}. A close makes one, and so does backup."
    faults = [each.explanation for each in found if each.fault or each.changed]
    return Report("Backups", "backups", columns, rows, {"folder": str(folder)}, notes=[where, *faults])
