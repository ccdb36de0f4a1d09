"""The parts of the main window that the menus' actions share, so that none of them has to import the window."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtWidgets import QMainWindow

from desk.ui.settings import Settings
from desk.ui.shell.book_files import BookFiles
from desk.ui.shell.scratching import ScratchBar
from desk.ui.shell.watching import Watching
from desk.ui.shell.workspace import Workspace
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Banner


@dataclass(frozen=True)
class WindowParts:
    window: QMainWindow  # the parent of every dialog, and the owner of the status bar
    settings: Settings
    worker: Worker
    files: BookFiles
    watching: Watching
    panes: Workspace
    error: Banner
    outdated: Banner  # it is visible while the figures may be wrong
    notices: Callable[[], list[str]]  # returns what the banners say about the figures
    go_to_date: Callable[[dt.date], None]
    scratch: ScratchBar
