"""Fixings with a column for each index: FRED's downloads, and users' own sheets."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise

from desk.files.dated_rows import Body, fixing_of
from desk.files.headers import is_remapped
from desk.files.heading_words import KNOWN, split_unit
from desk.files.layouts import LAYOUTS, Fixing, could_be_decimals
from desk.files.rate_units import note_small, rates_of
from desk.files.reading import Choice, NothingToReadError, Reading
from desk.files.sheets import Row, Sheet, shown
from desk.files.written_words import key_of, word_of
from desk.market.checks import decimal_rate
from desk.market.indexes import SOFR, SWAP_RATE, YIELD_SERIES
from desk.text import listed

_BILL_RATE, _BILL_DAYS = "DTB3", 91
_FRED = {
    **dict.fromkeys(("DFF", "EFFR"), "FEDFUNDS"),
    "SOFR": SOFR,
    _BILL_RATE: "TBILL-3M",
    "USD12MD156N": "LIBOR-12M",
    **{f"USD{months}MTD156N": f"LIBOR-{months}M" for months in (1, 3, 6)},
    **{"DGS" + name[4:].replace("M", "MO").removesuffix("Y"): name for name in YIELD_SERIES},
}
_AVERAGES = {"FEDFUNDS": "monthly", "FF": "weekly"}  # of DFF
_ALSO_USERS = ("SOFR", "EFFR", *_AVERAGES)  # ids that people would choose as headings
_SERIES_ID = re.compile(r"[A-Z][A-Z0-9_]{2,}")
_REACHED_ZERO = (_BILL_RATE, "DGS1MO", "DGS3MO")
_NOT_DAILY = re.compile(r"(?i)(?:^|frequency: *)((?:bi)?weekly|monthly|quarterly|semiannual|annual)")
_POWERS = {"": 0, "%": 0, "bp": -2}


def fred_text(text: str) -> Sheet | None:
    """FRED's text download, as its CSV would be."""
    start = text[:50_000].replace("\r", "\n")
    series = re.search(r"(?m)^Series ID: +(\S+)", start)
    if not series or not re.search(r"(?m)^DATE +VALUE *\n", start):
        return None
    lines = re.split("\r\n|\r|\n", text)
    first = next(at for at, line in enumerate(lines) if line.split() == ["DATE", "VALUE"]) + 1
    rows: list[Row] = [(at, [*line.split()]) for at, line in enumerate(lines[first:], start=first + 1) if line.strip()]
    about: list[Row] = [(at, [line]) for at, line in enumerate(lines[:first], start=1) if line.startswith("Frequency:")]
    return Sheet([*about, (first, ["observation_date", series[1]]), *rows])


def read_series(sheet: Sheet, at: int, dated: int, others: Mapping[int, str], reading: Reading) -> bool:
    """Whether the sheet's row `at` heads such fixings. `others` are its headings beside the date's."""
    header, names = sheet.rows[at][1], list(others.values())
    date, ids = shown(header[dated]), [name.upper() for name in names]
    is_surely_freds = key_of(date) == "observationdate" or set(ids) <= _FRED.keys() - _ALSO_USERS
    has_columns = any(
        split_unit(name)[0] in KNOWN[kind] for name in names for kind in ("quotes", "fixings", "holidays")
    )
    if is_remapped(header, names, reading) or has_columns:
        return False
    indexes = {place: _index_named(name, reading) for place, name in others.items()}
    is_named = any(indexes.values())
    # Its older downloads are headed DATE, as a user's own sheet may be.
    may_be_freds = date == "DATE" and (
        all(name in _FRED or name in _AVERAGES for name in names)
        or (len(names) == 1 and not is_named and bool(_SERIES_ID.fullmatch(names[0])))
    )
    is_freds = (is_surely_freds or may_be_freds) and not reading.context.options.kind
    if is_surely_freds:
        indexes = {place: _FRED.get(name.upper(), "") for place, name in others.items()}
    if not (is_freds or any(indexes.values())):
        return False
    reading.kind = "fixings from FRED" if is_freds else "fixings by index"
    if not any(indexes.values()):
        raise _no_series(names)
    read = {place: index for place, index in indexes.items() if index}
    body = Body(sheet, at, dated, list(read), reading)
    if not reading.questions:
        _settle_units(body, read, is_freds=is_freds)
    skips_zeros = bool(sheet.name) and (is_freds or is_surely_freds)
    makers = {place: partial(_fixing, others[place].upper(), index, skips_zeros) for place, index in read.items()}
    body.take(lambda _: makers)
    _check_daily([sheet.name, *(" ".join(map(shown, cells)) for _, cells in sheet.rows[:at])], reading, is_freds)
    reading.pass_over("other series", [name for place, name in others.items() if place not in read])
    for place, index in read.items():
        if others[place].upper() == _BILL_RATE:
            reading.notes.append(f"{_BILL_RATE} is a discount rate, and is stored as {index}'s money-market yield")
        elif index in YIELD_SERIES:
            reading.notes.append(f"{others[place]} is kept as the history of {index}; no curve is built on it")
    return True


def _index_named(heading: str, reading: Reading) -> str:
    """As in 3M Libor or SOFR fixing (%). The rate of a swap on an index is not its fixing."""
    indexes = {key_of(name): name for name in (*reading.context.setup.indexes, *YIELD_SERIES)}
    for key, unit in ((key_of(heading), "%" * ("%" in heading)), split_unit(heading)):
        bare = re.sub("(rate|fixing)$", "", key)
        index = _FRED.get(bare.upper()) or indexes.get(bare) or indexes.get(key_of(word_of(bare, "index")))
        if (swap := re.fullmatch("cms([1-9][0-9]?)y(.+)", bare)) and swap[2] in indexes:
            index = f"{SWAP_RATE}{swap[1]}Y-{indexes[swap[2]]}"
        if index and unit in _POWERS and not re.search("ois|compound", key):
            return index
    return ""


def _no_series(names: Sequence[str]) -> NothingToReadError:
    for name in (name for name in map(str.upper, names) if name in _AVERAGES):
        return NothingToReadError(f"FRED's {name} is a {_AVERAGES[name]} average; download the daily series, DFF")
    advice = f"if it holds an index's fixings, give --column {names[0]}=rate and --curve"
    return NothingToReadError(f"it has no series that is read, only {listed(names, 8)}; {advice}")


def _settle_units(body: Body, indexes: Mapping[int, str], *, is_freds: bool) -> None:
    """FRED's are in percent, but under an id that a user might choose they are still checked."""
    reading, units = body.reading, {at: split_unit(body.header[at])[1] for at in indexes}
    body.powers = {at: _POWERS.get(unit, 0) for at, unit in units.items()}
    bare = [at for at, unit in units.items() if unit not in ("%", "bp")]
    bare = [at for at in bare if not is_freds or body.header[at].upper() in _ALSO_USERS]

    def rows() -> Iterator[tuple[int, dict[str, str]]]:
        for at in bare:
            for line, date, rate in body.bare_rates(at):
                yield line, {"index": indexes[at], "date": str(date), "rate": f"{rate:f}"}

    doubtful = could_be_decimals(cells for _, cells in rows())
    if doubtful or (bare and reading.context.options.rates and not is_freds):
        body.powers |= dict.fromkeys(bare, 2 * (rates_of(doubtful, reading) == "decimal"))
    elif not is_freds:
        note_small(rows(), reading)


def _fixing(name: str, index: str, skips_zeros: bool, date: dt.date, rate: float) -> Fixing | None:
    if not rate and skips_zeros and name not in _REACHED_ZERO:  # FRED's older workbooks have 0 for a holiday
        return None
    if name == _BILL_RATE:
        discount = decimal_rate(rate / 100, "rate")
        rate = round(100 * discount / (1 - discount * _BILL_DAYS / 360), 5)
    return fixing_of(index, date, rate)


def _check_daily(about: Sequence[str], reading: Reading, is_freds: bool) -> None:
    """FRED gives a series' averages under the same id as its days. `about` is the text above the header."""
    series: dict[str, set[dt.date]] = {}
    for _, record in reading.records:
        assert isinstance(record, Fixing)
        series.setdefault(record.index, set()).add(record.date)
    doubt = next((f"it says that it is {found[1].lower()}" for found in map(_NOT_DAILY.search, about) if found), "")
    for dates in map(sorted, series.values()):
        if len(dates) > 1 and all((after - before).days >= 7 for before, after in pairwise(dates)):
            doubt = doubt or "its dates are a week or more apart"
        elif is_freds and len(dates) == 1 and dates[0].day == 1:
            doubt = doubt or "its one date is the first of a month"
    if doubt and is_freds:
        reading.choices.append(Choice("kind", "", {each.name: each.name for each in LAYOUTS}))
        advice = "download the daily series, or give --kind fixings if each is one day's rate"
        raise NothingToReadError(f"{doubt}, as FRED's averages are; {advice}")
    if doubt or (is_freds and any(len(dates) == 1 for dates in series.values())):
        reading.notes.append("each rate is stored as the fixing of its own day, which an average is not")
