"""Run every command that writes a report on the samples, and collect the keys of its JSON and CSV."""

import contextlib
import csv
import datetime as dt
import io
import json
import shlex
import sys
import warnings
from pathlib import Path
from unittest.mock import patch

from desk.cli import actions
from desk.cli.main import main
from tests.commands import commands_built_once

# Each step is a command line. A step with a name is a report, whose keys are recorded under that name.
BOND_BOOK = [
    (None, "sample eurodollar"),
    (None, "import history.csv fixings.csv basket.csv trades.csv"),
    ("value, incomplete", "value --trade UNFIXED"),
    ("ladder, incomplete", "ladder"),
    (None, "cancel UNFIXED"),
    (None, "set-limit total 50000"),
    ("quote", "quote pay 100m 5y 4 ABC"),
    ("quote --width", "quote 100m 5y --width 0.5"),
    ("quote PACKAGE", "quote pay 50k 2s10s"),
    ("hedge", "hedge"),
    (None, "hedge --yes"),
    (None, "export trades --output statement.csv"),
    (None, "book pay 100m 5y 3 'ABC Corp' --id S1 --yes"),
    ("reconcile, incomplete", "reconcile statement.csv --counterparty 'ABC Corp'"),
    (None, "agreement 'ABC Corp' netting=yes threshold=0 rating=A"),
    ("value", "value"),
    ("value --what-if", "value --what-if EDZ03=98.8 --trade S1"),
    ("ladder", "ladder"),
    *((f"ladder --by {rows}", f"ladder --by {rows}") for rows in ("packs", "buckets")),
    ("flows", "flows --trade S1"),
    ("flows --as fras", "flows --as fras --trade S1"),
    ("legs", "legs --trade S1"),
    ("bonds", "bonds"),
    ("futures", "futures"),
    ("curve", "curve LIBOR-3M"),
    ("market", "market"),
    ("board", "board 5y 2s10s"),
    ("board --history", "board 5y --history"),
    ("history", "history S1"),
    ("audit", "audit"),
    ("names", "names portfolio"),
    ("hedges", "hedges strip"),
    *((f"risk {view}", f"risk {view}") for view in ("quote", "zero", "payment", "flows", "gamma", "cross-gamma")),
    ("scenarios", "scenarios +25"),
    ("scenarios --sweep", "scenarios --sweep"),
    ("var", "var --confidence 90 --days 10"),
    ("backtest", "backtest --from 2003-09-24"),
    ("limits", "limits"),
    ("risk-report", "risk-report"),
    ("meetings", "meetings"),
    *((f"carry --by {by}", f"carry --by {by}") for by in ("portfolio", "trade")),
    ("regression", "regression B1"),
    ("basket", "basket ZNZ03"),
    ("exposure", "exposure"),
    ("exposure COUNTERPARTY", "exposure 'ABC Corp' --paths 100"),
    ("agreement", "agreement"),
    (None, "collateral 'ABC Corp' 1m"),
    ("collateral", "collateral"),
    ("calls", "calls"),
    (None, "eod"),
    (None, "roll"),
    (None, "set-quote EDZ03=98.8"),
    (None, "terminate S1 --notional 10m --paid-on 2003-09-29 --yes"),
    ("eod", "eod"),
    ("pnl", "pnl"),
    *((f"pnl --by {by}", f"pnl --by {by}") for by in ("trade", "portfolio", "counterparty", "kind", "date", "quote")),
    ("pnl --by realised", "pnl --by realised"),
    ("pnl --from", "pnl --from 2003-09-26 --to 2003-09-29"),
    ("closes", "closes"),
    ("backups", "backups"),
    ("closed changes", "closed changes"),
    ("exceptions", "exceptions"),
    ("acknowledge", "acknowledge --all --comment seen"),
    ("closed amendments", "closed amendments"),
    ("payments", "payments --to 2004-03-31"),
    ("payments --by leg", "payments --to 2004-03-31 --by leg"),
    *(
        (f"closed {table}", f"closed {table}")
        for table in ("cash", "payments", "resets", "exceptions", "ladder", "hedge", "values", "exposures")
    ),
    *((f"closed {table}", f"closed {table}") for table in ("risk", "risk-portfolios", "stress", "limits")),
    ("var-backtest", "var-backtest"),
    *((f"export {kind}", f"export {kind}") for kind in ("trades", "quotes", "fixings", "baskets")),
    ("calc loan", "calc loan notional=10m 'prices=98.8 98.6'"),
    ("calc bill", "calc bill amount=10m price=98"),
    ("calc carry", "calc carry days=180 bill_yield=2 delivery=90 repo=1.5 price=99.4"),
    (
        "calc gap",
        "calc gap assets=100m asset_duration=5 liabilities=90m liability_duration=2 fixed_duration=4 notional=50m",
    ),
    ("calc dv01", "calc dv01 dv01=5000 contract_dv01=25"),
]
OPTION_BOOK = [
    (None, "sample options"),
    (None, "import holidays.csv"),
    (None, "set-delta smile"),
    ("risk vega", "risk vega"),
    ("risk vega-quotes", "risk vega-quotes"),
    ("risk greeks", "risk greeks"),
    ("volatilities", "volatilities"),
    ("expiries", "expiries"),
    ("payoff", "payoff O4"),
    ("smile", "smile"),
    ("smile of a point", "smile 1Yx5Y"),
    ("fit", "fit O4"),
    ("models", "models O4 --paths 1000"),
    ("export indexes", "export indexes"),
    ("export holidays", "export holidays"),
    ("risk meeting", "risk meeting"),
    ("export decisions", "export decisions"),
    (None, "book buy 100m 1y1y5y payer 4 --yes"),
    ("risk correlation", "risk correlation"),
]


def run(words, *, together=False):
    """Run one command in this process. Return its exit status, its output and its messages.

    With `together`, the messages are among the output, in the order in which a terminal would show them.
    """
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True), io.StringIO()
    status = 0
    with (
        patch.object(sys, "argv", ["swapdesk", *words]),
        commands_built_once(),
        warnings.catch_warnings(),
        patch.object(sys, "stdin", io.StringIO()),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(out if together else err),
    ):
        try:
            main()
        except SystemExit as ending:
            status = ending.code or 0
    if isinstance(status, str):
        return 1, out.buffer.getvalue().decode(), err.getvalue() + status
    return status, out.buffer.getvalue().decode(), err.getvalue()


def report_keys(folder):
    """Make `bonds.db` and `options.db` in the folder. Return each report's JSON key paths and CSV columns."""
    found = {}
    with contextlib.chdir(folder):
        for book, steps in (("bonds.db", BOND_BOOK), ("options.db", OPTION_BOOK)):
            for name, line in steps:
                if name:
                    found[name] = _keys(line, book, status=1 if name.endswith("incomplete") else 0)
                else:
                    _output(line, book)
                if line == "sample eurodollar":
                    _write_inputs(_output("export quotes", book))
    return found


def _keys(line, book, status):
    """Run a report once, for its JSON. Rendering the same report as CSV saves a second run."""
    with patch.object(actions, "rendered", wraps=actions.rendered) as spy:
        document = json.loads(_output(f"{line} --format json", book, status))
    header = next(csv.reader(io.StringIO(actions.rendered(spy.call_args.args[0], "csv").decode())))
    return {"json": list(dict.fromkeys(_key_paths(document))), "csv": header}


def _output(line, book, expected=0):
    status, out, err = run([*shlex.split(line), "--book", book])
    assert status == expected, f"swapdesk {line}: {err}"
    return out


def _key_paths(value, prefix=""):
    """Yield paths such as `date`, `trades` and `trades.id`. The items of a list share their paths."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield prefix + key
            yield from _key_paths(inner, f"{prefix}{key}.")
    elif isinstance(value, list):
        for inner in value:
            yield from _key_paths(inner, prefix)


def _write_inputs(quotes):
    """Write a made-up history, in which the sample's quotes move a little each day, and the other small files."""
    header, *rows = csv.reader(io.StringIO(quotes))
    days = [day for back in range(1, 31) if (day := dt.date(2003, 9, 26) - dt.timedelta(back)).weekday() < 5]
    at = header.index("quote")
    with Path("history.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for number, day in enumerate(days):
            writer.writerows(
                [day, *row[1:at], f"{float(row[at]) + 0.01 * (number % 3):.6f}", *row[at + 1 :]] for row in rows
            )
    Path("fixings.csv").write_text(
        "index,date,rate\nLIBOR-3M,2003-06-24,1.00875\nLIBOR-3M,2003-06-26,1.1\nLIBOR-3M,2003-09-26,1.14\nLIBOR-3M,2003-09-29,1.14\n"
    )
    Path("basket.csv").write_text(
        "date,contract,future_price,coupon,maturity,price,repo\n2003-09-26,ZNZ03,113,5,2011-02-15,108,1.1\n"
    )
    Path("trades.csv").write_text(
        "id,type,side,notional,effective,maturity,rate,index,price,trade_date\n"
        "B1,bond,buy,10000000,2003-08-15,2008-08-15,3.25,,100,2003-09-02\n"
        "S2,swap,pay,10000000,2003-03-31,2005-03-31,2,LIBOR-3M,,\n"
        "UNFIXED,swap,pay,10000000,2003-02-05,2005-02-05,2,LIBOR-3M,,2003-09-26\n"
    )
    Path("agreed.csv").write_text("id,type\nT2,swap\nT7,fra\n")
    Path("holidays.csv").write_text("calendar,date,status\nLON,2027-01-11,closed\n")
