"""The credit studies: current exposures, collateral calls and transfers, and potential future exposure (PFE)."""

import math
from collections.abc import Sequence
from dataclasses import replace

from desk.errors import InputError
from desk.files.export.reports import Column, Report
from desk.internals import internals
from desk.market.convexity import HullWhite
from desk.progress import Progress, quiet
from desk.risk.credit.exposure import NO_AGREEMENT, Exposure
from desk.risk.credit.profiles import MonteCarlo
from desk.risk.credit.simulation import PATHS, SEED, Profile
from desk.text import figure, plain, shifted
from desk.workflows.closing.record import ClosedDay
from desk.workflows.risk.kit import Risk
from desk.workflows.studies.study import Chart, Series, Study, fields_of, table_of

NOBODY = "(none)"
_SUMMED = ("gross", "netted", "held", "exposure")


def exposure_table(
    rows: Sequence[Exposure], more: dict[Column, Sequence[object]] | None = None, notches: int = 1
) -> Report:
    """Return the table of exposures, with any `more` columns before the limit."""

    def column(key: str, title: str) -> dict[Column, Sequence[object]]:
        cells = [getattr(row, key) for row in rows]
        unvalued = [
            float("nan") if row.pv is None and cell is None and key != "limit" else cell
            for row, cell in zip(rows, cells, strict=True)
        ]
        return {Column(key, title if any(cell is not None for cell in unvalued) else "", 0): unvalued}

    columns = {
        Column("counterparty", "Counterparty"): [row.counterparty or NOBODY for row in rows],
        **fields_of(rows, Column("rating", "Rating"), Column("trades", "", 0)),
        **column("pv", "") | column("gross", "Gross $") | column("netted", "Netted $") | column("held", "Held $"),
        **column("exposure", "Exposure $") | column("call", "Call $") | column("downgrade_call", "If cut $"),
        **(more or {}),
        **column("limit", "Limit $"),
    }
    note = (
        "Exposure is after netting, where it is enforceable, and the collateral held. It leaves out bonds and futures."
    )
    if any(row.limit is not None for row in rows):
        note += " A limit is on the simulated peak exposure, so it can be breached while today's exposure is below it."
    if any(row.call is not None for row in rows):
        note += f" A positive call is due to the desk. {_if_cut(notches)}"
    return table_of("Exposures", "counterparties", columns, note, summed=_SUMMED if rows else ())


def _if_cut(notches: int) -> str:
    return f"If cut is the call after a downgrade of {int(notches)} {'notch' if notches == 1 else 'notches'}."


def _model_in_words(risk: Risk, model: HullWhite, given: HullWhite | None) -> str:
    source = (
        "as given"
        if given
        else "the market date's"
        if internals(risk).engine.market.hull_white
        else "assumed, as the date has none"
    )
    return (
        f"Hull-White, {plain(shifted(model.mean_reversion, 2))}% mean reversion and "
        f"{plain(shifted(model.volatility, 2))}% volatility: {source}."
    )


def _chart(name: str, profile: Profile) -> Chart:
    series = [Series("Expected", profile.expected), Series("Peak, 95%", profile.peak)]
    if abs(profile.uncollateralised - profile.expected).max() > 0.5:
        series.append(Series("Uncollateralised", profile.uncollateralised))
    return Chart(f"Future exposure: {name}", "Date", "Exposure, $", profile.date.tolist(), series)


def _summary(name: str, profile: Profile) -> str:
    cva = "Its CVA needs a credit spread in its agreement" if profile.cva is None else f"CVA is ${figure(profile.cva)}"
    return (
        f"The exposure to {name} peaks at ${figure(profile.highest)} on {profile.date[profile.peak.argmax()]}. {cva}."
    )


def closed_exposures(day: ClosedDay) -> Study:
    return Study(exposure_table(day.exposures))


def exposures(
    risk: Risk,
    *,
    notches: int = 1,
    model: HullWhite | None = None,
    chosen: int | None = None,
    plotted: bool = True,
    progress: Progress = quiet,
) -> Study:
    """Return the current exposures, with the PFE and CVA of each counterparty that has a limit or a credit spread.

    The chart is the exposure profile of the `chosen` row, or else of the largest exposure.
    """
    rows, agreements = risk.exposures(notches), internals(risk).saved.agreements
    at = (
        max(range(len(rows)), key=lambda at: rows[at].exposure or 0, default=0)
        if chosen is None
        else min(chosen, len(rows) - 1)
    )
    wanted: dict[int, str] = {}
    for place, row in enumerate(rows):
        terms = agreements.get(row.counterparty, NO_AGREEMENT)
        if row.pv is not None and ((plotted and place == at) or (terms.limit, terms.credit_spread) != (None, None)):
            wanted[place] = row.counterparty
    internals(risk).profiles.prepare(list(wanted.values()), MonteCarlo(model), progress)
    profiles = {place: risk.future_exposure(name, model=model) for place, name in wanted.items()}
    peaks = [profiles[n].highest if n in profiles and row.limit is not None else None for n, row in enumerate(rows)]
    cvas = [profiles[n].cva if n in profiles else None for n in range(len(rows))]
    more: dict[Column, Sequence[object]] = {
        Column(key, title if any(each is not None for each in cells) else "", 0): cells
        for key, title, cells in (("cva", "CVA $", cvas), ("peak", "Peak $", peaks))
    }
    over = [
        f"the peak exposure to {row.counterparty} is ${figure(peak)}, against a limit of ${figure(row.limit)}"
        for row, peak in zip(rows, peaks, strict=True)
        if peak is not None and row.limit is not None and peak > row.limit
    ]
    table = exposure_table(rows, more, notches)
    if profiles:
        table = replace(table, notes=[*table.notes, _model_in_words(risk, next(iter(profiles.values())).model, model)])
    if not (plotted and at in profiles):
        return Study(table, warnings=over, chosen=at if rows else None)
    name = rows[at].counterparty or NOBODY
    return Study(table, _chart(name, profiles[at]), _summary(name, profiles[at]), over, chosen=at)


def future_exposure(
    risk: Risk,
    party: str,
    *,
    model: HullWhite | None = None,
    paths: int = PATHS,
    seed: int = SEED,
    progress: Progress = quiet,
) -> Study:
    """Return one counterparty's expected exposure and PFE by date."""
    profile = risk.future_exposure(party, model=model, paths=paths, seed=seed, progress=progress)
    titles = {
        "expected": "Expected $",
        "error": "Its error $",
        "peak": "Peak, 95% $",
        "uncollateralised": "Uncollateralised $",
    }
    columns: dict[Column, Sequence[object]] = {
        Column("date", "Date"): profile.date.tolist(),
        Column("discount"): profile.discount.tolist(),
    }
    columns |= {Column(key, title, 0): getattr(profile, key).tolist() for key, title in titles.items()}
    note = f"{paths:,} paths from the seed {seed}. {_model_in_words(risk, profile.model, model)}"
    table = table_of(
        f"Future exposure to {party or NOBODY}", "profile", columns, note, cva=profile.cva, peak=profile.highest
    )
    return Study(table, _chart(party or NOBODY, profile), _summary(party or NOBODY, profile))


def calls(risk: Risk, *, notches: int = 1) -> Study:
    """Return the collateral calls. One that cannot be worked out is still listed, so that it is not taken for zero."""
    annexed = {name for name, each in internals(risk).saved.agreements.items() if each.collateralised}
    rows = [
        row if row.pv is not None else replace(row, pv=math.nan, call=math.nan, downgrade_call=math.nan)
        for row in risk.exposures(notches)
        if row.call or row.downgrade_call or (row.pv is None and row.counterparty in annexed)
    ]
    columns = {
        **fields_of(rows, Column("counterparty", "Counterparty"), Column("rating", "Rating")),
        **fields_of(rows, Column("pv", "PV $", 0), Column("held", "Held $", 0), Column("call", "Call $", 0)),
        Column("action", "To do"): [_action(row) for row in rows],
        **fields_of(rows, Column("downgrade_call", "If cut $", 0)),
    }
    note = f"A positive call is due to the desk, and none is made below the minimum transfer amount. {_if_cut(notches)}"
    return Study(
        table_of("Collateral calls", "calls", columns, note),
        summary="No call is due." if not any(row.call for row in rows) else "",
    )


def _action(row: Exposure) -> str | None:
    """Return what to do about a call. Collateral that is held goes back first, and only the rest is new collateral."""
    if not row.call or math.isnan(row.call):
        return None
    back, more = ("recall", "call") if row.call > 0 else ("return", "post")
    if row.call * row.held >= 0:
        return more
    rest = round(abs(row.call) - abs(row.held), 2)
    return f"{back} {figure(abs(row.held))} and {more} {figure(rest)}" if rest > 0 else back


def transfers(risk: Risk) -> Study:
    """Return the transfers of collateral up to the market date."""
    if internals(risk).names["portfolio"] is not None:
        raise InputError("collateral is held by counterparty, and not by portfolio", "portfolio")
    rows = [
        each
        for each in internals(risk).saved.transfers
        if each.date <= risk.date and internals(risk).names["counterparty"] in (None, each.counterparty)
    ]
    columns = {
        **fields_of(
            rows,
            Column("date", "Date"),
            Column("counterparty", "Counterparty"),
            Column("amount", "To the desk, $", 2),
            Column("note", "Note"),
        ),
        Column("recorded_at", "Recorded, UTC"): [f"{each.recorded_at:%Y-%m-%d %H:%M:%S}" for each in rows],
        **fields_of(rows, Column("recorded_by", "By")),
    }
    note = "To correct one, record its opposite."
    return Study(table_of("Collateral moved", "transfers", columns, note, summed=["amount"] if rows else []))
