"""The benchmark's child process: open a book, work the window, and print the times and the memory."""

import gc
import json
import resource
import statistics
import subprocess
import sys
import time
from itertools import pairwise
from pathlib import Path


def megabytes(kind="VmHWM"):
    """At the peak; or with VmRSS, now."""
    status = Path("/proc/self/status")
    if status.exists():  # Linux's ru_maxrss would include the parent's peak
        return int(status.read_text().partition(f"{kind}:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


class Window:
    """Started as the command starts it."""

    def __init__(self, book, launched):
        gc.disable()
        from PySide6.QtCore import QEventLoop, Qt, QTimer
        from PySide6.QtWidgets import QApplication

        import desk.cli.main  # noqa: F401
        from desk.ui.shell.application import opened_window

        self.application, self._wait = QApplication([]), QEventLoop.ProcessEventsFlag.WaitForMoreEvents
        self.window, asked = opened_window(book or None, None), time.time()
        self.window.setWindowState(Qt.WindowState.WindowNoState)
        self.window.resize(1366, 768)
        self.application.processEvents()
        self.figures, ticks, timer = {"shown": time.time() - launched}, [time.time()], QTimer(interval=20)
        timer.timeout.connect(lambda: ticks.append(time.time()))
        timer.start()
        self.settle()
        timer.stop()
        ticks.append(time.time())
        self.figures |= {"drawn": ticks[-1] - launched, "opening": ticks[-1] - asked}
        self.figures["frozen"] = max(after - before for before, after in pairwise(ticks))
        self.grid = self.window.panes.market.grid
        self.grid.go_to(3, 1)

    def settle(self):
        while self.window.worker.pending:
            self.application.processEvents(self._wait)
        for _ in range(3):  # the plot's scene asks for its repaint a turn later
            self.application.processEvents()

    def timed(self, act, *arguments):
        started = time.perf_counter()
        act(*arguments)
        self.settle()
        return time.perf_counter() - started

    def press(self, count):
        from PySide6.QtTest import QTest

        QTest.keyClick(self.grid, "]]]]][[[[["[count % 10])

    def activate(self):
        from PySide6.QtTest import QTest

        self.window.activateWindow()
        assert QTest.qWaitForWindowActive(self.window)

    def rest(self):
        """Let a large book's search index be made, which starts once it is drawn."""
        started = time.time()
        self.until(lambda: not self.window.worker.is_preparing)
        self.figures.setdefault("indexed", time.time() - started)

    def edits(self):
        seconds = []
        self.rest()
        for count in range(60):
            before = self.window.worker.snapshot
            seconds.append(self.timed(self.press, count))
            assert self.window.worker.snapshot.valuation.pv != before.valuation.pv
        return {"edit": statistics.median(seconds)}

    def blotter(self):
        """The slowest of each, the first time that it is asked for."""
        from PySide6.QtCore import Qt

        pane = self.window.panes.blotter
        self.rest()
        sorts = [
            self.timed(pane.table.view.sortByColumn, at, Qt.SortOrder.DescendingOrder)
            for at in range(len(pane.model.keys))
        ]
        self.timed(pane.table.view.sortByColumn, -1, Qt.SortOrder.AscendingOrder)
        filters = [self.timed(pane.search.setText, text) for text in ("client 17", "2008-", "")]
        for box in pane.filters.values():
            for at in (1, 0):
                filters.append(self.timed(box.setCurrentIndex, at))
                self.rest()
        return {"sort": max(sorts), "filter": max(filters)}

    def until(self, condition):
        while not condition():
            self.application.processEvents(self._wait)

    def feed(self, seconds=8):
        """The age of the ladder is the time from the writing of each version to the painting of it or a later one."""
        from PySide6.QtCore import QTimer

        from desk.files.records.reading import Options

        worker, painted = self.window.worker, []
        self.until(lambda: not worker.snapshot.finish)
        market, path = worker.snapshot.market, Path(str(worker.snapshot.path)).with_name("feed.csv")
        quotes = (each for each in market.quotes.values() if each.curve == "SOFR" and each.kind in ("future", "swap"))
        rows = (f"{market.date},SOFR,{each.kind},{each.term},{each.value}\n" for each in quotes)
        path.write_text("date,curve,kind,term,quote\n" + "".join(rows))
        self.window.watching.start(path, Options())
        self.until(lambda: "old" in self.window.watching.status.text())

        def note(snapshot):
            rate = None if snapshot.updating else snapshot.market.quotes["SOFR swap 10Y"].value
            QTimer.singleShot(1, lambda: painted.append((rate, time.time())))

        worker.drawn.connect(note)
        command = [sys.executable, str(Path(__file__).with_name("ticker.py")), str(path), str(seconds)]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as ticker:
            self.until(lambda: ticker.poll() is not None)
            written = json.loads(ticker.stdout.read())
        self.until(lambda: painted[-1][0] == written[-1][0] and not worker.snapshot.estimated)
        exact, versions = time.time() - written[-1][1], {rate: at for at, (rate, _) in enumerate(written)}
        self.window.watching.stop()
        ages = [
            next(when for rate, when in painted if versions.get(rate, -1) >= at) - since
            for at, (_, since) in enumerate(written)
        ]
        return {"age": statistics.median(ages), "oldest": max(ages), "exact": exact}

    def endurance(self):
        """Keys come ten at a time, as when one is held down."""
        used = []
        for count in range(11_000):
            self.press(count)
            if count % 10 == 4:
                self.settle()
            if count % 10_000 == 994:
                used.append(megabytes("VmRSS"))
        return {"before": used[0], "after": used[1]}


if __name__ == "__main__":
    book, launched, *parts = sys.argv[1:]
    window = Window(book, float(launched))
    window.activate()
    for part in parts:
        window.figures |= getattr(window, part)()
    window.window.close()
    print(json.dumps({**window.figures, "megabytes": megabytes()}))
