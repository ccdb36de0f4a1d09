"""Read histories with a column for each series: FRED's and the Fed's downloads, and users' own sheets."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from desk.dates.tenors import Tenor
from desk.files.records.layouts import LAYOUTS, QUOTE_SETTINGS, Fixing, Record, could_be_decimals
from desk.files.records.reading import Choice, LineError, NothingToReadError, Reading
from desk.files.records.sheets import Row, Sheet, shown
from desk.files.sources.dated_rows import DatedRows, RecordMaker, fixing_of
from desk.files.sources.histories import meeting_quote_on, quote_columns, quote_on
from desk.files.spellings import caption_words
from desk.files.spellings.heading_words import KNOWN, names_in, split_unit
from desk.files.spellings.rate_units import note_small, rates_of
from desk.files.spellings.series_names import (
    BILL_RATE,
    FRED,
    cme_series,
    h15_id,
    is_derived,
    is_other_series,
    series_named,
)
from desk.files.spellings.tickers import fixing_ticker
from desk.files.spellings.written_words import key_of, tenor_of
from desk.files.tables.headers import is_remapped
from desk.files.tables.meeting_cells import UNDATED_MEETINGS
from desk.market.checks import decimal_rate
from desk.market.currencies import TREASURY_CURRENCY
from desk.market.indexes import SWAP_RATE, TERM_SOFR, YIELD_SERIES
from desk.text import listed, quoted

_BILL_DAYS = 91
_AVERAGES = {"FEDFUNDS": "monthly", "FF": "weekly"}  # FRED's ids for averages of the daily Fed funds rate, DFF
_ALSO_USERS = ("SOFR", "EFFR", *_AVERAGES)  # FRED's ids that a user might also choose as headings
_SERIES_ID = re.compile(r"[A-Z][A-Z0-9_]{2,}")
_REACHED_ZERO = (BILL_RATE, "DGS1MO", "DGS3MO")  # series in which 0 can be a real rate
_NOT_DAILY = re.compile(r"(?i)(?:^|frequency: *)((?:bi)?weekly|monthly|quarterly|semiannual|annual)")
_POWERS = {"": 0, "%": 0, "bp": -2}


def fred_text_sheet(text: str) -> Sheet | None:
    """Return FRED's text download as the sheet that its CSV would give, or None for any other text."""
    start = text[:50_000].replace("\r", "\n")
    series = re.search(r"(?m)^Series ID: +(\S+)", start)
    if not series or not re.search(r"(?m)^DATE +VALUE *\n", start):
        return None
    lines = re.split("\r\n|\r|\n", text)
    first = next(at for at, line in enumerate(lines) if line.split() == ["DATE", "VALUE"]) + 1
    rows: list[Row] = [(at, [*line.split()]) for at, line in enumerate(lines[first:], start=first + 1) if line.strip()]
    about: list[Row] = [(at, [line]) for at, line in enumerate(lines[:first], start=1) if line.startswith("Frequency:")]
    return Sheet([*about, (first, ["observation_date", series[1]]), *rows])


def without_h15_labels(sheet: Sheet) -> Sheet:
    """Drop the label rows above the series ids of the Fed's H.15 download, after checking their units.

    Any other sheet is returned unchanged.
    """
    labels = [key_of(shown(cells[0])) for _, cells in sheet.rows[:8]]
    if labels[0] != "seriesdescription" or "timeperiod" not in labels:
        return sheet
    at = labels.index("timeperiod")
    for label, (line, cells) in zip(labels[:at], sheet.rows, strict=False):
        for name, cell in zip(map(shown, sheet.rows[at][1]), map(shown, cells), strict=False):
            if h15_id(name) != name and label == "unit" and not cell.lower().startswith("percent"):
                raise LineError(line, f"{name} is read in percent, and here it has {quoted(cell)}")
            if h15_id(name) != name and label == "multiplier" and cell != "1":
                raise LineError(line, f"{name} is read with a multiplier of 1, and here it has {quoted(cell)}")
    return replace(sheet, rows=sheet.rows[at:])


def read_series(sheet: Sheet, at: int, dated: int, others: Mapping[int, str], reading: Reading) -> bool:
    """Read the sheet if its row `at` is the header of such a history, and return whether it is.

    `dated` is the position of the date column, and `others` has the other headings by position.
    """
    header, names, kind = sheet.rows[at][1], list(others.values()), reading.context.options.kind.lower()
    date, ids = shown(header[dated]), {place: h15_id(name).upper() for place, name in others.items()}
    is_h15 = key_of(date) == "timeperiod"
    is_surely_freds = is_h15 or key_of(date) == "observationdate" or set(ids.values()) <= FRED.keys() - _ALSO_USERS
    about = [sheet.name, *(" ".join(map(shown, cells)) for _, cells in sheet.rows[:at])]
    indexes = {place: _index_named(name, reading) for place, name in others.items()}
    indexes |= _tenors_of_family(others, " ".join(about), reading)
    if is_remapped(header, names, reading) or _has_row_per_rate(names, is_named=any(indexes.values())):
        return False
    # FRED's older downloads are headed DATE, as a user's own sheet may be.
    may_be_freds = date == "DATE" and (
        all(name in FRED or name in _AVERAGES for name in names)
        or (len(names) == 1 and not any(indexes.values()) and bool(_SERIES_ID.fullmatch(names[0])))
    )
    if is_surely_freds:
        own = reading.context.setup.definitions
        indexes = {place: FRED.get(name, name if name in own else "") for place, name in ids.items()}
    quotes = quote_columns(others, indexes, " ".join(about), reading)
    fixings = {place: index for place, index in indexes.items() if index and place not in quotes}
    is_freds = (is_surely_freds or (may_be_freds and not quotes)) and not kind
    if not (quotes or (fixings and kind != "quotes") or is_freds or (not kind and all(map(is_other_series, names)))):
        return False
    source = "the Fed's H.15 release" if is_h15 else "FRED"
    reading.kind = "a history of quotes" if quotes else f"fixings from {source}" if is_freds else "fixings by index"
    reading.lacks = QUOTE_SETTINGS
    if not (quotes or fixings):
        _offer_kinds(reading, "")
        raise _no_series_error(names, is_h15=is_h15)
    body = DatedRows(sheet, at, dated, [*fixings, *quotes], reading)
    rates = fixings | {place: each.term for place, each in quotes.items() if each.kind != "future"}
    if not reading.questions:
        _settle_units(body, rates, is_freds=is_freds or is_h15)
    skips_zeros = bool(sheet.name) and (is_freds or is_surely_freds)
    makers: dict[int, RecordMaker] = {
        place: partial(_fixing, ids[place], each, skips_zeros) for place, each in fixings.items()
    }
    undecided = set[dt.date]()
    for place, ticker in quotes.items():
        dates = (day for _, day, _ in body.bare_rates(place) if ticker.kind == "future")
        read = partial(quote_on, ticker, min(dates, default=None))
        if ticker.kind == "meeting":
            read = partial(meeting_quote_on, ticker, reading.context.setup, undecided)
        makers[place] = partial(_quote, read, skips_zeros)
    body.take(lambda _: makers)
    reading.pass_over(UNDATED_MEETINGS, sorted(map(str, undecided)))
    _check_daily(about, reading, is_freds)
    reading.pass_over("other series", [name for place, name in others.items() if place not in makers])
    _note_meanings({others[place]: index for place, index in fixings.items()}, reading)
    return True


def _has_row_per_rate(headings: Sequence[str], *, is_named: bool) -> bool:
    """Return whether the headings are those of an ordinary table, which has one rate in each row.

    `is_named` says whether one of the headings names an index.
    """
    keys = {split_unit(heading)[0] for heading in headings}
    for layout in (each for each in LAYOUTS if each.name in ("quotes", "fixings", "holidays")):
        known = KNOWN[layout.name] if is_named else names_in(layout, keys)
        if any(known.get(key, "currency") != "currency" for key in keys):
            return True
    return False


def _tenors_of_family(headings: Mapping[int, str], title: str, reading: Reading) -> dict[int, str]:
    """Return the index of each column headed by a tenor such as 3M, if the `curve` option says LIBOR or Term SOFR.

    Without that option, a title may say Term SOFR.
    """
    options, setup = reading.context.options, reading.context.setup
    tenors = {place: tenor_of(heading) for place, heading in headings.items()}
    is_term_sofr = caption_words.TERM_SOFR.search(options.curve or title)
    family = "LIBOR" if options.curve.upper().startswith("LIBOR") else TERM_SOFR if is_term_sofr else ""
    if not family or options.kind.lower() == "quotes":
        return {}
    if any(Tenor.parse(tenor).months > 12 for tenor in tenors.values() if tenor):
        return {}
    return {place: series_named(f"{family} {tenor}", setup) for place, tenor in tenors.items() if tenor}


def _note_meanings(fixings: Mapping[str, str], reading: Reading) -> None:
    """Note how bill rates, Treasury yields and swap rates were stored. `fixings` has each heading's series."""
    published = {name: index for name, index in fixings.items() if index.startswith((*YIELD_SERIES, SWAP_RATE))}
    for name, index in fixings.items():
        if h15_id(name).upper() == BILL_RATE:
            reading.notes.append(f"{name} is a discount rate, and is stored as {index}'s money-market yield")
    if published:
        kept = listed([f"{name} is kept as the history of {index}" for name, index in published.items()], 3)
        reading.notes.append(f"{kept}; no curve is built on such a history, unless --kind quotes reads it as quotes")
    if published or reading.context.options.kind:
        _offer_kinds(reading, reading.context.options.kind.lower() or "fixings", ("fixings", "quotes"))


def _offer_kinds(reading: Reading, value: str, kinds: Sequence[str] = ("fixings",)) -> None:
    reading.choices.append(Choice("kind", value, {each: each for each in kinds}))


def _index_named(heading: str, reading: Reading) -> str:
    """Return the index that a heading such as 3M Libor or SOFR fixing (%) names, or an empty string.

    A heading that mentions OIS or compounding is a swap rate or an average, and so is not a fixing.
    """
    setup = reading.context.setup
    if heading.upper() in setup.definitions:
        return heading.upper()
    if index := fixing_ticker(heading) or cme_series(heading, setup):
        return index
    for key, unit in ((key_of(heading), "%" if "%" in heading else ""), split_unit(heading)):
        bare = re.sub("(rate|fixing)$", "", key)
        index = FRED.get(bare.upper()) or series_named(bare, setup)
        if index and unit in _POWERS and not re.search("ois|compound", key):
            return index
    return ""


def _no_series_error(names: Sequence[str], *, is_h15: bool) -> NothingToReadError:
    """Return the refusal of a file that has no known series.

    Its advice never suggests reading another series as one of the book's indexes.
    """
    for name in (name for name in map(str.upper, names) if name in _AVERAGES):
        return NothingToReadError(f"FRED's {name} is a {_AVERAGES[name]} average; download the daily series, DFF")
    advice = "the series that are read are the daily rates of SOFR, Fed funds, LIBOR, Treasuries and dollar swaps"
    if derived := next(filter(is_derived, names), ""):
        advice = (
            f"{derived} is derived from the daily rate and is not a fixing, so download that rate itself, such as SOFR"
        )
    elif not is_h15:
        advice += "; for an index that you have defined, put its name at the head of the column"
    return NothingToReadError(f"it has no series that is read, only {listed(names, 8)}; {advice}")


def _settle_units(body: DatedRows, indexes: Mapping[int, str], *, is_freds: bool) -> None:
    """Decide whether each column is in percent, in bp or in decimals, and ask if that is unclear.

    FRED's series are always in percent. One whose id a user might also choose, such as SOFR, is still checked.
    """
    reading, units = body.reading, {at: split_unit(body.header[at])[1] for at in indexes}
    body.powers = {at: _POWERS.get(unit, 0) for at, unit in units.items()}
    bare = [at for at, unit in units.items() if unit not in ("%", "bp")]
    bare = [at for at in bare if not is_freds or body.header[at].upper() in _ALSO_USERS]

    def rows(at: int) -> Iterator[tuple[int, dict[str, str]]]:
        for line, date, rate in body.bare_rates(at):
            yield line, {"index": indexes[at], "date": str(date), "rate": f"{rate:f}"}

    # Columns may come from different sources, so each is judged alone.
    doubtful = {at: rate for at in bare if (rate := could_be_decimals(cells for _, cells in rows(at)))}
    if doubtful or (bare and reading.context.options.rates and not is_freds):
        in_decimals = rates_of(next(iter(doubtful.values()), ""), reading) == "decimal"
        body.powers |= dict.fromkeys(doubtful or bare, 2 * in_decimals)
    elif not is_freds:
        note_small((row for at in bare for row in rows(at)), reading)


def _quote(read: RecordMaker, skips_zeros: bool, date: dt.date, value: float) -> Record | None:
    return None if skips_zeros and not value else read(date, value)


def _fixing(name: str, index: str, skips_zeros: bool, date: dt.date, rate: float) -> Fixing | None:
    """Return one day's fixing from a rate in percent. A bill's discount rate becomes a money-market yield."""
    if not rate and skips_zeros and name not in _REACHED_ZERO:  # FRED's older workbooks have 0 for a holiday
        return None
    if name == BILL_RATE:
        discount = decimal_rate(rate / 100, "rate")
        rate = round(100 * discount / (1 - discount * _BILL_DAYS / TREASURY_CURRENCY.money_market_year), 5)
    return fixing_of(index, date, rate)


def _check_daily(about: Sequence[str], reading: Reading, is_freds: bool) -> None:
    """Refuse FRED's weekly and monthly averages, which it publishes under the same id as the daily series.

    A sparse history from elsewhere gets a note instead. `about` is the text above the header.
    """
    series: dict[str, set[dt.date]] = {}
    for _, record in reading.records:
        if isinstance(record, Fixing):
            series.setdefault(record.index, set()).add(record.date)
    doubt = next((f"it says that it is {found[1].lower()}" for found in map(_NOT_DAILY.search, about) if found), "")
    for dates in map(sorted, series.values()):
        if len(dates) > 1 and all((after - before).days >= 7 for before, after in pairwise(dates)):
            doubt = doubt or "its dates are a week or more apart"
        elif is_freds and len(dates) == 1 and dates[0].day == 1:
            doubt = doubt or "its one date is the first of a month"
    if doubt and is_freds:
        _offer_kinds(reading, "")
        advice = "download the daily series, or give --kind fixings if each is one day's rate"
        raise NothingToReadError(f"{doubt}, as FRED's averages are; {advice}")
    if (doubt and series) or (is_freds and any(len(dates) == 1 for dates in series.values())):
        reading.notes.append("each rate is stored as the fixing of its own day, which an average is not")
