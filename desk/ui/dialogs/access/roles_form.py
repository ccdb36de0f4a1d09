"""The form that lists a shared book's users, and in which its owner sets up the roles and gives them."""

from PySide6.QtWidgets import QFormLayout, QWidget

from desk.errors import InputError
from desk.internals import internals
from desk.store.access.members import NO_ROLE, Member, Staff
from desk.store.access.roles import GIVEN_ROLES, Duty, Role
from desk.ui.dialogs.form import Form
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, button, sentence
from desk.ui.widgets.table_model import Cell, Heading, TableModel
from desk.ui.widgets.table_view import TableView

_MEANINGS = (
    "A viewer reads. A trader also deals, marks and lowers limits. "
    "Operations also closes days and raises limits. Only the owner restores."
)


class _Users(TableModel):
    headings = (
        Heading("User", "a_long_user_name", right=False, stretch=2),
        Heading("Role", "operations", right=False),
        Heading("Held", "by a group or a GRANT, though given viewer", right=False, stretch=3),
    )

    def __init__(self) -> None:
        super().__init__()
        self.rows: tuple[Member, ...] = ()
        self.when_empty = "Asking the server…"

    def cell(self, row: int, column: int) -> Cell:
        member = self.rows[row]
        return Cell((member.user, member.role, member.held)[column])


class RolesForm(Form):
    """Stays open after each change. Anyone but the owner only sees the list."""

    def __init__(self, parent: QWidget, worker: Worker) -> None:
        super().__init__(parent, worker, "Roles", "&Give the role")
        self.cancel.setText("Close")
        self.headline, self.model, form = Text(name="badge", wrap=True), _Users(), QFormLayout()
        self.view = TableView(self.model, "Users")
        self.view.setSelectionMode(TableView.SelectionMode.SingleSelection)
        self.view.setMinimumSize(600, 220)
        self.view.selectionModel().selectionChanged.connect(self._take_selected)
        self.line(form, "user", "&User", "a user or a group of the server")
        self.choice(form, "role", "&Role", (*GIVEN_ROLES, NO_ROLE))
        self.body.addWidget(self.headline)
        self.body.addWidget(self.view, 1)
        self.body.addLayout(form)
        self.set_up = button("&Set up the roles", lambda: self._give({}))
        self.set_up.setAutoDefault(False)
        self.buttons.insertWidget(0, self.set_up)
        self.ok.setEnabled(False)
        self.set_up.setEnabled(False)
        worker.ask(lambda desk: internals(desk).session.book.members.staff(), self._show, self.refuse, redraws=False)

    def tab_stops(self) -> list[QWidget]:
        return [self.view, *self.fields.values()]

    def _show(self, staff: Staff) -> None:
        if not self.is_open:
            return
        self.model.rows = staff.members
        self.model.reset(len(staff.members))
        self.headline.say(staff.summary, "" if staff.has_roles else "warning")
        may_give = staff.own_role is Role.OWNER and not self.snapshot.read_only
        for each in (self.ok, self.set_up, *self.fields.values()):
            each.setEnabled(may_give)
        self.set_up.setText("&Set them up again" if staff.has_roles else "&Set up the roles")
        self.say(_MEANINGS if staff.own_role is Role.OWNER else f"{_MEANINGS} {sentence(Duty.GIVE_ROLES.rule)}")

    def _take_selected(self) -> None:
        for member in (self.model.rows[at] for at in self.view.selected_rows()):
            self.fields["user"].setProperty("text", member.user)
            self.fields["role"].setProperty("currentText", member.given or member.role)

    def submit(self) -> None:
        texts = self.texts()
        if texts["user"]:
            self._give({texts["user"]: texts["role"]})
        else:
            self.refuse(InputError("name a user, or select one", "user"))

    def _give(self, users: dict[str, str]) -> None:
        def given(staff: Staff) -> None:
            self._show(staff)
            self.fields["user"].setProperty("text", "")
            if kept := staff.unheeded(users):
                self.say(sentence(kept[0]), "warning")
            else:
                self.say("Saved. The server enforces it from now on.", "gain")

        self.save(lambda desk: internals(desk).session.book.set_roles(users), given)
