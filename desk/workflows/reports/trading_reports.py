"""The tables of the trading commands."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence

from desk.files.export.reports import Column, Report, Shown
from desk.files.records.term_cells import cells_of
from desk.risk.analytics.options import Premiums
from desk.risk.levels import BP, PERCENT
from desk.risk.sensitivities.deltas import NAMES, which_delta
from desk.risk.valuation import vega_by_unit
from desk.text import figure, shifted
from desk.trades.table import as_row
from desk.workflows.reports.ladder_tables import hedge_table
from desk.workflows.trading.deals import Deal
from desk.workflows.trading.option_risks import option_risks
from desk.workflows.trading.package_deals import PackageDeal
from desk.workflows.trading.two_way import TwoWay
from desk.workflows.wording.strikes import strike_cells
from desk.workflows.wording.versions import Event

_TWO_WAY_KEYS = ("bid", "mid", "offer", "unit", "width", "width_unit")


def quote_report(deal: Deal | PackageDeal) -> Report:
    return deal_report(deal) if isinstance(deal, Deal) else package_report(deal)


def deal_report(deal: Deal) -> Report:
    """Return a priced deal's levels, profit and risk, with its delta ladder as the table."""
    valuation, row, on_spread = deal.valuation, vars(deal.terms), "rate" not in vars(deal.terms)
    figures = {
        "rate": ("Rate, %", 100 * (math.nan if row.get("rate") is None else row["rate"]), 5),
        "spread_bp": ("Spread, bp", 1e4 * row.get("spread", math.nan), 3),
        "upfront": ("Upfront, $", row.get("upfront", math.nan), 2),
        "price": ("Price", row.get("price") or math.nan, 6),
        "par_rate": ("Par rate, %", math.nan if on_spread else 100 * deal.par_rate, 4),
        "par_spread_bp": ("Par spread, bp", 1e4 * deal.par_rate if on_spread else math.nan, 2),
        "over_treasuries_bp": ("Over Treasuries, bp", 1e4 * deal.over_treasuries, 2),
        "profit": ("Profit, $", deal.profit.dollars, 0),
        "running_bp": ("Profit, bp running", deal.profit.running, 2),
        "upfront_bp": ("Profit, bp up front", deal.profit.upfront, 2),
        "delta": ("Delta, $/bp", float(valuation.trades.parallel_delta[0]), 0),
        "vega": (f"Vega, {' or '.join(vega_by_unit(valuation))}", float(valuation.trades.vega[0]), 0),
    }
    option = deal.premiums or Premiums(math.nan, math.nan, math.nan, math.nan, "")
    unit = "bp" if option.unit == "bp" else "%"
    figures |= {
        "premium": ("Premium, $", option.dealt, 2),
        "fair_premium": ("Fair premium, $", option.fair, 2),
        "implied_volatility": (f"Implied volatility, {unit}", option.implied_volatility, 2),
        "market_volatility": (f"Market volatility, {unit}", option.market_volatility, 2),
    }
    figures |= _in_bp(option)
    return _with_ladder(deal, figures, {"volatility_unit": option.unit or None, "strikes": _strikes(deal)})


def _in_bp(premiums: Premiums) -> dict[str, tuple[str, float, int]]:
    return {
        "premium_bp": ("Premium, bp", premiums.dealt_bp, 2),
        "fair_premium_bp": ("Fair premium, bp", premiums.fair_bp, 2),
    }


def _strikes(deal: Deal) -> list[dict[str, object]]:
    """Return an option's strikes and forwards, in percent or as prices."""
    return [
        {
            "right": each.right,
            "strike": each.strike if each.is_price else shifted(each.strike, 2),
            "forward": _finite(each.forward * (1 if each.is_price else 100)),
            "distance_bp": _finite(each.distance_bp),
            "volatility": _finite(each.volatility),
        }
        for each in deal.strikes
    ]


def _strike_lines(deal: Deal | PackageDeal) -> list[str]:
    """Return a table of the strikes of all the deal's options, or nothing if it has none."""
    options = [each for each in ([deal] if isinstance(deal, Deal) else deal.legs) if each.premiums]
    if not options or not options[0].premiums:
        return []
    sign = "" if any(each.strikes[0].is_price for each in options) else " %"
    volatility = f"Volatility {'bp' if options[0].premiums.unit == 'bp' else '%'}"
    rows = [("Option", f"Strike{sign}", f"Forward{sign}", "From ATM bp", volatility)]
    rows += [(each.right.capitalize(), *strike_cells(each)) for option in options for each in option.strikes]
    return ["", *(f"{name:<8}" + "".join(f"{cell:>15}" for cell in cells) for name, *cells in rows)]


def package_report(deal: PackageDeal) -> Report:
    """Return a priced package's level, profit and risk, with its net ladder as the table."""
    unit, places = {BP: (", bp", 2), PERCENT: (", %", 4)}.get(deal.unit, ("", 4))
    complete, fee = deal.valuation.complete, deal.fee
    figures = {
        "level": (f"Level{unit}", math.nan if deal.level is None else deal.level, places),
        "mid": (f"Mid{unit}", math.nan if deal.mid is None else deal.mid, places),
        "fee": ("Fee to the desk, $", math.nan if fee is None else fee, 2),
        "profit": ("Profit, $", deal.profit.dollars, 0),
        "running_bp": ("Profit, bp of level", deal.profit.running, 2),
        "delta": ("Delta, $/bp", deal.valuation.parallel_delta if complete else math.nan, 0),
    }
    if premiums := deal.premiums:
        figures |= {key: ("", *figures[key][1:]) for key in ("level", "mid")}  # the premium's lines show them
        figures |= {
            "vega": (
                f"Vega, {' or '.join(vega_by_unit(deal.valuation))}",
                deal.valuation.vega if complete else math.nan,
                0,
            ),
            "premium": ("Premium, $", premiums.dealt, 2),
            "fair_premium": ("Fair premium, $", premiums.fair, 2),
            **_in_bp(premiums),
        }
    legs = [
        {key: cell for key, cell in cells_of(as_row(leg.trade)).items() if key != "id"}
        | {"profit": _finite(leg.profit.dollars), "delta": _finite(leg.valuation.trades.parallel_delta[0])}
        | ({"strikes": _strikes(leg)} if leg.strikes else {})
        for leg in deal.legs
    ]
    ends = [{"id": each.trade.id, "fee": each.fee, "paid_on": each.paid_on} for each in deal.ends]
    facts = {"kind": deal.kind, "name": deal.name, "unit": deal.unit or None, "legs": legs, "terminations": ends}
    return _with_ladder(deal, figures, facts)


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _with_ladder(
    deal: Deal | PackageDeal, figures: Mapping[str, tuple[str, float, int]], more: Mapping[str, object]
) -> Report:
    """Return a quote's report. `figures` has each figure's title, value and decimals, by its key."""
    valuation = deal.valuation
    figures = {
        **figures,
        **{key: (title, value, 0) for key, (title, value) in option_risks(valuation).items()},
        "carry_bp": ("Receiver's 3M carry, bp", math.nan if deal.carry_bp is None else deal.carry_bp, 2),
        "roll_bp": ("Receiver's 3M roll, bp", math.nan if deal.roll_bp is None else deal.roll_bp, 2),
    }
    known = {key: each for key, each in figures.items() if math.isfinite(each[1])}
    lines = [
        f"{title:<24}{figure(value, places):>14}"
        for key, (title, value, places) in known.items()
        if title and (value or key in ("profit", "level", "mid"))
    ]
    if basis := round(valuation.deltas.basis or 0.0):
        lines.append(f"{NAMES['basis'] + ', $/bp':<24}{figure(basis):>14}")
    if which := valuation.deltas.volatilities:
        lines, more = [*lines, *which_delta(which)], {**more, "delta_volatilities": which}
    facts = {
        "date": valuation.date,
        "words": deal.words,
        **more,
        "two_way": deal.two_way and {key: getattr(deal.two_way, key) for key in _TWO_WAY_KEYS},
        **{key: known[key][1] if key in known else None for key in figures},
    }
    ladder = [each for each in valuation.ladder if abs(each.delta) >= 0.005]
    rows = [(each.quote, each.delta, each.hedge, each.unit) for each in ladder]
    return Report(
        "\n".join([deal.words, "", *_two_way_lines(deal.two_way), *lines, *_strike_lines(deal)]),
        "rows",
        [
            Column("quote", "Quote"),
            Column("delta", "Delta $/bp", 2),
            Column("hedge", "Hedge", 0),
            Column("unit", "Unit"),
        ],
        rows,
        {**facts, "doubts": deal.doubts, "cautions": deal.cautions},
        notes=[*(f"Note: {each}" for each in deal.cautions), *(f"Check: {each}" for each in deal.doubts)],
        shown=hedge_table(ladder, valuation.deltas, positions=False) if ladder else None,
    )


def _two_way_lines(price: TwoWay | None) -> list[str]:
    """Return the bid, the mid and the offer, each side under what the desk would do on it."""
    if not price:
        return []
    convention = price.convention
    bid, offer = (
        [(f"Desk {side}s, {convention.caption}", price.shown(level))] if (level := price.on(side)) is not None else []
        for side in convention.sides
    )
    mid = (f"Mid, {convention.caption}", figure(price.mid, convention.places))
    return [*(f"{title:<24}{text:>14}" for title, text in (*bid, mid, *offer)), ""]


def history_report(events: Sequence[Event]) -> Report:
    titles = {"id": "Trade", "version": "Version", "event": "Event", "date": "From", "recorded_at": "Recorded, UTC"}
    titles |= {
        "recorded_by": "By",
        "reason": "Reason" if any(each.reason for each in events) else "",
        "summary": "Change",
    }
    rows = [
        [f"{each.recorded_at:%Y-%m-%d %H:%M:%S}" if key == "recorded_at" else getattr(each, key) for key in titles]
        for each in events
    ]
    columns, at = [Column(key, title) for key, title in titles.items()], list(titles).index("date")
    shown = Shown(columns, [[*row[:at], row[at] or "its start", *row[at + 1 :]] for row in rows])
    return Report("History", "events", columns, rows, shown=shown)


def names_report(kind: str, names: Mapping[str, int], date: dt.date) -> Report:
    columns = [Column("name", kind.capitalize()), Column("trades", "Trades", 0)]
    return Report(f"Names on {date}", "names", columns, list(names.items()), {"date": date})
