"""The downloads of FRED, the New York Fed and the Treasury."""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import pairwise

from desk.dates.calendars import SOFR as BOND_MARKET
from desk.errors import InputError
from desk.files.layouts import DatedQuote, Fixing, Record
from desk.files.reading import Reading
from desk.files.sheets import HEADER_WITHIN, Cell, Row, Sheet, shown
from desk.files.workbooks import AN_ERROR
from desk.files.written_dates import MONTH_FIRST, date_of, order_of
from desk.files.written_numbers import mark_of, number_of
from desk.files.written_words import key_of, tenor_of, word_of
from desk.market.checks import decimal_rate
from desk.market.indexes import SOFR, TREASURY, YIELD_SERIES
from desk.market.quotes import Quote
from desk.progress import tracked
from desk.text import counted, quoted, shifted

_BILL_RATE, _BILL_DAYS = "DTB3", 91
_FRED = {
    **dict.fromkeys(("DFF", "EFFR"), "FEDFUNDS"),
    "SOFR": SOFR,
    _BILL_RATE: "TBILL-3M",
    "USD12MD156N": "LIBOR-12M",
    **{f"USD{months}MTD156N": f"LIBOR-{months}M" for months in (1, 3, 6)},
    **{"DGS" + name[4:].replace("M", "MO").removesuffix("Y"): name for name in YIELD_SERIES},
}
_NEW_YORK_FED = {"SOFR": SOFR, "EFFR": "FEDFUNDS"}
_SERIES_ID = re.compile(r"[A-Z][A-Z0-9_]{2,}")
_NOT_SERIES = ("RATE", "VALUE", "FIXING", "INDEX", "NAME", "CURVE", "TERM", "QUOTE", "PRICE", "CALENDAR", "STATUS")
_GAPS = ("", ".", "ND", "NA", "N/A", "#N/A", AN_ERROR)  # a day without a rate
_REMARK = re.compile(r"(?i)(total|average|mean|source|notes?)\b.*|```")
_REACHED_ZERO = (_BILL_RATE, "DGS1MO", "DGS3MO")

_Make = Callable[[dt.date, float], Record | None]  # from a rate in percent


def fred_text(text: str) -> Sheet | None:
    """FRED's text download, as its CSV would be."""
    start = text[:50_000].replace("\r", "\n")
    series = re.search(r"(?m)^Series ID: +(\S+)", start)
    if not series or not re.search(r"(?m)^DATE +VALUE *\n", start):
        return None
    lines = re.split("\r\n|\r|\n", text)
    first = next(at for at, line in enumerate(lines) if line.split() == ["DATE", "VALUE"]) + 1
    rows: list[Row] = [(at, [*line.split()]) for at, line in enumerate(lines[first:], start=first + 1) if line.strip()]
    return Sheet([(first, ["DATE", series[1]]), *rows])


def read_download(sheet: Sheet, reading: Reading) -> bool:
    """Whether it is one."""
    for at, (_, cells) in enumerate(sheet.rows[:HEADER_WITHIN]):
        header, rows = [shown(cell) for cell in cells], sheet.rows[at + 1 :]
        keys = [key_of(text) for text in header]
        named = {place: text for place, text in enumerate(header) if text}
        if {"effectivedate", "ratetype", "rate"} <= set(keys):
            _new_york_fed(_Body(header, rows, keys.index("effectivedate"), [keys.index("rate")], reading, MONTH_FIRST))
            return True
        dated = [place for place in named if keys[place] in ("date", "observationdate")]
        others = {place: text for place, text in named.items() if place not in dated}
        if len(dated) != 1 or not others:
            continue
        terms = {place: _treasury_term(text) for place, text in others.items()}
        # The Treasury's files of real yields and of bills have other headings, and a swap screen has other terms.
        if _is_treasury(others.values(), terms):
            _treasury(_Body(header, rows, dated[0], list(others), reading, MONTH_FIRST), terms)
            return True
        series = {place: _series(text, reading) for place, text in others.items()}
        ids = all(_SERIES_ID.fullmatch(text) and text not in _NOT_SERIES for text in others.values())
        if (
            keys[dated[0]] == "observationdate"
            or (ids and header[dated[0]] == "DATE" and len(others) == 1)
            or (all(text.upper() in _FRED for text in others.values()))
        ):
            _fred(_Body(header, rows, dated[0], list(others), reading), series, workbook=bool(sheet.name))
            return True
    return False


class _Body:
    """Rows with a date, and rates in percent."""

    def __init__(
        self, header: list[str], rows: list[Row], dated: int, places: Sequence[int], reading: Reading, order: str = ""
    ) -> None:
        self.header, self.reading, self._dated = header, reading, dated
        self._width = max(dated, *places) + 1
        remarks = {line for line, cells in rows if isinstance(cells[0], str) and _REMARK.fullmatch(cells[0])}
        reading.pass_over("totals and remarks", [f"{reading.line_word} {line}" for line in sorted(remarks)])
        self.rows = [row for row in rows if row[1] != header and row[0] not in remarks]
        whole = [row for row in reversed(self.rows) if len(row[1]) >= self._width]
        self._order = order_of({cells[dated]: line for line, cells in whole}, reading, order)
        self._mark = mark_of({cells[at]: line for line, cells in whole for at in places}, {}, reading)

    def take(self, makers: Callable[[list[Cell]], Mapping[int, _Make]]) -> None:
        """`makers` gives what to make of each column of a row."""
        reading = self.reading
        if reading.questions:
            return
        for line, cells in tracked(self.rows, len(self.rows), reading.context.progress, "Checking rows"):
            if len(cells) < self._width or any(cell != "" for cell in cells[len(self.header) :]):
                reading.take(line, partial(self._misshapen, cells))
                continue
            for at, make in makers(cells).items():
                if cells[at] not in _GAPS:
                    reading.take(line, partial(self._record, cells, at, make))

    def _misshapen(self, cells: list[Cell]) -> None:
        raise InputError(f"the row has {counted(len(cells), 'cell')}, and the header {len(self.header)}")

    def _record(self, cells: list[Cell], at: int, make: _Make) -> Record | None:
        date = date_of(cells[self._dated], self._order, self.header[self._dated], past=True)
        rate, unit = number_of(cells[at], self._mark, self.header[at])
        try:
            if unit not in ("", "%"):
                raise InputError(f"{quoted(shown(cells[at]))} is not a rate in percent")
            return make(date, float(rate))
        except InputError as error:
            raise InputError(str(error), self.header[at]) from None


def _fixing(index: str, date: dt.date, rate: float) -> Fixing:
    return Fixing(index, date, decimal_rate(shifted(rate, -2), "rate"))


def _new_york_fed(body: _Body) -> None:
    keys = [key_of(text) for text in body.header]
    kind, rate, others = keys.index("ratetype"), keys.index("rate"), set[str]()
    body.reading.kind = "fixings from the New York Fed"

    def makers(cells: list[Cell]) -> Mapping[int, _Make]:
        name = key_of("".join(map(shown, cells[kind : kind + 1]))).upper()
        if name in _NEW_YORK_FED:
            return {rate: partial(_fixing, _NEW_YORK_FED[name])}
        others.add(name or "(none)")
        return {}

    body.take(makers)
    body.reading.pass_over("other rates", sorted(others))


def _series(heading: str, reading: Reading) -> str:
    index = _FRED.get(heading.upper()) or word_of(heading, "index").upper()
    return index if index in (*reading.context.setup.indexes, *YIELD_SERIES) else ""


def _fred(body: _Body, series: Mapping[int, str], *, workbook: bool) -> None:
    reading = body.reading
    reading.kind = "fixings from FRED"

    def fixing(name: str, index: str, date: dt.date, rate: float) -> Fixing | None:
        if not rate and workbook and name not in _REACHED_ZERO:  # the older workbooks have 0 for a holiday
            return None
        if name == _BILL_RATE:
            discount = decimal_rate(rate / 100, "rate")
            rate = round(100 * discount / (1 - discount * _BILL_DAYS / 360), 5)
        return _fixing(index, date, rate)

    makers = {at: partial(fixing, body.header[at].upper(), index) for at, index in series.items() if index}
    body.take(lambda _: makers)
    dates = sorted({record.date for _, record in reading.records if isinstance(record, Fixing)})
    if len(dates) > 3 and all((after - before).days >= 7 for before, after in pairwise(dates)):
        raise InputError("its dates are a week or more apart, as FRED's averages are; download the daily series")
    reading.pass_over("other series", [body.header[at] for at, index in series.items() if not index])
    for at, index in series.items():
        if body.header[at].upper() == _BILL_RATE:
            reading.notes.append(f"{_BILL_RATE} is a discount rate, and is stored as {index}'s money-market yield")
        elif index in YIELD_SERIES:
            reading.notes.append(f"{body.header[at]} is kept as the history of {index}; no curve is built on it")


def _treasury_term(heading: str) -> str:
    return "6W" if key_of(heading) in ("15mo", "15month") and "." in heading else tenor_of(heading)


def _is_treasury(headings: Iterable[str], terms: Mapping[int, str]) -> bool:
    if not {"3 MO", "6 MO", "1 YR", "2 YR", "3 YR", "5 YR", "7 YR", "10 YR"} <= set(map(str.upper, headings)):
        return False
    listed = ("1M", "6W", "2M", "3M", "4M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y")
    return all(term in (*listed, "") for term in terms.values())


def _treasury(body: _Body, terms: Mapping[int, str]) -> None:
    reading = body.reading
    reading.kind = "the Treasury's par yields"
    reading.pass_over("columns", [body.header[at] for at, term in terms.items() if not term])
    early = set()

    def quote(term: str, date: dt.date, rate: float) -> DatedQuote | None:
        if date.year < BOND_MARKET.first_year:
            early.add(date)
            return None
        return DatedQuote(date, Quote(TREASURY, "par", term, rate))

    makers = {at: partial(quote, term) for at, term in terms.items() if term}
    body.take(lambda _: makers)
    if early:
        reading.notes.append(
            f"{counted(len(early), 'date')} passed over: no curve is built before {BOND_MARKET.first_year}"
        )
