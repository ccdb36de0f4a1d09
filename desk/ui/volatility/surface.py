"""What the Volatility tab shows of one curve's quotes and of the doubts about them."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from desk.market.quotes import Quote
from desk.market.volatilities import CAP_VOL, SABR_BETA, SABR_NU, SABR_RHO, SWAPTION_VOL
from desk.pricing.smiles.flags import Doubt, sentences
from desk.pricing.smiles.strikes import Strike
from desk.risk.sensitivities.vega import place_of
from desk.ui.volatility.smile_models import USUAL_STRIKES
from desk.workflows.market.smile_edits import Place
from desk.workflows.market.smile_views import SurfaceView


class CurveQuotes:
    """One curve's volatility quotes, sorted into the tab's grids."""

    def __init__(self, volatilities: Mapping[str, Quote], curve: str) -> None:
        self.matrix, self.caps, self.others = list[Quote](), list[Quote](), list[Quote]()
        self.points: dict[str, list[Quote]] = {}  # the strikes and parameters of each point that has any
        for quote in (each for each in volatilities.values() if each.curve == curve and each.kind != SABR_BETA):
            if quote.kind in (SABR_RHO, SABR_NU) or (quote.kind == SWAPTION_VOL and quote.has_strike):
                self.points.setdefault(quote.term, []).append(quote)
            else:
                {SWAPTION_VOL: self.matrix, CAP_VOL: self.caps}.get(quote.kind, self.others).append(quote)
        for own in (self.matrix, self.caps, self.others):
            own.sort(key=place_of)

    @cached_property
    def swaptions(self) -> list[Quote]:
        """Every swaption volatility, at any strike."""
        return [*self.matrix, *(q for own in self.points.values() for q in own if q.kind == SWAPTION_VOL)]

    def of_point(self, term: str) -> list[Quote]:
        return [*(each for each in self.matrix if each.term == term), *self.points.get(term, ())]

    def strikes(self, term: str) -> set[Strike]:
        """Return the rows of a point's table: its own strikes, and the cube's distances unless its own are rates."""
        own = {Place.of(each).strike for each in self.points.get(term, ()) if each.has_strike}
        return own if any(each.percent is not None for each in own) else own | self._distances

    @cached_property
    def _distances(self) -> set[Strike]:
        """The distances from the forward rate that any point quotes, and the usual ones while those are few."""
        found = {Strike(each.strike_bp) for each in self.swaptions if each.strike_bp}
        return found if len(found) >= len(USUAL_STRIKES) else found.union(USUAL_STRIKES)


def own_smiles(view: SurfaceView) -> set[str]:
    """Return the points, or the caps' terms, that have a smile of their own."""
    if view.kind == CAP_VOL:
        table = found.smile.table if (found := view.reader.stripped(view.curve)) else None
        return {table.caps[at].term for at in np.flatnonzero(table.has_own_smile)} if table else set()
    fitted = view.reader.fitted(view.curve)
    return {fitted.cube.terms[at] for at in np.flatnonzero(fitted.has_shape)} if fitted else set()


def warnings_by_term(view: SurfaceView) -> dict[str, list[str]]:
    doubts: dict[str, list[Doubt]] = {}
    for each in view.doubts:
        doubts.setdefault(each.term, []).append(each)
    return {term: sentences(own) for term, own in doubts.items()}
