"""Edits of tars in each form that GNU tar writes. BWZIP_TAR_EDITS says how many for each."""

import io
import os
import random
import shutil
import tarfile
from pathlib import Path

import pytest

import bwzip
from tests.archive.support import contents
from tests.cli.support import needs, shell

pytestmark = needs("tar")

FORMS = ["-H gnu", "-H oldgnu", "-H ustar", "-H pax", "-g state", "-S", "-S -H pax"]
FORMS += ["-S -H pax --sparse-version=0.0", "-S -H pax --sparse-version=0.1"]


def by_gnu_tar():
    done = shell("rm -rf out; mkdir out; tar -I bwzip -xf a.tar.bwz -C out")
    assert (done.returncode, done.stderr) == (0, b"")
    return contents("out")


@pytest.mark.parametrize("form", FORMS)
def test_seeded_edits(tmp_path, monkeypatch, form):
    monkeypatch.chdir(tmp_path)
    assert not shell(
        f"""mkdir -p t/{"d" * 90}; echo a >t/a; ln t/a t/b; ln t/a t/c
        seq 999 >t/{"d" * 90}/{"e" * 30}
        truncate -s 99999 t/hole; echo end >>t/hole; ln t/hole t/twin
        tar {form} -I bwzip -cf a.tar.bwz t"""
    ).returncode
    rng, archive, expected = random.Random(form), bwzip.Archive("a.tar.bwz"), by_gnu_tar()
    archive.extract(directory="ours")
    assert contents("ours") == expected
    for step in range(int(os.environ.get("BWZIP_TAR_EDITS", "5"))):
        name, before = (
            rng.choice([*sorted(expected), f"t/new{step}"]),
            Path("a.tar.bwz").read_bytes(),
        )
        try:
            if name in expected and rng.random() < 0.6:
                archive.remove(name)
                del expected[name]
            else:
                shutil.rmtree("new", ignore_errors=True)
                Path("new", name).parent.mkdir(parents=True)
                Path("new", name).write_bytes(text := rng.randbytes(rng.randrange(999)))
                archive.add(name, directory="new")
                expected[name] = text
        except OSError as error:
            assert "sparse" in str(error) and Path("a.tar.bwz").read_bytes() == before
        assert by_gnu_tar() == expected


def test_a_new_member_inherits_nothing_and_hides_behind_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shared = {"uname": "other", "mtime": "5"}
    with tarfile.open(fileobj=(output := io.BytesIO()), mode="w", pax_headers=shared) as tar:
        tar.addfile(tarfile.TarInfo("old"))
    Path("a.tar.bwz").write_bytes(bwzip.compress(output.getvalue() + b"left over\n"))
    Path("new").touch()
    os.utime("new", (9, 9))
    bwzip.Archive("a.tar.bwz").add("new")
    assert sorted(by_gnu_tar()) == ["new", "old"]
    assert (os.stat("out/old").st_mtime, os.stat("out/new").st_mtime) == (5, 9)
