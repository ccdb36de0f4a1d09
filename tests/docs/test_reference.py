"""Everything public is documented, the docstrings' examples run, and the generated pages are up to date."""

import doctest
import inspect

import pytest

import desk
from desk.trades.fields.registry import FIELDS
from tests.docs.reference import commands, public
from tests.docs.reference.docstrings import docstring_of, is_sentences
from tests.docs.reference.pages import FOLDER, pages
from tests.released import surface

DESK_MEMBERS = {f"Desk.{name}": each for group in public.desk_members().values() for name, each in group.items()}
MAIN_CALLS = "Desk.open Desk.valuation Desk.what_if Desk.quote Desk.book Desk.risk Desk.hedge Desk.close_day Swap"


def faults(name, value):
    """Yield what the docstring of a public object lacks."""
    docstring = docstring_of(value)
    if not docstring.paragraphs:
        yield f"{name} has no docstring"
    for text in (*docstring.paragraphs, *docstring.entries.values()):
        if not is_sentences(text):
            yield f"{name} needs a capital and a full stop in: {text}"
    if inspect.isroutine(value) or value in (desk.Agreement, desk.HullWhite, desk.Quote, desk.TermIndex):
        arguments = [each.name for each in public.parameters(value)]
        if sorted(arguments) != sorted(docstring.names):
            yield f"{name} takes {arguments}, but describes {docstring.names}"


def examples():
    """Return the public objects that have an example. Those of results are found without the slow tour."""
    risk = inspect.signature(desk.Desk.risk).return_annotation
    methods = {
        f"{cls.__name__}.{name}": each
        for cls in (desk.Valuation, risk)
        for name, each in inspect.getmembers(cls, inspect.isfunction)
    }
    return {
        name: each for name, each in (public.exports() | DESK_MEMBERS | methods).items() if docstring_of(each).example
    }


def test_the_exports_and_the_desk_are_documented():
    assert not [fault for item in (public.exports() | DESK_MEMBERS).items() for fault in faults(*item)]


def test_a_missing_docstring_or_argument_is_found():
    def described(first, second):
        """Do it.

        Args:
            first: The first.
        """

    assert "no docstring" in next(faults("f", lambda: None))
    assert "describes ['first']" in next(faults("f", described))


def test_every_trade_field_is_described():
    assert not [name for name, field in FIELDS.items() if not is_sentences(field.description)]


def test_every_command_and_flag_has_help():
    program = commands.program()
    every = {"swapdesk": program, **program.commands}
    texts = {name: command.help for name, command in every.items()}
    texts |= {f"{name} {each.opts[0]}": each.help for name, command in every.items() for each in command.params}
    assert not [name for name, text in texts.items() if not is_sentences(text or "")]


def test_the_main_calls_have_an_example():
    assert set(MAIN_CALLS.split()) <= set(examples())


@pytest.mark.parametrize("name", examples())
def test_a_docstrings_example(name, request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, variables, report = docstring_of(examples()[name]).example, public.exports(), []
    if "desk." in text:
        variables["desk"] = request.getfixturevalue("sofr")
    outcome = doctest.DocTestRunner(verbose=False).run(
        doctest.DocTestParser().get_doctest(text, variables, name, None, 0), out=report.append
    )
    assert outcome.attempted and not outcome.failed, "".join(report)


@pytest.mark.tour
def test_the_results_are_documented_and_the_pages_are_up_to_date():
    """These share a test because they share the tour of the samples, which is slow."""
    found = [
        f"{expression} has no {member}"
        for expression, (_, present) in surface.toured()[1].items()
        for member in surface.RESULTS[expression].split()
        if member not in present
    ]
    for cls, (expression, members) in public.result_classes().items():
        methods = public.methods(cls, members)
        found += faults(cls.__name__, cls)
        found += [fault for name, method in methods.items() for fault in faults(f"{cls.__name__}.{name}", method)]
        if different := set(docstring_of(cls).names) ^ (set(members) - set(methods)):
            found.append(f"{cls.__name__}'s docstring and RESULTS[{expression!r}] differ in {sorted(different)}")
    assert not found
    stale = [name for name, text in pages().items() if (FOLDER / name).read_text(encoding="utf-8") != text]
    assert not stale, "run: python -m tests.docs.reference"
