"""The table of each trade's valuation at a close."""

from collections.abc import Sequence
from dataclasses import replace

from desk.files.export.reports import Column, Shown
from desk.risk.sensitivities.deltas import NAMES
from desk.store.closes import Head
from desk.text import counted, figure
from desk.trades.products import Trait, has_trait
from desk.workflows.closing.periods.valuations import closed_valuations
from desk.workflows.services import Services
from desk.workflows.studies.study import Study, table_of

# In the order that people see: the key, the title, and the decimals.
_COLUMNS = (
    ("id", "Trade", None),
    ("type", "Type", None),
    ("portfolio", "Portfolio", None),
    ("counterparty", "Counterparty", None),
    ("notional", "Notional $", 0),
    ("outstanding", "Now $", 0),
    ("quantity", "Lots", 0),
    ("maturity", "Maturity", None),
    ("clean_pv", "Clean PV $", 0),
    ("accrued", "Accrued $", 0),
    ("pv", "PV $", 0),
    ("parallel_delta", "Delta $/bp", 0),
    ("total", "P&L $", 0),
    ("cash", "Of it, cash $", 0),
    ("opening", "Opening $", 0),
)
_FIRST_FOR_SCRIPTS = ("id", "type", "portfolio", "counterparty", "pv", "parallel_delta", "total", "cash")
_SUMMED = ("clean_pv", "accrued", "pv", "parallel_delta", "total", "cash", "opening")


def valuations(services: Services, head: Head, most: int | None = None) -> Study:
    """Return each trade's figures at a close. With `most`, list only the largest P&Ls, but total all of them."""
    found = closed_valuations(services.closes, services.session.book.log, head)
    count, futures = len(found["id"]), any(has_trait(kind, Trait.RATE_FUTURE) for kind in set(found["type"]))
    titles = {key: "" for key in ("quantity", "opening") if not any(found[key])}
    titles |= {"outstanding": ""} if found["outstanding"] == found["notional"] else {}
    titles |= {"parallel_delta": f"{NAMES['net_delta']} $/bp"} if futures else {}
    columns = {key: Column(key, titles.get(key, title), places) for key, title, places in _COLUMNS}
    sums: dict[str, object] = {key: sum(filter(None, found[key]), 0.0) for key in _SUMMED}
    if any(live and each is None for live, each in zip(found["live"], found["accrued"], strict=True)):
        del sums["accrued"], sums["clean_pv"]
    sums["id"] = "Total, net of futures" if futures else "Total"
    notes = []
    if most and count > most:
        sizes = [(abs(total), abs(pv)) for total, pv in zip(found["total"], found["pv"], strict=True)]
        largest = sorted(range(count), key=sizes.__getitem__, reverse=True)[:most]
        found = {key: [cells[at] for at in largest] for key, cells in found.items()}
        notes.append(
            f"The {figure(most)} largest P&Ls of {counted(count, 'trade')}. The totals are of them all, and the "
            "workbook lists them."
        )

    def in_order(keys: Sequence[str]) -> Shown:
        rows = [*zip(*(found[key] for key in keys), strict=True)]
        return Shown([columns[key] for key in keys], rows, [sums.get(key) for key in keys] if count else None)

    data = in_order(list(dict.fromkeys([*_FIRST_FOR_SCRIPTS, *columns])))
    return Study(replace(table_of("Valuations", "trades", {}, *notes), **vars(data), shown=in_order(list(columns))))
