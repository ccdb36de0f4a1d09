"""The methods of `Desk` for the end of the day: closes, their P&L and report, and the roll."""

import datetime as dt
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from desk.progress import Progress, quiet
from desk.risk.pnl.parts import Pnl
from desk.workflows.closing.close import Closing
from desk.workflows.closing.exceptions.kinds import CloseException
from desk.workflows.closing.record import ClosedDay
from desk.workflows.closing.roll import Roll
from desk.workflows.services import Services
from desk.workflows.studies.close_report import save_report

_Date = dt.date | str | None


class ClosingMethods:
    _services: Services

    def check_close(self, *, progress: Progress = quiet) -> Closing:
        """Return what closing the market date would find. Nothing is saved.

        Args:
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.
        """
        return self._services.closing.prepare(progress).findings()

    def close_day(self, *, strict: bool = False, restate: str = "", progress: Progress = quiet) -> ClosedDay:
        """Close the market date, and return the close. If the backup that follows fails, issue a `BackupWarning`.

        Args:
            strict: Whether an exception that is not acknowledged stops the close.
            restate: The reason for closing the date again, if it is closed and has changed since. Any later closes
                follow, as for `restate_day`.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.

        Example:
            >>> day = desk.close_day()
            >>> day.version, round(day.pv)
            (1, 23446557)
            >>> desk.roll().date
            datetime.date(2026, 8, 5)
        """
        return self._services.closing.close_day(strict=strict, restate=restate, progress=progress)

    def close_days(
        self, start: _Date = None, end: _Date = None, *, strict: bool = False, progress: Progress = quiet
    ) -> list[ClosedDay]:
        """Close each date with quotes in a range, move to the last of them, and return the closes.

        Dates that are closed already are returned as they are. If a date is refused, those before it stay closed.

        Args:
            start: The first date. By default it is the first after the last close.
            end: The last date. By default it is the last with quotes.
            strict: Whether an exception that is not acknowledged stops a close.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.
        """
        return self._services.closing.close_days(start, end, strict=strict, progress=progress)

    def restate_day(self, date: dt.date | str, reason: str, *, progress: Progress = quiet) -> list[ClosedDay]:
        """Close a closed day again, on its corrected marks and trades, and work out each later close again from it.

        The later days keep their own marks. All the new versions are saved, or none is, and the old ones are kept.
        They are returned in order of date. If nothing has changed on that day, there are none.

        Args:
            date: The closed day. It need not be the market date.
            reason: Why it is restated. It is kept with each new version.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.
        """
        return self._services.closing.restate_day(date, reason, progress)

    def reopen_day(self, reason: str, date: _Date = None) -> ClosedDay:
        """Reopen the last close, and return it. Its day is open until it is closed again, as a new version.

        Args:
            reason: Why it is reopened. It is kept with the close, and in the audit trail.
            date: The date that the last close is expected to have. If it has another, nothing is reopened.
        """
        return self._services.closing.reopen_day(reason, date)

    def exceptions(self, date: _Date = None, *, progress: Progress = quiet) -> list[CloseException]:
        """Return a day's exceptions with their acknowledgements, the largest effect first.

        A closed day has those that were saved with its close. If the market date is open, its close's checks are run.

        Args:
            date: The market date, which is the default, or a date that is closed.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.
        """
        return self._services.acknowledging.exceptions(date, progress)

    def acknowledge(
        self,
        exceptions: CloseException | str | Iterable[CloseException | str],
        comment: str,
        *,
        date: _Date = None,
        progress: Progress = quiet,
    ) -> list[CloseException]:
        """Acknowledge exceptions, before the day's close or after it, and return them with their acknowledgements.

        An acknowledgement is of an exception as it stands. If one has changed since it was listed, none is saved.

        Args:
            exceptions: One exception or several, or their keys.
            comment: What was checked. It is kept with the user's name and the time.
            date: The date whose exceptions they are. By default it is the market date.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.

        Example:
            >>> desk.set_limit("total", 50_000)
            >>> (breach,) = desk.acknowledge(desk.exceptions(), "approved until Friday")
            >>> breach.kind, desk.close_day(strict=True).exceptions[0].acknowledgements[0].comment
            ('limit', 'approved until Friday')
        """
        return self._services.acknowledging.acknowledge(exceptions, comment, date, progress)

    def closed_days(self) -> list[ClosedDay]:
        """Return every version of every close, reopened or not, by date and then by version."""
        return self._services.closing.closed_days()

    def closed_day(self, date: _Date = None, *, version: int | None = None) -> ClosedDay:
        """Return one close.

        Args:
            date: The date that was closed. By default it is the market date.
            version: The version of a restated close. By default it is the latest.
        """
        return self._services.closing.closed_day(date, version=version)

    def save_report(
        self,
        file: str | os.PathLike[str],
        date: _Date = None,
        *,
        version: int | None = None,
        progress: Progress = quiet,
    ) -> None:
        """Write the report of a close.

        Args:
            file: The path, which ends in .html or .xlsx.
            date, version: These choose the close, as for `closed_day`.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.
        """
        save_report(self._services, Path(file), date, version, progress)

    def roll(self) -> Roll:
        """Move to the next business day. If it has no quotes, today's are carried forward and marked as stale.

        Today's overnight fixings are estimated, if the book lacks them, until the published ones replace them.
        """
        return self._services.closing.roll()

    def pnl(
        self,
        period: str = "day",
        *,
        portfolio: str | None = None,
        counterparty: str | None = None,
        start: _Date = None,
        end: _Date = None,
    ) -> Pnl:
        """Return the P&L and its attribution. A day that is still open counts as it stands.

        Args:
            period: One of "day", "month", "year" and "all", up to the market date.
            portfolio, counterparty: The names whose trades count. By default every trade counts.
            start, end: The first and the last day whose P&L counts, in place of a period. They need not be closed
                days. If only one is given, the other is the first close or the market date.
        """
        return self._services.closing.period_pnl(period, "kind", portfolio, counterparty, start, end).total

    def pnl_by(
        self,
        by: str,
        period: str = "day",
        *,
        portfolio: str | None = None,
        counterparty: str | None = None,
        start: _Date = None,
        end: _Date = None,
    ) -> dict[Any, Pnl]:
        """Return a mapping from each trade, name or date to its P&L.

        Args:
            by: One of "trade", "portfolio", "counterparty", "kind" (deals against hedges), "date" and "quote". By
                quote, only the delta part is given.
            period, portfolio, counterparty, start, end: These are as for `pnl`.
        """
        return self._services.closing.period_pnl(period, by, portfolio, counterparty, start, end).rows
