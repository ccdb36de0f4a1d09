"""The methods of `Desk` that edit the book's indexes, curve settings, holidays and meetings, for every date."""

import datetime as dt

from desk.market.indexes import TermIndex
from desk.risk.valuation import Valuation
from desk.workflows.services import Services


class SetupMethods:
    _services: Services

    def define_index(self, definition: TermIndex) -> Valuation:
        """Define an index of the book's own, for every date.

        Args:
            definition: The index's name and conventions.
        """
        return self._services.market.define_index(definition)

    def remove_index(self, name: str) -> Valuation:
        """Remove an index of the book's own. An index that any record names cannot be removed.

        Args:
            name: The index's name.
        """
        return self._services.market.remove_index(name)

    def set_curve(
        self,
        name: str,
        *,
        interpolation: str | None = None,
        proxy: str | None = None,
        proxy_spread: float | None = None,
        month_end: bool | None = None,
    ) -> Valuation:
        """Change a curve's settings, for every date. A setting that is not given stays as it is.

        Args:
            name: The curve's name.
            interpolation: One of "log-linear", "linear-zero" and "cubic"; or for SOFR and FEDFUNDS "meetings", which
                keeps the overnight forward rate flat between the Fed's decisions.
            proxy: The curve that it follows on a date without quotes, or "" for none.
            proxy_spread: The spread over the proxy, as a decimal.
            month_end: Whether its quoted swaps and deposits roll on month ends when they start on a month's last
                business day.
        """
        return self._services.market.set_curve(name, interpolation, proxy, proxy_spread, month_end)

    def set_holiday(self, calendar: str, date: dt.date | str, closed: bool | None = True) -> Valuation:
        """Override a holiday calendar on one date.

        Args:
            calendar: One of "NY", "LON" and "SOFR".
            date: The date.
            closed: True for a holiday, False for a business day, or None to follow the calendar's own rules again.
        """
        return self._services.market.set_holiday(calendar, date, closed)

    def meeting_dates(self) -> list[dt.date]:
        """Return the dates of the Fed's decisions, past and to come, with the book's own changes."""
        return self._services.market.meeting_dates()

    def set_meeting(self, date: dt.date | str, held: bool | None = True) -> Valuation:
        """Add a date to the Fed's decisions, or remove one, for every market date.

        Args:
            date: The day on which the decision is announced.
            held: True to add it, False to remove it, or None to follow the dates that ship with SwapDesk again.
        """
        return self._services.market.set_meeting(date, held)
