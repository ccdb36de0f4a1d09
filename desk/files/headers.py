"""Find a table's header, and tell which column each heading is."""

import difflib
import json
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from desk.errors import InputError
from desk.files.layouts import LAYOUTS, Layout
from desk.files.reading import Choice, Heading, Reading
from desk.files.sheets import HEADER_WITHIN, Cell, Row, Sheet, shown
from desk.files.term_cells import IN_DOLLARS
from desk.files.written_numbers import SCALES, UNITS
from desk.files.written_words import key_of, names_future, spellings, tenor_of
from desk.market.checks import one_of
from desk.text import listed, quoted

_OTHER_NAMES = {
    "trades": spellings(
        id="trade tradeid dealid deal dealno dealnumber tradeno tradenumber traderef ref reference ticket ticketid",
        type="product producttype tradetype instrument instrumenttype",
        trade_date="traded dealdate tradedon",
        portfolio="book tradingbook folder",
        counterparty="cpty cp client customer counterpartyname",
        side="direction payrec recpay payreceive receivepay buysell pr bs fixedleg",
        notional="notionalamount amount principal nominal face facevalue size",
        effective="effectivedate start startdate",
        maturity="maturitydate end enddate terminationdate",
        rate="fixedrate coupon fixed couponrate",
        index="floatindex floatingindex floatingrateindex",
        spread_bp="floatspread floatingspread",
        fixed_frequency="fixedfreq fixedlegfrequency",
        float_frequency="floatfreq floatingfrequency floatingfreq floatinglegfrequency",
        fixed_day_count="fixeddcc fixedbasis fixedlegdaycount",
        float_day_count="floatdcc floatbasis floatingdaycount",
        upfront="upfrontfee upfrontpayment",
        settlement="settlementdate settledate",
        contract="ticker symbol",
        quantity="qty lots contracts",
        price="tradeprice",
        currency="ccy",
    ),
    "quotes": spellings(
        date="asof asofdate marketdate quotedate valuationdate",
        curve="curvename",
        kind="type instrumenttype quotetype",
        term="tenor contract maturity ticker symbol month",
        quote="price rate mid value settle settlement settlementprice last close pxlast pxmid",
        convexity_bp="cvx convexityadjustment",
        end="enddate maturitydate",
        start="startdate",
        bid="pxbid",
        ask="offer pxask",
    ),
    "fixings": spellings(index="indexname name benchmark series", date="fixingdate resetdate", rate="fixing value"),
}
_KNOWN = {
    layout.name: {key_of(name): column for column in layout.columns for name in (column, column.removesuffix("_bp"))}
    | _OTHER_NAMES.get(layout.name, {})
    for layout in LAYOUTS
}
# What no option can stand in for.
_NEEDED = {"quotes": ("term", "quote"), "fixings": ("date", "rate")}
# A column with one of these words could change a value, so it is never passed over unasked.
_WEIGHTY = {
    "trades": re.compile(
        r"rate|spread|margin|cap\b|floor|strike|call|cancel|option|exercise|amorti|step|schedule|fee|premium|freq"
        r"|day ?count|dcc|basis|stub|roll|lag|arrears|compound|gearing|multipl|notional|index|fixing|calendar"
        r"|convention|curr|ccy|\bleg\b|\bfloat|\bfixed|^date$|terminat"
    ),
    "quotes": re.compile(r"convex|cvx|adjust|compound|coupon|curve|\bdate\b|curr|ccy"),
    "fixings": re.compile(r"tenor|term|curr|ccy"),
}
_RESULTS = re.compile(r"(par|market|current|pv|npv|mtm|dv01|delta|accrued)\b")
_UNIT = re.compile(r"(.+?)(?:[ _,/(\[]+(?:in )?(?:(?:us\$|usd|\$) ?)?'?([a-z0-9]+|%|\$)|([%$]))[)\]]?")
_MOST_RECENT = ("last", "close", "pxlast")


@dataclass(frozen=True)
class Table:
    layout: Layout
    headings: Sequence[Heading]
    rows: list[Row]  # under the header
    title: str = ""  # all that is above it

    @property
    def places(self) -> dict[str, int]:
        return {heading.column: at for at, heading in enumerate(self.headings) if heading.column}


def split_unit(text: str) -> tuple[str, str]:
    """A heading's key, and the unit that ends it."""
    bare = " ".join(unicodedata.normalize("NFKC", text[:200]).lower().split())
    match = _UNIT.fullmatch(bare)
    unit = UNITS.get(match[2] or match[3], "") if match else ""
    return key_of(match[1] if match and unit else bare), unit


def table_of(sheet: Sheet, reading: Reading) -> Table | None:
    """None if no row reads as a header."""
    kind = reading.context.options.kind
    layouts = [each for each in LAYOUTS if not kind or each.name == one_of(kind, _KNOWN, "kind")]
    tried = [
        (_fit(layout, headings), -at, layout, headings)
        for at, (_, cells) in enumerate(sheet.rows[:HEADER_WITHIN])
        for layout, headings in _mapped(cells, layouts, reading)
    ]
    fit, back, layout, headings = max(tried, key=lambda each: each[:2], default=((0,), 0, layouts[0], ()))
    if fit[0] < 2:
        if screen := _screen(sheet, layouts):
            return screen
        if not (kind and tried):
            return None
        # The user has said what it holds, so its widest early row is the header, for them to map.
        _, back, layout, headings = max(tried, key=lambda each: (sum(bool(h.text) for h in each[3]), each[1]))
    rows = sheet.rows[1 - back :]
    if rows and all(isinstance(cell, str) and _is_unit(cell) for cell in rows[0][1]):
        units = [UNITS.get(shown(cell).lower().strip("()[]$ ") or shown(cell), "") for cell in rows.pop(0)[1]]
        units += [""] * len(headings)
        headings = [each._replace(unit=each.unit or unit) for each, unit in zip(headings, units, strict=False)]
    title = " ".join(shown(cell) for _, cells in sheet.rows[:-back] for cell in cells if cell != "")
    return Table(layout, headings, rows, title)


def _is_unit(text: str) -> bool:
    bare = text.lower().strip("()[]$ ")
    return bare in (*UNITS, "", "-", "date", "text", "lots", "days", "yyyy-mm-dd") and bare != "000"


def _signature(cells: Sequence[Cell]) -> str:
    return json.dumps(sorted(shown(cell).casefold() for cell in cells if cell != ""), ensure_ascii=False)


def _chosen(cells: Sequence[Cell], reading: Reading) -> tuple[str, dict[str, str]]:
    """The kind that is remembered for this header, and the columns that the user has chosen for it."""
    known = reading.context.mappings.get(_signature(cells), {})
    given = {heading.strip().casefold(): target for heading, target in reading.context.options.columns.items()}
    return known.get("kind", ""), known.get("columns", {}) | given


def _mapped(cells: Sequence[Cell], layouts: Sequence[Layout], reading: Reading) -> list[tuple[Layout, list[Heading]]]:
    kind, chosen = _chosen(cells, reading)
    texts = list(map(shown, cells))
    keys = [split_unit(chosen.get(text.casefold(), text)) for text in texts]
    found = []
    for layout in [each for each in layouts if each.name == kind] or layouts:
        known = _quote_names({key for key, _ in keys}) if layout.name == "quotes" else _KNOWN[layout.name]
        found.append(
            (layout, [Heading(text, known.get(k, ""), unit) for text, (k, unit) in zip(texts, keys, strict=True)])
        )
    return found


def _quote_names(keys: set[str]) -> Mapping[str, str]:
    """Some headings mean one thing or another by their company."""
    known = dict(_KNOWN["quotes"])
    columns = [known.get(key) for key in keys]
    if "curve" not in columns and "other_index" not in columns:
        known["index"] = "curve"
    if "bid" in columns or columns.count("quote") > 1:
        known |= dict.fromkeys(_MOST_RECENT, "")
    if columns.count("term") > 1:
        known["maturity"] = ""
    return known


def _missing(layout: Layout, headings: Sequence[Heading]) -> list[str]:
    columns = {each.column for each in headings}
    columns |= {"quote"} if {"bid", "ask"} <= columns else set()
    return [column for column in _NEEDED.get(layout.name, layout.required) if column not in columns]


def _fit(layout: Layout, headings: Sequence[Heading]) -> tuple[int, ...]:
    return len({each.column for each in headings} - {""}), -len(_missing(layout, headings)), -len(layout.columns)


def _screen(sheet: Sheet, layouts: Sequence[Layout]) -> Table | None:
    """Rows copied without their header: a term, and then a quote or a bid and an ask."""
    first = [shown(cell) for cell in sheet.rows[0][1]]
    while not first[-1]:
        first.pop()
    layout = next((each for each in layouts if each.name == "quotes"), None)
    is_term = tenor_of(first[0]) or (first[0][:1].isalpha() and names_future(first[0]))
    if not layout or len(first) not in (2, 3) or not is_term:
        return None
    columns = ("term", "quote") if len(first) == 2 else ("term", "bid", "ask")
    return Table(layout, [Heading(column, column) for column in columns], sheet.rows)


def checked(table: Table, reading: Reading) -> Table:
    """With examples, and with a question for each heading that cannot be left as it is."""
    layout, texts = table.layout, [each.text for each in table.headings]
    chosen = {text: target for text, target in _chosen(texts, reading)[1].items() if text in map(str.casefold, texts)}
    headings = [each._replace(example=_example(table.rows, at)) for at, each in enumerate(table.headings)]
    reading.headings = headings
    reading.choices.append(Choice("kind", layout.name, {each.name: each.name for each in LAYOUTS}))
    passed, first = [], dict[str, str]()
    for each in headings:
        target, about = chosen.get(each.text.casefold()), {each.text: ""}
        if each.column:
            if each.column in first:
                reading.ask(
                    "columns", f"{quoted(first[each.column])} and {quoted(each.text)} both read as {each.column}", about
                )
            first[each.column] = each.text
        elif target:
            reading.ask("columns", f"a file of {layout.name} has no column {quoted(target)}", about)
        elif each.text and each.example:
            passed.append(each.text)
            if target is None and (doubt := _doubt(each.text, layout)):
                reading.ask("columns", f"a file of {layout.name} has no column {quoted(each.text)}{doubt}", about)
    for column in _missing(layout, headings):
        reading.ask("columns", f"a file of {layout.name} needs a column for {column}")
    reading.pass_over("columns", passed)
    if chosen:
        reading.memory["columns"] = {_signature(texts): {"kind": layout.name, "columns": chosen}}
    return replace(table, headings=headings)


def _example(rows: list[Row], at: int) -> str:
    return next((shown(cells[at]) for _, cells in rows if at < len(cells) and cells[at] != ""), "")


def _doubt(text: str, layout: Layout) -> str:
    words = re.sub("(?<=[a-z])(?=[A-Z])|_", " ", text).lower()
    if _RESULTS.match(words):
        return ""
    columns = {key_of(column): column for column in layout.columns}
    for close in difflib.get_close_matches(key_of(text), columns, n=1, cutoff=0.8):
        return f" (did you mean {columns[close]}?)"
    weighty = _WEIGHTY.get(layout.name)
    return ", and it could change the values" * bool(not weighty or weighty.search(words))


def targets_of(reading: Reading) -> list[str]:
    """What a heading of its table can be read as."""
    kind = next(each.value for each in reading.choices if each.option == "kind")
    units = dict.fromkeys(IN_DOLLARS, tuple(SCALES)) | dict.fromkeys(("spread_bp", "credit_spread_bp"), ("%",))
    columns = next(each.columns for each in LAYOUTS if each.name == kind)
    return [Heading("", each, unit).target for each in columns for unit in ("", *units.get(each, ()))]


def no_header(sheet: Sheet, reading: Reading) -> InputError:
    reading.choices.append(Choice("kind", "", {each.name: each.name for each in LAYOUTS}))
    first = quoted(", ".join(shown(cell) for cell in sheet.rows[0][1] if cell != ""))
    return InputError(
        f"it has no header of {listed([each.name for each in LAYOUTS[:-1]])} or {LAYOUTS[-1].name}, nor of a known "
        f"download; its first row is {first}"
    )
