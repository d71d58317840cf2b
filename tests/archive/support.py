"""Trees to archive, and ways to compare what comes back."""

import io
import os
import random
import shutil
import stat
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

import bwzip
from bwzip.archive.catalogue.entries import Entry
from bwzip.archive.opened import open_archive
from bwzip.archive.tar.scan import scan
from bwzip.container.layout import read_layout
from bwzip.files.local import BufferSource

BWZIP = [sys.executable, "-m", "bwzip"]
WORDS = [b"alpha", b"beta", b"gamma", b"delta", b"ustar", b"root", b"caf\xc3\xa9", b"0000644"]


def _is_gnu(tool):
    found = shutil.which(tool)
    return found and b"GNU" in subprocess.run([found, "--version"], capture_output=True).stdout


needs_gnu_tar = pytest.mark.skipif(not _is_gnu("tar"), reason="GNU tar is the oracle")
needs_gnu_grep = pytest.mark.skipif(not _is_gnu("grep"), reason="GNU grep is the oracle")


def prose(seed, lines):
    rng = random.Random(seed)
    return b"".join(
        b" ".join(rng.choices(WORDS, k=rng.randint(0, 6))) + b" %d\n" % rng.randrange(10**6)
        for _ in range(lines)
    )


def write_files(folder, files):
    for name, data in files.items():
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)


def make_varied_tree(top):
    """Something of every kind, under `top`."""
    write_files(
        top,
        {
            "empty": b"",
            "one record": b"x" * 512,
            "text/long.txt": prose(1, 900),
            "text/unended": b"no final newline",
            "text/\u0436\u0443\u0440\u043d\u0430\u043b.log": prose(2, 9),
            "text.d/sorts between": b"between\n",
            os.fsdecode(b"latin-\xe9\xff"): b"not UTF-8\n",
            "-dash\nnewline": b"odd\n",
            "/".join(["d" * 90] * 4) + "/" + "f" * 200: b"deep\n",
            "random": random.Random(3).randbytes(9000),
            "locked/secret": b"secret\n",
        },
    )
    (top / "empty folder").mkdir()
    (top / "relative").symlink_to("text/long.txt")
    (top / "dangling").symlink_to("/nowhere/" + "t" * 150)
    os.link(top / "text/long.txt", top / "a hard link")
    os.link(top / "text/long.txt", top / "z hard link")
    os.link(top / "relative", top / "relative twin", follow_symlinks=False)
    os.mkfifo(top / "fifo")
    (top / "random").chmod(0o4751)
    (top / "locked/secret").chmod(0o400)
    (top / "locked").chmod(0o700)
    os.utime(top / "empty", ns=(0, 1_234_567_890_123_456_789))
    os.utime(top / "one record", ns=(0, -86_400 * 10**9))
    os.utime(top / "text", ns=(0, 10**18))
    os.utime(top / "dangling", ns=(0, 15 * 10**17 + 1), follow_symlinks=False)


def describe(top, folder_times=True):
    """All that an archive must keep of each name under `top`."""
    paths = {
        os.path.relpath(path := os.path.join(folder, name), top): path
        for folder, folders, files in os.walk(top)
        for name in folders + files
    }
    statuses = {name: os.lstat(path) for name, path in paths.items()}
    description = {}
    for name, status in statuses.items():
        content = None
        if stat.S_ISREG(status.st_mode):
            content = Path(paths[name]).read_bytes()
        elif stat.S_ISLNK(status.st_mode):
            content = os.readlink(paths[name])
        time = status.st_mtime_ns if folder_times or not stat.S_ISDIR(status.st_mode) else None
        twins = sorted(other for other in paths if statuses[other].st_ino == status.st_ino)
        description[name] = (status.st_mode, status.st_uid, time, content, twins)
    return description


def contents(top):
    described = describe(top).items()
    return {name: facts[3] for name, facts in described if stat.S_ISREG(facts[0])}


def names(path):
    return [member.name for member in bwzip.Archive(path).members()]


def layout_of(path):
    return read_layout(BufferSource(Path(path).read_bytes()))


def flip_byte(path, offset):
    data = bytearray(Path(path).read_bytes())
    data[offset] ^= 0x10
    Path(path).write_bytes(data)


def tar_of(*members, tar_format=tarfile.PAX_FORMAT, **options):
    """A tar of (name, contents) and (name, type, link target), which may be as bad as can be."""
    output = io.BytesIO()
    with tarfile.open(fileobj=output, mode="w", format=tar_format, **options) as tar:
        for name, *rest in members:
            info = tarfile.TarInfo(name)
            if len(rest) == 1:
                info.size = len(rest[0])
                tar.addfile(info, io.BytesIO(rest[0]))
            else:
                info.type, info.linkname, info.mode = *rest, 0o755
                tar.addfile(info)
    return output.getvalue()


def gnu_extract(path, folder):
    Path(folder).mkdir()
    tar = bwzip.decompress(Path(path).read_bytes())
    command = ["tar", "-xp", "--delay-directory-restore", "-C", folder]
    subprocess.run(command, input=tar, check=True, capture_output=True)


def assert_catalogue_is_true(path):
    """The file has a catalogue, and it says just what the tar's headers and data say."""

    def fields(entry):
        return {field: getattr(entry, field) for field in Entry.__slots__}

    with open_archive(str(path)) as opened:
        text, catalogue = opened.text, opened.catalogue
        assert all(page.body is None for page in catalogue.pages), "it was made by scanning"
        pages = range(len(catalogue.pages))
        stored = [fields(entry) for number in pages for entry in catalogue.entries_on(number)]
        assert stored == [fields(entry) for entry in scan(text, 0, text.size, 0)]
        assert not catalogue.faults()
