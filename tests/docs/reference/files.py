"""The page on files, from the layouts, the declarations of the trade fields, and the docstrings of the inputs.

A column or a kind of quote that has no description, there or here, stops the page from being made.
"""

import inspect

from desk import Quote, TermIndex
from desk.files.records.layouts import LAYOUTS
from desk.market.quotes import KINDS
from desk.market.volatilities import VOLATILITY_KINDS
from desk.trades.fields.registry import FIELDS, TERM_FIELDS
from desk.trades.products import PRODUCTS
from tests.docs.reference.docstrings import docstring_of
from tests.docs.reference.markdown import code_list, table

# By kind of quote: what its term is, and what its value is.
_QUOTE_KINDS = {
    "future": ("A contract, such as `SR3H27`, `SR1F27` or `EDZ03`", "The price"),
    "deposit": ("A tenor, such as `3M`", "The simple rate from spot"),
    "swap": ("`1W` to `50Y`", "The par rate of the index's standard swap from spot"),
    "spread": ("`1W` to `50Y`", "That swap rate less the Treasury yield, in bp"),
    "basis": ("`1W` to `50Y`", "A basis swap's spread, in bp. It needs `index` or `other_index`"),
    "meeting": ("The date of a Fed decision", "The par rate of the swap from that decision to the next"),
    "turn": ("The last day of a year, quarter or month", "The spread over that turn, in bp"),
    "bill": ("A tenor, or any label if `end` is given", "The discount rate"),
    "bond": ("Its benchmark term, or any label", "The clean price, which may be in 32nds. It needs `end` and `coupon`"),
    "par": ("`1M` to `30Y`", "The par yield"),
    "bond_future": (
        "A Treasury future, such as `ZNZ26`",
        "The price, which may be in 32nds. It shapes no curve, and its kind may be written `future`",
    ),
    "discount": ("A term from the market date, or any label if `end` is given", "The discount factor"),
    "zero": ("A term from the market date, or any label if `end` is given", "The zero rate from the market date"),
    "vol": ("An expiry and a tenor, such as `1Yx5Y`", "A swaption's volatility, in bp a year"),
    "cap_vol": ("A term, such as `2Y`", "A cap's flat volatility, in bp a year"),
    "future_vol": ("A contract", "A futures option's volatility, in bp a year"),
    "fx_vol": ("A term, such as `1Y`", "The exchange rate's volatility, in percent"),
    "correlation": ("A term, such as `1Y`", "A correlation, from -1 to 1"),
    "sabr_rho": ("An expiry and a tenor", "SABR's rho at that point, from -0.999 to 0.999"),
    "sabr_nu": ("An expiry and a tenor", "SABR's nu at that point, in percent"),
    "sabr_beta": ("`all`", "SABR's beta for the curve's swaptions, from 0 to 1"),
    "mean_reversion": ("`all`", "The mean reversion, in percent a year"),
    "parameter": (
        "`mean_reversion` or `volatility`",
        "A Hull-White parameter, in percent a year. A date needs both, and `curve` is `hull-white`",
    ),
}
# The columns that no declaration or docstring describes.
_COLUMNS = {
    "quotes": {"date": "The market date.", "quote": docstring_of(Quote).entry("value")},
    "fixings": {
        "index": "The index. It may also be a constant-maturity Treasury yield, from `CMT-1M` to `CMT-30Y`, or an "
        "index's swap rate, such as `CMS-10Y-SOFR`.",
        "date": "The date of the fixing, which may be in any year.",
        "rate": "The rate, in percent.",
    },
    "indexes": {
        "interpolation": "The curve's [interpolation](../explanation/interpolation.md): `log-linear`, which is the "
        "default, `linear-zero`, `cubic` or `meetings`.",
        "proxy": "The curve to follow on a date without quotes.",
        "proxy_spread_bp": "The spread over that curve, in bp.",
        "month_end": "`yes` gives the curve's quotes [the month-end rule]"
        "(../explanation/interpolation.md#the-month-end-rule). The default is `no`.",
    },
    "holidays": {
        "calendar": "`NY`, `LON` or `SOFR`.",
        "date": "The date to override.",
        "status": "`closed`, which is the default, or `open`.",
    },
    "decisions": {
        "decision": "The day on which the Fed announces a decision. An export has only the book's own changes.",
        "status": "`scheduled`, which is the default, or `added` adds it. `removed`, `dropped`, `cancelled` or "
        "`no decision` removes it. An `unscheduled` decision is left out, with a note.",
    },
    "baskets": {
        "date": "The date of the prices.",
        "contract": "The future, such as `ZNU24`.",
        "future_price": "The future's price, which may be in the exchange's 32nds.",
        "coupon": "The bond's coupon, in percent.",
        "maturity": "The bond's maturity.",
        "price": "The bond's clean price.",
        "repo": "The repo rate to delivery, in percent, simple ACT/360.",
        "name": "A name for the bond.",
    },
}
# A trade's hedge tag is kept with its booking, and is no field of the trade.
_HEDGE_TAG = {
    "booked_as_hedge": (
        "`no`, `yes`, `bonds`",
        "Whether the trade was booked as a hedge, or as a hedge of bonds.",
        "all",
    ),
    "hedged_sector": ("name", "The sector of the bonds that it hedges.", "all"),
}
# An import accepts these from other systems and folds them into the columns above, so no export has them.
_FOREIGN_COLUMNS = {
    "trades": ("currency", "index_tenor", "upfront_payer"),
    "quotes": ("bid", "ask", "expiry", "currency"),
    "fixings": ("currency", "index_tenor"),
}
_DOCUMENTED_BY = {"quotes": Quote, "indexes": TermIndex}
_EXAMPLES = {
    "trades": "id,type,trade_date,portfolio,counterparty,side,notional,effective,maturity,rate,index\n"
    "T1,swap,2003-09-26,Flow,ABC Corp,receive,200000000,2003-09-30,2008-09-30,3.39,LIBOR-3M",
    "quotes": "date,curve,kind,term,quote,convexity_bp\n2003-09-26,LIBOR-3M,deposit,3M,1.14,\n"
    "2003-09-26,LIBOR-3M,future,EDH04,98.75,0.6\n2003-09-26,hull-white,parameter,mean_reversion,3,\n"
    "2003-09-26,hull-white,parameter,volatility,1.1,",
    "fixings": "index,date,rate\nLIBOR-3M,2003-09-24,1.14",
    "indexes": "name,tenor,day_count,calendar,spot_days,proxy,proxy_spread_bp,interpolation\n"
    "CP-1M,1M,ACT/360,NY,2,FEDFUNDS,9,\nSOFR,,,,,,,cubic",
    "holidays": "calendar,date,status\nSOFR,2027-01-11,closed",
    "decisions": "decision,status\n2028-01-26,added",
    "baskets": "date,contract,future_price,coupon,maturity,price\n2024-08-01,ZNZ24,113,4.25,2031-06-30,102.5",
}
_NOTES = {
    "trades": [
        "An empty `type` is `swap`. A name or an id has up to 200 characters, and a notional is at most a trillion "
        "dollars. A row's `status` is `live`, which is the default, or `terminated`; a swaption, a futures option or a "
        "bond option may also be `exercised` or `expired`. If `fees` is empty, the trade has only the fees that events "
        "in this book gave it. Steps and fees are written as in `2003-09-30:245738.45|2004-03-30:-1000`.",
        "A term that the row's type does not take makes a bad row. [The products](products.md) says which terms each "
        "takes, and [Import a blotter](../how-to/import-a-blotter.md#import-a-blotter-again) says what happens to a "
        "known id.",
    ],
    "quotes": [
        "`TREASURY` takes only `bill`, `bond`, `par`, `discount`, `zero`, `bond_future` and volatilities, and no "
        "other curve takes `bill`, `bond`, `par` or `bond_future`. Only `SOFR` and `FEDFUNDS` take `meeting`. "
        "If two quotes would share a node, the one whose kind comes first here is used.",
        table(
            ["`kind`", "`term`", "`quote`"],
            [(f"`{kind}`", *_QUOTE_KINDS[kind]) for kind in (*KINDS, "bond_future", *VOLATILITY_KINDS, "parameter")],
        ),
        "A futures price must be above 50 and at most 110, any other price from 10 to 400, a rate from -10% to 50%, a "
        "discount factor above 0 and at most 2, and a spread or a convexity adjustment within 1,000 bp. A volatility "
        "is zero, from 2 to 1,000 bp, or from 1% to 500%. A quote that no curve can fit is a bad row. A quote that "
        "only waits for a fixing or for another curve is stored, with a note.",
    ],
    "indexes": [
        "A row with a `tenor` defines a term index, of which a book may have 100. Any row, even for a built-in curve, "
        "sets the curve's interpolation, proxy and month-end rule."
    ],
    "baskets": [
        "Each row is one bond of a Treasury future's basket. A Bloomberg workbook is also read. It has one sheet of "
        "the future's `last_update_dt` and `px_last`, and one of bonds with `ticker`, `px_last`, `maturity`, `cpn` and "
        "any `repo_reporate`."
    ],
}


def page():
    yield "# Files"
    yield (
        "These are the files that SwapDesk [exports](../how-to/export.md), and imports without a question. The header "
        "tells which kind a file is, and its columns may come in any order. Rates are in percent, dates are "
        "`YYYY-MM-DD`, and numbers have a decimal point and no separators. [Other forms](import-tables.md) are read "
        "too. The figures in the examples are made up."
    )
    yield (
        "A row that differs from the book replaces it whole, except that a trade keeps what the file has no column "
        "for. The import names the trades that it amended, the convexity adjustments that it removed, and the quotes "
        "that it cannot use."
    )
    for layout in LAYOUTS:
        columns = [each for each in layout.columns if each not in _FOREIGN_COLUMNS.get(layout.name, ())]
        yield f"## {layout.name.capitalize()}"
        yield f"<!-- file: {layout.name}.csv -->\n```csv\n{_EXAMPLES[layout.name]}\n```"
        yield f"Every file needs {code_list(layout.required)}."
        if layout.name == "trades":
            fields = {field.column: field for field in FIELDS.values()}
            rows = [
                _trade_row(fields[each]) if each in fields else (f"`{each}`", *_HEDGE_TAG[each]) for each in columns
            ]
            yield table(["Column", "Value", "Meaning", "Types"], rows)
        else:
            yield table(["Column", "Meaning"], [(f"`{each}`", _meaning(layout.name, each)) for each in columns])
        yield from _NOTES.get(layout.name, ())
    yield "## Importing the examples"
    yield f"```sh\nswapdesk import {' '.join(f'{each.name}.csv' for each in LAYOUTS)} --book book.db\n```"


def _trade_row(field):
    kind = field.kind
    choices = tuple(PRODUCTS) if field.name == "type" else kind.choices
    value = code_list(choices) or (f"{kind.noun} ({kind.unit})" if kind.unit else kind.noun)
    takers = [name for name, product in PRODUCTS.items() if field.name in product.fields]
    is_for_all = field.name not in TERM_FIELDS or len(takers) == len(PRODUCTS)
    return f"`{field.column}`", value, field.description, "all" if is_for_all else ", ".join(takers)


def _meaning(name, column):
    if column in _COLUMNS[name]:
        return _COLUMNS[name][column]
    cls = _DOCUMENTED_BY[name]
    default = inspect.signature(cls).parameters[column].default
    text = docstring_of(cls).entry(column)
    return text if default in (None, inspect.Parameter.empty) else f"{text} The default is `{default}`."
