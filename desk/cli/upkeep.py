"""The commands for a whole book: its backups, its audit trail, its seal and its roles."""

import datetime as dt
import sys
from contextlib import closing
from typing import Annotated

import typer

from desk.cli.params import Book, Form, Format, Output, Reason, a_date_option, require_writable
from desk.errors import DeskError
from desk.text import printable

app = typer.Typer()


@app.command()
def backup(
    book: Book,
    file: Annotated[
        str | None,
        typer.Argument(metavar="[FILE]", help="Name the new file. By default it goes among the book's backups."),
    ] = None,
) -> None:
    """Save a checked copy of the book to a file, and print its name. Others may go on working."""
    from desk.cli.actions import progress_bar
    from desk.store import upkeep

    with progress_bar() as progress:
        made = upkeep.backup(book, file, progress=progress)
    print(printable(made) if sys.stdout.isatty() else made)  # a script needs the file's exact name


@app.command()
def backups(book: Book, form: Form = Format.table, output: Output = None) -> None:
    """List the book's backups, newest first, and say which need newer ones."""
    from desk.cli.actions import Destination
    from desk.store.address import address_of
    from desk.workflows.reports.backup_list import backups_report

    Destination(form, output).write(backups_report(address_of(book)))


@app.command()
def restore(
    file: Annotated[str, typer.Argument(metavar="FILE", help="Name the backup file.")], book: Book, reason: Reason = ""
) -> None:
    """Replace the book's contents with a backup's. The old contents are kept in a file."""
    from desk.cli.actions import progress_bar, say
    from desk.store import upkeep
    from desk.store.address import address_of
    from desk.store.rotation.listing import what_it_needs

    require_writable()
    with progress_bar() as progress:
        kept = upkeep.restore(file, book, progress=progress, reason=reason)
    if needs := what_it_needs(address_of(file)):
        say(needs)
    old_contents = f" What it held is kept in {kept}" if kept else ""
    say(f"Restored {address_of(book)}.{old_contents}")


@app.command()
def verify(book: Book) -> None:
    """Check a book or a backup: its file, its schema, its trades' sealed versions, and its closes and their sums."""
    from desk.cli.actions import progress_bar, say
    from desk.store import upkeep
    from desk.store.address import address_of
    from desk.store.rotation.listing import what_it_needs

    with progress_bar() as progress:
        problems = upkeep.verify(book, progress=progress)
    if problems:
        print(*map(printable, problems), sep="\n")
        raise DeskError(
            f"{address_of(book)} is not sound. Stop using it, and restore the latest backup that verifies. If the only "
            "faults are trade versions changed outside SwapDesk, you can look into them and run accept-breaks instead"
        )
    if needs := what_it_needs(address_of(book)):
        say(needs)
    say(f"{address_of(book)} is sound.")


@app.command("accept-breaks")
def accept_breaks(
    book: Book,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Say what was found. It is kept on the record.")],
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="[ID]...", help="Name the trades. By default it is every break.")
    ] = None,
) -> None:
    """Accept trade versions that were changed outside SwapDesk, as they stand, once they have been looked into."""
    from desk.cli.actions import progress_bar, say
    from desk.store.seal import calls

    require_writable()
    with progress_bar() as progress:
        accepted = calls.accept_breaks(book, ids or None, reason=reason, progress=progress)
    for each in accepted:
        say(f"Accepted: {each}.")


@app.command()
def roles(book: Book, form: Form = Format.table, output: Output = None) -> None:
    """List everyone who can open a book on PostgreSQL, with their role."""
    from desk.cli.actions import Destination
    from desk.store.repository import Repository
    from desk.workflows.reports.staff import staff_report

    destination = Destination(form, output)
    with closing(Repository(book, read_only=True)) as repository:
        destination.write(staff_report(repository.members.staff()))


@app.command("set-roles")
def set_roles(
    book: Book,
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[USER=ROLE]...", help="Give a user or a group viewer, trader, operations or none."),
    ] = None,
    form: Form = Format.table,
    output: Output = None,
) -> None:
    """Set up the roles viewer, trader and operations in a book on PostgreSQL, and give them to users.

    Only the book's owner may. It can be run again: users who are not named keep their roles.
    """
    from desk.cli.actions import Destination, say, tell_of_upgrade
    from desk.store.repository import Repository
    from desk.workflows.reports.staff import staff_report

    users: dict[str, str] = {}
    for word in words or ():
        user, _, role = word.rpartition("=")
        if not user:
            raise typer.BadParameter(f"{word!r} is not in the form USER=ROLE, such as dealers=trader")
        if users.setdefault(user, role) != role:
            raise typer.BadParameter(f"{user!r} is given two roles; each role includes those below it")
    destination = Destination(form, output)
    require_writable()
    with closing(Repository(book)) as repository:
        tell_of_upgrade(repository.backup)
        staff = repository.set_roles(users)
    destination.write(staff_report(staff))
    for warning in staff.unheeded(users):
        say(f"Warning: {warning}.")


@app.command("copy-book")
def copy_book(
    target: Annotated[str, typer.Argument(metavar="TO", help="Name a new file, or the URL of an empty database.")],
    book: Book,
) -> None:
    """Copy the whole book to a new file or an empty PostgreSQL database, and check every row."""
    from desk.cli.actions import progress_bar, say
    from desk.store import upkeep
    from desk.store.address import address_of

    with progress_bar() as progress:
        upkeep.copy_book(book, target, progress=progress)
    say(f"Copied {address_of(book)} to {address_of(target)}, and checked every row.")


@app.command()
def audit(
    book: Book,
    kind: Annotated[
        list[str] | None,
        typer.Option("--kind", metavar="KIND", help="List only this kind, such as quote or limit. It may be repeated."),
    ] = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="List only names that have this text.")] = None,
    date: Annotated[dt.date | None, a_date_option("--date", "List only changes to this date's values.")] = None,
    start: Annotated[
        dt.date | None, a_date_option("--from", "List only changes to values of this date or later.")
    ] = None,
    end: Annotated[
        dt.date | None, a_date_option("--to", "List only changes to values of this date or earlier.")
    ] = None,
    since: Annotated[
        dt.date | None, a_date_option("--since", "List only what was recorded from this day, in UTC.")
    ] = None,
    until: Annotated[dt.date | None, a_date_option("--until", "List only what was recorded up to this day.")] = None,
    user: Annotated[str | None, typer.Option(metavar="NAME", help="List only this user's changes.")] = None,
    after_close: Annotated[bool, typer.Option("--after-close", help="List only changes to closed marks.")] = False,
    last: Annotated[int | None, typer.Option(metavar="N", help="List only the newest N events.")] = None,
    form: Form = Format.table,
    output: Output = None,
) -> None:
    """List the changes to market data and settings, and the restores, newest first: who, when, old and new.

    For the changes to trades, use history.
    """
    from desk.cli.actions import Destination, opened
    from desk.workflows.reports.audit_report import audit_report

    if date and (start or end):
        raise typer.BadParameter("give either --date, or --from and --to")
    destination = Destination(form, output)
    with opened(book, None) as desk:
        events = desk.audit(
            kind=kind,
            name=name,
            start=start or date,
            end=end or date,
            since=since,
            until=until,
            user=user,
            after_close=after_close,
            most=last,
        )
    destination.write(audit_report(events, nested=form is Format.json))
