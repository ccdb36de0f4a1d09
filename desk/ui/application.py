"""Start Qt and the window, and keep both alive through a fault."""

import datetime as dt
import signal
import sys
from collections.abc import Callable
from typing import NoReturn

from PySide6.QtCore import QMessageLogContext, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from desk.ui.main_window import MainWindow
from desk.workflows.desk import Desk


def run(book: str | None, date: dt.date | None, give_up: Callable[[str], NoReturn]) -> int:
    """`give_up` is called, with the reason, in place of Qt's abort when it cannot reach the display."""
    heard: list[str] = []

    def listen(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
        heard.append(message)
        if kind == QtMsgType.QtFatalMsg:
            give_up(f"Qt could not open a display: {heard[0].strip()}")

    qInstallMessageHandler(listen)
    application = QApplication(["swapdesk"])
    qInstallMessageHandler(None)
    application.setApplicationName("SwapDesk")
    # A book named on the command line is refused there, before any window appears.
    desk = Desk.open(book, date) if book else None
    window = MainWindow()
    catch_faults(window)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: window.close())
    if desk:
        window.files.open_with(lambda: desk)
    else:
        window.files.start(date)
    window.show()
    return application.exec()


def catch_faults(window: MainWindow) -> None:
    """Qt passes an exception in a slot to this hook, and carries on."""
    sys.excepthook = lambda kind, error, traceback: window.report_fault(error)
