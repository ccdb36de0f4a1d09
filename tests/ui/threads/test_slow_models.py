"""The screen never waits for a Bermudan, and never shows a total without one as if it were whole."""

import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from desk.internals import internals
from desk.pricing.engine import Engine
from desk.pricing.models.bermudan import Bermudan
from desk.text import figure
from desk.workflows.screen.snapshot_taking import Snapshots
from desk.workflows.screen.snapshots import View

QUOTE = "SOFR swap 10Y"


@pytest.fixture
def gate(monkeypatch):
    """No Bermudan is valued in time, and none afterwards while this is clear."""
    gate, finish = threading.Event(), Engine.finish
    gate.set()
    monkeypatch.setattr("desk.ui.threads.worker.PATIENCE", -1.0)
    monkeypatch.setattr(Engine, "finish", lambda engine, progress: gate.wait(30) and finish(engine, progress))
    yield gate
    gate.set()


def test_totals_say_updating_until_the_values_arrive(writer, gate, options, monkeypatch, pick, tmp_path):
    valued, at, start = [], Bermudan.at, options.valuation().pv
    monkeypatch.setattr(Bermudan, "at", lambda *given: valued.append(1) or at(*given))
    gate.clear()
    writer.patient = False
    writer.go_to(QUOTE)
    writer.press("]", "]", "]", "Ctrl+Z")
    window, model = writer.window, writer.blotter.model
    pv = model.keys.index("pv")
    assert not valued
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
    assert len(valued) == 2, "only the last market's Bermudans are valued"
    now = options.valuation()
    assert (writer.headline("pv"), writer.headline("change")) == (figure(now.pv), figure(now.pv - start, signed=True))
    assert (window.headline.state.text(), writer.panes.ladder.table.view.stale) == ("", False)
    QTest.keyClick(ladder, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text().startswith("SOFR\t")


def test_a_hedge_is_exact_while_the_screen_is_updating(writer, gate, options):
    gate.clear()
    writer.patient = False
    writer.go_to(QUOTE)
    writer.press("]", "Ctrl+H")
    assert writer.window.worker.snapshot.updating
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
    assert late == [{"pnl", "change", "detail"}, {"change", "detail"}, {"detail"}]
    assert snapshot.detail.pv.sum() == pytest.approx(snapshot.selection.pv)
    assert edited.pv == snapshot.valuation.pv
