"""Random changes go to an archive and to a plain folder, which must then agree in every way.

BWZIP_ARCHIVE_SEQUENCES says how many sequences to run.
"""

import os
import random
import shutil
import subprocess
from pathlib import Path

import pytest

import bwzip
from tests.archive import support
from tests.archive.support import describe

NAME = "a.tar.bwz"
PARTS = ["a", "a.b", "b", "é", os.fsdecode(b"\xff"), "long" * 30]
SEARCHES = [
    ["-nb", "alpha"],
    ["-c", "ustar"],
    ["-n", "[0-9]$"],
    ["-n", "-C1", "^root"],
    ["-L", "7"],
]
STEPS = 6


def random_name(rng):
    return "/".join(rng.choices(PARTS, k=rng.choice([1, 1, 2, 2, 3])))


def stage_new_files(rng):
    """Fill the folder `new`, and return its names with folders first."""
    os.mkdir("new")
    linkable = []
    for _ in range(rng.randint(1, 6)):
        path = Path("new", random_name(rng))
        if os.path.lexists(path) or any(p.is_symlink() or p.is_file() for p in path.parents):
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        kind = rng.choices(["file", "hard", "soft", "folder"], [5, 5 * bool(linkable), 1, 1])[0]
        if kind == "file":
            text = support.prose(rng.random(), rng.choice([0, 1, 5, 20, 150]))
            path.write_bytes(text[: rng.choice([None, -1, 512])])
            path.chmod(rng.choice([0o644, 0o600, 0o755]))
            if rng.random() < 0.5:  # Whole seconds need no extended header.
                os.utime(path, (0, rng.randrange(10**9)))
        elif kind == "hard":
            os.link(rng.choice(linkable), path, follow_symlinks=False)
        elif kind == "soft":
            path.symlink_to("nowhere/" + random_name(rng))
        else:
            path.mkdir()
            continue
        linkable.append(path)
    return sorted(describe("new"))


def is_folder(path):
    return path.is_dir() and not path.is_symlink()


def delete(path):
    if is_folder(path):
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def add(rng, archive):
    names = stage_new_files(rng)
    archive.add(".", directory="new")
    for name in names:
        new, plain = Path("new", name), Path("plain", name)
        if not (is_folder(new) and is_folder(plain)):
            delete(plain)
            plain.mkdir() if is_folder(new) else new.rename(plain)
    shutil.rmtree("new")


def remove(rng, archive):
    present = sorted(describe("plain"))
    names = rng.sample(present, min(rng.randint(1, 2), len(present)))
    archive.remove(names)
    for name in names:
        delete(Path("plain", name))


@support.needs_gnu_tar
@support.needs_gnu_grep
@pytest.mark.parametrize("seed", range(int(os.environ.get("BWZIP_ARCHIVE_SEQUENCES", "25"))))
def test_the_archive_equals_a_plain_folder_after_each_step(seed, command):
    rng = random.Random(seed)
    os.mkdir("plain")
    archive = bwzip.Archive(NAME, block_size=rng.choice([400, 2000, 10_000, None]))
    for step in range(STEPS):
        (add if step == 0 or rng.random() < 0.55 else remove)(rng, archive)
        expected = describe("plain", folder_times=False)
        assert sorted(support.names(NAME)) == sorted(expected)
        support.assert_catalogue_is_true(NAME)

        archive.extract(directory=f"ours{step}")
        assert describe(f"ours{step}", folder_times=False) == expected
        support.gnu_extract(NAME, f"tar{step}")
        assert describe(f"tar{step}", folder_times=False) == expected

        words = ["-a", *rng.choice(SEARCHES)]
        theirs = subprocess.run(["grep", "-r", *words], cwd="plain", capture_output=True)
        strategy = rng.choice(["auto", "index", "scan"])
        status, output, errors = command("grep", "--strategy", strategy, *words, NAME)
        lines = sorted(output.replace(f"{NAME}:".encode(), b"").splitlines())
        assert (status, lines, errors) == (
            theirs.returncode,
            sorted(theirs.stdout.splitlines()),
            "",
        )
