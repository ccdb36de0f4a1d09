"""Panes that share one dock. Their tabs are its title bar."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDockWidget, QStackedWidget, QStyle, QTabBar, QToolButton, QWidget

from desk.ui.panes.pane import Pane
from desk.ui.widgets.basic import row
from desk.workflows.screen.snapshots import Snapshot


class PaneTabs(Pane):
    """A stack of panes, of which one is shown. `title` holds the tabs, for the dock to use as its title bar."""

    def __init__(self, panes: Sequence[Pane]) -> None:
        super().__init__(panes[0].windowTitle())
        self.panes, self._pages = list(panes), QStackedWidget()
        self.bar, self.title = QTabBar(drawBase=False, expanding=False), QWidget()
        self.bar.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.title.setObjectName("tabs")
        self._title_row = row(self.bar, None, margins=(0, 0, 2, 0), spacing=1)
        self.title.setLayout(self._title_row)
        for at, pane in enumerate(panes):
            self.bar.addTab(pane.windowTitle().replace("&", "&&"))
            self._pages.addWidget(pane)
            pane.windowTitleChanged.connect(partial(self.bar.setTabText, at))
        self.bar.currentChanged.connect(self._pages.setCurrentIndex)
        self.bar.tabBarClicked.connect(self._focus)
        self.stack.addWidget(self._pages)

    def head(self, dock: QDockWidget) -> None:
        """Make the tabs the dock's title bar, with the two buttons that a dock's own title bar has."""
        dock.setTitleBarWidget(self.title)
        for name, icon, work in (
            (
                "Float or dock",
                QStyle.StandardPixmap.SP_TitleBarNormalButton,
                lambda: dock.setFloating(not dock.isFloating()),
            ),
            ("Close", QStyle.StandardPixmap.SP_TitleBarCloseButton, dock.close),
        ):
            made = QToolButton(autoRaise=True)
            made.setIcon(dock.style().standardIcon(icon))
            made.setIconSize(QSize(10, 10))
            made.setAccessibleName(name)
            made.setToolTip(name)
            made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            made.clicked.connect(work)
            self._title_row.addWidget(made)

    @property
    def current(self) -> Pane:
        return self.panes[self.bar.currentIndex()]

    def offer(self, pane: Pane, *, shown: bool) -> None:
        """Show or hide a pane's tab."""
        if self.bar.isTabVisible(at := self.panes.index(pane)) != shown:
            self.bar.setTabVisible(at, shown)
            self.bar.updateGeometry()

    def draw(self, snapshot: Snapshot) -> None:
        for pane in self.panes:
            pane.draw(snapshot)

    def _focus(self, at: int) -> None:
        self.bar.setCurrentIndex(at)
        self.current.setFocus()
