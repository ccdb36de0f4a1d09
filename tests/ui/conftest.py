import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QLineEdit

from desk import Desk
from desk.ui.shell.closed_marks import UnlockForm
from desk.ui.shell.main_window import MainWindow


class User:
    """Works a window by its keys, and reads what its tables show."""

    patient = True  # waits for slow models too

    def __init__(self, qtbot, book=None):
        self.qtbot, self.window = qtbot, MainWindow()
        self.panes, self.market, self.blotter = self.window.panes, self.window.panes.market, self.window.panes.blotter
        self.window.setWindowState(Qt.WindowState.WindowNoState)
        self.window.resize(1366, 745)
        self.window.setUpdatesEnabled(False)  # paint it once, and not at each step of opening
        self.window.show()
        if book:
            self.window.files.open_with(lambda _: Desk.open(book))
        else:
            self.window.files.start()
        self.settle()
        self.activate(self.window)
        self.window.setUpdatesEnabled(True)
        self.settle()

    def settle(self):
        while self.window.worker.pending:
            self.qtbot.waitSignal(self.window.worker.busy, timeout=30_000).wait()
        QApplication.processEvents()
        if (snapshot := self.window.worker.snapshot) and snapshot.finish and self.patient:
            self.qtbot.waitSignal(self.window.worker.drawn, timeout=30_000).wait()
            self.settle()

    def activate(self, widget):
        widget.activateWindow()
        self.qtbot.waitUntil(lambda: QApplication.activeWindow() is widget)

    def press(self, *keys):
        for key in keys:
            self.qtbot.keySequence(QApplication.focusWidget(), key)
            self.settle()

    def type(self, text):
        for letter in text:
            self.qtbot.keyClicks(QApplication.focusWidget(), letter)
        self.settle()

    def choose(self, text):
        """A menu item."""
        (item,) = [each for each in self.window.findChildren(QAction) if each.text().replace("&", "") == text]
        assert item.isEnabled()
        item.trigger()
        self.settle()

    def dialog(self):
        (shown,) = [each for each in self.window.findChildren(QDialog) if each.isVisible()]
        self.activate(shown)
        return shown

    def fill(self, form, **texts):
        for key, text in texts.items():
            field = form.fields[key]
            field.setText(text) if isinstance(field, QLineEdit) else field.setCurrentText(text)
        self.settle()

    def confirm(self, ticket):
        """Say yes to what the ticket has asked."""
        assert not ticket.anyway.isHidden()
        ticket.anyway.click()
        self.settle()

    def give_reason(self, reason):
        """Answer the question that a change to closed marks brings up."""
        (form,) = [each for each in self.window.findChildren(UnlockForm) if each.isVisible()]
        self.activate(form)
        self.type(reason)
        self.press("Return")
        self.activate(self.window)

    def go_to(self, quote, column=0):
        self.activate(self.window)
        self.press("Ctrl+1")
        self.market.reveal(quote)
        self.market.grid.go_to(self.market.model.names().index(quote), column)

    def enter(self, quote, text, column=0):
        self.go_to(quote, column)
        self.type(text)
        self.press("Return")

    def click(self, view, row, modifier=Qt.KeyboardModifier.NoModifier):
        place = view.visualRect(view.model().index(row, 0)).center()
        self.qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, modifier, place)
        self.settle()

    def headline(self, key):
        return self.window.headline.figures[key].text()

    @staticmethod
    def rows(model):
        return [[model.index(r, c).data() for c in range(model.columnCount())] for r in range(model.rowCount())]

    def row(self, model, name):
        return next(row for row in self.rows(model) if row[0] == name)

    def column(self, model, at=0):
        return [row[at] for row in self.rows(model)]


@pytest.fixture
def launch(qtbot, home, request):
    users = []

    def launch(book=None):
        users.append(User(qtbot, book))
        return users[-1]

    yield launch
    for user in users:
        if (ticket := user.window.trading.ticket) and ticket.is_open:
            ticket.accept()  # closing it would ask first
        user.window.close()
        user.window.deleteLater()
    qtbot.wait(1)
    log = home / "swapdesk.log"
    assert "faults" in request.fixturenames or not log.exists(), log.read_text()


@pytest.fixture
def faults(home):
    """The log, for a test that causes a fault on purpose."""
    return home / "swapdesk.log"


@pytest.fixture
def trader(launch, textbook):
    return launch(textbook.path)


@pytest.fixture
def dealer(launch, eurodollar):
    return launch(eurodollar.path)


@pytest.fixture
def options(open_book, tmp_path):
    with open_book("options", tmp_path / "options.db") as desk:
        yield desk


@pytest.fixture
def writer(launch, options):
    """Of options. Painting would be most of these tests' time."""
    user = launch(options.path)
    user.window.setUpdatesEnabled(False)
    return user


@pytest.fixture
def pick(monkeypatch):
    """What the user picks in the next file dialog."""

    def pick(*paths):
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_, **__: (str(paths[0]), ""))
        monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path) for path in paths], ""))

    return pick
