"""The methods of `Desk` that import, watch and export files."""

import datetime as dt
import os
from pathlib import Path
from typing import Any

from desk.progress import Progress, quiet
from desk.workflows.imports.plan import ImportSummary
from desk.workflows.imports.watching import QuotesWatch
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
