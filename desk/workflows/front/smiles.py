"""The methods of `Desk` that read and mark volatility smiles."""

import datetime as dt
from collections.abc import Iterable, Mapping

from desk.market.volatilities import CAP_VOL, SWAPTION_VOL
from desk.pricing.smiles.point_volatility import Volatility
from desk.pricing.smiles.points import Smile
from desk.risk.valuation import Valuation
from desk.workflows.market import smile_edits, smile_views
from desk.workflows.services import Services


class SmileMethods:
    _services: Services

    def volatility(
        self,
        expiry: dt.date | str,
        tenor: str | None = None,
        strike: float | str | None = None,
        forward: float | None = None,
        *,
        curve: str | None = None,
    ) -> Volatility:
        """Return the volatility that prices a swaption or a caplet, with its slopes.

        Args:
            expiry: A date, or a time from the market date such as "1Y".
            tenor: The swap's tenor, such as "5Y". Without one, the option is a caplet.
            strike: A decimal rate, or text such as "+100bp" or "4.5%". By default it is the forward rate.
            forward: A forward rate to use in place of the curve's, as a decimal. The smile's parameters stay as they
                are, so a swaption's smile moves with it.
            curve: The index. By default it is the usual one, or else the first that has such volatilities.
        """
        return smile_views.volatility(self._services.session.quoted_engine(), expiry, tenor, strike, forward, curve)

    def smiles(self, curve: str | None = None, *, caps: bool = False) -> list[Smile]:
        """Return the smile at each quoted expiry and tenor, with its parameters, its misses and its flags.

        Args:
            curve: The index, as for `volatility`.
            caps: Whether to return the smile of each quoted cap's last caplet instead.
        """
        engine = self._services.session.quoted_engine()
        return smile_views.view_of(engine, curve, CAP_VOL if caps else SWAPTION_VOL).smiles()

    def smile(self, point: str, strikes: Iterable[float | str] | str = (), *, curve: str | None = None) -> Smile:
        """Return one point's smile, with each strike's quote, volatility and miss.

        Args:
            point: An expiry and a tenor such as "1Yx5Y", which need not be quoted, or a cap's term such as "5Y".
            strikes: More strikes to list, as decimal rates or as text such as "+75bp".
            curve: The index, as for `volatility`.
        """
        asked = [strikes] if isinstance(strikes, str | float | int) else strikes
        return smile_views.smile(self._services.session.quoted_engine(), point, asked, curve)

    def set_smile(self, point: str, values: Mapping[str, float | None], *, curve: str | None = None) -> Valuation:
        """Add, change or remove one point's quotes by strike or its SABR parameters, as one step for `undo`.

        Args:
            point: An expiry and a tenor such as "1Yx5Y", or a cap's term such as "5Y".
            values: Full volatilities as the market states them, by strikes such as "+50bp", "4.5%" and "ATM". None
                removes one. "rho" and "nu" (in percent) are used in place of the quotes once both are given. "alpha"
                (in bp for normal SABR, and otherwise in percent) is saved as the at-the-money quote that it gives.
            curve: The index, as for `volatility`.
        """
        session, kind = self._services.session, smile_edits.kind_and_term(point)[0]
        return self._services.market.edit(
            lambda market: smile_edits.set_smile(
                session.quoted_engine(), smile_views.curve_for(market, curve, kind), point, values
            )
        )

    def set_sabr(self, beta: float | None, shift: float | None = None, *, curve: str | None = None) -> Valuation:
        """Choose the SABR model of a curve's swaptions on the market date. A roll carries it forward.

        Args:
            beta: From 0 to 1. None restores the default: normal SABR, or a beta of 0.5 for lognormal quotes.
            shift: The shift in percent, for a beta above zero on normal quotes. Lognormal quotes keep their own.
            curve: The index, as for `volatility`.
        """
        return self._services.market.edit(
            lambda market: smile_edits.set_sabr(market, smile_views.curve_for(market, curve, SWAPTION_VOL), beta, shift)
        )
