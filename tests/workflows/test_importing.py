import pytest

from desk import DeskError, HullWhite, IncompleteWarning, Quote
from tests.books import LIBOR, D, swap

QUOTES = "date,curve,kind,term,quote"
KINDS = ("trades", "quotes", "fixings")


def test_exports_import_again_without_loss(eurodollar, empty, tmp_path):
    eurodollar.set_hull_white(HullWhite(0.03, 0.011))
    eurodollar.set_convexity({"EDZ08": None})
    eurodollar.add_quotes(
        Quote("IDEAL-3M", "zero", "2Y", 2.5, compounding="continuous"),
        Quote("IDEAL-3M", "discount", "=far", 0.7, end="2012-01-03"),
    )
    terms = swap("2003-09-26", "2009-01-31", 1 / 30, index="IDEAL-3M", spread=-0.00115, notional=1234567.89)
    eurodollar.book(terms, id="-1", counterparty='=cmd|"x", Société', portfolio="'@home")
    for kind in KINDS:
        eurodollar.export(kind, tmp_path / f"{kind}.csv")
    files = [tmp_path / f"{kind}.csv" for kind in KINDS]
    empty.import_files(*files)
    assert empty.valuation().trades.terms.rows() == eurodollar.valuation().trades.terms.rows()
    assert empty.valuation().trades.pv == pytest.approx(eurodollar.valuation().trades.pv, abs=1e-5)
    again = eurodollar.import_files(*files)
    assert not again.new and not again.changed
    assert again.same["trades"] == 37


def test_one_bad_row_stops_every_file_unless_it_is_skipped(empty, write):
    good = write("index,date,rate", "LIBOR-3M,1975-01-02,9.5", name="fixings.csv")
    mixed = write(QUOTES, "2003-09-26,LIBOR-3M,deposit,3M,1.14", "2003-09-26,LIBOR-3M,future,EDZ03,9883")
    content = empty.path.read_bytes()
    with pytest.raises(DeskError, match=r"nothing was imported, because of 1 bad row:\n.*line 3, column quote"):
        empty.import_files(good, mixed)
    assert empty.path.read_bytes() == content
    summary = empty.import_files(good, mixed, skip_bad=True)
    assert str(summary) == "quotes: 1 new; fixings: 1 new; 1 bad row skipped"
    assert empty.date == D("2003-09-26")


def test_a_quote_that_no_curve_fits_is_a_bad_row(eurodollar, write):
    file = write(QUOTES, "2003-09-26,LIBOR-3M,future,EDZ03,98.8", "2003-09-26,LIBOR-3M,swap,30Y,25")
    (skipped,) = eurodollar.import_files(file, skip_bad=True).skipped
    assert "line 3, column quote: no curve fits LIBOR-3M swap 30Y" in skipped
    assert eurodollar.valuation().complete


def test_a_quote_that_breaks_one_already_in_the_book_is_refused(eurodollar, write):
    with pytest.raises(DeskError, match=r"line 2.*no curve fits LIBOR-3M swap 30Y"):
        eurodollar.import_files(write(QUOTES, *(f"2003-09-26,LIBOR-3M,swap,{n}Y,-5" for n in (12, 15, 20))))


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (["LIBOR-3M,future,EDZ03,98.8", "LIBOR-3M,future,EDZ03,98.9"], "EDZ03 on 2003-09-26 differs from its row at"),
        (["IDEAL-3M,future,EDZ03,98.8"], "already on the LIBOR-3M curve"),
        (["hull-white,parameter,volatility,1.1"], "also needs its mean_reversion"),
    ],
)
def test_rows_that_contradict_or_fall_short_are_all_left_out(eurodollar, write, rows, reason):
    pv = eurodollar.valuation().pv
    summary = eurodollar.import_files(write(QUOTES, *(f"2003-09-26,{row}" for row in rows)), skip_bad=True)
    assert [reason in row for row in summary.skipped] == [True] * len(rows)
    assert eurodollar.valuation().pv == pytest.approx(pv)


def test_a_swap_quote_on_a_london_holiday_waits_for_its_fixing(empty, write):
    (note,) = empty.import_files(write(QUOTES, "2015-08-31,LIBOR-3M,swap,5Y,1.6")).notes
    assert "cannot be built: LIBOR-3M on 2015-08-31" in note
    with pytest.warns(IncompleteWarning):
        problems = empty.valuation().problems
    assert [problem.fixing for problem in problems] == [(LIBOR, D("2015-08-28"))]
    assert len(empty.set_fixing(LIBOR, "2015-08-28", 0.33).ladder) == 1


def test_a_book_is_never_overwritten_by_an_export(textbook):
    with pytest.raises(DeskError, match="will not be written over"):
        textbook.export("trades", textbook.path)
    assert round(textbook.valuation().pv) == 245_639


def test_an_import_names_what_it_replaces_removes_and_cannot_use(eurodollar, write, tmp_path):
    eurodollar.export("trades", tmp_path / "trades.csv")
    trades = write(*(tmp_path / "trades.csv").read_text().replace("7.62", "7.6").splitlines(), name="trades.csv")
    quotes = write(QUOTES, "2003-09-26,LIBOR-3M,future,EDZ08,94.31", "2003-09-26,LIBOR-3M,future,EDU03,98.86")
    assert sorted(eurodollar.import_files(trades, quotes).notes) == [
        "convexity adjustments removed, because the file gives none: EDZ08 on 2003-09-26",
        "quotes stored but not used: EDU03 on 2003-09-26 (it left the curve on its last trading day, 2003-09-15)",
        "trades amended from 2003-09-26: T1 (rate)",
    ]
