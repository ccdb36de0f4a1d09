"""Read the built-in market conventions, which are data files in resources/conventions."""

import tomllib
from typing import Any, Literal

from desk.paths import bundled


def convention_rows(
    name: Literal["currencies", "indexes", "rate_futures", "bond_futures", "meetings"],
) -> dict[str, dict[str, Any]]:
    """Return one file's rows by their names, in the file's order."""
    return tomllib.loads((bundled("resources") / "conventions" / f"{name}.toml").read_text(encoding="utf-8"))
