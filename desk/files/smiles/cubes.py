"""Read a file's volatilities by strike. Its sheets are judged together, since one may say what another leaves out."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import cached_property, partial
from statistics import median
from typing import NamedTuple

from desk.errors import InputError
from desk.files.records.layouts import DatedQuote, quote_of
from desk.files.records.reading import BadRow, NothingToReadError, Place, Reading
from desk.files.records.sheets import Sheet
from desk.files.smiles import levels
from desk.files.smiles.blocks import text_of
from desk.files.smiles.figures import Figure, Grid, grids_of
from desk.files.smiles.labels import ALPHA, NU, RHO
from desk.files.smiles.parameters import Number, Parameters
from desk.files.spellings import written_strikes as strikes
from desk.files.spellings.heading_words import split_unit
from desk.files.spellings.written_dates import date_of, order_of
from desk.files.spellings.written_numbers import POINT, mark_of, number_of
from desk.files.spellings.written_strikes import MONEY, Strike, strike_of, without_strikes
from desk.files.spellings.written_words import word_of
from desk.files.tables.captions import check_captions
from desk.files.tables.chosen_options import chosen_curve, chosen_date
from desk.files.tables.margins import check_title, note_totals
from desk.files.tables.volatility_cells import DAILY, model_of, models_in
from desk.market.volatilities import CAP_VOL, LOGNORMAL, NORMAL
from desk.text import listed, quoted

_PLACES = 4  # to which a volatility in bp a day is rounded, once it is annual
_RATE_AT_MOST = Decimal("0.25")  # an ATM column that is a smaller share than this of the others holds forward rates
_UNDERSTOOD = re.compile(
    r"(?i)\b((strike|offset|spread|swaption|cap|floor|smile|skew|vol|bp|parameter|tenor|tail)s?|[0-9]+[dwmy]|atmf?|over"
    r"|to|of|by|and|in|cube|sabr|rho|nu|alpha|beta|volatilit(y|ies)|expiry|usd|full|absolute|normal|lognormal|black)\b"
)
_SHIFT = re.compile(r"(?i)\b(?:shift(?:ed)?|displacement)(?: log ?-?normal| black)?(?: of| by)?[ :=(]*([0-9.]+) ?%")


class _Terms(NamedTuple):
    """How the figures of some alike grids are to be read."""

    model: Mapping[str, str]  # the cells quoted_as and shift
    strikes: Mapping[Strike, Mapping[str, str]]
    unit: str
    are_spreads: bool
    has_forwards: bool  # the column headed ATM holds rates, and not volatilities


class Cube:
    """The blocks of volatilities and of SABR parameters on all the sheets of one file."""

    def __init__(self, sheets: Sequence[Sheet], file_name: str) -> None:
        self._sheets, self._file_name = sheets, file_name
        self._faults: dict[str, InputError] = {}  # by the sheet's name
        self._numbers: dict[tuple[object, str], Number | None] = {}

    @cached_property
    def _grids(self) -> dict[str, list[Grid]]:
        """The grids of each sheet, by its name."""
        in_a_series, found = sum(bool(strike_of(each.name)) for each in self._sheets) > 1, {}
        for sheet in self._sheets:
            try:
                found[sheet.name] = grids_of(sheet, self._file_name, in_a_series=in_a_series)
            except InputError as error:
                self._faults[sheet.name] = error
        return found

    @cached_property
    def _every(self) -> list[Grid]:
        return [grid for own in self._grids.values() for grid in own if grid.figures and not grid.subject]

    @cached_property
    def _words(self) -> dict[Grid, str]:
        """The text about each grid: its own, and its sheet's or else the file's if it names no model itself."""

        def own(grid: Grid) -> str:
            headings = (text for text, label in grid.block.across.values() if label.strike in (None, MONEY))
            return " ".join([*map(without_strikes, grid.texts), *headings])

        found, sheets = {}, {}
        for name, grids in self._grids.items():
            if any(grid in self._every for grid in grids):
                notes = (text_of(cells) for _, cells in grids[-1].block.footnotes)
                sheets[name] = " ".join([own(grids[0]), without_strikes(name), *notes])
        for name, words in sheets.items():
            for grid in self._grids[name]:
                wider = (own(grid), f"{own(grid)} {words}", " ".join([own(grid), *sheets.values()]))
                found[grid] = wider[1] if len(models_in(wider[1])) == 1 else wider[0 if models_in(wider[0]) else 2]
        return found

    def takes(self, sheet: Sheet) -> bool:
        """Return whether the sheet is this reader's. A file with only an ordinary at-the-money matrix is not."""
        grids = self._grids.get(sheet.name)
        if grids is None or not (own := [grid for grid in grids if grid in self._every]):
            return grids is None or any(_has_strikes(grid) for grid in grids)
        return len(own) > 1 or not all(grid.is_plain for grid in self._every) or self._is_converted(own[0])

    def _is_converted(self, grid: Grid) -> bool:
        """Return whether a matrix is in bp a day or in decimals."""
        sizes = [found[0] for each in grid.figures if (found := self._number(each, POINT)) and not found[1]]
        return bool(DAILY.search(self._words[grid])) or (2 * len(sizes) > len(grid.figures) and 0 < median(sizes) < 1)

    def read(self, sheet: Sheet, reading: Reading) -> bool:
        """Read the sheet if it is this reader's, and return whether it is."""
        options = reading.context.options
        if options.kind.lower() not in ("", "quotes"):
            return False
        if not (self.takes(sheet) or (options.vol_unit and set(self._grids[sheet.name]) & set(self._every))):
            return False
        reading.kind = "volatilities by strike"
        if fault := self._faults.get(sheet.name):
            raise fault
        every = self._grids[sheet.name]
        if not (grids := [grid for grid in every if not grid.subject]):
            raise NothingToReadError(f"it speaks of {quoted(every[0].subject)}, so it is not a table of volatilities")
        _note_unread(every, reading)
        reading.kind = _kind_of(self._every or grids)
        self._read(grids, sheet, reading)
        texts = [row for grid in grids for row in (*grid.block.captions, *grid.block.footnotes)]
        reading.header = grids[0].block.header
        reading.above = [(line, [text]) for line, cells in texts if (text := _remark(text_of(cells)))]
        reading.above += [(0, [text]) for grid in grids for text in grid.texts[1 + len(grid.block.captions) :]]
        check_captions(replace(sheet, rows=[], name=_remark(sheet.name)), reading)
        return True

    def _read(self, grids: Sequence[Grid], sheet: Sheet, reading: Reading) -> None:
        figures = [each for grid in grids for each in grid.figures]
        check_title([row for row in grids[0].block.captions if not strike_of(text_of(row[1]))], [], reading)
        dates = {each.date: each.line for each in figures}
        date, order = chosen_date(reading) if "" in dates else "", order_of(dates, reading)
        curve = chosen_curve(reading) if not all(each.curve for each in figures) else ""
        mark = mark_of({each.cell: each.line for each in reversed(figures)}, {}, reading)
        if not mark:
            return
        terms = {key: self._terms(key, mark, reading) for key in dict.fromkeys(map(self._key, grids))}
        every = [each for grid in self._every for each in grid.figures]
        words = " ".join(self._words[grid] for grid in self._every if any(each.parameter for each in grid.figures))
        sabr = Parameters([each for each in every if each.parameter], partial(self._number, mark=mark), words)
        if reading.questions:
            return
        quoted_points = {each.term for each in every if not each.parameter and each.strike == MONEY}
        betas: dict[tuple[dt.date, str], int] = {}

        def record(figure: Figure, grid: Grid) -> DatedQuote | None:
            day = date_of(figure.date or date, order, "date", past=True, epoch=sheet.epoch)
            cells = {"curve": word_of(figure.curve, "curve") or curve, "kind": grid.kind, "term": figure.term}
            number = self._number(figure, mark) or number_of(figure.cell, mark, figure.heading)
            if not figure.parameter:
                own = terms[self._key(grid)]
                assert own
                return _volatility(figure, number, day, cells, own, reading)
            betas.setdefault((day, cells["curve"]), figure.line)
            gives_money = figure.parameter == ALPHA and sabr.beta == 0 and figure.term not in quoted_points
            if figure.parameter in (RHO, NU) or gives_money:
                return DatedQuote(day, quote_of(cells | sabr.cells(figure, day)))
            if figure.parameter == ALPHA:
                _note(reading, "alpha was passed over, as each point's at-the-money volatility sets it")
            return None

        for grid in grids:
            reading.bad += [BadRow(Place(reading, line), "", fault) for line, fault in grid.faults]
            for each in grid.figures:
                try:
                    if found := record(each, grid):
                        reading.records.append((Place(reading, each.line), found))
                except InputError as error:
                    reading.bad.append(BadRow(Place(reading, each.line), each.heading, str(error)))
        for (day, name), line in betas.items() if sabr.beta is not None else ():
            reading.take(line, partial(_beta, day, sabr.beta_cells() | {"curve": name}))

    def _key(self, grid: Grid) -> tuple[object, ...]:
        """Return what is equal for grids whose figures are in one unit."""
        return self._keys.get(grid, ())

    @cached_property
    def _keys(self) -> dict[Grid, tuple[object, ...]]:
        words = self._words
        return {g: (g.kind, frozenset(models_in(words[g])), bool(DAILY.search(words[g]))) for g in self._every}

    def _number(self, figure: Figure, mark: str) -> Number | None:
        """Return a figure's value, with its own unit or its heading's, or None if it is not a number."""
        if (key := (figure.cell, mark)) not in self._numbers:
            self._numbers[key] = None
            with suppress(InputError):
                found = number_of(figure.cell, mark, "")
                self._numbers[key] = found
        number = self._numbers[key]
        if number and figure.parameter and not number[1]:
            return number[0], split_unit(figure.heading)[1]
        return number

    def _terms(self, key: tuple[object, ...], mark: str, reading: Reading) -> _Terms | None:
        """Decide how to read the volatilities of the grids with this key. Return None if a question is left open."""
        grids = [grid for grid in self._every if self._key(grid) == key]
        figures = [each for grid in grids for each in grid.figures if not each.parameter]
        if not figures:
            return None
        words = " ".join(dict.fromkeys(self._words[grid] for grid in grids))
        model = _model(words, figures, reading)
        written = dict.fromkeys(each.strike for each in figures)
        question = f"its strikes, {listed(list(map(str, written)), 4)}, could be rates or distances from the money"
        meaning = reading.settle("strikes", strikes.MEANINGS, strikes.meaning_of(written, words), question)
        if not (meaning and (name := model["quoted_as"])):
            return None
        settled = strikes.settled(written, meaning)
        numbers = [(each, found) for each in figures if (found := self._number(each, mark)) and found[0]]
        money, away = ([(e, n) for e, n in numbers if bool(settled[e.strike]) == side] for side in (False, True))
        has_forwards = grids[0].kind == CAP_VOL and _are_forwards([n for _, n in money], [n for _, n in away])
        if has_forwards:
            money = []
            _note(reading, "the column ATM was passed over, as it holds rates and not volatilities")
        unit = _unit([n for _, n in money], [n for _, n in away], words, name, reading)
        if not unit:
            return None
        level = levels.FULL
        if away:
            own, others = ([((e.date, e.term), _scaled(n, unit, name)) for e, n in part] for part in (money, away))
            question = "its figures by strike could be full volatilities, or spreads over the money"
            level = reading.settle("smile", levels.LEVELS, levels.level_of(others, dict(own), words, name), question)
            if level:
                _note(reading, f"the strikes were read as {_ends(settled.values())}, with {levels.LEVELS[level]}")
        return _Terms(model, settled, unit, level == levels.SPREADS, has_forwards) if level else None


def _model(words: str, figures: Sequence[Figure], reading: Reading) -> dict[str, str]:
    """Return the cells `quoted_as` and `shift`. A shift that the file states needs no question."""
    shifts = set(_SHIFT.findall(words))
    shift = shifts.pop() if len(shifts) == 1 else ""
    model = model_of(words, {each.cell for each in figures}, reading, has_shift=bool(shift), takes_daily=True)
    return model | ({"shift": shift} if shift and model["quoted_as"] == LOGNORMAL else {})


def _unit(money: Sequence[Number], away: Sequence[Number], words: str, model: str, reading: Reading) -> str:
    """Return the unit of the figures that have none written, asking if nothing shows it."""
    full, others = ([abs(value) for value, unit in part if not unit] for part in (money, away))
    if not (sizes := full or others):
        return levels.PERCENT
    choices = levels.LOGNORMAL_UNITS if model == LOGNORMAL else levels.UNITS
    question = f"its figures are about {median(sizes):.3g}, and nothing says their unit"
    unit = reading.settle("vol_unit", choices, levels.unit_of(sizes, words, model, are_full=bool(full)), question)
    if unit == levels.BP_A_DAY:
        _note(reading, f"bp a day were made annual, with {levels.TRADING_DAYS} trading days in a year")
    return unit


def _are_forwards(money: Sequence[Number], away: Sequence[Number]) -> bool:
    if not (money and away) or min(value for value, _ in away) < 0:
        return False
    return median(value for value, _ in money) < _RATE_AT_MOST * median(value for value, _ in away)


def _scaled(number: Number, unit: str, model: str) -> Decimal:
    """Return a figure in bp a year, or for a lognormal volatility in percent."""
    value, own = number
    if own == "%" or (own == "bp" and model == NORMAL and unit != levels.BP_A_DAY):
        unit = levels.PERCENT if own == "%" else levels.BP
    value *= levels.factor_of(unit, model)
    return round(value, _PLACES) if unit == levels.BP_A_DAY else value


def _volatility(
    figure: Figure, number: Number, date: dt.date, cells: dict[str, str], terms: _Terms, reading: Reading
) -> DatedQuote | None:
    strike, model = terms.strikes[figure.strike], terms.model["quoted_as"]
    if number[1] not in ("", "%", "bp" if model == NORMAL else ""):
        raise InputError(f"{quoted(figure.cell)} is not in the unit of a {model} volatility")
    value, is_spread = _scaled(number, terms.unit, model), terms.are_spreads and bool(strike)
    if not strike and (terms.has_forwards or (terms.are_spreads and not value)):
        return None
    if not (value or is_spread):
        _note(reading, "figures of zero were read as gaps")
        return None
    record = DatedQuote(date, quote_of({**cells, **terms.model, **strike, "quote": "0" if is_spread else f"{value:f}"}))
    if is_spread:
        reading.spreads[figure.line, record.quote.name] = float(value)
    return record


def _beta(date: dt.date, cells: dict[str, str]) -> DatedQuote:
    return DatedQuote(date, quote_of(cells))


def _has_strikes(grid: Grid) -> bool:
    """Return whether a block that gave no figure is still laid out as a smile, and so is no other reader's."""
    return grid.subject != "no volatility" and any(label.strike for _, label in grid.block.across.values())


def _kind_of(grids: Sequence[Grid]) -> str:
    def kind(grid: Grid) -> str:
        if any(each.parameter for each in grid.figures):
            return "SABR parameters"
        return "cap volatilities" if grid.kind == CAP_VOL else "swaption volatilities"

    kinds = " and ".join(dict.fromkeys(map(kind, grids)))
    return f"{kinds} by strike" if any(each.strike != MONEY for grid in grids for each in grid.figures) else kinds


def _ends(cells: Iterable[Mapping[str, str]]) -> str:
    """Describe the range of some strikes, as in "-200 bp to +200 bp from the money"."""
    own = [each for each in cells if each]
    values = sorted({float(text.removesuffix("%")) for each in own for text in each.values()})
    form, end = ("{:g}%", "") if "strike" in own[0] else ("{:+g} bp", " from the money")
    return " to ".join(map(form.format, dict.fromkeys((values[0], values[-1])))) + end


def _remark(caption: str) -> str:
    """Return a caption less its strike, for the checks that every table has, or "" if it is wholly understood."""
    text = without_strikes(caption)
    return text if re.search(r"[^\W\d]", _UNDERSTOOD.sub(" ", DAILY.sub(" ", text))) else ""


def _note(reading: Reading, note: str) -> None:
    if note not in reading.notes:
        reading.notes.append(note)


def _note_unread(grids: Sequence[Grid], reading: Reading) -> None:
    others = [f"{reading.line_word} {g.block.header[0]} ({g.subject})" for g in grids if g.subject]
    reading.pass_over("blocks of other figures", others)
    reading.pass_over("columns", list(dict.fromkeys(heading for grid in grids for heading in grid.unread)))
    note_totals([row for grid in grids for row in grid.totals], reading)
