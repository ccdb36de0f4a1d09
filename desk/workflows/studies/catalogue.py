"""The risk kit's studies, by the names that the commands and `save_plot` know them by."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from desk.workflows.risk_kit import Risk
from desk.workflows.studies import hedges, history, scenarios, views
from desk.workflows.studies.study import Study

_QUICK: dict[str, Callable[..., Study]] = {
    "quote": views.by_quote,
    "zero": views.by_zero_rate,
    "payment": views.by_payment_date,
    "flows": views.standard_flows,
    "gamma": views.gamma,
    "cross-gamma": views.cross_gamma,
    "limits": views.limits,
    "basket": hedges.basket,
}
_LONG: dict[str, Callable[..., Study]] = {
    "hedges": hedges.compare,
    "regression": hedges.regression,
    "scenarios": scenarios.scenarios,
    "sweep": scenarios.sweep,
    "var": history.var,
    "backtest": history.backtest,
}
STUDIES = _QUICK | _LONG
NEED_HISTORY = ("regression", "var", "backtest")


def study_of(risk: Risk, name: str, **options: Any) -> Study:
    """With its date and its filter, and with any trades that it leaves out."""
    if name not in _LONG:
        options.pop("progress", None)
    study = STUDIES[name](risk, **options)
    if name in ("backtest", "basket"):  # which are not of the market date's trades
        return study
    table, valuation = study.table, risk.valuation
    names = {kind: each for kind, each in risk._names.items() if each is not None}
    of = f" on {risk.date}{risk._whose}"
    table = replace(table, title=table.title + of, facts={"date": risk.date, **names, **table.facts})
    if table.total and not valuation.complete:
        table = replace(table, total=["Total (INCOMPLETE)", *table.total[1:]])
    return replace(study, table=table, of=of, problems=[*map(str, valuation.problems), *study.problems])
