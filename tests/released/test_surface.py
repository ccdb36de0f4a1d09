"""A program written against any release keeps working. The surface may grow, but nothing in it may change."""

import json
from pathlib import Path

import pytest

from tests.released import surface

RELEASES = {path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")}
POSITIONAL = ("positional_only", "positional_or_keyword")
VARIADIC = ("var_positional", "var_keyword")


@pytest.fixture(params=RELEASES)
def released(request):
    return RELEASES[request.param]


def signature_breaks(old, new):
    """Yield each way in which a call that suited the old signature would fail, or mean something else."""
    by_name = {each[0]: each for each in new}
    old_order, new_order = ([each[0] for each in side if each[1] in POSITIONAL] for side in (old, new))
    if new_order[: len(old_order)] != old_order:
        yield f"the positional arguments were {old_order}, and are {new_order}"
    for name, kind, *default in old:
        if kind in VARIADIC:
            if kind not in [each[1] for each in new]:
                yield f"*{name} has gone"
        elif name not in by_name:
            yield f"{name} has gone"
        elif by_name[name][1] not in (kind, "positional_or_keyword"):
            yield f"{name} has become {by_name[name][1]}"
        elif default and by_name[name][2:] != default:
            yield f"the default of {name} was {default[0]}"
    for name, kind, *default in new:
        if name not in [each[0] for each in old] and not default and kind not in VARIADIC:
            yield f"{name} is new and required"


def parameter_breaks(old, new):
    """Yield each way in which a command's argument or flag takes less than it did, or means something else."""
    if new["required"] and not old["required"]:
        yield "it has become required"
    if new["choices"] and not (old["choices"] and set(old["choices"]) <= set(new["choices"])):
        yield f"its choices were {old['choices']}"
    for key in ("values", "repeatable", "default", "variable"):
        if old[key] != new[key]:
            yield f"its {key} was {old[key]!r}"


def test_there_is_a_release_to_compare_with():
    assert "0.1.0" in RELEASES


@pytest.mark.parametrize(
    ("new", "is_broken"),
    [
        (lambda a, b=1, *, c=2: None, False),
        (lambda a, b=1, d=0, *, c=2, e=0: None, False),
        (lambda a, d=0, b=1, *, c=2: None, True),
        (lambda a, b=1, *, c=2, e: None, True),
        (lambda a, *, b=1, c=2: None, True),
        (lambda a, b=1, *, c=3: None, True),
        (lambda a, b=1: None, True),
    ],
)
def test_only_optional_additions_keep_a_signature(new, is_broken):
    old = surface.signature(lambda a, b=1, *, c=2: None)
    assert bool(list(signature_breaks(old, surface.signature(new)))) == is_broken


def test_the_exports_keep_their_signatures_and_bases(released):
    now, breaks = surface.exports(), []
    assert not set(released["exports"]) - set(now)
    for name, old in released["exports"].items():
        breaks += [(name, each) for each in signature_breaks(old.get("signature", []), now[name].get("signature", []))]
        breaks += [(name, f"it is no {base}") for base in old.get("bases", []) if base not in now[name]["bases"]]
    assert not breaks


def test_the_desk_keeps_its_methods(released):
    now = surface.desk_methods()
    assert not set(released["desk"]) - set(now)
    assert not [(name, each) for name, old in released["desk"].items() for each in signature_breaks(old, now[name])]


def test_the_commands_keep_their_arguments_and_flags(released):
    now, breaks = surface.commands(), []
    assert not set(released["commands"]) - set(now)
    for name, old in released["commands"].items():
        arguments, flags = now[name]["arguments"], now[name]["flags"]
        assert len(arguments) >= len(old["arguments"]) and set(flags) >= set(old["flags"]), name
        for number, (before, after) in enumerate(zip(old["arguments"], arguments, strict=False), 1):
            breaks += [(name, number, each) for each in parameter_breaks(before, after)]
        for flag, before in old["flags"].items():
            breaks += [(name, flag, each) for each in parameter_breaks(before, flags[flag])]
        added = arguments[len(old["arguments"]) :] + [flags[flag] for flag in flags if flag not in old["flags"]]
        breaks += [(name, "something new is required") for each in added if each["required"]]
    assert not breaks


@pytest.mark.tour
def test_results_keep_their_members_and_reports_their_keys(released):
    """These share a test because they share the tour, which is slow."""
    now, breaks = surface.describe(), []
    for path, members in released["results"].items():
        for name, old in members.items():
            new = now["results"][path].get(name)
            if isinstance(old, list) and isinstance(new, list):
                breaks += [(path, name, each) for each in signature_breaks(old, new)]
            elif new is None or old not in (new, "object"):
                breaks.append((path, name, f"it was {old}, and is {new or 'gone'}"))
    for name, old in released["reports"].items():
        new = now["reports"][name]
        breaks += [(name, f"the JSON lacks {key}") for key in old["json"] if key not in new["json"]]
        if [column for column in new["csv"] if column in old["csv"]] != old["csv"]:
            breaks.append((name, f"the CSV columns were {old['csv']}, and are {new['csv']}"))
    assert not breaks
