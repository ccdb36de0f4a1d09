"""What a number means when it is typed or pasted over another in the window: a new level, or a move.

The user is asked about a number that could mean either, and about a large move. Commands, files and Python programs do
not come through here.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from desk.errors import InputError
from desk.internals import internals
from desk.market.market import Market
from desk.text import counted, figure, quoted
from desk.workflows.desk import Desk
from desk.workflows.open_book.session import Step

LARGE_MOVE = 50  # bp; a larger one is asked about
MOVE, LEVEL, IN_32NDS, DECIMAL = "Move", "Level", "32nds", "Decimal"
_LARGEST_MOVE = 5_000  # bp
_MOST_LISTED = 6
_SIGNED = re.compile(r"([+-]) ?([0-9]+\.?[0-9]*|\.[0-9]+) ?(bps?)?", re.IGNORECASE)

StepOf = Callable[[Market, Mapping[str, float]], Step]  # makes the edit from the new values, keyed by target name
Save = Callable[[Desk], str]  # returns a note on what it did, if one is called for


@dataclass(frozen=True)
class Meaning:
    """One way to read what was typed, and the value that it would save."""

    value: float
    label: str = LEVEL  # the text of the button that chooses it
    doubtful: bool = False  # true if it is saved only once the user chooses it


class Target(ABC):
    """A number that can be typed over."""

    name: str
    now: float | None  # None if there is none yet

    @abstractmethod
    def level(self, text: str) -> float:
        """Return the value that the text states. Raise InputError if it is not a valid level."""

    @abstractmethod
    def after(self, bp: float) -> float:
        """Return the value after a rise of `bp` basis points in the rate."""

    @abstractmethod
    def outcome(self, value: float) -> str:
        """Describe the change to `value`, as in "rate up 2 bp, from 3.9660% to 3.9860%"."""

    @abstractmethod
    def is_far(self, value: float) -> bool:
        """Return whether `value` is so far from the present one that it may be a typing error."""

    def bare(self, number: float, *, pasted: bool) -> list[Meaning]:
        """Return the possible meanings of a number that has a sign and no unit."""
        return [Meaning(number)]

    def in_bp(self, number: float, *, pasted: bool) -> list[Meaning]:
        """Return the possible meanings of a number that has a sign and is in basis points."""
        return [self.move(number)]

    def advice(self, number: float) -> str:
        """Return how to type an ambiguous number so that it needs no question."""
        return ""

    def move(self, bp: float) -> Meaning:
        if self.now is None:
            raise InputError("there is no figure here to move; type a level, with no plus sign", "quote")
        if abs(bp) > _LARGEST_MOVE:
            raise InputError(f"a move of {bp:g} is beyond the limit of {_LARGEST_MOVE:,} bp", "quote")
        return Meaning(self.after(bp), MOVE)

    def meanings(self, text: str, *, pasted: bool) -> list[Meaning]:
        """Return the possible meanings of the text. If a move is among them, it is first."""
        try:
            if match := _signed(text):
                return (self.in_bp if match[3] else self.bare)(float(match[1] + match[2]), pasted=pasted)
            return [Meaning(self.level(text))]
        except InputError as error:
            hint = "; for a move, give it a sign, as in +2bp" if re.fullmatch(r"(?i) *[0-9.]+ ?bps? *", text) else ""
            message = str(error) if error.about == self.name else f"{self.name}: {error}"
            raise InputError(message + hint, error.field, about=self.name) from None


class Question(InputError):
    """Nothing was saved, because the user must answer first.

    `answers` maps each button's label to the action that it takes. The error's own message is shown if the user
    declines.
    """

    def __init__(self, message: str, title: str, text: str, answers: Mapping[str, Save], about: str = "") -> None:
        super().__init__(message, about=about)
        self.title, self.text, self.answers = title, text, answers


def overtype(
    desk: Desk, texts_on: Callable[[Market], Mapping[Target, str]], step_of: StepOf, *, pasted: bool = False
) -> str:
    """Save what was typed over each target as one undo step, and return a note on any moves, or raise a Question."""
    notes: list[str] = []

    def make(market: Market) -> Step:
        texts = texts_on(market)
        meanings = {target: target.meanings(text, pasted=pasted) for target, text in texts.items()}
        first, last = (_Choice({target: each[at] for target, each in meanings.items()}, step_of) for at in (0, -1))
        if doubtful := {target: texts[target].strip() for target, each in meanings.items() if each[0].doubtful}:
            raise _which(doubtful, _possible(desk, [first] if first == last else [first, last]))
        step = first.step(market)
        if first.far():
            raise _whether(_possible(desk, [first])[0], "Try" if internals(desk).session.scratch else "Save")
        notes.append(first.note())
        return step

    internals(desk).market.edit(make)
    return notes[0]


def up_or_down(bp: float, unit: str = "bp") -> str:
    size = figure(abs(bp), 1 if abs(bp) >= 100 else 3).rstrip("0").rstrip(".")
    return "unchanged" if size == "0" else f"{'up' if bp > 0 else 'down'} {size} {unit}".strip()


def either(move: Meaning, other: Meaning) -> list[Meaning]:
    """Return both meanings, marked as needing the user's choice."""
    return [replace(each, doubtful=True) for each in (move, other)]


@dataclass(frozen=True)
class _Choice:
    """One meaning for each target."""

    meanings: Mapping[Target, Meaning]
    step_of: StepOf

    def step(self, market: Market) -> Step:
        return self.step_of(market, {target.name: each.value for target, each in self.meanings.items()})

    def save(self, desk: Desk) -> str:
        """Save exactly the values that the question showed."""
        internals(desk).market.edit(self.step)
        return self.note()

    def far(self) -> list[Target]:
        return [target for target, each in self.meanings.items() if target.is_far(each.value)]

    def lines(self, targets: Sequence[Target]) -> list[str]:
        lines = [f"{each.name}: {each.outcome(self.meanings[each].value)}." for each in targets[:_MOST_LISTED]]
        return lines + ([f"And {len(targets) - len(lines):,} more."] if targets[_MOST_LISTED:] else [])

    def note(self) -> str:
        moved = [target for target, each in self.meanings.items() if each.label not in (LEVEL, IN_32NDS, DECIMAL)]
        if len(moved) > 1:
            return f"{len(moved):,} were moves, such as {self.lines(moved)[0]}"
        return "".join(self.lines(moved))


def _signed(text: str) -> re.Match[str] | None:
    return _SIGNED.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-"))


def _possible(desk: Desk, choices: Sequence[_Choice]) -> list[_Choice]:
    """Return the choices that the book would accept. If it would accept none, raise the first refusal."""
    possible, refusals = [], []
    for choice in choices:
        try:
            internals(desk).session.tried(choice.step(internals(desk).session.engine.market).edit)
            possible.append(choice)
        except InputError as error:
            refusals.append(error)
    if not possible:
        raise refusals[0]
    return possible


def _whether(choice: _Choice, verb: str) -> Question:
    """Return the question that asks the user to confirm large moves."""
    far = choice.far()
    opening = "This is a large move." if len(far) == 1 else f"These {len(far):,} are large moves."
    return Question(
        f"{far[0].name}: the large move was not confirmed",
        f"{verb} a large move?",
        "\n".join([opening, "", *choice.lines(far)]),
        {f"{verb} it" if len(choice.meanings) == 1 else f"{verb} all {len(choice.meanings):,}": choice.save},
        about=far[0].name,
    )


def _which(doubtful: Mapping[Target, str], choices: Sequence[_Choice]) -> Question:
    """Return the question that asks the user to choose among the meanings of ambiguous text."""
    target, text = next(iter(doubtful.items()))
    labelled = {choice.meanings[target].label: choice for choice in choices}
    match = _signed(text)
    advice = target.advice(float(match[1] + match[2])) if match else ""
    if len(choices[0].meanings) == 1:
        lines = [f"What does {text} mean for {target.name}?", ""]
        lines += [f"{label}: {target.outcome(choice.meanings[target].value)}." for label, choice in labelled.items()]
        lines += ["", advice]
    else:
        figures, ways = ("signed figures", "moves, or levels") if match else ("prices", "in 32nds, or decimals")
        lines = [f"Are the {figures} among the {counted(len(choices[0].meanings), 'cell')} {ways}?"]
        for label, choice in labelled.items():
            # The large moves come first, because the answer confirms those too.
            lines += ["", f"{label}:", *choice.lines(list(dict.fromkeys([*choice.far(), *doubtful])))]
    return Question(
        f"{target.name}: {quoted(text)} has more than one meaning. {advice}".strip(" ."),
        "What does it mean?",
        "\n".join(lines).strip(),
        {label: choice.save for label, choice in labelled.items()},
        about=target.name,
    )
