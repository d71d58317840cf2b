"""The same shell scripts, run with the real bzip2 and with bwzip."""

import bz2
import os
import shlex
import shutil
import stat
import subprocess
import sys

import pytest

import bwzip
from tests.cli.support import ENVIRONMENT, TEXT

pytestmark = pytest.mark.skipif(not shutil.which("bzip2"), reason="needs bzip2")

# In a script, z, unz and zcat are the tool's three commands, and $S is its suffix. It starts in a
# folder with the plain files a and b, the compressed p.$S and q.$S, and bad.$S and cut.$S.
SAME = [
    "z a",
    "z a b",
    "z -k a",
    "z --keep a",
    "z a -k",
    "z -z a",
    "z --compress a",
    "z -dz a",
    "z -zd p.$S",
    "z -9k a",
    "z -1 a",
    "z --fast a; z --best b",
    "z -s a; z -ds p.$S",
    "z --small --repetitive-best a 2> /dev/null",
    "z -v a",
    "z -q a",
    "z -c a > out.$S",
    "z --stdout a b > out.$S",
    "z < a > out.$S",
    "z - < a > out.$S",
    "cat a | z | z -d",
    ": > e; z e",
    ": > e; z e; z -d e.$S",
    "z missing",
    "z a missing b",
    "z -q missing",
    "z p.$S",
    "z -f p.$S",
    "cp a p; z p",
    "cp b p; z -f p",
    "cp b p; z --force -k p",
    "mkdir d; z d",
    "mkdir d; z -f d a",
    "mkdir d; z -c d",
    "mkdir d; mv a d; z d/a",
    "ln -s a l; z l",
    "ln -s a l; z -f l",
    "ln -s a l; z -c l > out.$S",
    "ln -s nowhere l; z l",
    "ln -s b a.$S; z a",
    "ln -s b a.$S; z -f a",
    "ln a h; z h",
    "ln a h; z -f h",
    "mkfifo f; exec 3<> f; z f",
    "mv a ./-x; z -- -x",
    "mv a grep; z -- grep",
    "mv a grep; z ./grep",
    "mv a 'two words'; z 'two words'",
    'n=$(printf \'new\\nline\\377\'); mv a "$n"; z "$n"',
    "chmod 751 a; z a",
    "z -x a",
    "z --nonsense a",
    "z -c a > /dev/full",
    "z -d p.$S",
    "z --decompress p.$S q.$S",
    "z -dk p.$S",
    "z -dc p.$S q.$S",
    "z -d < p.$S",
    "z -dv p.$S",
    "cat p.$S q.$S > two.$S; z -d two.$S",
    "mv p.$S p.t$S; z -d p.t$S",
    "mv p.$S p.odd; z -d p.odd",
    "mv p.$S p.odd; z -dq p.odd",
    "cp b p; z -d p.$S",
    "cp b p; z -df p.$S",
    "z -d missing.$S p.$S",
    "z -d a",
    "z -d a p.$S",
    "z -dc a",
    "z -d < a",
    "z -cdf a p.$S b",
    "z -df < a",
    "z -d bad.$S",
    "z -d cut.$S",
    "cat p.$S bad.$S > two.$S; z -d two.$S",
    "cat p.$S cut.$S > two.$S; z -d two.$S",
    ": > e.$S; z -d e.$S",
    "mkdir d.$S; z -d d.$S",
    "ln -s p.$S l.$S; z -d l.$S",
    "ln p.$S h.$S; z -d h.$S",
    "cat b >> p.$S; z -dc p.$S",
    "cat b >> p.$S; z -dcq p.$S",
    "z -t p.$S q.$S",
    "z --test < p.$S",
    "z -tv p.$S",
    "z -t bad.$S",
    "z -t cut.$S p.$S",
    "z -t a",
    "z -t missing",
    "z -tc p.$S",
    "unz p.$S",
    "unz -k p.$S",
    "unz -z a",
    "zcat p.$S q.$S",
    "zcat < p.$S",
    "zcat -f a",
    "mkdir d x; mv a b d; tar -I z -cf t d; tar -I z -xf t -C x; rm t; diff -r d x/d",
    "bzip2 a; z -d a.bz2",
    "bzip2 a; mv a.bz2 a.tbz2; z -d a.tbz2",
    "bzip2 a; mv a.bz2 a.tbz; z -d a.tbz",
    "bzip2 a; mv a.bz2 a.bz; z -d a.bz",
]

# Each is listed in docs/commands.md. The script's status is 0 only for bwzip's behaviour.
DIFFERENT = {
    "a bad file stops nothing": "z -d bad.$S p.$S; test -f p",
    "trailing bytes keep the input": "cat b >> p.$S; z -d p.$S && test -f p.$S",
    "trailing bytes spare the mode": "cat b >> p.$S; z -d p.$S; ls -l p | grep ^-rw-r-----",
    "trailing bytes fail a test": "cat b >> p.$S; z -t p.$S; test $? = 2",
    "a failure keeps the old output": "cp a bad; z -df bad.$S; cmp a bad",
    "other data is never copied to a file": "cp a x.$S; z -df x.$S; test $? = 2 -a ! -f x",
    "empty data is copied through": ": > e; z -cdf e",
    "-k reads through a link": "ln -s a l; z -k l",
    "-k accepts hard links": "ln a h; z -k h",
    "-c accepts the suffix": "z -c p.$S > twice",
    "a FIFO is not removed": "mkfifo f; (exec 3> f; sleep 0.3) & z -f f; test -p f",
    "-q hides no error": "z -q p.$S 2>&1 | grep -q suffix",
    "the output is not the input": "ln a a.$S; z -f a; test $? = 1",
    "a mistyped verb stops everything": "z gerp a b; test -f a -a -f b",
    "- is always standard input": "z -c a - < b | z -d > both; cat a b | cmp - both",
    "long options may be cut short": "z --decomp p.$S",
    "help goes to standard output": "z --help | grep -qi usage",
    "the environment sets no flags": "BZIP2=-k z a; test ! -f a",
}

TOOLS = {
    "bz2": (bz2, ["bzip2", "bunzip2", "bzcat"]),
    "bwz": (bwzip, ["main", "bwunzip", "bwzcat"]),
}


@pytest.fixture(scope="module")
def commands(tmp_path_factory):
    root = tmp_path_factory.mktemp("commands")
    for suffix, (_, names) in TOOLS.items():
        (root / suffix).mkdir()
        for alias, name in zip(["z", "unz", "zcat"], names, strict=True):
            entry = f"import sys; from bwzip.cli.main import {name}; sys.exit({name}())"
            words = [name] if suffix == "bz2" else [sys.executable, "-c", entry]
            (root / suffix / alias).write_text(f'#!/bin/sh\nexec {shlex.join(words)} "$@"\n')
            (root / suffix / alias).chmod(0o755)
    return root


def play(script, suffix, commands, tmp_path):
    """The status, the output, whether anything was said, and the files that are left."""
    packed = TOOLS[suffix][0].compress(TEXT)
    middle = len(packed) // 2
    files = {
        "a": TEXT,
        "b": b"another file\n",
        f"p.{suffix}": packed,
        f"q.{suffix}": TOOLS[suffix][0].compress(b"no final newline"),
        f"bad.{suffix}": packed[:middle] + bytes([packed[middle] ^ 1]) + packed[middle + 1 :],
        f"cut.{suffix}": packed[:middle],
    }
    place = tmp_path / suffix
    place.mkdir()
    for name, data in files.items():
        (place / name).write_bytes(data)
        (place / name).chmod(0o640)
        os.utime(place / name, (1e9, 1e9))
    path = f"{commands / suffix}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        script,
        shell=True,
        cwd=place,
        env={**ENVIRONMENT, "PATH": path, "S": suffix},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=60,
    )
    left = {str(each.relative_to(place)).replace("bwz", "bz2"): each for each in place.rglob("*")}
    return done.returncode, done.stdout, bool(done.stderr), {n: look(p) for n, p in left.items()}


def look(path):
    status = path.lstat()
    if not stat.S_ISREG(status.st_mode):
        return status.st_mode
    data = path.read_bytes()
    if data.startswith((b"BZh", b"\x89BWZ")):
        try:
            data = ("packed", unpack_strictly(data))
        except (OSError, EOFError):
            data = "damaged"
    return status.st_mode, status.st_mtime == 1e9, data


def unpack_strictly(data):
    text = b""
    while data:
        decoder = bz2.BZ2Decompressor() if data[:1] == b"B" else bwzip.BWZDecompressor()
        text += decoder.decompress(data)
        if not decoder.eof:
            raise EOFError
        data = decoder.unused_data
    return text


@pytest.mark.parametrize("script", SAME)
def test_same(script, commands, tmp_path):
    assert play(script, "bwz", commands, tmp_path) == play(script, "bz2", commands, tmp_path)


@pytest.mark.parametrize("difference", DIFFERENT)
def test_different_on_purpose(difference, commands, tmp_path):
    assert play(DIFFERENT[difference], "bwz", commands, tmp_path)[0] == 0
    assert play(DIFFERENT[difference], "bz2", commands, tmp_path)[0] != 0
