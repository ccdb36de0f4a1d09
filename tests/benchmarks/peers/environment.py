"""An environment for QuantLib-Risks alone. Its licence is the AGPL, so it is never installed or run with SwapDesk."""

import os
import subprocess
import sys
from pathlib import Path

NAME, VERSION = "QuantLib-Risks", "1.33.3"
FOLDER = Path(sys.prefix) / f"{NAME}-{VERSION}".lower()  # it goes when SwapDesk's own environment does
_PATIENCE = 180  # seconds for each step


class NoPeerError(Exception):
    """The peer cannot be installed here."""


def peer_python(folder=FOLDER):
    """Return the Python that has the peer, and first make its environment if need be."""
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    check = python, "-I", "-c", "import QuantLib_Risks"
    try:
        _run(*check)
    except NoPeerError:
        print(f"Installing {NAME} {VERSION} in {folder}", file=sys.stderr)
        _run(sys.executable, "-m", "venv", "--clear", folder)
        options = "--quiet", "--disable-pip-version-check", "--only-binary=:all:"
        _run(python, "-I", "-m", "pip", "install", *options, f"{NAME}=={VERSION}")
        _run(*check)
    return python


def _run(*command):
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=_PATIENCE, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise NoPeerError(str(error)) from error
    if done.returncode:
        raise NoPeerError((done.stderr.strip() or f"it ended with status {done.returncode}").splitlines()[-1])
