"""The warnings about smiles: those about what was edited, and those on which some trades depend."""

from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np

from desk.arrays import Bools, Floats
from desk.market.market import Market, MarketEdit
from desk.market.volatilities import CAP_VOL, SABR_KINDS, SWAPTION_VOL, WITH_STRIKES
from desk.pricing.claims.caplet_smiles import StrippedSmile
from desk.pricing.curves.discount_curves import Curves
from desk.pricing.engine import Engine
from desk.pricing.pricer import Pricer
from desk.pricing.smiles.book_strikes import BookStrikes, book_strikes
from desk.pricing.smiles.cap_checks import cap_doubts
from desk.pricing.smiles.cube_checks import cube_doubts
from desk.pricing.smiles.flags import GRAVITY, Doubt, Flag, sentences
from desk.pricing.smiles.reader import SmileReader, reader_of
from desk.pricing.volatility.cube import FittedCube
from desk.pricing.volatility.quoted import Volatilities
from desk.text import counted, listed

_NEAR_STRIKE = 0.01  # a caplet this near a strike that cannot be stripped would have read it
_worded = WeakKeyDictionary[Pricer, dict[tuple[str, str], tuple[object, list[str]]]]()


def surface_doubts(reader: SmileReader, curve: str, kind: str) -> list[Doubt]:
    """Return the doubts about the quotes of a curve's swaptions or caps. There are none if they have no smile."""
    surface = reader.stripped(curve) if kind == CAP_VOL else reader.fitted(curve)
    return _doubts(surface, reader.vols) if surface else []


def edit_warnings(market: Market, curves: Curves, edit: MarketEdit) -> list[str]:
    """Return a few sentences that name the doubtful points among those that an edit, which led to `market`, set."""
    if not curves.vols.layout.has_smiles:
        return []
    # A volatility's name starts with its curve, its kind and its term, and a quote that was removed has only its name.
    names = (name.split()[:3] for name, quote in edit.quotes.items() if not quote or quote.is_volatility)
    edited: dict[tuple[str, str], set[str]] = {}
    for curve, kind, term in (each for each in names if each[2:] and each[1] in (*WITH_STRIKES, *SABR_KINDS)):
        edited.setdefault((curve, CAP_VOL if kind == CAP_VOL else SWAPTION_VOL), set()).add(term)
    return sentences(
        doubt
        for (curve, kind), terms in edited.items()
        for doubt in surface_doubts(reader_of(market, curves), curve, kind)
        if doubt.term in terms or "all" in terms or doubt.flag is Flag.NOT_STRIPPED
    )


def trade_warnings(engine: Engine, trades: Bools) -> list[str]:
    """Return the warnings about the points and the strikes on which the trades selected by the mask depend."""
    found = []
    for book in book_strikes(engine, trades):
        reads, doubts, known = (
            book.reads,
            _doubts(book.surface, engine.curves.vols),
            _worded.setdefault(engine.pricer, {}),
        )
        # Most edits of the curves leave the same trades with the same doubts, and so with the same words.
        state = doubts, [each.tobytes() for each in (trades, reads.points, *reads.flags.values())]
        if (last := known.get((book.curve, book.kind))) is None or last[0] != state:
            known[book.curve, book.kind] = last = state, list(_in_words(book, doubts))
        found += last[1]
    return found


def _in_words(book: BookStrikes, doubts: list[Doubt]) -> Iterator[str]:
    for own, reads in (*_at_points(book, doubts), *at_strikes(book)):
        ids = book.ids_of(book.reads.claim[reads])
        yield from sentences(own, f"{counted(len(ids), 'trade')}: {listed(ids, 6)}")


def at_strikes(book: BookStrikes) -> Iterator[tuple[list[Doubt], Bools]]:
    """Yield, for each flag that a strike can earn, its doubts and the readings that have it.

    Each point is named with its strike that is farthest from the money.
    """
    reads = book.reads
    for flag, own in reads.flags.items():
        if len(rows := np.flatnonzero(own)):
            distance: Floats = np.abs(reads.strike - reads.forward)[rows].round(2)
            rows = rows[np.lexsort((reads.strike[rows], -distance))]
            points, firsts = np.unique(reads.points[rows, 0], return_index=True)
            named = zip(points.tolist(), (100 * reads.strike[rows[firsts]]).tolist(), strict=True)
            yield [Doubt(book.curve, book.terms[at], flag, f"{round(strike, 2) + 0:g}%") for at, strike in named], own


def _doubts(surface: FittedCube | StrippedSmile, vols: Volatilities) -> list[Doubt]:
    return cube_doubts(surface, vols) if isinstance(surface, FittedCube) else cap_doubts(surface, vols)


def _at_points(book: BookStrikes, doubts: list[Doubt]) -> Iterator[tuple[list[Doubt], Bools]]:
    """Yield, for each flag on the surface's quotes, the doubts that the book depends on and the readings that do."""
    places, reads = {term: at for at, term in enumerate(book.terms)}, book.reads
    used = np.bincount(reads.points.ravel(), minlength=len(places)) > 0
    for flag in sorted({each.flag for each in doubts}, key=GRAVITY.__getitem__):
        own = [each for each in doubts if each.flag is flag]
        if isinstance(book.surface, StrippedSmile) and flag is Flag.NOT_STRIPPED:
            strikes: Floats = book.surface.grid[~book.surface.by_strike.solved]
            near = (np.abs(reads.strike[:, None] - strikes) <= _NEAR_STRIKE) & reads.has_strike[:, None]
            if near.any():
                yield [own[at] for at in np.flatnonzero(near.any(axis=0))], np.asarray(near.any(axis=1))
        elif own := [each for each in own if used[places[each.term]]]:
            marked = np.bincount([places[each.term] for each in own], minlength=len(places)) > 0
            yield own, np.asarray(marked[reads.points].any(axis=1))
