"""A PostGIS server of a test's own, on loopback, from Debian's packages."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

HOST, USER, DATABASE = "127.0.0.1", "planner", "postgres"


def programs():
    """The folder of the newest PostgreSQL that has PostGIS, or None."""
    controls = Path("/usr/share/postgresql").glob("*/extension/postgis.control")
    versions = sorted((control.parents[1].name for control in controls), key=float)
    return Path("/usr/lib/postgresql", versions[-1], "bin") if versions else None


class Server:
    def __init__(self):
        self.password = secrets.token_hex(8)
        with socket.socket() as probe:
            probe.bind((HOST, 0))
            self.port = probe.getsockname()[1]
        self._connection = (
            f"dbname={DATABASE} host={HOST} port={self.port} user={USER} "
            f"password={self.password} sslmode=disable"
        )

    def sql(self, statements):
        """The lines that the statements print."""
        options = ["--no-psqlrc", "--quiet", "--tuples-only", "--no-align", "-vON_ERROR_STOP=1"]
        return _call("psql", *options, self._connection, input=statements).splitlines()

    def source(self, table, key="id", geometry="geom"):
        """A table as QGIS's provider names it."""
        return f'{self._connection} key=\'{key}\' table="public"."{table}" ({geometry})'

    def sink(self, table, key="id"):
        return f"postgis:{self.source(table, key)}"


@contextmanager
def running():
    server = Server()
    with tempfile.TemporaryDirectory(prefix="holecut-postgis-") as folder:
        data, secret = Path(folder, "data"), Path(folder, "password")
        secret.write_text(server.password)
        owner = {"cwd": folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            owner["user"] = "nobody"
            shutil.chown(folder, "nobody")
            shutil.chown(secret, "nobody")
        access = [f"--username={USER}", f"--pwfile={secret}", "--auth=scram-sha-256"]
        _call("initdb", *access, "--no-sync", "--no-locale", "--encoding=UTF8", data, **owner)
        settings = f"-h {HOST} -p {server.port} -k '' -c fsync=off"
        _call("pg_ctl", "start", "-D", data, "-l", data / "log", "-o", settings, **owner)
        try:
            server.sql("CREATE EXTENSION postgis")
            yield server
        finally:
            _call("pg_ctl", "stop", "-D", data, "--mode=immediate", **owner)


def _call(program, *arguments, **options):
    command = [programs() / program, *arguments]
    environment = {"LANG": "C.UTF-8"}  # no PGHOST or PGSERVICE of the user's
    done = subprocess.run(
        command, env=environment, capture_output=True, text=True, timeout=120, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
