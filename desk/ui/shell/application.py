"""Start Qt and the window, and keep both alive through a fault."""

import datetime as dt
import gc
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from PySide6.QtCore import QMessageLogContext, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from desk.errors import PasswordError
from desk.store.address import address_of
from desk.store.repository import Repository
from desk.ui.shell.main_window import MainWindow
from desk.workflows.desk import Desk
from desk.workflows.services import Services


def run(book: str | None, date: dt.date | None, give_up: Callable[[str], NoReturn], *, read_only: bool) -> int:
    """Open the window and return its exit status. If Qt cannot reach the display, call `give_up` with the reason."""
    heard: list[str] = []

    def listen(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
        heard.append(message)
        if kind == QtMsgType.QtFatalMsg:
            give_up(f"Qt could not open a display: {heard[0].strip()}")

    qInstallMessageHandler(listen)
    application = QApplication(["swapdesk"])
    qInstallMessageHandler(None)
    application.setApplicationName("SwapDesk")
    window = opened_window(book, date, read_only=read_only)
    catch_faults(window)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: window.scratch.leave(window.close, asks=False))
    return application.exec()


def opened_window(book: str | None, date: dt.date | None, *, read_only: bool = False) -> MainWindow:
    """Show the window. A book that cannot be opened is refused first; its trades are read once the window is up."""
    stored = None
    with suppress(PasswordError):  # the window asks for it
        stored = Repository(book, read_only=read_only) if book else None
    window = MainWindow()
    window.files.read_only = read_only
    if stored:
        window.files.open_with(lambda progress: Desk(Services.open(stored, date, progress)))
    elif book:
        window.files.open(address_of(book), date)
    else:
        window.files.start(date)
    window.show()
    sys.setswitchinterval(0.001)  # the seconds for which one thread may keep another waiting, which is 0.005 by default
    gc.freeze()  # what is loaded by now lives to the end, and each collection of it would delay a frame
    return window


def catch_faults(window: MainWindow) -> None:
    """Report an exception from a Qt slot in the window's banner. Qt passes it to this hook and carries on."""
    sys.excepthook = lambda kind, error, traceback: window.report_fault(error)
