"""Describe the public surface: Python names and signatures, results, commands, and the keys of reports.

At a release, record it with `python -m tests.released.surface tests/released/VERSION.json`, after adding the newly
documented results to `RESULTS` and any new reports to the tour. Never record an earlier release's file again.
"""

import datetime as dt
import enum
import inspect
import json
import os
import sys
import tempfile
import typing
import warnings
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import typer

import desk
from desk.cli.main import app
from tests.released import tour

# The objects that the expressions in RESULTS start from. They are made in this order, on the books of the tour.
ROOTS = {
    "valuation": "desk.valuation()",
    "risk": "desk.risk()",
    "options": "option_desk.risk()",
    "deal": "option_desk.quote('buy 100m 5y cap 4.5', width=1)",
    "package": "desk.quote('pay 50k 2s10s')",
    "closed": "desk.closed_day('2003-09-26')",
    "reconciled": "desk.reconcile(folder / 'agreed.csv', 'Sample Bank')",
    "exception": "desk.acknowledge(desk.exceptions()[0], 'seen')[0]",
    "payments": "desk.payments('2003-09-29', '2004-09-29')",
    "loan": "loan_lock(10e6, [98.8, 98.6], fixings=[0.012, 0.015])",
    "incomplete": "desk.price(Swap(side='pay', notional=1e6, effective='2003-02-05', maturity='2005-02-05', "
    "rate=0.02, index='LIBOR-3M'))",
}
_PNL = (
    "total carry market new_trades changes unexplained cash delta gamma vega fixings convexity other "
    "opening realised unrealised vega_at_the_money vega_smile"
)
_EXPOSURE = "counterparty rating trades pv gross netted held exposure call downgrade_call limit"
# The documented members of each result. A result is known by the way to it, since its class is not public.
RESULTS = {
    "desk": "date dates path backup read_only role holds_volatilities",
    "valuation": "vega_by_unit skew curvature theta quote_vegas "
    "date pv delta parallel_delta vega trades ladder vegas complete problems warnings notes quotes "
    "packs par_buckets "
    "hull_white curve interpolation only where cash_flows fra_string legs bonds futures net_flows deltas base_curves",
    "valuation.packs()[0]": "curve name quotes delta hedge held to_trade unit",
    "valuation.par_buckets()": "curve rows non_dollar delta",
    "valuation.par_buckets().rows[0]": "term delta treasuries hedge future lots no_future has_basket",
    "valuation.deltas": "delta net_delta swap_spread basis non_dollar volatilities",
    "valuation.trades": "id pv delta parallel_delta vega skew curvature theta par_rate accrued outstanding "
    "valued terms",
    "valuation.trades.terms": "id type trade_date portfolio counterparty side notional effective maturity rate index",
    "valuation.ladder[0]": "quote curve delta hedge held to_trade unit pack kind term spare_futures",
    "valuation.quotes[0]": "quote rate price convexity_bp forward node discount unused miss_bp",
    "valuation.curve('LIBOR-3M')[0]": "date discount zero",
    "valuation.cash_flows()": "pay id leg start end fixing notional rate status amount discount pv",
    "valuation.fra_string()": "id start end pay notional forward strike amount pv",
    "valuation.legs()": "id leg pv dv01 duration scaled_duration",
    "valuation.bonds()[0]": "id basis settlement clean thirty_seconds accrued dirty street_yield discount_rate "
    "money_market_yield macaulay modified convexity",
    "valuation.futures()[0]": "id contract lots entry price gain settles status",
    "valuation.net_flows()": "pay amount pv",
    "incomplete.problems[0]": "reason trades",
    "options.valuation.vegas[0]": "quote vega value unit skew curvature",
    "desk.board('5y')": "date index meeting_index horizon compared rows",
    "desk.board('5y').rows[0]": "name section level unit change_bp carry_bp roll_bp extrapolated problem why_no_carry "
    "cautions",
    "desk.board_history('5y')[0]": "date level unit extrapolated problem",
    "desk.meetings()[0]": "date rate step_bp total_bp probabilities index source approximate warnings",
    "desk.meetings()[0].probabilities[0]": "change_bp probability",
    "risk": "carry hedges buckets payment_deltas limits gamma scenarios sweep var backtest expiries payoff fit models "
    "correlation_risk "
    "regression basket exposures future_exposure meeting_deltas report",
    "risk.report()": "date var why_no_var portfolios stresses gamma vega skew curvature theta limits problems "
    "worst_stress",
    "risk.report().portfolios[0]": "portfolio one_day ten_day var_alone gamma vega",
    "risk.report().stresses[0]": "name shifts gain by_portfolio error",
    "desk.var_backtest()": "confidence var_date date var pnl exceeded days exceptions zone amber_from red_from "
    "probability gaps left_out",
    "risk.buckets()[0]": "curve term date delta futures net amount pv flow_delta",
    "risk.meeting_deltas()[0]": "curve decision start end delta futures net",
    "risk.payment_deltas()": "pay amount pv delta",
    "risk.limits()[0]": "bucket delta limit breached amount unit portfolio counterparty remark",
    "risk.carry()": "horizon id portfolio carry roll_down time_decay total warnings",
    "risk.gamma()": "quotes matrix by_quote parallel",
    "risk.scenarios('+25')[0]": "name shifts book hedge net error warnings",
    "risk.var(0.9, days=12)": "date book hedge net hedged unhedged gaps warnings confidence suspect left_out",
    "risk.var(0.9, days=12).hedged": "var shortfall",
    "risk.backtest('2003-09-24')": "date unhedged cash margin hedged contracts unhedged_sd hedged_sd cost gaps "
    "problems start days warnings",
    "risk.regression('B1')[0]": "hedge days beta r_squared residual_bp source bond_source error gaps",
    "risk.basket('ZNZ03')[0]": "conversion_factor gross_basis net_basis implied_repo delivery future_dv01 "
    "deliverable cheapest "
    "name coupon maturity price",
    "risk.exposures()[0]": _EXPOSURE,
    "risk.future_exposure('ABC Corp', paths=100)": "date discount expected error peak uncollateralised cva highest "
    "model",
    "options.expiries()[0]": "date id counterparty final exercise_value waiting_value exercises type holder",
    "options.payoff('O4')": "shift expiry today hedge hedged",
    "option_desk.volatility('1Y', '5Y')": "value quoted_as shift years forward strike by_forward by_strike "
    "by_parameter",
    "option_desk.smile('1Yx5Y')": "curve term source quoted_as years forward at_the_money alpha beta rho nu shift "
    "rms_miss worst_miss flags warnings strikes",
    "option_desk.smile('1Yx5Y').strikes[0]": "name strike offset quote volatility miss",
    "options.fit('O4')": "fit models",
    "options.fit('O4').fit[0]": "date forward strike volatility market_price model_price short_rate_volatility",
    "options.models('O4', paths=1000).models[0]": "model value error assumes fault",
    "desk.import_files(folder / 'fixings.csv', dry_run=True)": "new changed same skipped notes",
    "reconciled": "date their_dates counterparty file their_side tolerance tolerance_bp compared matched matches "
    "breaks unread agrees warnings notes",
    "reconciled.breaks[-1]": "kind id their_id fields differences our_pv their_pv difference matched_by place detail",
    "reconciled.breaks[-1].differences[0]": "field ours theirs",
    "reconciled.matches[0]": "id their_id our_pv their_pv matched_by trades",
    "desk.watch(folder / 'history.csv')": "poll held date age",
    "desk.trade('S1')": "terms trade_date portfolio counterparty status fees id package",
    "desk.history('S1')[0]": "id version event date recorded_at recorded_by reason summary changes",
    "desk.audit()[0]": "kind name date old new recorded_at recorded_by reason source after_close number",
    "desk.hedge('packs')": "plan trades left_open notes contracts notional cost risk_left delta_left gross_left "
    "gamma_left error "
    "before after raises_risk cautions",
    "desk.hedge('packs').after": "daily_risk delta swap_spread basis non_dollar gross gamma vegas gains volatilities",
    "desk.collateral()[0]": "date counterparty amount note recorded_at recorded_by",
    "desk.closed_day().cash[0]": "date party kind amount projected",
    "desk.check_close()": "faults warnings closed changes exceptions",
    "exception": "kind subject text effect key acknowledgements",
    "exception.acknowledgements[0]": "comment recorded_at recorded_by",
    "payments": "start end date counterparty rows cents amount complete problems warnings notes",
    "payments.rows[0]": "date counterparty from_issuer cents amount payer netting receives pays status trades parts "
    "corrections",
    "payments.rows[0].parts[0]": "id leg start end notional rate cents amount status lacks corrects",
    "desk.statement('ABC Corp')": "counterparty date closed side sender trades clean_pv accrued pv collateral "
    "corrections complete problems warnings sample save",
    "desk.statement('ABC Corp').trades[0]": "id product direction trade_date effective maturity notional rate "
    "index_name clean_pv accrued pv other_terms",
    "desk.pnl()": _PNL,
    "desk.pnl_by('trade')['S1']": _PNL,
    "closed": "exceptions risk "
    "date version reason pv delta pnl warnings quotes ladder cash next_date payments resets exposures "
    "deltas trades previous recorded_at recorded_by trade_versions reopened",
    "closed.pnl": _PNL,
    "deal": "terms words valuation par_rate over_treasuries profit doubts cautions premiums questions two_way carry_bp "
    "roll_bp strikes",
    "deal.strikes[0]": "right strike forward distance_bp volatility",
    "deal.two_way": "bid mid offer unit width width_unit",
    "package": "kind name words legs level mid unit fee valuation profit doubts cautions questions "
    "two_way carry_bp roll_bp premiums",
    "deal.profit": "dollars running upfront",
    "deal.premiums": "dealt fair implied_volatility market_volatility unit dealt_bp fair_bp",
    "loan": "fixed_rate mean_rate periods annuity",
    "loan.periods[0]": "days price rate interest pv contracts futures_gain net_interest",
    "bill_lock(10e6, 98)": "contract_value effective_yield contracts",
    "bill_carry(180, 0.02, 90, 0.015, 99.4)": "bill_price fair_price implied_repo",
    "duration_gap(100e6, 5, 90e6, 2, 4, notional=50e6)": "gap notional gap_after",
    "dv01_hedge(5000, 25)": "contracts gain",
    "desk.roll()": "date carried dropped listed estimated",  # last, since it moves the book to another date
}
# These results have no section of their own in the reference: `TradeValues.terms` describes them.
UNDOCUMENTED_CLASSES = ("valuation.trades.terms",)


def signature(function):
    """Return each parameter as `[name, kind]`, followed by its default if it has one."""
    found = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name != "self":
            default = [] if parameter.default is parameter.empty else [_default(parameter.default)]
            found.append([parameter.name, parameter.kind.name.lower(), *default])
    return found


def _default(value):
    return "a function" if callable(value) else repr(value)


def _kind(value):
    """Return a method's signature, or the broad type of any other value."""
    if inspect.ismethod(value):
        return signature(value)
    kinds = {
        "flag": bool | np.bool_,
        "number": int | float | np.number,
        "text": str,
        "date": dt.date,
        "array": np.ndarray,
        "mapping": Mapping,
        "sequence": list | tuple,
    }
    if value is None or hasattr(value, "_fields"):
        return "object"
    return next((name for name, kind in kinds.items() if isinstance(value, kind)), "object")


def exports():
    """Describe what `desk` exports: an exception by its bases, and anything else by its signature."""
    found = {}
    for name in desk.__all__:
        value = getattr(desk, name)
        if isinstance(value, type) and issubclass(value, BaseException):
            found[name] = {"bases": [base.__name__ for base in value.__mro__[1:]]}
        elif name in ("Desk", "Valuation"):  # programs are given these, and never call their constructors
            found[name] = {}
        else:
            found[name] = {"signature": signature(value)}
    return found


def desk_methods():
    members = inspect.getmembers(desk.Desk, inspect.isroutine)
    public = ("__enter__", "__exit__")
    return {name: signature(each) for name, each in members if not name.startswith("_") or name in public}


def commands():
    """Describe each command's arguments, in order, and its flags. The key "" is the program itself."""
    program = typer.main.get_command(app)
    found = {}
    for name, command in {"": program, **program.commands}.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        flags = [each for each in command.params if each.param_type_name == "option"]
        found[name] = {
            "arguments": [_parameter(command, each) for each in arguments],
            "flags": {flag: _parameter(command, each) for each in flags for flag in (*each.opts, *each.secondary_opts)},
        }
    return found


def choices(command, parameter):
    """Return the words that a parameter takes, from the enum in its annotation, or [] if it takes any."""
    hint = typing.get_type_hints(command.callback)[parameter.name]
    enums = [each for each in (hint, *typing.get_args(hint)) if isinstance(each, enum.EnumType)]
    return [member.value for each in enums for member in each]


def _parameter(command, parameter):
    return {
        "required": parameter.required,
        "values": 0 if getattr(parameter, "is_flag", False) else parameter.nargs,
        "repeatable": parameter.multiple,
        "default": None if parameter.default is None else str(parameter.default),
        "variable": parameter.envvar,
        "choices": choices(command, parameter),
    }


@cache
def toured():
    """Take the tour once. Return the keys of each report, and the class and members of each result."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with patch.dict(os.environ, SWAPDESK_HOME=name, SWAPDESK_BACKUPS_KEPT="0"):
            reports = tour.report_keys(folder)
            with desk.Desk.open(folder / "bonds.db") as bonds, desk.Desk.open(folder / "options.db") as options:
                names = {name: getattr(desk, name) for name in desk.__all__}
                names |= {"desk": bonds, "option_desk": options, "folder": folder}
                with warnings.catch_warnings(action="ignore", category=desk.IncompleteWarning):
                    for root, expression in ROOTS.items():
                        names[root] = eval(expression, names)
                results = {}
                for expression, members in RESULTS.items():
                    result = eval(expression, names)
                    kinds = {each: _kind(getattr(result, each)) for each in members.split() if hasattr(result, each)}
                    results[expression] = type(result), kinds
    return reports, results


def describe():
    reports, results = toured()
    return {
        "exports": exports(),
        "desk": desk_methods(),
        "results": {expression: kinds for expression, (_, kinds) in results.items()},
        "commands": commands(),
        "reports": reports,
    }


def _as_json(surface):
    """Write one entry a line, which keeps the file short and its differences readable."""
    parts = []
    for part, entries in surface.items():
        lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        parts.append(f' "{part}": {{\n{lines}\n }}')
    return "{\n" + ",\n".join(parts) + "\n}\n"


if __name__ == "__main__":
    surface = describe()
    for expression, members in RESULTS.items():
        for missing in sorted(set(members.split()) - set(surface["results"][expression])):
            print(f"Not recorded, because it does not exist: {expression}.{missing}", file=sys.stderr)
    Path(sys.argv[1]).write_text(_as_json(surface))
