"""The screen never waits for a Bermudan, and never shows a total without one as if it were whole."""

import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from desk.internals import internals
from desk.pricing.claims.revaluing import Revaluer
from desk.text import figure
from desk.workflows.screen.snapshot_taking import Snapshots
from desk.workflows.screen.snapshots import View

QUOTE = "SOFR swap 10Y"


@pytest.fixture
def gate(monkeypatch):
    """No Bermudan is valued in time, and none afterwards while this is clear."""
    gate, work = threading.Event(), Revaluer.work
    gate.set()
    monkeypatch.setattr("desk.ui.threads.worker.PATIENCE", -1.0)
    monkeypatch.setattr(Revaluer, "work", lambda *given: gate.wait(30) and work(*given))
    yield gate
    gate.set()


def test_estimates_are_marked_wherever_they_count_until_the_values_arrive(gate, writer, options, pick, tmp_path):
    gate.clear()
    writer.patient = False
    writer.go_to(QUOTE)
    writer.press("]", "]")
    window, model, now = writer.window, writer.blotter.model, options.valuation()
    pv, ladder = model.keys.index("pv"), writer.panes.ladder
    assert {writer.headline(key)[0] for key in ("pv", "change", "delta", "vega")} == {"≈"}
    assert window.worker.snapshot.valuation.pv == pytest.approx(now.pv, abs=20)
    assert "ESTIMATE" in window.headline.captions["pv"].text() and ladder.foot.text().startswith("Estimate: moved ")
    assert [row[0] for row in writer.rows(model) if row[pv].startswith("≈")] == ["O6", "O7"]
    assert model.total[pv].text[0] == ladder.model.total[1].text[0] == "≈"
    (blotter := writer.blotter.table.view).selectAll()
    blotter.copy()
    *figures, last = QApplication.clipboard().text().splitlines()
    assert "≈" not in "".join(figures) and last.startswith(
        "ESTIMATE: Delta, gamma and vega give the figures of 2 trades"
    )
    blotter.clearSelection()
    writer.settle()
    pick(path := tmp_path / "trades.csv")
    window.export_table(blotter)
    lines = path.read_text("utf-8-sig").splitlines()
    assert [line.split(",")[0] for line in lines if ",estimate," in line][:2] == ["O6", "O7"] and "ESTIMATE" in lines[
        -1
    ]

    gate.set()
    writer.patient = True
    writer.settle()
    assert (writer.headline("pv"), window.headline.captions["pv"].text()) == (figure(now.pv), "PV $")
    assert not window.worker.snapshot.export_notes and not ladder.model.estimate_note


def test_after_a_large_move_totals_say_updating_until_the_values_arrive(gate, writer, options, pick, tmp_path):
    start = options.valuation().pv
    gate.clear()
    writer.patient = False
    writer.window.worker.ask(lambda desk: desk.shift("+50bp"))
    writer.settle()
    window, model = writer.window, writer.blotter.model
    pv = model.keys.index("pv")
    assert {writer.headline(key) for key in ("pv", "change", "delta", "vega")} == {"updating"}
    assert (window.headline.state.text(), window.problems.isHidden()) == ("", True)
    assert [row[0] for row in writer.rows(model) if row[pv] == "updating"] == ["O6", "O7"]
    assert (model.total[pv].text, writer.panes.ladder.model.total[1].text) == ("updating", "updating")
    (ladder := writer.panes.ladder.table.view).selectAll()
    QTest.keyClick(ladder, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text() == "updating" and not any(each.isEnabled() for each in ladder.actions())
    pick(path := tmp_path / "trades.csv")
    window.export_table(writer.blotter.table.view)
    assert "still updating" in window.findChild(QMessageBox).text()
    assert not path.exists()

    gate.set()
    writer.patient = True
    writer.settle()
    now = options.valuation()
    assert (writer.headline("pv"), writer.headline("change")) == (figure(now.pv), figure(now.pv - start, signed=True))
    assert (window.headline.state.text(), writer.panes.ladder.table.view.stale) == ("", False)
    QTest.keyClick(ladder, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text().startswith("SOFR\t")


def test_a_hedge_is_exact_while_the_screen_has_estimates(gate, writer, options):
    gate.clear()
    writer.patient = False
    writer.go_to(QUOTE)
    writer.press("]", "Ctrl+H")
    assert writer.window.worker.snapshot.estimated
    assert writer.dialog()._hedge.trades == options.hedge("ladder").trades
    gate.set()


def test_each_finish_leaves_less_to_wait_for(options):
    for strike in (4, 4.1):
        options.book(f"buy 10m 1y2y payer bermudan {strike} #Options")
    snapshots = Snapshots(options)
    snapshots.note_market()
    internals(options).market.defers_valuation = True
    edited = options.nudge(QUOTE)
    view, late = View(selected=("O6", "O7", "SD1", "SD2")), []
    while (snapshot := snapshots.take(view, -1.0)).finish:
        late.append(snapshot.late)
        snapshot.finish(lambda *_: None)
    assert list(dict.fromkeys(late))[:3] == [{"pnl", "change", "detail"}, {"change", "detail"}, {"detail"}]
    assert snapshot.detail.pv.sum() == pytest.approx(snapshot.selection.pv)
    assert edited.pv == snapshot.valuation.pv


def test_warnings_about_smiles_stay_while_the_figures_are_estimates(open_book, tmp_path):
    with open_book("smile", tmp_path / "smile.db") as desk:
        desk.book("buy 10m 1y2y payer bermudan 9")
        snapshots, expected = Snapshots(desk), set(desk.valuation().warnings)
        while (snapshot := snapshots.take(View(), -1.0)).finish:
            snapshot.finish(lambda *_: None)
        assert expected and set(snapshot.valuation.warnings) == expected
        internals(desk).market.defers_valuation = True
        desk.nudge(QUOTE)
        snapshot = snapshots.take(View(), -1.0)
        assert snapshot.estimated and set(snapshot.valuation.warnings) == expected
