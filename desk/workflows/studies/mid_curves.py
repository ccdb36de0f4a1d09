"""The study of mid-curve swaptions' correlations."""

from collections.abc import Sequence

import numpy as np

from desk.files.export.reports import Column
from desk.text import counted, figure, listed
from desk.trades.options import is_mid_curve
from desk.workflows.risk.kit import Risk
from desk.workflows.studies.study import Study, table_of


def correlations(risk: Risk) -> Study:
    """Return each live mid-curve swaption's correlation, and its gain if that rises."""
    values = risk.valuation.trades
    terms = values.terms
    risks = risk.correlation_risk()
    rows = np.array([at for at, name in enumerate(terms.id.tolist()) if name in risks], np.int64)
    own, gains = terms.take(rows), np.array([*risks.values()])
    columns: dict[Column, Sequence[object]] = {
        Column("id", "Trade"): own.id.tolist(),
        Column("expiry", "Expiry"): own.expiry.tolist(),
        Column("effective", "Swap's start"): own.effective.tolist(),
        Column("maturity", "Maturity"): own.maturity.tolist(),
        Column("correlation", "Correlation", 3): own.correlation.tolist(),
        Column("pv", "PV $", 0): values.pv[rows].tolist(),
        Column("correlation_risk", "Risk $ per 0.01", 2): gains.tolist(),
    }
    total = float(np.nansum(gains))
    told = ["No swaption has a correlation."]
    if len(own):
        told = [f"A rise of 0.01 in every correlation {'gains' if total >= 0 else 'loses'} ${figure(abs(total))}."]
    if unvalued := own.id[np.isnan(gains)].tolist():
        told.append(f"That leaves out {listed(unvalued, 5)}, which cannot be valued.")
    others = terms.take((terms.type == "swaption") & terms.is_blank("correlation") & (terms.status == ""))
    dates = zip(others.id.tolist(), others.expiry.tolist(), others.effective.tolist(), strict=True)
    if without := [name for name, expiry, start in dates if is_mid_curve(expiry, start)]:
        told.append(f"The matrix values {counted(len(without), 'mid-curve')} without one: {listed(without, 5)}.")
    note = "The correlation is between the rates of the swaps from the expiry to the swap's start and to its maturity."
    return Study(table_of("Mid-curve correlations", "trades", columns, note), None, " ".join(told))
