"""The benchmark's child process: open a book, and print the time and the peak memory."""

import gc
import json
import resource
import statistics
import sys
import time
from pathlib import Path


def peak_megabytes():
    status = Path("/proc/self/status")
    if status.exists():  # Linux's ru_maxrss would include the parent's peak
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def in_python(book, launched):
    from desk import Desk

    with Desk.open(book) as desk:
        assert desk.valuation().complete
    return {"seconds": time.time() - launched}


def in_window(book, launched):
    gc.disable()  # as the command does
    from PySide6.QtCore import QEventLoop, Qt
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    import desk.cli.main  # noqa: F401
    from desk import Desk
    from desk.ui.main_window import MainWindow

    application = QApplication([])
    window = MainWindow()

    def settle():
        while window.worker.pending:
            application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        for _ in range(3):  # the plot's scene asks for its repaint a turn later
            application.processEvents()

    asked = time.time()
    window.files.open_with(lambda: Desk.open(book))
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(1366, 768)
    window.show()
    settle()
    seconds, opening, edits = time.time() - launched, time.time() - asked, []
    assert QTest.qWaitForWindowActive(window)
    grid = window.panes.market.grid
    grid.go_to(3, 1)
    for n in range(40):
        started, before = time.perf_counter(), window.worker.snapshot
        QTest.keyClick(grid, "[]"[n % 2])
        settle()
        edits.append(time.perf_counter() - started)
        assert window.worker.snapshot.valuation.pv != before.valuation.pv
    window.close()
    return {"seconds": seconds, "opening": opening, "edit": statistics.median(edits)}


if __name__ == "__main__":
    book, mode, launched = sys.argv[1:]
    figures = {"python": in_python, "window": in_window}[mode](book, float(launched))
    print(json.dumps({**figures, "megabytes": peak_megabytes()}))
