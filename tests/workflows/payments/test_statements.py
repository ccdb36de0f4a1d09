import zipfile
from html import unescape

import pytest
from python_calamine import CalamineWorkbook

from desk import Agreement, Desk, DeskError, Future, IncompleteWarning
from desk.internals import internals
from tests.books import swap
from tests.released.tour import run

PARTY = '=Alder <b>& "Sons"'
SECRETS = ("Birch", "THEIRS", "SecretBook", "ortfolio", "987654", "987,654", "private", "FUTURE", "imit", "edge", "ABC")


@pytest.fixture
def dealt(history):
    facts = {"portfolio": "SecretBook", "trade_date": "2013-12-23"}
    history.book(swap("2013-12-27", "2016-06-27", 0.0141237), id="@A1", counterparty=PARTY, **facts)
    history.book(swap("2013-12-27", "2014-03-27"), id="MATURED", counterparty=PARTY, **facts)
    history.book(swap("2013-12-27", "2017-06-27", side="pay", upfront=987654), id="A2", counterparty="Birch", **facts)
    history.book(swap("2013-12-27", "2018-06-27"), id="THEIRS", counterparty=PARTY, **facts)
    history.book(Future(side="buy", contract="EDH15", quantity=5, price=99), id="FUTURE", counterparty=PARTY)
    history.novate("A2", PARTY, date="2014-04-01", reason="private reason")
    history.novate("THEIRS", "Birch", date="2014-04-01")
    history.set_agreement(PARTY, Agreement(netting=True, threshold=0, limit=987654))
    history.move_collateral(PARTY, 250_000, date="2014-04-02", note="private note")
    return history


def raw_text(statement, path):
    statement.save(path)
    if path.suffix == ".html":
        return path.read_text()
    with zipfile.ZipFile(path) as book:
        return "".join(book.read(name).decode() for name in book.namelist() if "theme" not in name)


def test_the_lines_are_the_valuation_s_and_add_up_from_either_side(dealt):
    ours, theirs = dealt.statement(PARTY), dealt.statement(PARTY, side="counterparty")
    values = dealt.valuation().only(["@A1", "A2"]).trades
    assert [(each.id, each.direction) for each in ours.trades] == [("@A1", "We receive fixed"), ("A2", "We pay fixed")]
    assert [each.pv for each in ours.trades] == pytest.approx(values.pv, abs=0.005)
    assert [each.accrued for each in ours.trades] == pytest.approx(values.accrued, abs=0.005)
    assert ours.pv == round(ours.clean_pv + ours.accrued, 2) == round(sum(each.pv for each in ours.trades), 2)
    assert (theirs.pv, theirs.collateral, ours.collateral, ours.closed) == (-ours.pv, -250_000, 250_000, False)
    assert [each.id for each in dealt.statement(PARTY, "2014-03-31").trades] == ["@A1", "THEIRS"]


@pytest.mark.parametrize("suffix", [".html", ".xlsx"])
def test_the_raw_file_has_nothing_of_anyone_else_or_of_the_desk_s_own(dealt, tmp_path, suffix):
    statement = dealt.statement(PARTY)
    assert "FUTURE" in statement.warnings[-1]
    text = raw_text(statement, tmp_path / f"statement{suffix}")
    assert [word for word in (*SECRETS, "MATURED", "hidden", "<f>", "<b>&", str(tmp_path)) if word in text] == []
    for words in (PARTY, "@A1", "Live values", "From our side", "Collateral held by us"):
        assert words in unescape(text)


def test_the_workbook_has_numbers_for_figures_and_text_for_names(dealt, tmp_path):
    statement = dealt.statement(PARTY)
    statement.save(tmp_path / "statement.xlsx")
    sheet = CalamineWorkbook.from_path(tmp_path / "statement.xlsx").get_sheet_by_index(0)
    rows = {row[0]: row for row in sheet.to_python()}
    assert rows["To"][1] == PARTY
    assert rows["Total"][9:12] == [statement.clean_pv, statement.accrued, statement.pv]
    assert rows["PV after collateral $"][1] == round(statement.pv - 250_000, 2)


def test_a_closed_date_keeps_its_frozen_figures_whatever_changes_later(dealt):
    live = dealt.statement(PARTY)
    dealt.close_day()
    dealt.set_quote("EDH15", 98)
    dealt.amend("@A1", rate=0.02)
    dealt.set_fixing("LIBOR-3M", "2014-03-25", 3)
    dealt.move_collateral(PARTY, 1000)
    dealt.rename("counterparty", PARTY, "Aspen")
    frozen = dealt.statement("Aspen")
    assert (frozen.closed, frozen.trades, frozen.collateral) == (True, live.trades, 250_000)
    assert "1 trade booked or changed after it: @A1" in frozen.warnings[0]
    assert "251,000.00" in frozen.warnings[1]


def test_a_trade_with_no_value_is_named_and_leaves_no_total(eurodollar, tmp_path):
    eurodollar.book(swap("2003-09-30", "2005-09-30"), counterparty="Alder")
    with pytest.warns(IncompleteWarning):
        eurodollar.book(swap("2003-02-05", "2005-02-05"), id="OLD", counterparty="Alder")
        statement = eurodollar.statement("Alder")
    assert (statement.pv, statement.trades[1].pv, "fixing" in statement.problems[0]) == (None, None, True)
    files = [tmp_path / "s.html", tmp_path / "s.xlsx"]
    status, _, err = run(["statement", "Alder", "--book", str(eurodollar.path), *(f"--output={f}" for f in files)])
    assert (status, "incomplete, and says so" in err, files[1].exists()) == (1, True, True)
    for path in files:
        text = raw_text(statement, path)
        assert ("could not value 1 trade: OLD" in text, "No value" in text, "missing" in text) == (True, True, False)


def test_a_bad_request_is_refused(dealt, tmp_path):
    for words, ask in {
        "no counterparty 'Nobody'": lambda: dealt.statement("Nobody"),
        "no counterparty ''": lambda: dealt.statement(""),
        "no quotes for 2014-04-27": lambda: dealt.statement(PARTY, "2014-04-27"),
        "side": lambda: dealt.statement(PARTY, side="both"),
        "end its name with .html or .xlsx": lambda: dealt.statement(PARTY).save(tmp_path / "statement.csv"),
    }.items():
        with pytest.raises(DeskError, match=words):
            ask()
    internals(dealt).session.start_scratch()
    with pytest.raises(DeskError, match="scratch"):
        dealt.statement(PARTY)
    assert "scratch" in dealt.payments().warnings[0]


def test_a_shared_book_gives_the_same_payments_and_statement_even_read_only(sofr, server, share):
    with Desk.open(server.url(share("sofr")), read_only=True) as shared:
        assert shared.statement("Sample Bank") == sofr.statement("Sample Bank")
        assert shared.payments(end="2026-12-31") == sofr.payments(end="2026-12-31")
