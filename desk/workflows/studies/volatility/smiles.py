"""The report of a surface's smiles, and that of one point's strikes."""

import math
from collections.abc import Sequence
from typing import Any

from desk.files.export.reports import Column
from desk.internals import internals
from desk.market.volatilities import CAP_VOL, LOGNORMAL, SWAPTION_VOL
from desk.pricing.smiles.flags import sentences
from desk.pricing.smiles.points import BORROWED, FITTED, FLAT, STRIPPED, TYPED, Smile
from desk.pricing.volatility.sabr import SabrModel
from desk.text import counted, figure, plain
from desk.workflows.market.smile_edits import alpha_scale, kind_and_term
from desk.workflows.market.smile_views import SurfaceView, strike_of, view_of
from desk.workflows.risk.kit import Risk
from desk.workflows.studies.study import POINTS, Chart, Series, Study, fields_of, table_of

_Cells = dict[Column, Sequence[object]]
_SOURCES = {
    FITTED: "The smile is fitted to its quotes",
    TYPED: "The smile is from a typed rho and nu",
    BORROWED: "The smile is borrowed from the points beside it",
    STRIPPED: "The quotes are the whole cap's flat volatilities, and the last caplet's are stripped from them",
    FLAT: "There is no smile, so every strike takes the at-the-money volatility",
}
_MISSES = "A miss is the model less the quote. The root mean square is within 200 bp of the money."


def unit_of(smile: Smile) -> tuple[str, float]:
    """Return the unit in which a smile's volatilities are shown, and what a decimal is multiplied by for it."""
    return ("%", 100.0) if smile.quoted_as == LOGNORMAL else ("bp", 1e4)


def alpha_unit(smile: Smile) -> tuple[str, float]:
    """Return the same for its alpha."""
    scale = alpha_scale(SabrModel(smile.quoted_as == LOGNORMAL, smile.beta or 0.0))
    return "%" if scale == 100 else "bp", scale


def model_in_words(model: SabrModel) -> str:
    if model.is_normal:
        return "normal SABR"
    shifted = f", shift {plain(round(100 * model.shift, 8))}%" if model.shift else ""
    return f"{'shifted ' if shifted else ''}lognormal SABR, beta {plain(model.beta)}{shifted}"


def scaled(value: float | None, scale: float) -> float | None:
    return None if value is None else round(value * scale, 10)


def smile(risk: Risk, *, point: str = "", curve: str = "", strikes: Sequence[str] = (), caps: bool = False) -> Study:
    """Return every point's parameters, misses and flags; or, for one point, each strike's quote and volatility."""
    kind, term = kind_and_term(point) if point else (CAP_VOL if caps else SWAPTION_VOL, "")
    view = view_of(internals(risk).engine, curve, kind)
    return _of_point(view.smile(term, [strike_of(each) for each in strikes])) if term else _of_surface(view)


def _parameters(rows: Sequence[Smile]) -> _Cells:
    """Return the columns that describe each smile as a whole."""
    (unit, scale), (of_alpha, by) = (unit_of(rows[0]), alpha_unit(rows[0])) if rows else [("bp", 1e4)] * 2
    figures = {
        Column("forward", "Forward %", 3): 100.0,
        Column("at_the_money", f"ATM {unit}", 2): scale,
        Column("alpha", f"Alpha {of_alpha}", 2): by,
        Column("beta", "Beta", 2): 1.0,
        Column("rho", "Rho", 3): 1.0,
        Column("nu", "Nu %", 1): 100.0,
        Column("shift"): 100.0,
        Column("rms_miss", f"RMS miss {unit}", 2): scale,
        Column("worst_miss", f"Worst miss {unit}", 2): scale,
    }
    found: _Cells = {}
    for column, factor in figures.items():
        cells = [scaled(getattr(each, column.key), factor) for each in rows]
        found[column if any(each is not None for each in cells) else Column(column.key)] = cells
    return found


def _of_surface(view: SurfaceView) -> Study:
    rows, what = view.smiles(), "cap" if view.kind == CAP_VOL else "swaption"
    columns: _Cells = {
        **fields_of(rows, Column("term", "Cap" if view.kind == CAP_VOL else "Point"), Column("source", "Smile")),
        **_parameters(rows),
        Column("flags", "Flags"): ["; ".join(each.flags) or None for each in rows],
    }
    counts = {source: sum(each.source == source for each in rows) for source in _SOURCES}
    parts = [
        f"{count:,} {source}"
        for source, count in (counts | {"flagged": sum(bool(r.flags) for r in rows)}).items()
        if count
    ]
    summary = f"{counted(len(rows), 'point')}: {', '.join(parts)}."
    if fitted := view.kind == SWAPTION_VOL and view.reader.fitted(view.curve):
        summary += f" The model is {model_in_words(fitted.model)}."
    unit, scale = unit_of(rows[0]) if rows else ("bp", 1e4)
    missed = [each for each in rows if each.rms_miss is not None]
    series = [Series("RMS miss", [scale * (each.rms_miss or 0.0) for each in missed], POINTS, 2)]
    chart = Chart(f"{view.curve} misses", "Point", f"RMS miss, {unit}", [each.term for each in missed], series)
    notes = [_MISSES] if missed else []
    return Study(
        table_of(f"{view.curve} {what} smiles", "points", columns, *notes, curve=view.curve, unit=unit),
        chart if missed else None,
        summary if rows else f"{view.curve} has no {what} volatilities; import or add some.",
        sentences(view.doubts),
    )


def _of_point(found: Smile) -> Study:
    rows, (unit, scale), is_cap = found.strikes, unit_of(found), "x" not in found.term
    figures = {
        Column("strike", "Rate %", 3): 100.0,
        Column("offset", "From the money bp", 0): 1e4,
        Column("quote", f"{'Cap' if is_cap else 'Quote'} {unit}", 2): scale,
        Column("volatility", f"{'Last caplet' if is_cap else 'Model'} {unit}", 2): scale,
        Column("miss", "" if is_cap else f"Miss {unit}", 2): scale,
    }
    cells = {each.key: [scaled(getattr(row, each.key), by) for row in rows] for each, by in figures.items()}
    columns: _Cells = {Column("name", "Strike"): [row.name for row in rows]}
    columns |= {each: cells[each.key] for each in figures}
    whole = {column: own[0] for column, own in _parameters([found]).items()}
    told = [
        f"{column.title} {figure(value, column.places or 0)}"
        for column, value in whole.items()
        if column.title and isinstance(value, float)
    ]
    facts: dict[str, Any] = {column.key: value for column, value in whole.items()}
    facts |= {"curve": found.curve, "term": found.term, "source": found.source, "unit": unit, "flags": found.flags}
    title = f"{found.curve} {found.term} {'cap' if is_cap else 'smile'}"
    placed = [at for at, each in enumerate(cells["offset"]) if each is not None]
    lines = {key: [math.nan if (v := cells[key][at]) is None else v for at in placed] for key in cells}
    series = [Series("Last caplet" if is_cap else "Model", lines["volatility"], places=2)]
    series += [Series("Quote", lines["quote"], POINTS, 2)]
    return Study(
        table_of(
            title, "strikes", columns, "; ".join(told), *([_MISSES] if found.worst_miss is not None else []), **facts
        ),
        Chart(title, "Strike less the forward rate, bp", f"Volatility, {unit}", lines["offset"], series),
        f"{_SOURCES[found.source]}.",
        found.warnings,
    )
