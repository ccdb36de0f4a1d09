"""What the command of the rates board does."""

import datetime as dt
from collections.abc import Mapping, Sequence

import numpy as np

from desk.cli.actions import Destination, marked, opened, say
from desk.errors import DeskError
from desk.internals import internals
from desk.pricing.cautions import cautions
from desk.text import counted, quoted
from desk.trades.table import TradeTable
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
        engine = internals(desk.what_if(prices)).engine if prices else internals(desk).session.quoted_engine()
        found = internals(desk).board.board(lines, horizon, engine)
        # With no trades, the cautions are those of the market alone, such as stale quotes, and any estimated fixing.
        report = board_report(found, whole=not lines)
        for warning in cautions(engine.with_only(TradeTable.of([])), np.zeros(0, bool)):
            say(f"Warning: {warning}")
            report = report.with_warning(warning)
        destination.write(marked(report, desk, prices))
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
