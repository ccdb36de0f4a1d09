"""Hedges side by side, one hedge's trades, and what helps to choose a bond's hedge."""

import datetime as dt
from collections.abc import Sequence

from desk.files.reports import Column, Report
from desk.progress import Progress, quiet
from desk.risk.hedging.hedges import Hedge
from desk.risk.hedging.noise import DAILY_BP
from desk.risk.hedging.plans import plan_of, with_options
from desk.text import exact, figure, plain, shifted
from desk.trades.futures import BondFuture, Future
from desk.trades.options import BondOption, Cap, Swaption
from desk.trades.securities import Bond
from desk.trades.swaps import Fra, Swap
from desk.trades.terms import LONG, Terms
from desk.workflows.risk_kit import Risk
from desk.workflows.studies.study import BARS, LINE, POINTS, Chart, Series, Study, fields_of, table_of
from desk.workflows.studies.views import quote_chart

_MEASURES = (
    Column("contracts", "Lots", 0),
    Column("notional", "Notional $", 0),
    Column("cost", "Cost $", 0),
    Column("risk_left", "Risk left $", 0),
    Column("delta_left", "Net $/bp", 0),
    Column("gross_left", "Gross $/bp", 0),
    Column("gamma_left", "Gamma", 2),
)


def compare(
    risk: Risk,
    plans: Sequence[str] = (),
    *,
    also: Sequence[str] = (),
    options: str = "",
    chosen: int | None = None,
    progress: Progress = quiet,
) -> Study:
    """`options` go with each plan that does not give its own.

    The plot is of the `chosen` row, or else of the last of `also`, or the first.
    """
    names = [*(plans or risk.usual_plans()), *also]
    found = risk.hedges([with_options(each, options) for each in names], progress=progress)
    columns: dict[Column, Sequence[object]] = {
        Column("hedge", "Hedge"): [found[0].plan, *names],
        Column("plan"): [each.plan for each in found],
        **{column: [None if each.error else getattr(each, column.key) for each in found] for column in _MEASURES},
        **fields_of(found, Column("error", "Out of reach")),
        Column("left_open"): ["; ".join(each.left_open) or None for each in found],
    }
    note = (
        f"Cost is half the bid-offer ({plain(plan_of(options).bid_offer)} bp, unless a "
        "hedge says otherwise) on each trade's DV01. Risk left is a day's standard deviation, if forward rates move "
        f"{plain(DAILY_BP)} bp a day and near ones together. Net, gross and gamma are what is left."
    )
    at = min((len(names) if also else 1) if chosen is None else chosen, len(names))
    shown, name = found[at], [found[0].plan, *names][at]
    series = [Series("As held", found[0].left, BARS)] + [Series("After it", shown.left, BARS)] * bool(
        at and not shown.error
    )
    chart = quote_chart(risk, f"Delta left: {name}", "Delta, $/bp", series)
    summary = (
        f"{name}: {shown.error}"
        if shown.error
        else f"Left open by {name}: {'; '.join(shown.left_open)}." * bool(shown.left_open)
    )
    return Study(table_of("Hedges", "hedges", columns, note, options=options), chart, summary, chosen=at)


def _order(terms: Terms) -> dict[str, object]:
    if isinstance(terms, Future | BondFuture):
        return {
            "instrument": terms.contract,
            "contract": terms.contract,
            "quantity": terms.quantity,
            "price": terms.price,
        }
    assert isinstance(terms, Swap | Fra | Bond | Cap | BondOption) and terms.rate is not None
    order: dict[str, object] = {"notional": terms.notional, "rate": shifted(terms.rate, 2)}
    if isinstance(terms, BondOption):
        what = f"{terms.right.capitalize()} of {terms.expiry} on the Treasury of {terms.maturity}"
        return order | {"instrument": what, "price": terms.strike, "premium": terms.premium}
    if isinstance(terms, Swaption):
        what = f"{terms.index} swaption to {terms.side}, {terms.effective} to {terms.maturity}"
        return order | {
            "instrument": what,
            "side": "buy" if terms.position == LONG else "sell",
            "premium": terms.premium,
        }
    order |= {"premium": terms.premium} if isinstance(terms, Cap) else {}
    if isinstance(terms, Bond):
        return order | {"instrument": f"Treasury of {terms.maturity}", "price": terms.price}
    return order | {"instrument": f"{terms.index} {terms.noun}, {terms.effective} to {terms.maturity}"}


def what_is_left(hedge: Hedge) -> str:
    return (
        f"It costs ${figure(hedge.cost)}, and leaves a delta of {figure(hedge.delta_left)} $/bp, a gamma of "
        f"{figure(hedge.gamma_left, 2)} and a daily risk of about ${figure(hedge.risk_left)}."
    )


def hedge_report(hedge: Hedge, date: dt.date, ids: Sequence[str] = ()) -> Report:
    """`ids` are those of its trades, once they are booked."""
    orders = [{"side": each.side, "type": each.type, **_order(each)} for each in hedge.trades]
    columns: dict[Column, Sequence[object]] = {Column("id", "Trade" * bool(ids)): ids or [None] * len(orders)}
    for column in (
        *(Column("instrument", "Instrument"), Column("type"), Column("contract"), Column("side", "Side")),
        *(Column("quantity", "Lots", 0), Column("price", "Price", 4)),
        *(Column("notional", "Notional $", 0), Column("rate", "Rate %", 4), Column("premium", "Premium $", 0)),
    ):
        cells = [each.get(column.key) for each in orders]
        columns[column if any(cell is not None for cell in cells) or not orders else Column(column.key)] = cells
    notes = [
        what_is_left(hedge),
        *(f"Left open: {each}" for each in hedge.left_open),
        *(f"Note: {each}" for each in hedge.notes),
    ]
    facts = {column.key: getattr(hedge, column.key) for column in _MEASURES}
    return table_of(
        f"Hedge on {date}: {hedge.plan}",
        "trades",
        columns,
        *notes,
        **{"date": date, "plan": hedge.plan, "booked": bool(ids), "left_open": hedge.left_open, **facts},
    )


def regression(risk: Risk, bond: str, *, days: int = 500, chosen: int = 0, progress: Progress = quiet) -> Study:
    fits = risk.regression(bond, days=days, progress=progress)
    columns = fields_of(
        fits,
        *(Column("hedge", "Hedge"), Column("days", "Days", 0), Column("beta", "Beta", 3)),
        *(Column("r_squared", "R squared", 3), Column("residual_bp", "Missed, bp a day", 2)),
        *(Column("source", "Its yield is"), Column("error", "Problem")),
    )
    note = "The bond's daily changes in yield on each hedge's. Beta is the hedge's DV01 to hold for 1 of the bond's."
    table = table_of(f"Hedges of {bond}", "fits", columns, note, bond=bond, bond_source=fits[0].bond_source)
    shown, source = fits[min(chosen, len(fits) - 1)], f"The bond's yield is {fits[0].bond_source}."
    if fits[0].error:
        return Study(table, summary=source, problems=[fits[0].error])
    chart = None
    if shown.changes is not None and shown.beta is not None:
        x, y = shown.changes[:, shown.changes[0].argsort()]
        series = [Series("Each day", y, POINTS, 2), Series("Fit", y.mean() + shown.beta * (x - x.mean()), LINE, 2)]
        chart = Chart(
            f"{bond} against {shown.hedge}", "Change in the hedge's yield, bp", "In the bond's, bp", x.tolist(), series
        )
    best = [fit.hedge for fit in fits if fit.r_squared is not None and fit.r_squared >= (fits[0].r_squared or 0) - 5e-4]
    flattered = f"the yields of {bond} are from a curve and not its own prices, which flatters a hedge on that curve"
    summary = f"Closest to {bond}: {' and '.join(best)}. {source}"
    return Study(table, chart, summary, [flattered] * (not shown.recorded), chosen=fits.index(shown))


def basket(risk: Risk, contract: str) -> Study:
    rows = risk.basket(contract)
    first = risk._basket(contract)[0]
    columns: dict[Column, Sequence[object]] = {
        Column("name", "Bond" * any(row.name for row in rows)): [row.name for row in rows],
        Column("coupon", "Coupon %", 3): [shifted(row.coupon, 2) for row in rows],
        **fields_of(rows, Column("maturity", "Maturity"), Column("price", "Price", 4)),
        **fields_of(rows, Column("conversion_factor", "Factor", 4)),
        Column("gross_basis_32nds", "Basis, 32nds", 2): [32 * row.gross_basis for row in rows],
        Column("net_basis_32nds", "Net, 32nds", 2): [row.net_basis and 32 * row.net_basis for row in rows],
        Column("implied_repo", "Repo %", 3): [100 * row.implied_repo for row in rows],
        **fields_of(rows, Column("delivery", "Deliver"), Column("future_dv01", "DV01 $", 2)),
        Column("status", "Status"): [
            "cheapest" if row.cheapest else None if row.deliverable else "not deliverable" for row in rows
        ],
    }
    note = "Repo is implied, ACT/360, to the better of the first and last delivery days. "
    note += "DV01 is a contract's, were that bond the cheapest."
    labels = [f"{plain(shifted(row.coupon, 2))}% {row.maturity:%b %y}" for row in rows]
    rates = Series("Implied repo", [100 * row.implied_repo for row in rows], BARS, 3)
    cheapest = next(
        (f"the {plain(shifted(r.coupon, 2))}% of {r.maturity}" for r in rows if r.cheapest), "none of these"
    )
    return Study(
        table_of(f"Basket of {first.contract}", "bonds", columns, note, contract=first.contract, prices_of=first.date),
        Chart(f"Basket of {first.contract}", "Bond", "Implied repo, %", labels, [rates]),
        f"At {exact(first.future_price, 4)} on {first.date}, the cheapest to deliver is {cheapest}.",
        [f"these are the prices of {first.date}, and not of {risk.date}"] * (first.date != risk.date),
    )
