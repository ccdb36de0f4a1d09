"""What the command of the rates board does."""

import datetime as dt
from collections.abc import Mapping, Sequence

from desk.cli.actions import Destination, opened, say, write_warned
from desk.errors import DeskError
from desk.internals import internals
from desk.text import counted, quoted
from desk.workflows.board.standard import Section
from desk.workflows.studies.board import board_report


def board(
    book: str,
    date: dt.date | None,
    lines: Sequence[str],
    horizon: str,
    prices: Mapping[str, float | str],
    destination: Destination,
) -> None:
    """Write the board, and then fail if a line that was asked for has no level.

    Many books lack a benchmark or a curve for some standard row, so the whole board fails only without its par rates.
    """
    with opened(book, date) as desk:
        engine = internals(desk.what_if(prices)).engine if prices else None
        found = internals(desk).board.board(lines, horizon, engine)
        write_warned(board_report(found, whole=not lines), desk, destination, prices)
    for row in found:
        for caution in row.cautions:
            say(f"Check {quoted(row.name)}: {caution}")
    needed = found.rows if lines else [row for row in found if row.section == Section.PAR][:1]
    if bad := [f"{quoted(row.name)} has no level: {row.problem}" for row in needed if row.problem]:
        raise DeskError("\n".join(bad))


def edit_rows(book: str, date: dt.date | None, lines: Sequence[str], *, add: bool) -> None:
    with opened(book, date) as desk:
        service = internals(desk).board
        (service.add if add else service.remove)(lines)
    say(f"{'Added' if add else 'Removed'} {counted(len(lines), 'row')}")
