"""The menus, and the keys that go with them."""

from collections.abc import Callable, Mapping
from functools import partial
from importlib import metadata

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QDialog, QFormLayout, QMenu, QWidget

from desk.paths import user_folder
from desk.store.access.roles import Duty
from desk.store.address import SharedBook
from desk.ui.dialogs.access.roles_form import RolesForm
from desk.ui.dialogs.access.seal_form import SealForm
from desk.ui.dialogs.calculator_form import CalculatorForm
from desk.ui.dialogs.market_forms import ConvexityForm, FixingForm
from desk.ui.dialogs.meeting_form import MeetingForm
from desk.ui.dialogs.names_form import NamesForm
from desk.ui.dialogs.setup_forms import CurveForm, HolidayForm, IndexForm
from desk.ui.quoting.quotes_table import BID, OFFER
from desk.ui.shell.closing import EndOfDay
from desk.ui.shell.cluster_form import ClusterForm, saved_cluster
from desk.ui.shell.exporting import Exporting
from desk.ui.shell.headline import Headline
from desk.ui.shell.importing import Importing
from desk.ui.shell.parts import WindowParts
from desk.ui.shell.trading import Trading
from desk.ui.widgets.basic import Text, action, button, message_box, row
from desk.workflows.entry.shorthand import EXAMPLES
from desk.workflows.screen.snapshot_taking import Snapshots
from desk.workflows.screen.snapshots import Snapshot
from desk.workflows.studies.calculators import CALCULATORS

KEYS = {
    "a number, Enter": "Change the selected quote",
    "+2bp or -2bp, Enter": "Move its rate; a price goes the other way",
    "] or Ctrl+Up": "Nudge the selected quotes up a tick",
    "[ or Ctrl+Down": "Nudge them down a tick",
    "Ctrl+B": "Shift or steepen the selected quotes, a pack or the curve",
    "F6": "Turn scratch mode on, or leave it",
    "Ctrl+V": "Paste a column of prices, from the selected quote down",
    "Ctrl+C, Ctrl+Shift+C": "Copy the selected cells of any table; with their headings",
    "Ctrl+I, Ctrl+Shift+V": "Import files; import what is on the clipboard",
    "Ctrl+Shift+S": "Export the table or the plot that has the focus",
    "Ins, Del": "Add a quote; remove the selected quotes",
    "Ctrl+PgDown, Ctrl+PgUp": "The next and previous curve",
    "Ctrl+Z, Ctrl+Y": "Undo and redo market edits, bookings and events",
    "Ctrl+D": "Type the market date",
    "Alt+Left, Alt+Right": "The previous and next date with quotes",
    "Ctrl+T, Ctrl+Shift+T": "Quote a request in the ticket; open it in the full ticket, with all its terms",
    "Shift+Enter": "Split the selected list into a quote for each deal",
    "F7, F8, Ctrl+Enter": "Deal the selected quote: the desk pays or buys; it receives or sells; as typed",
    "Alt+P, Alt+B": "Take the par rate in the full ticket; confirm a doubtful deal",
    "Ctrl+1 to Ctrl+7 in the full ticket": "Its ladder, cash flows, more terms, schedule, solver, payoff and legs",
    "Ctrl+L": "Fold the ladder to packs, to buckets, and back to quotes",
    "Ctrl+H": "Preview and book a hedge",
    "Ctrl+E, Ctrl+K": "Amend the selected trade; copy it to a new ticket",
    "Ctrl+U": "Unwind the selected trade or package",
    "Ctrl+M": "Value the selected swap or swaption on each model",
    "Ctrl+F": "Search the blotter",
    "Esc": "Abandon an entry, dismiss a refusal, or clear the blotter's selection",
    "Alt+C, Alt+L, Alt+G, Alt+Y": "The selected trades' cash flows, own ladder, legs and yields",
    "Ctrl+1 to Ctrl+7": "Go to the market, curve, ladder, blotter, fixings, history or volatilities",
    "Ctrl+R": "Go to the rates board. Ctrl+Left and Ctrl+Right turn its pages",
    "Enter, H, Ins, Del in the board": "Quote a row; plot its history; add a row; remove it",
    "Alt+1 to Alt+5": "Go to the hedges, views of risk, scenarios, VaR or back-test",
    "Alt+6, Alt+7": "Go to the P&L, or to credit",
    "F9": "Check and close the day",
    "Left, Right": "Move the curve's crosshair",
}
_EVENTS = {
    "terminate": "&Terminate…",
    "novate": "No&vate…",
    "reset": "&Reset the coupon…",
    "exercise": "&Exercise…",
    "expire": "E&xpire…",
    "cancel": "&Cancel…",
    "reverse": "&Undo its last event…",
}


class Menus:
    def __init__(
        self,
        parts: WindowParts,
        headline: Headline,
        trading: Trading,
        importing: Importing,
        exporting: Exporting,
        end_of_day: EndOfDay,
        set_theme: Callable[[str], None],
    ) -> None:
        self._parts, self._window = parts, parts.window
        window, panes, files, bar = parts.window, parts.panes, parts.files, parts.window.menuBar()
        # A read-only book disables these. A form that also shows something stays enabled, and refuses to save.
        self._only_write: set[QAction] = set(panes.market.quote_actions)
        self._duties: dict[QAction, Duty] = {}  # a role that lacks the duty has its action disabled

        file = bar.addMenu("&File")
        self._add(file, "&New book…", files.new_book, "Ctrl+N")
        self._add(file, "&Open book…", files.open_book, "Ctrl+O")
        self._add(file, "Open a s&hared book…", files.open_shared)
        self.recent = file.addMenu("Open &recent")
        self.recent.aboutToShow.connect(lambda: files.list_recent(self.recent))
        samples = file.addMenu("Open a &sample")
        self._add(samples, "&SOFR book of 2026-08-04", partial(files.open_sample, "sofr"))
        self._add(samples, "The same with &options", partial(files.open_sample, "options"))
        self._add(samples, "The same with options and a s&mile", partial(files.open_sample, "smile"))
        self._add(samples, "&Eurodollar book of 2003-09-26", partial(files.open_sample, "eurodollar"))
        self._add(samples, "&Textbook $200m swap", partial(files.open_sample, "textbook"))
        self.read_only = self._add(file, "Read-on&ly", self._switch_read_only)
        self.read_only.setCheckable(True)
        backups = file.addMenu("&Backups")
        self._add(backups, "&Back up…", partial(files.look_after, "backup"))
        self._add(backups, "&Verify…", partial(files.look_after, "verify"))
        self.restore = self._add(backups, "&Restore…", partial(files.look_after, "restore"))
        self._add(backups, "&Copy to a file or a server…", partial(files.look_after, "copy"))
        self.roles = self._add(file, "Roles…", lambda: RolesForm(window, parts.worker).open())
        self.roles.setEnabled(False)
        file.addSeparator()
        imports = [
            self._add(file, "&Import…", importing.pick, "Ctrl+I", writes=True),
            self._add(file, "Import from the &clipboard…", importing.paste, "Ctrl+Shift+V", writes=True),
            self._add(file, "&Watch a quotes file…", importing.pick_watched, writes=True),
        ]
        stop = self._add(file, "S&top watching", parts.watching.stop)
        stop.setEnabled(False)
        parts.watching.toggled.connect(stop.setEnabled)
        self.export = export = file.addMenu("&Export")
        export.aboutToShow.connect(lambda: exporting.fill(export))
        for table in (panes.blotter.table.view, panes.fixings.table):
            action(table, "Import from the clipboard…", importing.paste, ["Ctrl+V"], local=True)
        panes.market.table_pasted.connect(importing.paste)
        panes.volatility.editing.import_wanted.connect(importing.paste_with)
        action(panes.curve, "Export this plot…", exporting.plot, ["Ctrl+Shift+S"], local=True)
        file.addSeparator()
        self._add(file, "&Quit", window.close, "Ctrl+Q")

        trade = bar.addMenu("&Trade")
        self._add(trade, "&New trade", trading.new_trade, "Ctrl+T")
        for text, place, key in (("Deal on the &bid", BID, "F7"), ("&Deal on the offer", OFFER, "F8")):
            self._add(trade, text, partial(trading.deal, place), key).setAutoRepeat(False)
        self._add(trade, "Fu&ll ticket…", trading.full_ticket, "Ctrl+Shift+T")
        self._add(trade, "Book &hedge…", panes.ladder.ask_for_hedge, "Ctrl+H")
        trade.addSeparator()
        events = [
            self._add(trade, "&Amend…", trading.amend, "Ctrl+E", writes=True),
            self._add(trade, "Cop&y to a new ticket…", trading.copy, "Ctrl+K"),
            self._add(trade, "Un&wind…", trading.unwind, "Ctrl+U", writes=True),
            *(self._add(trade, text, partial(trading.event, name), writes=True) for name, text in _EVENTS.items()),
            self._add(trade, "Pay&off", partial(self._view_risk, panes.risk.PAYOFF)),
            self._add(trade, "&Model check…", trading.check_models, "Ctrl+M"),
        ]
        for table in (panes.blotter.table.view, panes.history.table):
            table.insertActions(table.actions()[0], events)
        panes.blotter.table.view.doubleClicked.connect(lambda: trading.amend())
        trade.addSeparator()
        self._add(trade, "&Settle the day's expiries…", trading.settle_expiries)
        self._add(trade, "&Portfolios and counterparties…", lambda: NamesForm(window, parts.worker).open())
        self._add(trade, "&Find in blotter", self._find, "Ctrl+F")

        market = bar.addMenu("&Market")
        self.undo = self._add(market, "Undo", panes.market.undo, "Ctrl+Z")
        self.redo = self._add(market, "Redo", panes.market.redo, "Ctrl+Y", "Ctrl+Shift+Z")
        for sent in (panes.market.edit_sent, panes.volatility.edit_sent):
            sent.connect(lambda: self.undo.setEnabled(True))  # so that Ctrl+Z works before the edit returns
        market.addSeparator()
        self.scratch = self._add(market, "Scratch mode", self._switch_scratch, "F6")
        self.scratch.setCheckable(True)
        market.addActions([panes.market.shift_action, *panes.market.quote_actions])
        self._add(market, "Ne&xt curve", partial(panes.market.step_curve, 1), "Ctrl+PgDown")
        self._add(market, "Pre&vious curve", partial(panes.market.step_curve, -1), "Ctrl+PgUp")
        market.addSeparator()
        self._add(market, "Curve &settings…", lambda: CurveForm(window, parts.worker, panes.market.model.curve).open())
        self._add(market, "Define an &index…", lambda: IndexForm(window, parts.worker).open())
        self._add(market, "Edit &holidays…", lambda: HolidayForm(window, parts.worker).open())
        self._add(market, "Edit m&eeting dates…", lambda: MeetingForm(window, parts.worker).open())
        self._add(market, "&Convexity model…", lambda: ConvexityForm(window, parts.worker).open())
        self._add(market, "V&olatilities", partial(panes.go_to, panes.volatility))
        self._add(market, "&What is priced for the Fed's meetings", partial(self._view_risk, panes.risk.MEETINGS))
        self._add(market, "Enter a &fixing…", lambda: FixingForm(window, parts.worker).open())
        self._add(market, "Measure changes from &now", lambda: parts.worker.tell(Snapshots.measure_from_now))
        self._add(market, "Measure them from the &last close", lambda: parts.worker.tell(Snapshots.measure_from_close))
        market.addSeparator()
        self._add(market, "&Go to date", headline.date.start_typing, "Ctrl+D")
        self._add(market, "Previous date with quotes", partial(headline.date.step, -1), "Alt+Left")
        self._add(market, "Next date with quotes", partial(headline.date.step, 1), "Alt+Right")

        risk = bar.addMenu("&Risk")
        tabs = ("&Hedges", "&Views of risk", "&Scenarios", "Value at &risk", "Back-&test")
        for number, (title, tab) in enumerate(zip(tabs, panes.studies[:5], strict=True), start=1):
            self._add(risk, title, partial(panes.go_to, tab), f"Alt+{number}")
        self._add(risk, "&Daily risk report", partial(self._view_risk, panes.risk.DAILY_REPORT))
        self._add(risk, "&Limits", self._limits)
        self._add(risk, "Ve&ga", partial(self._view_risk, "Vega"))
        self._add(risk, "&Exercises and expiries", partial(self._view_risk, panes.risk.EXPIRIES))
        calculators = risk.addMenu("&Calculators")
        for name, calculator in CALCULATORS.items():
            self._add(calculators, f"{calculator.title}…", partial(self._calculate, name))
        risk.addSeparator()
        methods = {"analytic": "&Analytic deltas", "blip": "Deltas by 1 bp &blips"}
        saved_method = self._choose(risk, "method", methods, lambda method: parts.worker.look(method=method))
        parts.worker.look(method=saved_method)
        risk.addSeparator()
        self.hold_volatilities = self._add(risk, "Deltas hold volat&ilities still", self._switch_hold)
        self.hold_volatilities.setCheckable(True)
        risk.addSeparator()
        self._add(risk, "Cl&uster…", lambda: ClusterForm(parts).open())
        parts.worker.look(cluster=saved_cluster(parts.settings))

        closing, day = bar.addMenu("&End of day"), end_of_day
        self._add(closing, "&Close the day…", day.close, "F9")
        self._add(closing, "Catch &up several days…", day.catch_up, duty=Duty.CLOSE)
        self._add(closing, "&Roll to the next business day", day.roll, writes=True)
        self._add(closing, "Re&open the last close…", day.reopen, duty=Duty.CLOSE)
        self._add(closing, "Res&tate a close…", lambda: day.restate(), duty=Duty.CLOSE)
        self._add(closing, "E&xceptions of a close…", day.exceptions)
        self._add(closing, "&Save the last close's report…", exporting.report)
        self._add(closing, "Reco&ncile…", lambda: importing.reconcile(exporting.workbook_path))
        self._add(closing, "Chec&k the seal on trades…", lambda: SealForm(window, parts.worker).open())
        closing.addSeparator()
        self._add(closing, "&P&&L", partial(panes.go_to, panes.pnl), "Alt+6")
        self._add(closing, "Credit &exposure", partial(panes.go_to, panes.credit), "Alt+7")
        self._add(closing, "&Agreements…", day.agreement)
        self._add(closing, "Record co&llateral…", day.collateral)
        closing.addSeparator()
        self._add(closing, "Pa&yments…", partial(day.payments, exporting.ask_path))
        self._add(closing, "&Valuation statement…", partial(day.statement, exporting.ask_path))

        view = bar.addMenu("&View")
        titles = ("&Market", "&Curve", "&Hedge ladder", "&Blotter", "&Fixings", "Hi&story", "&Volatility")
        lower = (panes.blotter, panes.fixings, panes.history, panes.volatility)
        every = zip(titles, (panes.market, panes.curve, panes.ladder, *lower), strict=True)
        for number, (title, pane) in enumerate(every, start=1):
            self._add(view, title, partial(panes.go_to, pane), f"Ctrl+{number}")
        self._add(view, "Fold the l&adder", panes.ladder.fold_further, "Ctrl+L")
        self._add(view, "Rates b&oard", partial(panes.go_to, panes.board), "Ctrl+R")
        view.addMenu(panes.blotter.columns)
        self._add(view, "&Reset the layout", panes.arrange)
        view.addSeparator()
        self._choose(view, "theme", {"dark": "&Dark theme", "light": "&Light theme"}, set_theme)

        helping = bar.addMenu("&Help")
        self._add(helping, "&Keys", partial(_show_table, window, "Keys", KEYS), "F1")
        self._add(helping, "&Shorthand", partial(_show_table, window, "Shorthand", EXAMPLES), "Shift+F1")
        self._add(helping, "&About SwapDesk", partial(_show_about, window))

        self._need_a_book = [
            *imports,
            self.hold_volatilities,
            export.menuAction(),
            calculators.menuAction(),
            *closing.actions(),
            *trade.actions(),
            *market.actions(),
        ]
        for each in self._need_a_book:
            each.setEnabled(False)

    def draw(self, snapshot: Snapshot) -> None:
        barred = self._only_write if snapshot.read_only else set()
        if snapshot.scratch:  # it saves nothing, but takes the grid's edits even in a read-only book
            barred = self._only_write.difference(self._parts.panes.market.quote_actions)
        barred = barred | {each for each, duty in self._duties.items() if duty.refusal(snapshot.role)}
        for each in self._need_a_book:
            if each is not self.undo and each is not self.redo:
                each.setEnabled(each not in barred)
        self.scratch.setChecked(bool(snapshot.scratch))
        self.hold_volatilities.setChecked(snapshot.market.holds_volatilities)
        self.read_only.setChecked(bool(snapshot.read_only))
        self.restore.setEnabled(not snapshot.read_only and not Duty.RESTORE.refusal(snapshot.role))
        for each, duty in (*self._duties.items(), (self.restore, Duty.RESTORE)):
            # A greyed item says whose it is. Qt puts the text after a tab where a shortcut would be.
            whose = f"\t{duty.needs} only" if duty.refusal(snapshot.role) else ""
            each.setText(each.text().partition("\t")[0] + whose)
        self.roles.setEnabled(isinstance(snapshot.path, SharedBook))
        for each, verb, label in ((self.undo, "Undo", snapshot.undo), (self.redo, "Redo", snapshot.redo)):
            each.setText(f"{verb}: {label.replace('&', '&&')}" if label else verb)
            each.setEnabled(bool(label))

    def _switch_scratch(self) -> None:
        """Turn scratch mode on or leave it. The menu's tick changes only once that has happened."""
        snapshot = self._parts.worker.snapshot
        self.scratch.setChecked(bool(snapshot and snapshot.scratch))
        self._parts.scratch.toggle()

    def _switch_hold(self) -> None:
        """Switch the book's deltas. The menu's tick changes only once that has happened."""
        still = self.hold_volatilities.isChecked()
        self.hold_volatilities.setChecked(not still)
        self._parts.worker.ask(lambda desk: desk.hold_volatilities(still))

    def _switch_read_only(self) -> None:
        """Reopen the book the other way. The menu's tick describes the open book, so it changes only after that."""
        self._parts.files.switch_read_only()
        snapshot = self._parts.worker.snapshot
        self.read_only.setChecked(bool(snapshot.read_only) if snapshot else self._parts.files.read_only)

    def _view_risk(self, view: str) -> None:
        panes = self._parts.panes
        panes.go_to(panes.risk)
        panes.risk.put("show", view)

    def _limits(self) -> None:
        self._view_risk("Limits")
        self._parts.panes.risk.fields["bucket"].setFocus()

    def _calculate(self, name: str) -> None:
        CalculatorForm(self._window, self._parts.worker, name).show()

    def _find(self) -> None:
        panes = self._parts.panes
        panes.go_to(panes.blotter)
        panes.blotter.find_trade()

    def _add(
        self,
        menu: QMenu,
        text: str,
        work: Callable[[], object],
        *keys: str,
        writes: bool = False,
        duty: Duty | None = None,
    ) -> QAction:
        """Add an action. One that only `writes` to the book is disabled in a read-only book and in scratch mode.

        So is one that is a `duty`, which is also disabled for a role that lacks it.
        """
        made = action(self._window, text, work, keys)
        menu.addAction(made)
        if duty:
            self._duties[made] = duty
        if writes or duty:
            self._only_write.add(made)
        return made

    def _choose(self, menu: QMenu, key: str, choices: Mapping[str, str], apply: Callable[[str], None]) -> str:
        """Add a group of exclusive choices, which is remembered between launches, and return the saved choice."""
        settings, group = self._parts.settings, QActionGroup(menu)
        saved = settings.choice(key, tuple(choices))

        def choose(choice: str) -> None:
            settings.save(key, choice)
            apply(choice)

        for choice, text in choices.items():
            made = group.addAction(self._add(menu, text, partial(choose, choice)))
            made.setCheckable(True)
            made.setChecked(choice == saved)
        return saved


def _show_table(parent: QWidget, title: str, rows: Mapping[str, str]) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    form = QFormLayout(dialog)
    form.setContentsMargins(16, 14, 16, 12)
    form.setHorizontalSpacing(24)
    form.setVerticalSpacing(4)
    for keys, does in rows.items():
        form.addRow(Text(keys, name="badge"), Text(does))
    form.addRow(row(None, button("Close", dialog.accept)))
    dialog.finished.connect(dialog.deleteLater)
    dialog.show()


def _show_about(parent: QWidget) -> None:
    text = f"SwapDesk {metadata.version('swapdesk')}\nSettings, samples and the log are in {user_folder()}"
    message_box(parent, "About SwapDesk", text)
