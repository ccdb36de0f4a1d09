"""What befalls a child process in the tests of faults."""

import gc
import multiprocessing
import os
import resource
import signal
import sqlite3

import sqlalchemy as sa

from desk import Desk, DeskError
from tests.postgres import NOBODY

_PROCESSES = multiprocessing.get_context("fork")  # a new interpreter would take seconds


def in_a_child(mishap, *arguments):
    """Returns its exit code, and all that it told."""
    ours, theirs = _PROCESSES.Pipe()
    child = _PROCESSES.Process(target=_run, args=(mishap, theirs, *arguments))
    child.start()
    child.join(120)
    child.kill()
    told = []
    while ours.poll():
        told.append(ours.recv())
    return child.exitcode, told


def _run(mishap, pipe, *arguments):
    gc.disable()  # what it inherits, such as an earlier test's widgets, is the parent's to destroy
    try:
        mishap(pipe.send, *arguments)
    except DeskError as error:
        pipe.send(str(error))


def _die_at(statement):
    @sa.event.listens_for(sa.Engine, "before_cursor_execute")
    def listen(connection, cursor, text, *_):
        if statement in text:
            if isinstance(driver := connection.connection.driver_connection, sqlite3.Connection):
                # As a large change does, so that the file itself is half written.
                driver.execute("PRAGMA cache_size = 1")
                driver.execute("CREATE TABLE spill AS SELECT zeroblob(200000)")
            os.kill(os.getpid(), signal.SIGKILL)


def killed_during(tell, book, statement, method, *arguments):
    desk = Desk.open(book)
    tell(desk.book("pay 5m 2y 2"))
    _die_at(statement)
    tell(getattr(desk, method)(*arguments))


def killed_opening(tell, book, statement):
    _die_at(statement)
    tell(Desk.open(book, create=True).date)


def with_no_room(tell, book, file):
    desk = Desk.open(book)
    tell(desk.book("pay 5m 2y 2"))
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (book.stat().st_size, resource.RLIM_INFINITY))
    try:
        desk.import_files(file)
    finally:
        tell(len(desk.valuation().trades))


def without_the_right_to_write(tell, book):
    Desk.open(book).close()  # loads the code, which another user may not be able to read
    if os.geteuid() == 0:  # whom no permission stops
        os.setuid(NOBODY)
    desk = Desk.open(book)
    tell((desk.read_only, round(desk.valuation().pv)))
    desk.nudge("EDZ03")
