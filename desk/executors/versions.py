"""What a worker must have in common with the process that sends it work."""

import hashlib
import sys
import time
from functools import cache
from pathlib import Path

from desk.paths import bundled

_PACKAGE = Path(__file__).parent.parent
_LIBRARIES = ("numpy", "scipy", "holidays")  # those that can change a figure
_LOADED_AT = time.time()


def _sources() -> list[Path]:
    """Return the files of code and of conventions, in the same order on every system."""
    code = (each for each in _PACKAGE.rglob("*.py") if "db_migrations" not in each.relative_to(_PACKAGE).parts)
    conventions = (each for each in (bundled("resources") / "conventions").iterdir() if each.suffix == ".toml")
    return [*sorted(code, key=Path.as_posix), *sorted(conventions, key=Path.as_posix)]


@cache
def versions() -> dict[str, str]:
    """Return the versions of SwapDesk, Python and the numerical libraries, by name.

    SwapDesk's has a digest of its source, since two checkouts can have the same version number.
    """
    from importlib import metadata

    def number(name: str) -> str:
        return next((each.version for each in metadata.distributions(name=name)), "unknown")

    digest = hashlib.sha256()
    for path in _sources():
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return {
        "SwapDesk": f"{number('swapdesk')} (source {digest.hexdigest()[:8]})",
        "Python": f"{sys.version_info.major}.{sys.version_info.minor}",
        **{name: number(name) for name in _LIBRARIES},
    }


def difference(own: dict[str, str], theirs: dict[str, str]) -> str:
    """Return the first difference, as the end of a sentence about the worker that has `theirs`, or else ""."""
    for name, version in own.items():
        if theirs.get(name) != version:
            return f"has {name} {theirs.get(name, 'of another version')}, and this program has {version}"
    return ""


def upgraded_while_running() -> bool:
    """Return whether the source has changed since this process loaded it, so that a new process would differ."""
    return any(_LOADED_AT < path.stat().st_mtime <= time.time() for path in _sources())
