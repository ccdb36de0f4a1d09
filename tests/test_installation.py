"""The product as it is installed and launched, in processes of its own."""

import json
import os
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest

from desk.ui import system_libraries
from tests.screens import virtual_screen

ROOT = Path(__file__).parent.parent


def test_a_wheel_works_from_another_folder(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        assert {name.split("/")[0] for name in wheel.namelist() if "dist-info" not in name} == {"desk"}

    def python(*words):
        environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # so that the wheel's modules are compiled only once
        return subprocess.check_output([sys.executable, *words], cwd=tmp_path, env=environment, text=True)

    places = python("-c", "from desk.paths import bundled; print(bundled('resources'), bundled('db_migrations'))")
    assert places.count(str(tmp_path / "site")) == 2
    python("-m", "desk", "sample", "textbook", "--book", "book.db")
    assert round(json.loads(python("-m", "desk", "value", "--book", "book.db", "--format", "json"))["pv"]) == 245_639


def test_help_loads_nothing_heavy():
    script = "import sys, desk.cli.main; print([m for m in ('numpy', 'sqlalchemy', 'PySide6') if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


@pytest.mark.parametrize(
    ("manager", "command"),
    [
        ("apt-get", "sudo apt-get update && sudo apt-get install -y libdbus-1-3 libegl1 libxcb-icccm4"),
        ("dnf", "sudo dnf install -y 'libEGL.so.1()(64bit)' 'libdbus-1.so.3()(64bit)' 'libxcb-icccm.so.4()(64bit)'"),
        ("pacman", "sudo pacman -S --needed --noconfirm dbus libglvnd xcb-util-wm"),
    ],
)
def test_without_the_right_to_install_it_prints_the_command(monkeypatch, capsys, manager, command):
    monkeypatch.setattr(system_libraries, "missing", lambda: ["libEGL.so.1", "libdbus-1.so.3", "libxcb-icccm.so.4"])
    monkeypatch.setattr(system_libraries, "_as_root", lambda: None)
    monkeypatch.setattr(shutil, "which", lambda name: name == manager)
    assert system_libraries.main() == 1
    assert command in capsys.readouterr().err


@pytest.mark.skipif(not (os.environ.get("CI") or shutil.which("Xvfb")), reason="needs Xvfb")
def test_the_real_window_opens_the_sample_and_closes_cleanly(home):
    """Offscreen tests pass without the X11 libraries that a real window needs."""
    with virtual_screen() as display:
        window = subprocess.Popen(
            [sys.executable, "-m", "desk"], env={**os.environ, "DISPLAY": display, "QT_QPA_PLATFORM": "xcb"}
        )
        try:
            settings, deadline = home / "settings.ini", time.monotonic() + 90
            while not settings.exists() and window.poll() is None and time.monotonic() < deadline:
                time.sleep(0.1)
            window.terminate()
            assert window.wait(60) == 0
        finally:
            window.kill()
    assert "Eurodollar sample.db" in settings.read_text()
    assert not (home / "swapdesk.log").exists()
