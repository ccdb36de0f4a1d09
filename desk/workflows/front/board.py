"""The methods of `Desk` for the rates board."""

from collections.abc import Iterable

from desk.progress import Progress, quiet
from desk.workflows.board.history import PastLevel
from desk.workflows.board.rows import Board
from desk.workflows.services import Services


class BoardMethods:
    _services: Services

    def board(self, *lines: str | Iterable[str], horizon: str = "3M") -> Board:
        """Return the rates board: each row's level, its change since the close, its carry and its roll-down.

        A line that cannot be read or priced does not raise. Its row has no figures, and its `problem` says why.

        Args:
            lines: Lines of shorthand that need no size, or a list of them. With none, the rows are your own and
                then the standard ones.
            horizon: The horizon of the carry and the roll-down, such as "1W", "3M" or "1Y".

        Example:
            >>> [(row.name, round(row.level, 3), row.unit, round(row.roll_bp, 2)) for row in desk.board("10y", "2s10s")]
            [('10y', 4.198, 'percent', 1.02), ('2s10s', 39.491, 'bp', -0.74)]
        """
        given = [line for each in lines for line in ([each] if isinstance(each, str) else each)]
        return self._services.board.board(given, horizon)

    def add_board_row(self, line: str) -> None:
        """Save a line of shorthand in the book, as one of the board's own rows.

        Args:
            line: A line that has a level, such as "7y3y" or "3s7s". Any size or side is ignored.
        """
        self._services.board.add([line])

    def remove_board_row(self, line: str) -> None:
        """Remove one of the board's own rows.

        Args:
            line: The row's line, in any letter case.
        """
        self._services.board.remove([line])

    def board_history(self, line: str, *, progress: Progress = quiet) -> list[PastLevel]:
        """Return a line's level on each date that has quotes. `save_plot(desk, "board", file, line=...)` plots it.

        Args:
            line: A line of shorthand. It is read afresh on each date, so "10y" is each day's ten-year swap.
            progress: As for `open`.

        Example:
            >>> [(str(each.date), round(each.level, 3)) for each in desk.board_history("10y")]
            [('2026-08-04', 4.198)]
        """
        return self._services.board.history(line)(progress)
