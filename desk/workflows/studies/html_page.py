"""Studies as one HTML page, which needs no other file and runs no script."""

import math
from collections.abc import Mapping, Sequence
from html import escape
from string import Template

import numpy as np

from desk.files.export.reports import Column, Report
from desk.paths import bundled
from desk.text import figure, plain
from desk.workflows.studies.study import LINE, POINTS, STEPS, Chart, Series, Study, bar_ends

_WIDTH, _HEIGHT, _LEFT, _TOP, _BOTTOM = 640, 270, 84, 18, 26
_KEY_WIDTH = 130  # of each series in the key under a chart


def page(title: str, remarks: Sequence[str], sections: Mapping[str, Study]) -> str:
    """Return the HTML of a page with a section for each study. The first study is shown as tiles of single figures."""
    links = "".join(f'<a href="#s{at}">{escape(name)}</a>' for at, name in enumerate(sections))
    parts = [_section(at, name, study) for at, (name, study) in enumerate(sections.items())]
    said = "".join(f"<p>{escape(each)}</p>" for each in remarks)
    template = Template((bundled("resources") / "report.html").read_text(encoding="utf-8"))
    return template.substitute(title=escape(title), remarks=said, links=links, sections="\n".join(parts))


def _section(at: int, name: str, study: Study) -> str:
    table = study.table.as_shown()
    if not at:
        tiles = (
            f"<div><span>{escape(str(words))}</span><b>{_text(value, table.columns[1])}</b></div>"
            for words, value in table.rows
        )
        body = f'<div class="tiles">{"".join(tiles)}</div>'
    elif table.rows:
        plot = _svg(study.chart) if study.chart else ""
        body = f'<div class="beside"><div class="rows">{_table(table)}</div>{plot}</div>'
    else:
        body = "<p>None.</p>"
    notes = "".join(
        f'<p class="note">{escape(each)}</p>'
        for each in (study.summary, *table.notes, *(f"Warning: {warning}" for warning in study.warnings))
        if each and (table.rows or table.lead)
    )
    lead = "".join(f"<p>{escape(each)}</p>" for each in table.lead)
    return f'<section id="s{at}"><h2>{escape(name)}</h2>{lead}{body}{notes}</section>'


def _text(value: object, column: Column) -> str:
    if isinstance(value, int | float):
        text = plain(value) if column.places is None else figure(value, column.places)
        return f'<i class="loss">{text}</i>' if text[0] == "-" else text
    return escape("" if value is None else str(value))


def _table(report: Report) -> str:
    shown = [(at, each) for at, each in enumerate(report.columns) if each.title]
    kinds = {
        at: ' class="n"' if any(isinstance(row[at], int | float) for row in report.rows) else "" for at, _ in shown
    }

    def line(row: Sequence[object], *, bold: bool) -> str:
        cells = "".join(f"<td{kinds[at]}>{_text(row[at], each)}</td>" for at, each in shown)
        return f'<tr class="sum">{cells}</tr>' if bold else f"<tr>{cells}</tr>"

    head = "".join(f"<th{kinds[at]}>{escape(each.title)}</th>" for at, each in shown)
    lines = [line(row, bold=at in report.subtotals) for at, row in enumerate(report.rows)]
    lines += [line(report.total, bold=True)] if report.total else []
    return f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(lines)}</tbody></table>"


def _dot(series: Series, x: float, down: float, hint: str) -> str:
    kind, radius = ("loss", 4) if series.alarming else ("whole" if series.style == LINE else "plain", 2.5)
    return f'<circle class="{kind}" cx="{x:.1f}" cy="{down}" r="{radius}"><title>{escape(hint)}</title></circle>'


def _svg(chart: Chart) -> str:
    """Draw a chart of bars, waterfall steps, points and lines as SVG, with its x values evenly spaced."""
    ends = [bar_ends(each) for each in chart.series]
    drawn = np.concatenate([[0.0], *(values for each in ends for values in each)])
    low, high = float(np.nanmin(drawn)), float(np.nanmax(drawn))
    span, slot = (high - low) or 1.0, (_WIDTH - _LEFT) / len(chart.x)

    def y(value: float) -> float:
        return round(_TOP + (high - value) / span * (_HEIGHT - _TOP - _BOTTOM), 1)

    def words(x: float, down: float, text: object, anchor: str = "middle") -> str:
        return f'<text x="{x:.1f}" y="{down:.1f}" text-anchor="{anchor}">{escape(str(text))}</text>'

    power = 10.0 ** math.floor(math.log10(span / 5))
    step = next(each * power for each in (1, 2, 5, 10) if each * power >= span / 5)
    parts, middles = [], [_LEFT + slot * (at + 0.5) for at in range(len(chart.x))]
    for tick in (step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)):
        parts += [
            f'<path class="grid" d="M{_LEFT} {y(tick)}H{_WIDTH}"/>',
            words(_LEFT - 6, y(tick) + 4, figure(tick, 2 * (step < 1)), "end"),
        ]
    for series, (bottoms, tops) in zip(chart.series, ends, strict=True):
        if series.style == POINTS or (series.style == LINE and len(middles) == 1):
            shown = ((name, x, top) for name, x, top in zip(chart.x, middles, tops, strict=True) if not np.isnan(top))
            parts += [_dot(series, x, y(top), f"{series.name}, {name}: {figure(top)}") for name, x, top in shown]
            continue
        if series.style == LINE:
            parts.append(
                f'<polyline points="{" ".join(f"{x:.1f},{y(v)}" for x, v in zip(middles, tops, strict=True))}"/>'
            )
            continue
        for at, (x, bottom, top) in enumerate(zip(middles, bottoms, tops, strict=True)):
            kind = "whole" if series.style == STEPS and at == len(middles) - 1 else "gain" if top >= bottom else "loss"
            width, upper = min(0.8 * slot, 60), min(y(bottom), y(top))
            size = f'width="{width:.1f}" height="{max(abs(y(bottom) - y(top)), 1):.1f}"'
            parts.append(f'<rect class="{kind}" x="{x - width / 2:.1f}" y="{upper}" {size}/>')
            if series.style == STEPS:
                parts.append(words(x, upper - 4, figure(top - bottom)))
    every = math.ceil(7 * max(len(str(each)) for each in chart.x) / slot) if chart.series[0].style != STEPS else 1
    parts += [words(x, _HEIGHT - 8, name) for x, name in list(zip(middles, chart.x, strict=True))[::every]]
    has_key = any(each.style == POINTS for each in chart.series)
    if has_key:
        parts.append(words(_LEFT - 6, _HEIGHT + 10, chart.y_title, "end"))
        for at, series in enumerate(chart.series):
            x, down = _LEFT + 20 + _KEY_WIDTH * at, _HEIGHT + 6
            line = f'<polyline points="{x - 8},{down} {x + 6},{down}"/>'
            parts += [line if series.style == LINE else _dot(series, x, down, series.name)]
            parts += [words(x + 10, down + 4, series.name, "start")]
    box = f"0 0 {_WIDTH + 30} {_HEIGHT + _TOP * has_key}"
    return f'<svg viewBox="{box}" role="img" aria-label="{escape(chart.title)}">{"".join(parts)}</svg>'
