"""Split a list into requests that are quoted, and dealt, one by one."""

from desk.errors import InputError
from desk.workflows.entry.packages.lists import parts_of
from desk.workflows.entry.requests import Kind
from desk.workflows.entry.restating import restated
from desk.workflows.screen.live_quotes import Screen


def lines_in(line: str, screen: Screen) -> list[str]:
    """Return a line for each deal of a list. Raise InputError unless each, by itself, is the deal that it was there."""
    whole = screen.read(line)
    if whole.kind is not Kind.LIST:
        raise InputError("this is one request, and only a list can be split")
    line = plainer.text if (plainer := restated(line, screen.names["counterparty"])) else line
    lines, in_list = [part.word.text.strip() for part in parts_of(line, screen.names)], iter(whole.legs)
    for number, each in enumerate(lines, 1):
        if any(leg.trade != next(in_list).trade for leg in screen.read(each).legs):
            raise InputError(
                f"deal {number} takes its side, size or names from the rest of the list, so the list is not split; "
                "write that deal in full"
            )
    return lines
