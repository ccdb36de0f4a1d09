"""The list of a shared book's users and their roles."""

from desk.files.export.reports import Column, Report
from desk.store.access.members import Staff


def staff_report(staff: Staff) -> Report:
    columns = [Column("user", "User"), Column("role", "Role"), Column("given", ""), Column("held", "Held")]
    rows = [(each.user, each.role, each.given, each.held) for each in staff.members]
    return Report("Roles", "users", columns, rows, {"set_up": staff.has_roles}, None, (staff.summary,))
