"""The tables of the daily risk report, from a close's frozen figures or from the book as it is."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from desk.files.export.reports import Column, Shown
from desk.market.checks import one_of
from desk.progress import Progress, quiet
from desk.risk.daily_report import ReportedVar, RiskReport, report_record
from desk.risk.history.var import Tail, worst_days
from desk.risk.sensitivities.vega import PER_BP
from desk.text import NO_VALUE, counted, figure
from desk.workflows.closing.record import ClosedDay
from desk.workflows.risk.kit import Risk
from desk.workflows.studies.daily_risk.limits import limits_study
from desk.workflows.studies.study import BARS, MOST_BARS, Chart, Series, Study, fields_of, table_of

_NO_PORTFOLIO = "(none)"
_MOST_COLUMNS = 6  # portfolios beside each other in the table of scenarios
_TEN_DAYS = "Ten-day figures are the one-day figures times the square root of 10."
_GAMMA = "$/bp per bp"


def _tails(one_day: Tail | None, ten_day: Tail | None) -> dict[tuple[str, str], float | None]:
    """Return the four figures by their key and their title."""
    return {
        ("var", "1-day VaR"): one_day.var if one_day else None,
        ("shortfall", "1-day shortfall"): one_day.shortfall if one_day else None,
        ("var_10d", "10-day VaR"): ten_day.var if ten_day else None,
        ("shortfall_10d", "10-day shortfall"): ten_day.shortfall if ten_day else None,
    }


def _book_tails(report: RiskReport) -> dict[tuple[str, str], float | None]:
    return _tails(report.var.one_day, report.var.ten_day) if report.var else _tails(None, None)


def _headline(report: RiskReport) -> str:
    if not (var := report.var):
        return f"There is no VaR, since {report.why_no_var.removesuffix('.')}."
    return (
        f"One-day VaR at {var.confidence:.0%} is ${figure(var.one_day.var)}, and expected shortfall is "
        f"${figure(var.one_day.shortfall)}."
    )


def _method(var: ReportedVar) -> list[str]:
    count = worst_days(var.days, var.confidence)
    tail = f"It is the least loss of the worst {count} days, and shortfall is their mean."
    if count == 1:
        tail = "With so few, it and shortfall are both the worst day's loss."
    notes = [
        f"VaR is by historical simulation, with the hedges, on {counted(var.days, 'daily move')} from {var.first} to "
        f"{var.last}. {tail} {_TEN_DAYS}"
    ]
    if var.approximated:
        notes.append(
            f"In VaR and shortfall, delta, gamma and vega stand in for full revaluation of "
            f"{counted(var.approximated, 'slow option')}, such as Bermudans."
        )
    return notes


def _vega_units(report: RiskReport) -> list[str]:
    return sorted({unit for each in report.portfolios for unit in each.vega}) or [PER_BP]


def summary(report: RiskReport) -> Study:
    """Return the headline figures. Their JSON has the whole report."""
    tails, worst, var = _book_tails(report), report.worst_stress, report.var
    rows: list[tuple[str, float | None, str]] = [(title, amount, "$") for (_, title), amount in tails.items()]
    rows.append((f"Worst scenario{f': {worst.name}' if worst else ''}", worst.gain if worst else None, "$ of gain"))
    rows.append(("Gamma", report.gamma, _GAMMA))
    vega = report.vega
    rows += [("Vega", None if vega is None else vega.get(unit, 0.0), unit) for unit in _vega_units(report)]
    for name, shape in (("Skew", report.skew), ("Curvature", report.curvature)):
        rows += [(name, shape.get(unit, 0.0), unit) for unit in _vega_units(report) if shape is not None]
    if report.theta is not None and (report.skew is not None or report.vega):
        rows.append(("Theta", report.theta, "$/day"))
    if report.limits:
        rows.append(("Limits breached", sum(bool(each.breached) for each in report.limits), f"of {len(report.limits)}"))
    columns = Column("name", "Figure"), Column("value", "Value", 0), Column("unit", "Unit")
    table = table_of("Daily risk report", "figures", dict(zip(columns, zip(*rows, strict=True), strict=True)))
    shown = [(name, figure(amount, 2 if unit == _GAMMA else 0), unit) for name, amount, unit in rows]
    record, limits = report_record(report), limits_study(report.limits, owners=True)
    facts = {
        **{key: amount for (key, _), amount in tails.items()},
        "confidence": var and 100 * var.confidence,
        **{key: var and getattr(var, key) for key in ("days", "approximated")},
        **{key: record[key] for key in ("why_no_var", "gamma", "vega", "skew", "curvature", "theta", "stresses")},
        "portfolios": _as_rows(portfolios(report)),
        "limits": _as_rows(limits),
    }
    table = replace(
        table, facts=facts, lead=[_headline(report)], notes=_method(var) if var else [], shown=Shown(columns, shown)
    )
    failed = [f"the scenario {each.name} is left out: {each.error}" for each in report.stresses if each.error]
    breaches = [each.with_owner() for each in report.limits if each.breached]
    losses = {title: amount for (_, title), amount in tails.items() if amount is not None}
    losses |= {"Worst scenario": -worst.gain} if worst and worst.gain is not None else {}
    warnings = [*breaches, *report.problems, *failed, *(var.warnings if var else ())]
    return Study(table, _bars("Losses compared", "Measure", "Loss, $", losses), warnings=warnings, leads=True)


def _as_rows(study: Study) -> list[dict[str, object]]:
    return [dict(zip((each.key for each in study.table.columns), row, strict=True)) for row in study.table.rows]


def portfolios(report: RiskReport) -> Study:
    """Return each portfolio's contribution to VaR and expected shortfall, with its gamma and vega."""
    rows, var = report.portfolios, report.var
    names, tails = [row.portfolio or _NO_PORTFOLIO for row in rows], [_tails(row.one_day, row.ten_day) for row in rows]
    parts: dict[Column, Sequence[object]] = {
        Column(key, f"{title} $" if var else "", 0): [each[key, title] for each in tails]
        for key, title in _book_tails(report)
    }
    vegas: dict[Column, Sequence[object]] = {
        Column("vega" if unit == PER_BP else "vega_points", f"Vega {unit}", 0): [
            row.vega.get(unit, 0.0) for row in rows
        ]
        for unit in _vega_units(report)
    }
    columns = {
        Column("portfolio", "Portfolio"): names,
        **parts,
        **fields_of(rows, Column("var_alone", "VaR alone $" if var else "", 0), Column("gamma", f"Gamma {_GAMMA}", 2)),
        **vegas,
    }
    summed = [each.key for each in (*(parts if var else ()), *vegas)] + ([] if report.gamma is None else ["gamma"])
    table = table_of("Risk by portfolio", "portfolios", columns, summed=summed if rows else [])
    if not var:
        return Study(replace(table, lead=[_headline(report)]), leads=True)
    note = (
        f"A portfolio's VaR is its loss on the move of {var.var_date}, which sets the book's, and its shortfall is its "
        f"mean loss on the book's worst days, so both add up. A negative one offsets the rest. VaR alone is the "
        f"portfolio's own for one day, and does not add up. {_TEN_DAYS}"
    )
    shares = {name: row.one_day.var for name, row in zip(names, rows, strict=True) if row.one_day}
    return Study(replace(table, notes=[note]), _bars("Contribution to one-day VaR", "Portfolio", "Loss, $", shares))


def _bars(title: str, x_title: str, y_title: str, amounts: Mapping[str, float]) -> Chart | None:
    largest = set(sorted(amounts, key=lambda name: -abs(amounts[name]))[:MOST_BARS])
    names = [name for name in amounts if name in largest]
    series = Series(y_title.partition(",")[0], [amounts[name] for name in names], BARS)
    return Chart(title, x_title, y_title, names, [series]) if len(names) > 1 else None


def stresses(report: RiskReport) -> Study:
    """Return the gain in each scenario, worst first, of the book and of each portfolio."""
    rows = sorted(report.stresses, key=lambda row: (row.gain is None, row.gain))
    names = [each.portfolio for each in report.portfolios] if len(report.portfolios) > 1 else []
    first = fields_of(rows, Column("name", "Scenario"), Column("shifts", "Shifts, bp"), Column("gain", "Gain $", 0))
    parts: dict[Column, Sequence[object]] = {
        Column(f"portfolio {name}", f"{name or _NO_PORTFOLIO} $", 0): [row.by_portfolio.get(name) for row in rows]
        for name in names
    }
    errors = fields_of(rows, Column("error", "Problem"))
    note = "Gains are by full revaluation, with the hedges that are held."
    table = table_of("Stress scenarios", "scenarios", first | parts | errors, note)
    if len(names) > _MOST_COLUMNS:
        worst = [min(row.by_portfolio.items(), key=lambda each: each[1], default=(NO_VALUE, None)) for row in rows]
        own: dict[Column, Sequence[object]] = {
            Column("worst", "Worst portfolio"): [name or _NO_PORTFOLIO for name, _ in worst],
            Column("its_gain", "Its gain $", 0): [gain for _, gain in worst],
        }
        shown = table_of("", "", first | own | errors)
        table = replace(table, shown=Shown(shown.columns, shown.rows))
    return Study(table, warnings=report.problems if not rows else ())


def limits(report: RiskReport) -> Study:
    """Return every limit, with its owner. They are in different units and may be many, so there is no chart."""
    return replace(limits_study(report.limits, owners=True), chart=None)


TABLES: dict[str, Callable[[RiskReport], Study]] = {
    "summary": summary,
    "portfolios": portfolios,
    "stress": stresses,
    "limits": limits,
}


def live(risk: Risk, table: str = "summary", *, progress: Progress = quiet) -> Study:
    """Return one table of the report, for the book as it is now."""
    return TABLES[one_of(table, tuple(TABLES), "table")](risk.report(progress=progress))


def frozen(day: ClosedDay, table: str) -> Study:
    """Return one table of the report that a close froze."""
    if day.risk:
        return TABLES[table](day.risk)
    empty = TABLES[table](RiskReport(day.date)).table
    lead = ["This close was made by a release that froze no risk report."]
    return Study(replace(empty, rows=[], shown=None, lead=lead, notes=[]), leads=True)
