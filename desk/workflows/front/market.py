"""The methods of `Desk` that value the book and edit its market. Each edit is one step for `undo`."""

import datetime as dt
from collections.abc import Mapping, Sequence

from desk.market.convexity import HullWhite
from desk.market.quotes import Quote
from desk.risk.valuation import Valuation
from desk.trades.terms import Terms
from desk.workflows.services import Services


class MarketMethods:
    _services: Services

    def valuation(self, *, method: str = "analytic") -> Valuation:
        """Return the valuation of the book on the market date.

        Args:
            method: How deltas are taken: "analytic" for exact derivatives, or "blip" for a 1 bp bump and reprice of
                each quote.

        Example:
            >>> row = max(desk.valuation().ladder, key=lambda row: abs(row.delta))
            >>> row.quote, round(row.delta)
            ('FEDFUNDS basis 5Y', 183138)
        """
        return self._services.market.valuation(method)

    def what_if(self, quotes: Mapping[str, float | str] | str, *, method: str = "analytic") -> Valuation:
        """Return the valuation of the book with some quotes changed or shifted. Nothing is saved.

        Args:
            quotes: The new values by quote name, as the market states them: a price, a rate in percent, or a spread in
                basis points. Or the text of a shift, as for `shift`. To try both, give a shift as a value with its sign
                and its unit, as in {"SR3H27": 96.10, "reds": "+2bp"}; shifts come after the new values.
            method: How deltas are taken, as for `valuation`.

        Example:
            >>> round(desk.what_if({"SR3H27": 96.10}).pv - desk.valuation().pv)
            6638
            >>> round(desk.what_if("2Y=-5, 10Y=+5").pv - desk.valuation().pv)
            -362571
        """
        return self._services.market.what_if(quotes, method)

    def price(self, terms: Terms, *, trade_date: dt.date | str | None = None) -> Valuation:
        """Return the valuation of a trade without booking it.

        Args:
            terms: A product, such as a `Swap`.
            trade_date: The date on which it is dealt, which sets when a price or a premium is paid. By default it is
                the market date.
        """
        return self._services.market.price(terms, trade_date)

    def set_quote(self, name: str, value: float) -> Valuation:
        """Save a new value for a quote or a volatility that the date already has.

        Args:
            name: The quote's name, such as "SR3H27" or "SOFR swap 10Y".
            value: Its value, as the market states it.

        Example:
            >>> before = desk.valuation().pv
            >>> round(desk.set_quote("SR3H27", 96.10).pv - before)
            6638
            >>> round(desk.undo().pv - before)
            0
        """
        return self._services.market.set_quotes({name: value})

    def set_quotes(self, quotes: Mapping[str, float]) -> Valuation:
        """Save new values for several quotes or volatilities, as one step for `undo`.

        Args:
            quotes: The new values by quote name, as the market states them.
        """
        return self._services.market.set_quotes(quotes)

    def nudge(self, *names: str, ticks: int = 1) -> Valuation:
        """Move quotes by whole ticks.

        Args:
            names: The quotes' names.
            ticks: The number of ticks by which each quoted value rises. A negative number lowers it.
        """
        return self._services.market.nudge(names, ticks)

    def shift(self, shifts: str | float, *, on: Sequence[str] | str = ()) -> Valuation:
        """Shift or steepen the quotes in basis points of rate, and save them as one step for `undo`.

        Prices fall as their rates rise. A move of every curve leaves swap spreads and basis as they are. A shift that
        would break a curve changes nothing.

        Args:
            shifts: Basis points for every rate, or text as for a scenario, such as "reds=+2", "2s10s=+10" or
                "2Y=-5, 10Y=+5".
            on: The names of the only quotes, packs or curves to shift. Whatever is quoted as a spread over them
                follows them. By default the shift is of every curve.

        Example:
            >>> quotes = desk.shift(2, on="whites").quotes
            >>> next(row.quote.value for row in quotes if row.quote.name == "SR3H27")
            96.24
        """
        return self._services.market.shift(shifts, on)[0]

    def add_quotes(self, *quotes: Quote) -> Valuation:
        """Add quotes to the market date.

        Args:
            quotes: Each new `Quote`.
        """
        return self._services.market.add_quotes(quotes)

    def set_turn(self, curve: str, date: dt.date | str, basis_points: float | None) -> Valuation:
        """Set a turn on the market date: a spread from the last business day of a year, quarter or month to the next.

        The curve is fitted around it. It is stored as a quote of the kind "turn", which a roll carries forward.

        Args:
            curve: The curve's name.
            date: The last day of the year, quarter or month.
            basis_points: The spread over the rate of the days around it. None removes the turn.
        """
        return self._services.market.set_turn(curve, date, basis_points)

    def remove_quotes(self, *names: str) -> Valuation:
        """Remove quotes from the market date.

        Args:
            names: The quotes' names.
        """
        return self._services.market.remove_quotes(names)

    def set_convexity(self, basis_points: Mapping[str, float | None]) -> Valuation:
        """Give futures their own convexity adjustments.

        Args:
            basis_points: The amount to take off each future's rate, by its name. None leaves a future to the Hull-White
                parameters.
        """
        return self._services.market.set_convexity(basis_points)

    def set_hull_white(self, model: HullWhite | None, *, clear_quoted: bool = False) -> Valuation:
        """Set or remove the date's Hull-White parameters.

        Args:
            model: The parameters, or None to remove them.
            clear_quoted: Whether to drop the futures' own convexity adjustments, so that the model applies to them all.
        """
        return self._services.market.set_hull_white(model, clear_quoted=clear_quoted)

    def set_fixing(self, index: str, date: dt.date | str, rate: float | None) -> Valuation:
        """Record or remove a fixing.

        Args:
            index: The index's name.
            date: The date of the fixing.
            rate: The rate in percent, as it is published, or None to remove it.
        """
        return self._services.market.set_fixing(index, date, rate)

    def undo(self) -> Valuation:
        """Take back this `Desk`'s last edit, booking or event on the market date, and return the new valuation.

        A step whose values have been changed again since is refused, and dropped.
        """
        return self._services.market.undo()

    def redo(self) -> Valuation:
        """Make the last change that `undo` took back again, and return the new valuation."""
        return self._services.market.redo()
