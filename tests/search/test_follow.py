"""--follow prints every line once. BWZIP_FOLLOW_SEEDS says how many seeded histories to try."""

import gzip
import os
import random
import select
import shutil
import subprocess
import sys
import time
from itertools import count, pairwise
from pathlib import Path

import pytest

import bwzip
from bwzip.cli import main
from bwzip.cli.search import follow as follow_module
from bwzip.files.watch import Watch
from bwzip.inputs.follow import names
from bwzip.inputs.follow.growing import GrowingFile
from tests.cli.support import COMMAND, ENVIRONMENT, needs

SEEDS = int(os.environ.get("BWZIP_FOLLOW_SEEDS", "3"))
NAMES = pytest.mark.parametrize("name", ["app.log", "app.log.bwz"])
needs_inotify = pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells of changes")


def append(name, text, **settings):
    with open(name, "ab") as file:
        file.write(bwzip.compress(text, **settings) if ".bwz" in str(name) else text)


@pytest.fixture
def follow(cli, monkeypatch, capfdbinary):
    """Runs a command, with a step in place of each wait. Gives what each look has printed."""

    def run(words, *steps):
        remaining, printed, errors = iter(steps), [], []

        def collect():
            out, err = capfdbinary.readouterr()
            printed.append(out)
            errors.append(err.decode())

        def wait(*_):
            collect()
            if (step := next(remaining, None)) is None:
                raise KeyboardInterrupt
            step()

        monkeypatch.setattr(Watch, "wait", wait)
        try:
            run.status = main.run([words[0], "--follow", *words[1:]])
            collect()
        except KeyboardInterrupt:
            run.status = None
        run.err = "".join(errors)
        return printed

    monkeypatch.setattr(follow_module, "_allow_many_files", lambda: None)
    return run


def adding(name, text):
    return lambda: append(name, text)


def nothing():
    pass


class History:
    """Does to a log what its writer, logrotate and convert do."""

    def __init__(self, name, seed):
        self.name, self.rng, self.numbers = name, random.Random(seed), count()
        self.lines = []
        self.write()

    def write(self):
        size = self.rng.choice([1, 1, 3, 40])
        lines = [b"line %d %s\n" % (next(self.numbers), b"x" * size) for _ in range(size)]
        append(self.name, b"".join(lines), block_size=self.rng.choice([150, 1 << 20]))
        self.lines += lines

    def spare_name(self):
        return f"{self.name}.{next(self.numbers)}"

    def rotate(self):
        os.rename(self.name, self.spare_name())
        Path(self.name).touch()

    def truncate(self):
        os.truncate(self.name, 0)

    def copy_and_truncate(self):
        shutil.copy(self.name, self.spare_name())
        self.truncate()

    def convert(self):
        if ".bwz" in self.name:
            assert main.run(["convert", self.name]) == 0
        else:  # as rsync and editors replace a file
            shutil.copy(self.name, ".bwzip-copy.tmp")
            os.rename(".bwzip-copy.tmp", self.name)

    def change(self):
        """It ends with an append. Only a truncation that comes first has no line to take away."""
        first = self.rng.choice([nothing, self.truncate, self.copy_and_truncate, self.rotate])
        self.rng.choice([first, self.convert])()
        self.write()


def check_every_line_once(follow, history, in_folder, steps):
    """The log's folder is named after its seed. One file's lines must also come in order."""
    folder = os.path.dirname(history.name)
    words = ["grep", "-h", "line", *(["-r", folder] if in_folder else [history.name])]
    printed = b"".join(follow(words, *steps)).splitlines(True)
    assert sorted(printed) == sorted(history.lines) and follow.err == "", folder
    assert in_folder or printed == history.lines, folder


@NAMES
@pytest.mark.parametrize("in_folder", [False, True])
def test_seeded_histories(follow, name, in_folder):
    for seed in range(SEEDS):
        os.mkdir(folder := f"{seed}")
        history = History(f"{folder}/{name}", seed)

        def burst(history=history):
            """All of this happens between two looks."""
            history.change()
            for _ in range(history.rng.randrange(4) if sys.platform == "linux" else 0):
                history.rng.choice([history.rotate, history.convert])()
                history.write()

        check_every_line_once(follow, history, in_folder, [burst] * 25)


@NAMES
def test_a_real_process_through_200_changes(cli, name):
    history, delays = History(name, 1), []
    command = [*COMMAND, "cat", "--follow", name]
    with subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0, env=ENVIRONMENT) as process:
        try:
            printed = b""
            for _ in range(201):
                written_at, right = time.monotonic(), b"".join(history.lines)
                while len(printed) < len(right) and select.select([process.stdout], [], [], 60)[0]:
                    printed += process.stdout.read(1 << 16) or b"(ended)"
                assert printed == right
                delays.append(time.monotonic() - written_at)
                history.change()
            process.stdout.close()
            assert process.wait(60) == -13  # It ends when its reader has gone.
        finally:
            process.kill()
    print(f"the longest delay of a new line: {max(delays[1:]):.3f} s")


@needs("grep")
@NAMES
@pytest.mark.parametrize("flags", ["-n", "-nb", "-v", "-o", "-nC2", "-B3", "-A1", "-Hiw", "-m9"])
def test_the_output_is_that_of_grep_on_the_finished_file(follow, name, flags):
    for seed in range(4):
        rng = random.Random(seed)
        text = b"".join(b"%s %d\n" % (rng.choice([b"hit", *[b"miss"] * 5]), n) for n in range(90))
        cuts = sorted(rng.sample(range(len(text)), 12))
        cuts[0] = text.find(b"\n", 200) + 1 if seed % 2 else cuts[0]
        cuts = [cuts[0], *(cut for cut in cuts if cut > cuts[0]), len(text)]
        Path(name).unlink(missing_ok=True)
        append(name, text[: cuts[0]], block_size=64)
        steps = [adding(name, text[a:b]) for a, b in pairwise(cuts)]
        printed = b"".join(follow(["grep", flags, "hit", name], *steps))
        right = subprocess.check_output(["grep", flags, f"--label={name}", "hit"], input=text)
        assert printed == right, seed


@NAMES
@pytest.mark.parametrize(("last", "first"), [("0", b""), ("2", b"2:b\n3:c\n")])
@pytest.mark.parametrize("unended", [b"", b"d"])
def test_last_limits_only_the_start(follow, name, last, first, unended):
    append(name, b"a\nb\nc\n" + unended)
    step = adding(name, b"d\ne\nf\n".removeprefix(unended))
    assert follow(["cat", "-n", "--last", last, name], step) == [first, b"4:d\n5:e\n6:f\n"]


@NAMES
def test_a_new_line_has_old_lines_for_context(follow, name):
    append(name, b"a\nb\nc\n")
    words = ["grep", "-B2", "--last=0", "hit", name]
    assert follow(words, adding(name, b"hit\n")) == [b"", b"b\nc\nhit\n"]


@NAMES
def test_a_line_takes_its_time_from_an_earlier_lot(follow, name):
    append(name, b"2026-03-01 09:00:00 old\n")
    lots = [b"  old trace\n", b"2026-03-01 11:00:00 new\n", b"  new trace\n"]
    printed = follow(["cat", "--since=2026-03-01 10:00", name], *(adding(name, x) for x in lots))
    assert (printed, follow.err) == ([b"", b"", *lots[1:]], "")


@NAMES
def test_old_lines_do_not_use_up_a_limit(follow, name):
    lines = [b"2026-03-01 11:00:0%d hit\n" % second for second in range(4)]
    append(name, lines[0])
    steps = adding(name, lines[1]), adding(name, lines[2] + lines[3])
    assert follow(["grep", "-m3", "--since=2026-03-01", "hit", name], *steps) == lines[:3]
    assert follow.status == 0


@NAMES
def test_utf16_that_comes_in_odd_portions(follow, name):
    data = "\ufeffone \u0a00\u0100\ntwo\nthree\n".encode("utf-16-le")
    append(name, data[:21])
    steps = [adding(name, data[at : at + 3]) for at in range(21, len(data), 3)]
    printed = b"".join(follow(["cat", "-n", name], *steps))
    assert printed.decode() == "1:one \u0a00\u0100\n2:two\n3:three\n"


@pytest.mark.parametrize(("flag", "out"), [("-q", b""), ("-l", b"a\n"), ("-m1", b"hit\n")])
def test_it_ends_when_it_has_its_answer(follow, flag, out):
    append("a", b"miss\n")
    printed = follow(["grep", flag, "hit", "a"], adding("a", b"hit\nhit\n"), nothing)
    assert (follow.status, printed) == (0, [b"", out])


def test_a_stream_that_comes_byte_by_byte(follow):
    data = bwzip.compress(b"one\n") + bwzip.compress(b"two\nthree\n", block_size=5)
    Path("a").touch()
    steps = [adding("a", data[at : at + 1]) for at in range(len(data))]
    assert (b"".join(follow(["cat", "a"], *steps)), follow.err) == (b"one\ntwo\nthree\n", "")


def test_a_tear_is_named_and_passed(follow):
    Path("a").write_bytes(bwzip.compress(b"one\n") + bwzip.compress(os.urandom(999))[:200])
    printed = follow(["cat", "a"], adding("a", bwzip.compress(b"two\n")), nothing)
    assert printed == [b"one\n", b"two\n", b""] and follow.err.count("cut short") == 1


def test_a_rotated_file_is_read_while_its_writer_stays(follow, monkeypatch):
    append("a", b"one\n")
    steps = [
        lambda: os.rename("a", "b"),
        adding("b", b"two\nunended"),
        adding("a", b"three\n"),
        lambda: monkeypatch.setattr(names, "_MOVED_ON_SECONDS", 0),
    ]
    assert follow(["grep", "", "a"], *steps) == [b"one\n", b"", b"two\n", b"three\n", b"unended\n"]
    assert follow.err == ""


@NAMES
@pytest.mark.parametrize("how", ["rename", "unlink", "truncate"])
def test_a_new_file_with_the_same_text_is_new(follow, name, how):
    def start_again():
        arguments = {"rename": ["elsewhere"], "unlink": [], "truncate": [0]}[how]
        getattr(os, how)(name, *arguments)

    append(name, b"tick\n")
    printed = follow(["cat", name], start_again, adding(name, b"tick\n"))
    assert printed == [b"tick\n", b"", b"tick\n"]


@NAMES
@pytest.mark.parametrize("other_links", [0, 1])
def test_a_look_in_the_middle_of_a_replacement(follow, monkeypatch, name, other_links):
    """Linux lowers the old file's count of links before the name leads to the new file."""
    history, real_stat = History(name, 0), os.stat
    for link in range(other_links):
        os.link(name, f"link{link}")

    def stat_during_rename(path, **options):
        status = real_stat(path, **options)
        fields = {field: getattr(status, field) for field in ("st_mtime", "st_mtime_ns")}
        return os.stat_result((*status[:3], status.st_nlink - 1, *status[4:]), fields)

    def finish():
        monkeypatch.setattr(os, "stat", real_stat)
        shutil.copy(name, "draft")
        os.rename("draft", name)
        history.write()

    steps = lambda: monkeypatch.setattr(os, "stat", stat_during_rename), finish
    assert b"".join(follow(["cat", name], *steps)) == b"".join(history.lines)


@NAMES
@needs_inotify
def test_a_file_made_anew_just_after_the_listing_is_new(follow, monkeypatch, name):
    real_read = Watch.read

    def read_after_a_change(watch, changes):
        monkeypatch.setattr(Watch, "read", real_read)
        os.unlink(name)
        append(name, b"tick\n")
        return real_read(watch, changes)

    append(name, b"tick\n")
    steps = lambda: monkeypatch.setattr(Watch, "read", read_after_a_change), nothing
    assert b"".join(follow(["cat", name], *steps)) == b"tick\ntick\n"


@NAMES
@needs_inotify
@pytest.mark.parametrize("in_folder", [False, True])
def test_seeded_changes_in_the_middle_of_looks(follow, monkeypatch, name, in_folder):
    real_read = Watch.read
    for seed in range(SEEDS):
        os.mkdir(folder := f"{seed}")
        history = History(f"{folder}/{name}", seed)

        def perhaps_change(history=history):
            while history.rng.random() < 0.3:
                history.rng.choice([history.rotate, history.convert])()
                history.write()

        def read_between_changes(watch, changes, perhaps_change=perhaps_change):
            perhaps_change()
            touched = real_read(watch, changes)
            perhaps_change()
            return touched

        def read_with(read):
            return lambda: monkeypatch.setattr(Watch, "read", read)

        steps = [read_with(read_between_changes), *[history.write] * 25, read_with(real_read)]
        check_every_line_once(follow, history, in_folder, steps)


def test_lines_that_copytruncate_takes_away_are_read_from_the_copy(follow):
    def rotate():
        append("a.log", b"two\n")
        shutil.copy("a.log", "a.log.1")
        Path("a.log").write_bytes(bytes(8) + b"three, from a writer that does not append\n")

    append("a.log", b"one\n")
    assert follow(["grep", "-o", "^[a-z]*", "a.log"], rotate) == [b"one\n", b"two\nthree\n"]


@NAMES
@pytest.mark.parametrize("in_folder", [False, True])
@pytest.mark.parametrize("new_lines", [0, 300])
def test_copytruncate_before_any_read_of_a_look(follow, monkeypatch, name, in_folder, new_lines):
    real_pread, new = os.pread, b"".join(b"%d\n" % n**9 for n in range(new_lines))
    for turn in range(40):
        os.mkdir(folder := f"{turn}")
        path, reads = f"{folder}/{name}", count()

        def pread(*arguments, turn=turn, path=path, reads=reads):
            if next(reads) == turn:
                append(path, b"three\n")
                shutil.copy(path, f"{path}.1")
                os.truncate(path, 0)
                if new:
                    append(path, new)
            return real_pread(*arguments)

        def start(path=path, pread=pread):
            append(path, b"two\n")
            monkeypatch.setattr(os, "pread", pread)

        append(path, b"one\n")
        words = ["grep", "-h", "", *(["-r", folder] if in_folder else [path])]
        printed = b"".join(follow(words, start, *[nothing] * 40, adding(path, b"end\n")))
        monkeypatch.setattr(os, "pread", real_pread)
        assert (printed, follow.err) == (b"one\ntwo\nthree\n" + new + b"end\n", ""), turn


@pytest.mark.parametrize("has_caught_up", [False, True])
def test_a_copy_that_overtakes_the_reading_of_its_original(follow, monkeypatch, has_caught_up):
    real_refresh = GrowingFile.refresh

    def refresh(file, is_final=False):
        if os.path.samestat(os.fstat(file.descriptor), os.stat("logs/a.log.1")):
            monkeypatch.setattr(GrowingFile, "refresh", real_refresh)
            append("logs/a.log", b"two\n")
            Path("logs/a.log.1").write_bytes(b"one\ntwo\n")
        real_refresh(file, is_final)

    os.mkdir("logs")
    append("logs/a.log", b"one\n")
    monkeypatch.setattr(names, "_COPYING_SECONDS", 600)
    steps = [
        adding("logs/a.log.1", b"one\n" * has_caught_up),
        lambda: monkeypatch.setattr(GrowingFile, "refresh", refresh),
        nothing,
    ]
    assert b"".join(follow(["grep", "-rh", "", "logs"], *steps)) == b"one\ntwo\n"


def test_a_finished_copy_may_grow_by_itself(follow, monkeypatch):
    os.mkdir("logs")
    append("logs/a.log", b"one\n")
    monkeypatch.setattr(names, "_COPYING_SECONDS", 0)
    steps = [
        adding("logs/a.log.1", b"one\n"),
        adding("logs/a.log", b"a longer line\n"),
        adding("logs/a.log.1", b"two\n"),
    ]
    assert b"".join(follow(["grep", "-rh", "", "logs"], *steps)) == b"one\na longer line\ntwo\n"


def test_a_folder_in_which_logs_are_packed(follow):
    os.mkdir("logs")
    steps = [
        adding("logs/a.log", b"one\n"),
        lambda: (os.rename("logs/a.log", "logs/a.log.1"), main.run(["logs/a.log.1"])),
        adding("logs/a.log", b"two\n"),
        lambda: Path("logs/a.log.2.gz").write_bytes(gzip.compress(b"two\n")),
        adding("logs/b.log", b"two\n"),
    ]
    printed = b"".join(follow(["grep", "-r", "", "logs"], *steps))
    assert (printed, follow.err) == (b"logs/a.log:one\nlogs/a.log:two\nlogs/b.log:two\n", "")


def test_a_missing_file_is_awaited_beside_others(follow):
    append("a", b"one\n")
    assert follow(["cat", "a", "b"], nothing, adding("b", b"two\n")) == [b"one\n", b"", b"two\n"]
    assert follow.err == "bwzip: b: No such file or directory\n"


@pytest.mark.parametrize("name", ["absent", "a.gz", "a.tar.bwz", "text.bwz", ".", "file:///a"])
def test_what_cannot_be_followed_is_named(follow, cli, name):
    Path("a.gz").write_bytes(gzip.compress(b"line\n"))
    Path("text.bwz").write_bytes(b"line\n")
    cli("archive", "add", "a.tar.bwz", "a.gz")
    assert follow(["grep", "line", name]) == [b""]
    assert follow.status == 2 and follow.err.startswith(f"bwzip: {name}: ")


@pytest.mark.parametrize(
    "flag",
    "-c -L --top --records --members --scheduler=x --merge --histogram=1m --count-by=a".split(),
)
def test_flags_that_need_an_end_are_refused(cli, flag):
    status, _, err = cli("grep", "--follow", flag, "line", "a")
    assert status == 2 and "--follow cannot be used with" in err
