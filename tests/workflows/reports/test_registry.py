"""The registry names every report, and each entry is true of its function and its command."""

import inspect
import pkgutil
from importlib import import_module

import pytest
import typer
from typer.testing import CliRunner

from desk.cli.main import app
from desk.files.export.reports import Report
from desk.risk.valuation import Valuation
from desk.workflows import reports, studies
from desk.workflows.closing.record import ClosedDay
from desk.workflows.reports import registry
from desk.workflows.reports.registry import CLOSE_TABLES, REPORTS, STUDIES, VALUATION_REPORTS, Subject, Tab, choices_of
from desk.workflows.reports.valuation_reports import curve_report
from desk.workflows.risk.kit import Risk
from desk.workflows.services import Services
from desk.workflows.studies.running import Work, study_of, work_of
from desk.workflows.studies.study import Study

# The type of a report function's first argument, and of its result.
SIGNATURES = {
    Subject.VALUATION: (Valuation, Report),
    Subject.RISK: (Risk, Study),
    Subject.CLOSE: (ClosedDay, Study),
    Subject.CLOSED_TRADES: (Services, Study),
    Subject.BOOK: (Services, Work),
}
# The first two run reports. The last needs a curve's name, which only its own command asks for.
NOT_REGISTERED = {study_of, work_of, curve_report}


def signature_of(function):
    signature = inspect.signature(function)
    return next((each.annotation for each in signature.parameters.values()), None), signature.return_annotation


def test_every_function_with_a_reports_signature_is_registered():
    modules = [
        import_module(each.name)
        for package in (reports, studies)
        for each in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    ]
    found = {
        function
        for module in modules
        for name, function in inspect.getmembers(module, inspect.isfunction)
        if not name.startswith("_") and signature_of(function) in SIGNATURES.values()
    }
    assert found - NOT_REGISTERED == {each.load().func for each in REPORTS}


@pytest.mark.parametrize("entry", REPORTS, ids=lambda each: f"{each.subject.name} {each.name}")
def test_an_entry_describes_its_function(entry):
    function = entry.load().func
    assert signature_of(function) == SIGNATURES[entry.subject]
    assert ("progress" in inspect.signature(function).parameters) == entry.slow
    assert not entry.section or entry in CLOSE_TABLES.values()
    assert not entry.choices or entry.subject is not Subject.VALUATION


def test_no_name_label_or_heading_hides_another():
    assert len(VALUATION_REPORTS) + len(CLOSE_TABLES) + len(STUDIES) == len(REPORTS)
    assert sum(len(choices_of(tab)) for tab in Tab) == sum(len(each.choices) for each in REPORTS)
    headings = [each.section.heading for each in REPORTS if each.section]
    assert len(set(headings)) == len(headings)


def test_every_report_has_a_command():
    commands = typer.main.get_command(app).commands
    assert {each.command for each in REPORTS} <= commands.keys()


@pytest.mark.parametrize(("command", "names"), [("risk", registry.RISK_VIEWS), ("closed", CLOSE_TABLES)])
def test_a_command_offers_the_registered_names(command, names):
    refused = CliRunner().invoke(app, [command, "unknown", "--book", "none.db"])
    assert refused.exit_code == 2 and [name for name in names if f"'{name}'" not in refused.output] == []


@pytest.mark.parametrize("name", registry.RISK_VIEWS)
def test_a_view_of_the_risk_command_needs_no_options(name):
    inspect.signature(STUDIES[name].load()).bind("risk")
    assert STUDIES[name].subject is Subject.RISK
