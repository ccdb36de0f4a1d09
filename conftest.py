"""Settings that shorten the start of every test process. Pytest reads this file before it imports the product."""

import gc
import os
import sys

# Without bytecode on disk, each worker, and each process that a test starts, compiles the whole product again.
sys.dont_write_bytecode = False
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

gc.disable()  # until the tests are collected


def pytest_collection_finish():
    """What is imported by now lives to the end, so the collector need not keep looking through it."""
    gc.freeze()
    gc.enable()
