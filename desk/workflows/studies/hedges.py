"""The hedging studies: plans side by side, a bond's regression on its hedges, and a future's deliverable basket."""

from collections.abc import Sequence
from dataclasses import replace

from desk.files.export.reports import Column, Shown
from desk.internals import internals
from desk.market.currencies import TREASURY_CURRENCY
from desk.progress import Progress, quiet
from desk.risk.hedging.hedges import Hedge
from desk.risk.hedging.plans import plan_of, with_options
from desk.text import exact, plain, shifted
from desk.workflows.risk.kit import Risk
from desk.workflows.studies.hedge_preview import DAILY_RISK, MEASURES, risk_change
from desk.workflows.studies.study import BARS, LINE, POINTS, Chart, Series, Study, fields_of, table_of
from desk.workflows.studies.views import delta_axis, quote_chart


def compare(
    risk: Risk,
    plans: Sequence[str] = (),
    *,
    first: Sequence[str] = (),
    also: Sequence[str] = (),
    options: str = "",
    chosen: int | None = None,
    progress: Progress = quiet,
) -> Study:
    """Return the hedging plans side by side. `first` is listed before `plans`, and `also` after them.

    `options` apply to each plan that does not set its own. The chart is of the `chosen` row, or else of the last of
    `also`, or else of the first plan.
    """
    names = [*first, *(plans or [each for each in risk.usual_plans() if each not in first]), *also]
    found = risk.hedges([with_options(each, options) for each in names], progress=progress)
    columns: dict[Column, Sequence[object]] = {
        Column("hedge", "Hedge"): [found[0].plan, *names],
        Column("plan"): [each.plan for each in found],
        **{column: [None if each.error else getattr(each, column.key) for each in found] for column in MEASURES},
        **fields_of(found, Column("error", "Out of reach")),
        Column("left_open"): ["; ".join(each.left_open) or None for each in found],
    }
    verdicts = {
        Column("status", "Effect" if any(each.raises_risk for each in found) else ""): list(map(_verdict, found))
    }
    name_column, *rest = columns.items()
    for_people = table_of("", "", dict([name_column, *verdicts.items(), *rest]))
    note = (
        f"Cost is half the bid-offer ({plain(plan_of(options).bid_offer)} bp, unless a "
        f"hedge says otherwise) on each trade's DV01. {DAILY_RISK} The risks are those left after each hedge."
    )
    at = min((len(names) if also else 1) if chosen is None else chosen, len(names))
    shown, name = found[at], [found[0].plan, *names][at]
    series = [Series("As held", found[0].left, BARS)]
    if at and not shown.error:
        series.append(Series("After it", shown.left, BARS))
    chart = quote_chart(risk, f"Delta left: {name}", delta_axis(risk), series)
    summary = ""
    if shown.error:
        summary = f"{name}: {shown.error}"
    elif shown.left_open:
        summary = f"Left open by {name}: {'; '.join(shown.left_open)}."
    if shown.raises_risk:
        summary = f"{risk_change(shown, name)} {summary}".strip()
    table = replace(
        table_of("Hedges", "hedges", columns, note, options=options), shown=Shown(for_people.columns, for_people.rows)
    )
    return Study(table, chart, summary, found[0].cautions, chosen=at)


def _verdict(hedge: Hedge) -> str | None:
    return "RAISES RISK" if hedge.raises_risk else None


def regression(risk: Risk, bond: str, *, days: int = 500, chosen: int = 0, progress: Progress = quiet) -> Study:
    """Return a bond's regressions on its usual hedges. The chart is of the `chosen` row."""
    fits = risk.regression(bond, days=days, progress=progress)
    columns = fields_of(
        fits,
        *(Column("hedge", "Hedge"), Column("days", "Days", 0), Column("beta", "Beta", 3)),
        *(Column("r_squared", "R squared", 3), Column("residual_bp", "Missed, bp a day", 2)),
        *(Column("source", "Its yield is"), Column("error", "Problem")),
    )
    note = "The bond's daily yield changes are regressed on each hedge's. "
    note += "Beta is the hedge's DV01 to hold for each $1 of the bond's."
    table = table_of(f"Hedges of {bond}", "fits", columns, note, bond=bond, bond_source=fits[0].bond_source)
    shown, source = fits[min(chosen, len(fits) - 1)], f"The bond's yield is {fits[0].bond_source}."
    left_out = [f"left out, {gap}" for gap in shown.gaps]
    if fits[0].error:
        return Study(table, summary=source, warnings=left_out, problems=[fits[0].error])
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
    return Study(
        table, chart, summary, [*left_out, *([flattered] if not shown.recorded else [])], chosen=fits.index(shown)
    )


def basket(risk: Risk, contract: str) -> Study:
    """Return a Treasury future's deliverable bonds, with their basis and implied repo rates."""
    rows = risk.basket(contract)
    first = internals(risk).basket(contract)[0]
    columns: dict[Column, Sequence[object]] = {
        Column("name", "Bond" if any(row.name for row in rows) else ""): [row.name for row in rows],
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
    day_count = TREASURY_CURRENCY.money_market_day_count
    note = f"Repo is implied, {day_count}, to the better of the first and last delivery days. "
    note += "DV01 is that of one contract, if that bond were the cheapest to deliver."
    labels = [f"{plain(shifted(row.coupon, 2))}% {row.maturity:%b %y}" for row in rows]
    rates = Series("Implied repo", [100 * row.implied_repo for row in rows], BARS, 3)
    cheapest = next(
        (f"the {plain(shifted(r.coupon, 2))}% of {r.maturity}" for r in rows if r.cheapest), "none of these"
    )
    return Study(
        table_of(f"Basket of {first.contract}", "bonds", columns, note, contract=first.contract, prices_of=first.date),
        Chart(f"Basket of {first.contract}", "Bond", "Implied repo, %", labels, [rates]),
        f"At {exact(first.future_price, 4)} on {first.date}, the cheapest to deliver is {cheapest}.",
        [f"these are the prices of {first.date}, and not of {risk.date}"] if first.date != risk.date else [],
    )
