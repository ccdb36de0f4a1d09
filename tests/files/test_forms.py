"""The samples, saved as people save them, give the values of the clean files."""

import csv
import datetime as dt
import io
import re

import pytest

from desk.paths import bundled
from tests.workbooks import xls, xlsx

KINDS = ("trades", "quotes", "fixings")
HEADINGS = {
    "id": "Trade ID",
    "trade_date": "Deal Date",
    "portfolio": "Book",
    "counterparty": "Cpty",
    "side": "Pay/Rec",
    "notional": "Notional Amount",
    "effective": "Start Date",
    "maturity": "End Date",
    "term": "Tenor",
    "spread_bp": "Spread (bps)",
    "quote": "Price",
    "fixed_frequency": "FixedFreq",
    "convexity_bp": "Cvx bp",
}
WORDS = {"receive": "Rec", "pay": "PAYER", "LIBOR-3M": "USD LIBOR 3M", "future": "Futures", "6M": "Semi-annual"}


def is_rate(column, row):
    return column == "rate" or (column == "quote" and row["kind"] in ("deposit", "swap", "par", "zero"))


def is_number(text):
    return bool(re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text))


def is_date(text):
    return bool(re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", text))


def each_cell(change):
    """`change` takes a cell that is not empty, its column and its row."""

    def changed(rows):
        named = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
        return [rows[0], *([text and change(text, column, row) for column, text in row.items()] for row in named)]

    return changed


def dated(pattern):
    return each_cell(lambda text, *_: dt.date.fromisoformat(text).strftime(pattern) if is_date(text) else text)


def text_of(rows, delimiter=",", end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end).writerows(rows)
    return text.getvalue()


@each_cell
def continental(text, column, row):
    return f"{float(text):,}".translate(str.maketrans(".,", ",.")) if is_number(text) else text


@each_cell
def accountants(text, column, row):
    if column in ("notional", "upfront", "spread_bp"):
        digits = f"{'$' * (column != 'spread_bp')}{abs(float(text)):,}".removesuffix(".0")
        return f"({digits})" if text[0] == "-" else digits
    return f"{text}%" if is_rate(column, row) else text


@each_cell
def traders(text, column, row):
    if column == "notional":
        return f"{float(text) / 1e6:g}mm"
    if column == "term" and row["kind"] != "future":
        return text if row.get("end") else text.replace("Y", " YR").replace("M", " Mo").replace("W", " wk")
    return WORDS.get(text, text)


def contracts(spell):
    return each_cell(lambda text, column, row: spell(text) if column == "term" and row["kind"] == "future" else text)


def month_name(code):
    month = dt.date(2000, "FGHJKMNQUVXZ".index(code[-3]) + 1, 1)
    return f"{'' if code[0] == 'E' else code[:3] + ' '}{month:%b} {code[-2:]}"


@each_cell
def typed(text, column, row):
    if is_rate(column, row):
        return float(text) / 100, "0.000%"
    return dt.date.fromisoformat(text) if is_date(text) else float(text) if is_number(text) else text


def reported(rows):
    total = ["Total", *("1,000,000" * (name == "notional") for name in rows[0][1:])]
    return [["Sample Bank, rates desk"], ["Printed:", "26 Sep 2003"], [], rows[0], [], *rows[1:], [""] * 3, total]


FORMS = {
    "marked": lambda rows: text_of(rows, end="\r\n").encode("utf-8-sig"),
    "unicode text": lambda rows: text_of(rows, "\t", "\r\n").encode("utf-16"),
    "unmarked utf-16": lambda rows: text_of(rows, end="\r").encode("utf-16-be"),
    "continental": lambda rows: text_of(continental(dated("%d.%m.%Y")(rows)), ";").encode("cp1252"),
    "a report": lambda rows: text_of(reported([[name.upper() for name in rows[0]], *rows[1:]])).encode(),
    "other headings": lambda rows: text_of([[HEADINGS.get(name, name) for name in rows[0]], *rows[1:]]).encode(),
    "accountants": lambda rows: text_of(accountants(dated("%d-%b-%y")(rows))).encode(),
    "traders": lambda rows: text_of(traders(dated("%B %d, %Y")(rows))).encode(),
    "american": lambda rows: text_of(dated("%m/%d/%Y 00:00")(rows)).encode(),
    "screen codes": lambda rows: text_of(
        contracts(lambda code: code[:-2].replace("SR3", "SFR").replace("SR1", "SER") + code[-1])(dated("%Y%m%d")(rows))
    ).encode(),
    "globex": lambda rows: text_of(contracts(lambda code: code.replace("ED", "GE"))(rows)).encode(),
    "months": lambda rows: text_of(contracts(month_name)(rows)).encode(),
    "xlsx": lambda rows: xlsx(Notes=[["Made up"]], Data=reported(typed(rows))),
    "xlsx from a Mac": lambda rows: xlsx(Data=typed(rows), date_1904=True),
    "xls": lambda rows: xls(Data=typed(rows)),
}


@pytest.mark.parametrize("sample", ["eurodollar", "sofr"])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_files_values(empty, tmp_path, sample, form):
    clean = sorted((bundled("resources") / "samples" / sample).glob("*.csv"))
    files = [tmp_path / file.name if file.stem in KINDS else file for file in clean]
    for file, source in zip(files, clean, strict=True):
        if file != source:
            file.write_bytes(FORMS[form](list(csv.reader(source.read_text().splitlines()))))
    options = {"continental": {"dates": "dmy"}, "american": {"dates": "mdy"}}.get(form, {})
    empty.import_files(*files, **options)
    before = empty.valuation()
    again = empty.import_files(*clean)
    assert before.complete and not again.new and not again.changed
    assert empty.valuation().pv == before.pv
