"""The cash flows of the selected trades."""

from dataclasses import replace
from functools import cache

import numpy as np

from desk.pricing.valued_flows import CashFlows, NetFlows
from desk.risk.valuation import Valuation, nothing_valued
from desk.text import figure
from desk.ui.widgets.table_model import BLANK, Cell, Heading, TableModel, as_estimate, money
from desk.workflows.screen.estimated import estimated_in

_PAYS = Heading("Pays", "0000-00-00", right=False)
_LEG = Heading("Leg", "Principal", right=False)
_AMOUNT = Heading("Amount $", "-00,000,000", "To the desk. Grey is projected from the curve.")
_PV = Heading("PV $", "-00,000,000")
_ITEMISED: tuple[Heading, ...] = (
    _PAYS,
    Heading("Trade", "T000", right=False),
    _LEG,
    Heading("Rate %", "10.0000", "With any spread. Grey is projected from the curve."),
    _AMOUNT,
    Heading("Discount", "0.000000"),
    _PV,
)
_NETTED = (_PAYS, Heading("Net amount $", "-00,000,000", "Known and projected, of all the selected trades."), _PV)


@cache
def _itemised(widest_leg: str) -> tuple[Heading, ...]:
    """Return the headings with the Leg column sized for that text. The cache lets `show` compare them by identity."""
    return tuple(replace(each, widest=widest_leg) if each is _LEG else each for each in _ITEMISED)


class FlowsModel(TableModel):
    """A table of cash flows, either one row for each flow or netted by payment date."""

    headings = _ITEMISED

    def __init__(self) -> None:
        super().__init__()
        self.flows: CashFlows | NetFlows | None = None

    def clear(self, why: str) -> None:
        """Empty the table, and show `why` in its place."""
        self.flows, self.total, self.when_empty = None, [], why
        self.reset(0)

    def show(self, flows: CashFlows | NetFlows, selection: Valuation) -> None:
        old, self.flows, self.when_empty = self.flows, flows, "No cash flows are left."
        before, self.headings = self.headings, _NETTED
        if isinstance(flows, CashFlows):
            self.headings = _itemised(max(["principal", *set(flows.leg.tolist())], key=len).capitalize())
        label = Cell("Total") if selection.complete else Cell("Incomplete total", "warning")
        self.total = [
            label,
            *[BLANK] * (len(self.headings) - 2),
            money(None if nothing_valued(selection) else selection.pv),
        ]
        estimated = estimated_in(selection)
        self.estimate_note = self.total_hint = estimated.note if estimated else ""
        if estimated:
            self.total[-1] = as_estimate(self.total[-1])
        if before is self.headings and old and np.array_equal(old.pay, flows.pay):
            self.redraw(flash=True)
        else:
            self.reset(len(flows.pay))

    def cell(self, row: int, column: int) -> Cell:
        flows = self.flows
        assert flows
        if column == 0:
            return Cell(str(flows.pay[row]))
        if self.headings[column] is _PV:
            return money(flows.pv[row])
        if isinstance(flows, NetFlows):
            return money(flows.amount[row])
        tone = {"known": "text", "part fixed": "dim", "projected": "dim"}.get(flows.status[row], "warning")
        match column:
            case 1:
                return Cell(flows.id[row])
            case 2:
                return Cell(flows.leg[row].capitalize())
            case 3 if np.isnan(flows.rate[row]) and flows.status[row] != "missing":
                return BLANK
            case 3:
                return Cell(figure(100 * flows.rate[row], 4), tone)
            case 4:
                return Cell(figure(flows.amount[row]), tone)
        return Cell(figure(flows.discount[row], 6))

    def hint(self, row: int, column: int) -> str:
        flows = self.flows
        if not isinstance(flows, CashFlows):
            return ""
        period = f"{flows.id[row]}: ${figure(flows.notional[row])} from {flows.start[row]} to {flows.end[row]}"
        if flows.start[row] == flows.end[row]:
            return ""
        if np.isnat(flows.fixing[row]):
            return period
        return f"{period}\nLast fixing on {flows.fixing[row]}; {flows.status[row]}"
