"""Each block of docs/recipes.md, with the real program."""

import os
import pickle
import re
import shutil
import sys
from pathlib import Path

import pytest

import bwzip
from tests.cli.support import TEXT, needs, shell

PAGE = (Path(__file__).parents[2] / "docs" / "recipes.md").read_text()


def recipe(heading):
    return re.search(rf"## {heading}\n.*?```\w+\n(.*?)```", PAGE, re.DOTALL)[1]


def output_of(script, **options):
    done = shell(script, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("logs").mkdir()
    Path("logs/a.log").write_bytes(TEXT)
    Path("app.log.bwz").write_bytes(bwzip.compress(TEXT))


def test_moving_a_folder():
    done = shell("gzip logs/a.log\n" + recipe("Move a folder to .bwz"))
    assert os.listdir("logs") == ["a.log.bwz"]
    assert b"1 files converted" in done.stderr


@needs("logrotate")
def test_logrotate():
    rules = recipe("logrotate").replace("/usr/local/bin", str(Path(sys.executable).parent))
    Path("rules").write_text(f"{Path.cwd()}/logs/a.log {{\nrotate 2\n{rules}}}\n")
    output_of("chmod 644 rules; chmod 755 logs; logrotate -f -s state rules")
    assert bwzip.decompress(Path("logs/a.log.1.bwz").read_bytes()) == TEXT


def test_a_live_log():
    output_of("server() { cat logs/a.log; }\n" + recipe("A live log"))
    assert bwzip.decompress(Path("server.log.bwz").read_bytes()) == TEXT


@needs("less")
def test_less():
    assert output_of(recipe("less")) == TEXT
    assert output_of("gzip logs/a.log; bwzless -N app.log.bwz logs/a.log.gz") == 2 * TEXT


@needs("less")
def test_less_opens_a_plain_file_itself():
    """Only then can it follow the file. It reads a pipe if the command succeeds."""
    export = recipe("less").splitlines()[0]
    done = shell(f'{export}\ncommand=${{LESSOPEN#||}}; sh -c "${{command/\\%s/logs/a.log}}"')
    assert (done.returncode, done.stdout, done.stderr) == (1, b"", b"")
    assert output_of(f"{export}\ncp app.log.bwz '$a b.bwz'; less logs/a.log ./?a*z") == 2 * TEXT


@needs("file")
def test_file():
    Path("magic").write_text(recipe("file"))
    assert output_of("file -b -m magic app.log.bwz") == b"bwzip compressed data, version 1\n"


@needs("rg")
def test_ripgrep():
    assert output_of(recipe("ripgrep")).count(b"app.log.bwz:") == TEXT.count(b"timeout")


@needs("git")
def test_git():
    change = "git add app.log.bwz; echo newer | bwzip >> app.log.bwz; git diff"
    assert output_of(f"git init -q\n{recipe('git')}{change}").endswith(b"\n+newer\n")


@needs("tar")
def test_tar():
    assert output_of(recipe("tar")) == b"logs/\nlogs/a.log\n"


def test_pandas():
    pytest.importorskip("pandas")
    Path("table.csv.bwz").write_bytes(bwzip.compress(b"a,b\n1,2\n"))
    assert output_of("python", input=f"{recipe('pandas')}print(table.b[0])".encode()) == b"2\n"


def test_registering():
    pytest.importorskip("smart_open")
    script = f"""{recipe("shutil, tarfile and smart_open")}
import smart_open
bwzip.register()
shutil.unpack_archive("saved.tar.bwz", "out")
with tarfile.open("other.tbwz", "w:bwz") as tar:
    tar.add("out/a.log")
with smart_open.open("note.bwz", "w") as file:
    file.write("noted")
print(names, tarfile.open("other.tbwz", "r:bwz").getnames(), smart_open.open("note.bwz").read())
shutil.make_archive("saved", "gztar", "logs")
for name in "saved.tar.bwz", "saved.tar.gz":
    with tarfile.open(name, "r|*") as tar:
        assert [tar.extractfile(each).read() for each in tar if each.isfile()] == [{TEXT!r}]
"""
    assert output_of("python", input=script.encode()) == b"['.', './a.log'] ['out/a.log'] noted\n"
    assert Path("out/a.log").read_bytes() == TEXT
    assert bwzip.decompress(Path("note.bwz").read_bytes()) == b"noted"


@needs("diff", "cmp")
def test_comparing():
    name = "$(touch ran) 'x.gz"
    shutil.copy("app.log.bwz", name)
    Path("app.log").write_bytes(TEXT + b"more\n")
    assert shell('bwzcmp "$N" logs/a.log', env={"N": name}).returncode == 0
    done = shell("bwzdiff -U 0 app.log.bwz")
    assert (done.returncode, done.stdout[:28]) == (1, b"--- app.log.bwz\n+++ app.log\n")
    assert b"EOF on app.log.bwz" in shell("bwzcmp app.log.bwz").stderr
    assert shell("head -c 99 app.log.bwz > cut.bwz; bwzdiff cut.bwz app.log").returncode == 2
    assert not Path("ran").exists()


def test_a_searcher_and_the_errors_can_be_pickled():
    with bwzip.Searcher("app.log.bwz") as searcher, pickle.loads(pickle.dumps(searcher)) as copy:
        assert copy.count("timeout") == TEXT.count(b"timeout")
    archive = bwzip.Archive("a.tar.bwz")
    archive.add("logs")
    with pytest.raises(KeyError) as caught:
        archive.open("absent")
    assert pickle.loads(pickle.dumps(caught.value)).filename == "absent"
    for record in (*archive.members(), next(archive.grep("ok"))):
        assert pickle.loads(pickle.dumps(record)) == record


def test_names_from_a_list():
    output_of("find logs -type f -print0 | bwzip archive add --null --files-from - a.tar.bwz")
    assert output_of("bwzip archive list a.tar.bwz") == b"logs/a.log\n"
    assert b"whatever its name says" in shell("bwzip archive add new.tar.gz logs").stderr
