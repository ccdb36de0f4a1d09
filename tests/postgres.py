"""A PostgreSQL server of the tests' own, which listens only on a socket in its temporary folder."""

import itertools
import os
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

PASSWORD = "s3cr3t"  # of the role `guarded`; the others need none
NOBODY = 65534


def programs():
    """The folder of the server's programs, or None."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    found = debian[-1] if debian else shutil.which("initdb")
    return found and Path(found).resolve().parent


class Server:
    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="swapdesk-pg-"))
        self._data, self._numbers, self._as = self.folder / "data", itertools.count(1), {"cwd": self.folder}
        if os.geteuid() == 0:  # which PostgreSQL refuses to run as
            os.chown(self.folder, NOBODY, NOBODY)
            self._as |= {"user": NOBODY, "group": NOBODY, "extra_groups": []}
        # A language's collation, as most servers have, and not the code points' order that SQLite uses.
        options = [
            "-U",
            "owner",
            "-E",
            "UTF8",
            "--no-sync",
            "--locale=C",
            "--locale-provider=icu",
            "--icu-locale=en-US",
        ]
        subprocess.run([programs() / "initdb", "-D", self._data, *options], check=True, capture_output=True, **self._as)
        (self._data / "pg_hba.conf").write_text("local all guarded scram-sha-256\nlocal all all trust\n")
        self.start()
        self.sql("postgres", f"CREATE ROLE guarded LOGIN SUPERUSER PASSWORD '{PASSWORD}'; CREATE ROLE other LOGIN")

    def start(self):
        import psycopg

        settings = ["listen_addresses=", "fsync=off", "full_page_writes=off", "shared_buffers=16MB", "autovacuum=off"]
        # Defaults that would spoil dates and figures, were they relied on.
        settings += ["DateStyle=SQL,DMY", "extra_float_digits=0"]
        command = [programs() / "postgres", "-D", self._data, "-k", self.folder, "-p", "5432"]
        with (self.folder / "log").open("a") as log:
            self._process = subprocess.Popen([*command, *(f"--{each}" for each in settings)], stderr=log, **self._as)
        while self._process.poll() is None:
            try:
                return self.sql("postgres", "SELECT 1")
            except psycopg.OperationalError:
                time.sleep(0.02)
        raise RuntimeError((self.folder / "log").read_text())

    def stop(self):
        self._process.send_signal(signal.SIGINT)
        self._process.wait()

    def remove(self):
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()
        shutil.rmtree(self.folder, ignore_errors=True)

    def url(self, name, user="owner"):
        return f"postgresql://{user}@/{name}?host={self.folder}&port=5432"

    def connect(self, name):
        import psycopg

        return psycopg.connect(self.url(name), autocommit=True)

    def sql(self, name, statement):
        with self.connect(name) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def database(self, template="template0"):
        """Makes one, and returns its name."""
        name = f"book{next(self._numbers)}"
        self.sql("postgres", f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY FILE_COPY")  # the quicker way
        return name

    def cut_off(self, name):
        """End SwapDesk's connections to a database."""
        ours = f"datname = '{name}' AND application_name = 'SwapDesk'"
        self.sql("postgres", f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE {ours}")
        while self.sql("postgres", f"SELECT 1 FROM pg_stat_activity WHERE {ours}"):
            time.sleep(0.005)
