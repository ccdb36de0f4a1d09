"""The risk manager's tabs. Each declares its controls, and turns them into a request for a report."""

from typing import ClassVar

from PySide6.QtCore import Signal

from desk.errors import DeskError, InputError
from desk.files.cells import amount, number, percent
from desk.risk.hedging.plans import DEPOSITS, LADDER
from desk.risk.limits import EACH, OTHER_RISKS, SLOW_RISKS, TOTAL
from desk.store.access.roles import Duty, Role
from desk.text import listed, plain
from desk.trades.products import Trait
from desk.ui.panes.study_pane import Request, StudyPane
from desk.ui.widgets.basic import Text, completing
from desk.workflows.reports.registry import STUDIES, Tab, choices_of
from desk.workflows.risk.hedges import AS_HELD
from desk.workflows.screen.snapshots import Snapshot

_PLANS = ("strip", "strip, beyond=swaps", "strip, deposit=front", "stack", "packs", "bundle", "best", "gamma", "bonds")
_EVERY_PLAN = (LADDER, *_PLANS, "gamma cap 5Y", "gamma payer 1Yx5Y", "gamma call 10Y 3M")
_PLAN_HINT = (
    "ladder, strip, packs, bundle 3Y, stack EDZ04 EDZ05, best Whites 10Y, gamma fra 3x6, bonds ZN,"
    "\nor sectors Banks=N1S."
    "\nWith options: gamma cap 5Y, gamma payer 1Yx5Y, or gamma call 10Y 3M on that Treasury bond."
    "\nSettings follow commas: deposit=front, beyond=swaps, band=2."
)
_SHIFTS_HINT = (
    "Basis points, with commas between: +25 for every rate; 2Y=-5, 10Y=+5 for a shape, of two terms or more;"
    "\nswap spread=3; SOFR=2 for a curve; EDZ03=1 for a quote; sector Banks=20;"
    "\nvol=+10% to scale every volatility, or vol=+5 to add bp."
)


class HedgesTab(StudyPane):
    """Compares hedging strategies, or shows a bond's regressions or a Treasury future's delivery basket."""

    hedge_wanted = Signal(str)  # the text of the selected hedge's plan
    table_share = 65
    _SHOWS: ClassVar = {
        "Hedges compared": ("bid-offer", "deposit", "band", "also", "book"),
        "A bond's regressions": ("bond", "days"),
        "A Treasury future's basket": ("contract",),
    }

    def controls(self) -> None:
        self.choice("show", "Show", self._SHOWS)
        self.line("bid-offer", "Bid-offer, bp", 4, "0.5", "The full spread, in rate. Each trade pays half.", "0.5")
        self.choice(
            "deposit", "Deposit's risk", DEPOSITS, "Leave it open, or place it in the front or a serial contract."
        )
        self.line("band", "Band", 3, "0", "A trade of no more than this many lots is not done.", "0")
        also = self.line("also", "Also", 26, "such as stack 4 8; best Whites", f"{_PLAN_HINT}\nPut ; between hedges.")
        completing(also, _EVERY_PLAN)
        self.push("book", "Preview and book…", self.book, "The selected hedge (Enter)")
        self.choice("bond", "Bond", ())
        self.line("days", "Days", 5, "500", "How many of the latest daily changes to use.", "500")
        self.choice("contract", "Contract", ())

    def follow(self, snapshot: Snapshot) -> None:
        self.show_only("show", *self._SHOWS[self.text("show")])
        if "bond" in self._SHOWS[self.text("show")]:
            self.offer("bond", snapshot.trades.id[snapshot.trades.has(Trait.HAS_YIELD)].tolist())
        self.offer("contract", sorted(snapshot.market.baskets))

    def request(self) -> Request:
        shown, chosen = self._SHOWS[self.text("show")], {} if self.chosen is None else {"chosen": self.chosen}
        if "contract" in shown:
            if not self.text("contract"):
                raise DeskError("the book has no basket of deliverable bonds up to this date. File > Import reads one")
            return "basket", {"contract": self.text("contract")}
        if "bond" in shown:
            if not self.text("bond"):
                raise DeskError("there is no bond or bill here")
            return "regression", {"bond": self.text("bond"), "days": number(self.text("days"), "days"), **chosen}
        options = ", ".join(f"{key}={self.text(key)}" for key in ("deposit", "band", "bid-offer") if self.text(key))
        also = [each.strip() for each in self.text("also").split(";") if each.strip()]
        return "hedges", {"first": [LADDER], "also": also, "options": options, **chosen}

    def book(self) -> None:
        """Ask for the form that previews and books the selected hedge."""
        if self.study and self.study.table.key == "hedges":
            if (plan := self.chosen_cell("plan")) in ("", AS_HELD):
                self.refuse(DeskError("select a hedge first"))
            else:
                self.hedge_wanted.emit(plan)

    def activated(self) -> None:
        self.book()


class RiskTab(StudyPane):
    """Shows the risk report that is chosen in its list. It also sets limits and acts on expiring options."""

    event_wanted = Signal(str)  # exercise or expire, for the selected option
    settling_wanted = Signal()
    table_share = 42
    VIEWS: ClassVar = choices_of(Tab.RISK)
    PAYOFF, EXPIRIES = STUDIES["payoff"].choices[0].label, STUDIES["expiries"].choices[0].label  # for the menus
    MEETINGS, DAILY_REPORT = STUDIES["meetings"].choices[0].label, STUDIES["risk-report"].choices[0].label

    def controls(self) -> None:
        self.choice("show", "Show", self.VIEWS).setMaxVisibleItems(len(self.VIEWS))
        self.choice("bucket", "Limit on", (), "The whole book's limits, or those of the portfolio that is filtered.")
        for amount_field in (
            self.line("limit", "$/bp", 10, "such as 5k", "The most net delta or vega, long or short."),
            self.line("loss", "$", 10, "such as 2m", "The most one-day VaR at 99%, or the most loss in any scenario."),
        ):
            amount_field.returnPressed.connect(self.set_limit)
        self.push("set", "Set", self.set_limit)
        self.push("remove", "Remove", self.remove_limit, "The selected limit")
        self.line("days", "Within, days", 5, "30", "Those that are overdue are always listed.", "30")
        self.line("horizon", "Horizon", 12, "3M", "A term such as 1M or 1Y, or a date.", "3M")
        self.push("exercise", "Exercise…", lambda: self.event_wanted.emit("exercise"), "The selected option")
        self.push("expire", "Expire…", lambda: self.event_wanted.emit("expire"), "The selected option")
        self.push("settle", "Settle the day's expiries…", self.settling_wanted.emit)
        self._groups["of"] = self.of = Text(tone="dim")

    def draw(self, snapshot: Snapshot) -> None:
        old = self._snapshot
        super().draw(snapshot)
        if old and old.view.selected != snapshot.view.selected and self.built and self._report == "payoff":
            self._clear("")
            self.refresh()

    @property
    def _report(self) -> str:
        """The name of the report that is chosen in the Show list."""
        return self.VIEWS[self.text("show")][0]

    @property
    def _limit_field(self) -> str:
        """The key of the field that takes the limit, whose unit depends on what is limited."""
        return "loss" if self.typed("bucket") in SLOW_RISKS else "limit"

    def chosen_option(self) -> str:
        """Return the id of the selected option, or an empty string if the table does not list options."""
        return self.chosen_cell("id") if self.study and self.study.table.key == "options" else ""

    def follow(self, snapshot: Snapshot) -> None:
        limits = self._report == "limits" and snapshot.view.counterparty is None
        own = {"expiries": ("days", "exercise", "expire", "settle"), "payoff": ("of",), "carry": ("horizon",)}
        self.widens = self._report in ("meetings", "limits", "risk-report")  # their number of columns varies
        self.of.setText(listed(snapshot.view.selected, 8))
        remove = () if Duty.LOOSEN_LIMIT.refusal(snapshot.role) else ("remove",)
        limit_controls = (
            ("bucket", self._limit_field, "set", *remove) if limits and snapshot.role is not Role.VIEWER else ()
        )
        self.show_only("show", *limit_controls, *own.get(self._report, ()))
        rows = snapshot.valuation.ladder
        names = (getattr(row, key) for key in ("curve", "pack", "quote") for row in rows)
        self.offer("bucket", [TOTAL, EACH, *OTHER_RISKS, *filter(None, dict.fromkeys(names))])

    def request(self) -> Request:
        name, options = self.VIEWS[self.text("show")]
        if name == "payoff":
            if not self._snapshot or not (selection := self._snapshot.selection):
                raise DeskError("select a position's trades in the Blotter tab, with any hedges that go with it")
            return name, {"ids": selection.trades.id.tolist()}
        if name == "carry":
            return name, {**options, "horizon": self.text("horizon") or "3M"}
        return name, {"days": number(self.text("days"), "days")} if name == "expiries" else options

    def set_limit(self) -> None:
        try:
            self._save(self.typed("bucket"), amount(self.typed(self._limit_field), self._limit_field))
        except InputError as error:
            self.refuse(error)

    def remove_limit(self) -> None:
        if self.study and self.study.limit_buckets and (rows := self.table.view.selected_rows()):
            self._save(self.study.limit_buckets[rows[0]], None)
        else:
            self.refuse(DeskError("select a limit first"))

    def _save(self, bucket: str, limit: float | None) -> None:
        """Set a bucket's limit, for the portfolio that is shown. None removes it."""
        assert self.worker.snapshot
        portfolio = self.worker.snapshot.view.portfolio
        self.worker.ask(
            lambda desk: desk.set_limit(bucket, limit, portfolio=portfolio),
            lambda _: self.put(self._limit_field, ""),
            self.refuse,
        )


def _proposed(tab: StudyPane) -> None:
    """Add the field for a what-if hedge, which the report includes without booking it."""
    hint = f"A hedge to add to those that are held, without booking it:\n{_PLAN_HINT}"
    completing(tab.line("hedge", "Add hedge", 17, "such as ladder", hint), _EVERY_PLAN)


class ScenariosTab(StudyPane):
    """Shows the P&L under each scenario, and saves or removes the user's own scenarios."""

    table_share = 52

    def controls(self) -> None:
        self.line(
            "horizon", "Horizon", 12, "YYYY-MM-DD", "A later date to roll to, with today's forward rates realised."
        )
        _proposed(self)
        self.line("shifts", "Your own", 24, "such as 2Y=-5, 10Y=+5", _SHIFTS_HINT)
        self.line("name", "Name", 14, "to save it", "Saved with the book.").returnPressed.connect(self.save)
        self.push("save", "Save", self.save)
        self.push("remove", "Remove", self.remove, "The selected scenario, if it is a saved one")

    def request(self) -> Request:
        options = {"horizon": self.text("horizon") or None, "hedge": self.text("hedge") or None}
        return "scenarios", {"also": self.text("shifts"), "chosen": self.chosen, **options}

    def save(self) -> None:
        def saved(_: object) -> None:
            self.put("name", "")
            self.put("shifts", "")

        name, shifts = self.typed("name"), self.typed("shifts")
        self.worker.ask(lambda desk: desk.save_scenario(name, shifts), saved, self.refuse)

    def remove(self) -> None:
        if name := self.chosen_cell("name"):
            self.worker.ask(lambda desk: desk.save_scenario(name, None), refused=self.refuse)


class VarTab(StudyPane):
    """Shows historical value at risk, and the worst days behind it."""

    table_share = 36

    def controls(self) -> None:
        self.line("confidence", "Confidence, %", 5, "99", "", plain(99))
        self.line("days", "Days", 5, "500", "How many of the latest daily moves to use.", "500")
        _proposed(self)
        self.choice("of", "Worst days of the", ("net", "book"), "Net is the book with its hedge.")

    def request(self) -> Request:
        options = {
            "confidence": percent(self.text("confidence"), "confidence"),
            "days": number(self.text("days"), "days"),
        }
        return "var", {**options, "hedge": self.text("hedge") or None, "of": self.text("of")}


class BacktestTab(StudyPane):
    """Back-tests a hedging strategy over the book's past market dates, or the VaR of its closes."""

    table_share = 44
    _HEDGE, _VAR = "A futures hedge", "The closes' VaR"

    def controls(self) -> None:
        self.choice("show", "Test", (self._HEDGE, self._VAR))
        self.line("from", "From", 12, "the first date", "YYYY-MM-DD")
        self.line("to", "To", 12, "the last date", "YYYY-MM-DD")
        completing(self.line("hedge", "Hedge", 24, "strip", _PLAN_HINT, "strip"), (_PLANS[0], *_PLANS[2:7]))
        self.choice("plot", "Plot", ("P&L so far", "Daily P&L"))

    def follow(self, snapshot: Snapshot) -> None:
        of_var = self.text("show") == self._VAR
        self.show_only("show", "from", "to", *(() if of_var else ("hedge", "plot")))
        for key, usual in (("from", ("the first date", "250 days back")), ("to", ("the last date", "market date"))):
            self.fields[key].setPlaceholderText(usual[of_var])

    def request(self) -> Request:
        dates = {"start": self.text("from") or None, "end": self.text("to") or None}
        if self.text("show") == self._VAR:
            return "var-backtest", dates
        return "backtest", {**dates, "hedge": self.text("hedge"), "daily": self.text("plot") == "Daily P&L"}
