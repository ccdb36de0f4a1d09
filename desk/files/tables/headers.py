"""Find a table's header row, and map each heading to a column of a standard layout."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from desk.errors import InputError
from desk.files.formats.screens import screen_of, with_bid_and_ask
from desk.files.records.layouts import LAYOUTS, Layout
from desk.files.records.reading import Choice, Heading, NothingToReadError, Reading
from desk.files.records.sheets import HEADER_WITHIN, Cell, Row, Sheet, shown
from desk.files.records.term_cells import IN_DOLLARS, needed_columns
from desk.files.spellings.heading_words import KNOWN, names_in, split_unit, units_in
from desk.files.spellings.written_numbers import SCALES
from desk.files.spellings.written_words import key_of, word_of
from desk.files.tables.option_cells import has_stand_in, implied_by
from desk.files.tables.unknown_columns import (
    AS_THE_DESK_SEES,
    doubt_about,
    ended_rows,
    is_notes,
    reversible_as,
    texts_in,
    withdrawal_in,
)
from desk.market.checks import one_of
from desk.text import listed, quoted
from desk.trades.products import Trait, types_with

# The required columns that no import option can supply.
_NEEDED = {"quotes": ("term", "quote"), "fixings": ("date", "rate")}
REPEATABLE = ("status", "currency")  # a blotter may have several of each, and all must be in order
_REVERSIBLE = ("side", "upfront", "upfront_payer")
_REVERSED = re.compile(rf"(?i) *({'|'.join(_REVERSIBLE)})\W+reversed\W*")
# Headings of SwapDesk's own reports, each with a score. A total of 2 marks a report, which cannot be imported.
_SWAPDESKS_OWN = {"Par %": 2, "Delta $/bp": 2, "Parallel $/bp": 2, "PV $": 1, "Accrued $": 1}


@dataclass(frozen=True)
class Table:
    """A user's table once its header has been found: its layout, its mapped headings and its rows."""

    layout: Layout
    headings: Sequence[Heading]
    rows: list[Row]  # under the header
    above: Sequence[Row] = ()
    remarks: str = ""  # the text of the rows under the header that hold no record
    chosen: frozenset[str] = frozenset()  # the headings that the user has given a unit
    mapped: Mapping[str, str] = field(default_factory=dict)  # what the user has chosen, by heading
    kind: str = ""  # zero or discount, if the heading or the title says that of all its quotes
    names_are_inferred: bool = False  # the index or curve comes from a column such as Reference
    is_signed: bool = False  # it has no side, and a negative quantity is a sale

    @property
    def title(self) -> str:
        return " ".join(shown(cell) for _, cells in self.above for cell in cells if cell != "")

    @property
    def places(self) -> dict[str, int]:
        """The position of each mapped column, by its name in the layout."""
        return {heading.column: at for at, heading in enumerate(self.headings) if heading.column}


def table_of(sheet: Sheet, reading: Reading) -> Table | None:
    """Return the table under the row that best fits a layout's header, or None if no row reads as a header."""
    kind = reading.context.options.kind
    layouts = [each for each in LAYOUTS if not kind or each.name == one_of(kind, KNOWN, "kind")]
    sheet = with_bid_and_ask(sheet)
    tried = [
        (_fit(layout, headings), -at, layout, headings)
        for at, (_, cells) in enumerate(sheet.rows[:HEADER_WITHIN])
        for layout, headings in _headings_by_layout(cells, layouts, reading)
    ]
    fit, back, layout, headings = max(tried, key=lambda each: each[:2], default=((0,), 0, layouts[0], ()))
    if fit[0] < 2:
        quotes = next((each for each in layouts if each.name == "quotes"), None)
        if quotes and (screen := screen_of(sheet, reading)):
            return Table(quotes, *screen)
        if not (kind and tried):
            return None
        # The user has said what it holds, so its widest early row is the header, for them to map.
        _, back, layout, headings = max(tried, key=lambda each: (sum(bool(h.text) for h in each[3]), each[1]))
    rows = sheet.rows[1 - back :]
    if rows and (units := units_in(rows[0][1])):
        rows, units = rows[1:], units + [""] * len(headings)
        headings = [
            # A heading in dollars may have a scale, such as 000s, in the row of units under it.
            each._replace(unit=unit if unit and each.unit == "$" and unit in SCALES else each.unit or unit)
            for each, unit in zip(headings, units, strict=False)
        ]
    texts = {each.text for each in headings}
    if "Trade" in texts and sum(_SWAPDESKS_OWN.get(text, 0) for text in texts) >= 2:
        raise NothingToReadError(
            "it is an export of the blotter or a valuation, which shows only some of each trade's terms; "
            "export the trades instead, with File > Export or the export command"
        )
    chosen = _user_mapping([each.text for each in headings], reading)[1]
    mapped = {text: chosen[text.casefold()] for text in texts if text.casefold() in chosen}
    return Table(layout, headings, rows, sheet.rows[:-back], mapped=mapped)


def is_header(cells: Sequence[Cell], reading: Reading) -> bool:
    """Return whether a row reads as the header of any layout."""
    if any(not isinstance(cell, str) or cell[:1].isdigit() for cell in cells):
        return False
    return any(_fit(*each)[0] >= 2 for each in _headings_by_layout(cells, LAYOUTS, reading))


def is_remapped(cells: Sequence[Cell], headings: Sequence[str], reading: Reading) -> bool:
    """Return whether the user has chosen a column for any of these headings of the header row `cells`."""
    return any(text.casefold() in _user_mapping(cells, reading)[1] for text in headings)


def _signature(cells: Sequence[Cell]) -> str:
    """Return the key under which the book remembers the user's choices for this header."""
    return json.dumps(sorted(shown(cell).casefold() for cell in cells if cell != ""), ensure_ascii=False)


def _user_mapping(cells: Sequence[Cell], reading: Reading) -> tuple[str, dict[str, str]]:
    """Return the layout remembered for this header, and the column that the user has chosen for each heading."""
    known = reading.context.mappings.get(_signature(cells), {})
    given = {heading.strip().casefold(): target for heading, target in reading.context.options.columns.items()}
    return known.get("kind", ""), known.get("columns", {}) | given


def _headings_by_layout(
    cells: Sequence[Cell], layouts: Sequence[Layout], reading: Reading
) -> list[tuple[Layout, list[Heading]]]:
    """Return each candidate layout, with the row's cells mapped to its columns."""
    kind, chosen = _user_mapping(cells, reading)
    texts = list(map(shown, cells))
    keys = [split_unit(chosen.get(text.casefold(), text)) for text in texts]
    turned = {
        text: match[1].lower() for text in texts if (match := _REVERSED.fullmatch(chosen.get(text.casefold(), "")))
    }
    keys = [
        (key_of(turned[text]), split_unit(text)[1]) if text in turned else key
        for text, key in zip(texts, keys, strict=True)
    ]
    found = []
    for layout in [each for each in layouts if each.name == kind] or layouts:
        known = names_in(layout, {key for key, _ in keys})
        pairs = zip(texts, keys, strict=True)
        headings = [Heading(text, known.get(k, ""), unit, "", text in turned) for text, (k, unit) in pairs]
        found.append((layout, list(map(_by_unit, headings)) if layout.name == "quotes" else headings))
    return found


def _by_unit(heading: Heading) -> Heading:
    """Return a quotes table's heading, given that a strike in bp is a distance from the forward rate."""
    return heading._replace(column="strike_bp") if (heading.column, heading.unit) == ("strike", "bp") else heading


def _missing(layout: Layout, headings: Sequence[Heading]) -> list[str]:
    columns = {each.column for each in headings}
    columns |= {"quote"} if {"bid", "ask"} <= columns else set()
    return [column for column in _NEEDED.get(layout.name, layout.required) if column not in columns]


def _fit(layout: Layout, headings: Sequence[Heading]) -> tuple[int, ...]:
    """Return a sort key for how well headings fit a layout. Its first item is the number of known columns."""
    columns = {each.column for each in headings} - {"", "index_tenor"}  # a tenor is as likely to be a quote's
    if layout.name == "quotes" and columns == {"date", "quote", "kind"}:  # Date, Rate, Type means fixings
        columns.remove("kind")
    return len(columns), -len(_missing(layout, headings)), -len(layout.columns)


def checked(table: Table, reading: Reading) -> Table:
    """Return the table with an example cell for each heading, and ask about each doubtful or missing column."""
    layout, texts = table.layout, [each.text for each in table.headings]
    chosen = {
        text: target for text, target in _user_mapping(texts, reading)[1].items() if text in map(str.casefold, texts)
    }
    headings = [each._replace(example=_example(table.rows, at)) for at, each in enumerate(table.headings)]
    reading.headings = headings
    reading.choices.append(Choice("kind", layout.name, {each.name: each.name for each in LAYOUTS}))
    passed, examples, first = [], dict[str, list[str]](), dict[str, str]()
    given = {heading.strip().casefold() for heading in reading.context.options.columns}
    for at, each in enumerate(headings):
        target, about = chosen.get(each.text.casefold()), {each.text: ""}
        if each.column:
            if each.column in first and not (layout.name == "trades" and each.column in REPEATABLE):
                reading.ask(
                    "columns", f"{quoted(first[each.column])} and {quoted(each.text)} both read as {each.column}", about
                )
            first[each.column] = each.text
            if target and not each.is_reversed and each.column == reversible_as(each.text):
                reading.notes.append(f"{quoted(each.text)} was read as {each.column}: {AS_THE_DESK_SEES[each.column]}")
        elif target:
            reading.ask("columns", f"a file of {layout.name} has no column {quoted(target)}", about)
        elif each.text and each.example:
            passed.append(each.text)
            if is_notes(each.text) or re.search("[A-Za-z] ", each.example):
                examples[each.text] = texts_in(table.rows, at)[:2]
            if target is None and (doubt := doubt_about(at, headings, table.rows, layout, reading)):
                if layout.name == "trades":
                    doubt += ended_rows(at, table.rows, reading.line_word)
                reading.ask("columns", f"a file of {layout.name} has no column {quoted(each.text)}{doubt}", about)
            # The choice to pass it over was made for another file, which may have had no such row.
            is_remembered = target == "" and layout.name == "trades" and each.text.casefold() not in given
            if is_remembered and (word := withdrawal_in(table.rows, at)):
                doubt = f"{quoted(each.text)} was passed over before, and here it holds {quoted(word)}"
                reading.ask("columns", f"{doubt}; if that is a trade's status, read it as status", about)
    is_by_date = bool(table.kind) and "end" in table.places
    missing = [name for name in _missing(layout, headings) if not (name == "term" and is_by_date)]
    if missing := missing + _missing_terms(table):
        reading.ask("columns", f"a file of {layout.name} needs a column for {listed(missing)}")
    reading.pass_over("columns", passed, examples)
    if chosen:
        reading.memory["columns"] = {_signature(texts): {"kind": layout.name, "columns": chosen}}
    with_units = frozenset(text for text in texts if split_unit(chosen.get(text.casefold(), ""))[1])
    return replace(table, headings=headings, chosen=with_units)


def _missing_terms(table: Table) -> list[str]:
    """Return the missing columns that every trade in the table would need."""
    if table.layout.name != "trades":
        return []
    places = table.places

    def column(name: str) -> list[Cell]:
        at = places.get(name, -1)
        return [cells[at] if 0 <= at < len(cells) else "" for _, cells in table.rows]

    kinds = {
        implied_by(word_of(shown(kind), "type"))["type"].lower() or ("future" if has_contract else "swap")
        for kind, has_contract in set(zip(column("type"), map(bool, column("contract")), strict=True))
    }
    missing = [
        name for name in needed_columns(kinds) if name not in places and not (name == "side" and table.is_signed)
    ]
    if kinds.isdisjoint(types_with(Trait.OPTION)) and "right" not in places and "strike" not in places:
        return missing
    return [name for name in missing if not has_stand_in(name, places)]


def _example(rows: list[Row], at: int) -> str:
    return next((shown(cells[at]) for _, cells in rows if at < len(cells) and cells[at] != ""), "")


def targets_of(reading: Reading) -> list[str]:
    """Return every column, with its units, that the user may map a heading of this reading to."""
    return layout_targets(next(each.value for each in reading.choices if each.option == "kind"))


def layout_targets(kind: str) -> list[str]:
    """Return every column of one kind of file, alone and with each of its units."""
    columns = next(each.columns for each in LAYOUTS if each.name == kind)
    units = dict.fromkeys(IN_DOLLARS, tuple(SCALES))
    units |= {each: ("%",) for each in columns if each.endswith(("spread_bp", "convexity_bp"))}
    columns += ("discount_factor", "zero_rate") if kind == "quotes" else ()
    units |= {each: (*units.get(each, ()), "reversed") for each in _REVERSIBLE}
    return [Heading("", each, unit).target for each in columns for unit in ("", *units.get(each, ()))]


def no_header(sheet: Sheet, reading: Reading) -> InputError:
    """Return the refusal of a sheet that has no recognisable header, and offer the choice of its kind."""
    reading.choices.append(Choice("kind", "", {each.name: each.name for each in LAYOUTS}))
    first = quoted(", ".join(shown(cell) for cell in sheet.rows[0][1] if cell != ""))
    return InputError(
        f"it has no header of {listed([each.name for each in LAYOUTS[:-1]])} or {LAYOUTS[-1].name}, nor of a known "
        f"download; its first row is {first}. If that is its header, say what its columns hold with "
        "--column HEADING=COLUMN, as in --column Level=quote"
    )
