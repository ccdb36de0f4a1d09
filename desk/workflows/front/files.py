"""The methods of `Desk` that import, watch, reconcile and export files."""

import datetime as dt
import os
from pathlib import Path
from typing import Any

from desk.files.records.reading import File
from desk.progress import Progress, quiet
from desk.workflows.imports.plan import ImportSummary
from desk.workflows.imports.watching import QuotesWatch
from desk.workflows.reconciling.result import Reconciliation
from desk.workflows.reconciling.tolerance import USUAL_TOLERANCE, Tolerance
from desk.workflows.reports.export import export
from desk.workflows.services import Services

_Path = str | os.PathLike[str]


class FileMethods:
    _services: Services

    def import_files(
        self, *files: _Path, skip_bad: bool = False, dry_run: bool = False, progress: Progress = quiet, **options: Any
    ) -> ImportSummary:
        """Import files of any kind, and return the numbers of rows that were stored.

        Args:
            files: The paths of the files.
            skip_bad: Whether to store the good rows if some are bad. By default one bad row stops the whole import.
            dry_run: Whether only to report what would change.
            options: The options of the `import` command, such as `rates="percent"`, for what a file does not say.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.

        Example:
            >>> desk.export("trades", "trades.csv")
            >>> desk.import_files("trades.csv").same["trades"]
            29
        """
        return self._services.imports.import_files(files, options, progress, skip_bad=skip_bad, dry_run=dry_run)

    def watch(self, file: _Path, **options: Any) -> QuotesWatch:
        """Return a watch, which saves a file's quotes whenever it is polled after the file has been rewritten.

        Args:
            file: The path of a file of quotes, or of fixings, or of both.
            options: The options of an import.
        """
        return self._services.imports.watch(file, options)

    def reconcile(
        self,
        file: _Path,
        counterparty: str,
        *,
        their_side: bool | None = None,
        tolerance: float = USUAL_TOLERANCE,
        tolerance_bp: float = 0.0,
        progress: Progress = quiet,
        **options: Any,
    ) -> Reconciliation:
        """Compare a clearing house's, a broker's or a counterparty's file with the book, and return the breaks.

        Only the columns that the file has are compared. Nothing in the book changes.

        Args:
            file: The path of a file of trades in any form that can be imported, or of LCH's or CME's register.
            counterparty: The name under which the book has those trades.
            their_side: Whether the file's sides and values are the counterparty's, and not the desk's. By default
                they are the desk's, and a file that is plainly the other way round is refused.
            tolerance: The dollars by which two values of a trade may differ.
            tolerance_bp: They may also differ by this many basis points of the trade's DV01.
            progress: As in `import_files`.
            options: The options of an import, such as `dates="dmy"`, for what the file does not say.

        Example:
            >>> desk.export("trades", "trades.csv")
            >>> desk.reconcile("trades.csv", "Sample Bank").breaks
            ()
        """
        within = Tolerance(tolerance, tolerance_bp)
        reconciler = self._services.reconciling.read(File.at(file), options, progress)
        return reconciler.compare(counterparty, within, their_side=their_side)

    def export(self, kind: str, file: _Path, *, date: dt.date | str | None = None) -> None:
        """Write one kind of record, or a report, to a file.

        Args:
            kind: One of "trades", "quotes", "fixings", "indexes", "holidays", "decisions" and "baskets"; or a
                valuation report by the name of its command, such as "ladder".
            file: The path. The file is CSV unless its name ends in .xlsx.
            date: The date of the quotes or trades. By default the quotes are of every date, and the trades of the
                market date.
        """
        export(self._services.session, kind, Path(file), date)
