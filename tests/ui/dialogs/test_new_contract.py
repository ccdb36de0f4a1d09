"""A new rate future needs a row of data and nothing else."""

import shutil
import subprocess
import sys
from pathlib import Path

from desk.paths import bundled

ROW = """
[XF]
name = "made-up Fed funds"
aliases = ["XG"]
index = "FEDFUNDS"
settles_on = "averaged"
months = 1
calendar = "NY"
last_trade_lag = 1
basis_point_value = 50.0
tick = 0.005
front_tick = 0.0025
settlement_places = 3
"""
RUN_ON_OTHER_ROWS = """
import pathlib, sys, pytest
import desk.market.conventions
desk.market.conventions.bundled = lambda _: pathlib.Path(sys.argv[1])
sys.exit(pytest.main(sys.argv[2:]))
"""


def test_a_row_is_enough_for_quotes_trades_shorthand_the_form_and_the_ladder(tmp_path, pytestconfig):
    """The rows are read once, on import, so the checks run in a process of their own."""
    rows = shutil.copytree(bundled("resources") / "conventions", tmp_path / "conventions") / "rate_futures.toml"
    rows.write_text(ROW + rows.read_text(encoding="utf-8"), encoding="utf-8")
    checks = Path(__file__).with_name("made_up_future.py")
    options = ["-q", "-p", "no:cacheprovider", "--basetemp", tmp_path / "inner"]
    command = [sys.executable, "-c", RUN_ON_OTHER_ROWS, tmp_path, checks, *options]
    done = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
