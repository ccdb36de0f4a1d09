"""The roles that a book on PostgreSQL can have, and the duties that are kept from a trader."""

from enum import Enum, StrEnum

from desk.errors import RoleError


class Role(StrEnum):
    """Each role may do all that those before it may. The owner is the database role that owns the book's tables."""

    VIEWER = "viewer"
    TRADER = "trader"
    OPERATIONS = "operations"
    OWNER = "owner"

    def includes(self, other: "Role") -> bool:
        order = list(Role)
        return order.index(self) >= order.index(other)


GIVEN_ROLES = (Role.VIEWER, Role.TRADER, Role.OPERATIONS)  # those that the owner can give to users


class Duty(Enum):
    """Something that needs more than a trader's role: the words for it, and the lowest role that may do it."""

    CLOSE = "close, restate or reopen a day", Role.OPERATIONS
    LOOSEN_LIMIT = "raise or remove a limit", Role.OPERATIONS
    RENAME_LIMITED = "rename a counterparty that has a credit limit", Role.OPERATIONS
    ACKNOWLEDGE = "acknowledge a close's exceptions", Role.OPERATIONS
    ACCEPT_BREAK = "accept a broken seal", Role.OPERATIONS
    RESTORE = "restore the book, which deletes history", Role.OWNER
    CHANGE_HISTORY = "change or delete history", Role.OWNER
    GIVE_ROLES = "set up or give roles", Role.OWNER

    def __init__(self, words: str, needs: Role) -> None:
        self.words, self.needs = words, needs

    @property
    def rule(self) -> str:
        """The clause that says who may do it."""
        who = "the book's owner" if self.needs is Role.OWNER else f"{self.needs} or the book's owner"
        return f"only {who} may {self.words}"

    def refusal(self, role: Role | None) -> str:
        """Return why that role may not do it, or "" if it may. None is the role in a book that has no roles."""
        return "" if role is None or role.includes(self.needs) else f"your role is {role}, and {self.rule}"

    def require(self, role: Role | None) -> None:
        if refusal := self.refusal(role):
            raise RoleError(f"nothing was changed, because {refusal}", states_outcome=True)
