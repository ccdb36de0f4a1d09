"""What is known of a line of shorthand while it is being read."""

from collections.abc import Iterable

from desk.market.market import Market
from desk.workflows.entry.grammar.rules import Role, Token
from desk.workflows.entry.shorthand_readings import Caution
from desk.workflows.entry.shorthand_refusals import repeated
from desk.workflows.entry.shorthand_words import Word

_KINDS_OF_SWAP = ("basis", "cms", "cancellable")  # the word swap adds nothing to one of these


class LineState:
    """A line's phrases in order, and the ticket's fields that they have filled so far."""

    def __init__(self, line: str, market: Market) -> None:
        self.line, self.market = line, market
        self.tokens: list[Token] = []
        self.fields: dict[str, str] = {}
        self.sources: dict[str, Word] = {}  # the word that filled each field
        self.certain: set[str] = set()  # the fields whose words can be read in only one way
        self.cautions: list[Caution] = []
        self.notes: dict[str, str] = {}  # by field, a sentence on what was assumed
        self.is_theirs = False  # whether the verb's subject is the counterparty
        self.first_index: Token | None = None  # of a basis swap, if it is not the first in the line
        self._placed: set[Token] = set()

    def fill(self, field: str, value: str, word: Word, *, certain: bool = False) -> None:
        """Fill a field from a word. Refuse a second word for one field."""
        if field == "type" and field in self.fields:
            both = {value, self.fields[field]}
            if kinds := [kind for kind in _KINDS_OF_SWAP if both == {"swap", kind}]:
                self.fields[field] = value = kinds[0]
        if field in self.fields and not (field in ("type", "roll") and value == self.fields[field]):
            first, second = sorted((self.sources[field], word), key=lambda each: each.start)
            raise repeated(field, first, second, {value, self.fields[field], self.fields.get("type", "")})
        self.fields[field], self.sources[field] = value, word
        if certain:
            self.certain.add(field)

    def drop(self, field: str) -> str:
        """Empty a field, and return what it held."""
        self.sources.pop(field, None)
        return self.fields.pop(field, "")

    def ask(self, field: str, text: str) -> None:
        """Add a caution that a person must confirm."""
        self.cautions.append(Caution(field, text, costly=True))

    def waiting(self, *roles: Role) -> list[Token]:
        """Return the phrases of these roles that have not been given a place yet."""
        return [token for token in self.tokens if token.role in roles and token not in self._placed]

    def place(self, tokens: Iterable[Token]) -> None:
        """Record that these phrases have been given their places."""
        self._placed.update(tokens)

    def take(self, *roles: Role) -> list[Token]:
        """Return the waiting phrases of these roles, which the caller then has to place."""
        self.place(found := self.waiting(*roles))
        return found

    def beside(self, token: Token, step: int) -> Token | None:
        """Return the phrase just before (-1) or after (+1) this one, if there is one."""
        at = self.tokens.index(token) + step
        return self.tokens[at] if 0 <= at < len(self.tokens) else None

    def text_beside(self, token: Token, step: int) -> str:
        """Return the bare text of the phrase just before or after this one, or an empty string."""
        other = self.beside(token, step)
        return other.word.bare if other else ""

    def role_beside(self, token: Token, step: int) -> Role | None:
        other = self.beside(token, step)
        return other.role if other else None
