import errno
import itertools
import os
import shutil
import stat
import subprocess
import threading
from pathlib import Path

import pytest

import bwzip
from bwzip.archive.edit import append
from bwzip.container import frames
from bwzip.files import replace
from tests.archive import support
from tests.archive.support import contents, layout_of, names, prose, write_files

BLOCK_SIZE = 8192
NAME = "a.tar.bwz"


@pytest.fixture
def logs():
    write_files("logs", {f"{day:02}": prose(day, 100) for day in range(40)})
    archive = bwzip.Archive(NAME, block_size=BLOCK_SIZE)
    archive.add("logs")
    return archive


def extracted(archive):
    shutil.rmtree("out", ignore_errors=True)
    archive.extract(directory="out")
    support.assert_catalogue_is_true(NAME)
    return contents("out")


def before_reading(monkeypatch, name, act):
    """Do something to a file after its folder has been listed."""
    open_regular = append._open_regular

    def interfere(path):
        if path == name:
            act()
        return open_regular(path)

    monkeypatch.setattr(append, "_open_regular", interfere)


def while_reading(monkeypatch, name, act):
    read_pieces = append._read_portions

    def interfere(descriptor, size, path):
        for number, piece in enumerate(read_pieces(descriptor, size, path)):
            if path == name and number == 0:
                act()
            yield piece

    monkeypatch.setattr(append, "_PORTION_SIZE", 1000)
    monkeypatch.setattr(append, "_read_portions", interfere)


def test_adding_a_name_again_replaces_it_and_the_old_data_is_gone(logs):
    write_files("logs", {"07": b"new\n"})
    logs.add("./logs//07")
    assert names(NAME).count("logs/07") == 1
    assert extracted(logs)["logs/07"] == b"new\n"
    assert prose(7, 100) not in bwzip.decompress(Path(NAME).read_bytes())


def test_adding_a_folder_again_keeps_members_that_left_the_disk(logs):
    os.remove("logs/00")
    logs.add("logs")
    assert len(extracted(logs)) == 40


def test_a_file_and_a_folder_replace_each_other(logs, command):
    shutil.rmtree("logs")
    write_files(".", {"logs": b"a file now\n"})
    status, _, errors = command("archive", "add", NAME, "logs")
    assert (status, names(NAME)) == (0, ["logs"])
    assert "logs/39: removed" in errors
    os.remove("logs")
    write_files(".", {"logs/deep/x": b"x"})
    logs.add("logs/deep/x")
    assert extracted(logs) == {"logs/deep/x": b"x"}


def test_a_path_through_a_link_that_is_added_too_is_refused():
    write_files("real", {"x": b"x"})
    os.symlink("real", "link")
    problems = []
    bwzip.Archive(NAME).add("link/x", "link", on_error=problems.append)
    assert ([problem.filename for problem in problems], names(NAME)) == (["link/x"], ["link"])


@pytest.mark.parametrize("order", list(itertools.permutations("abc")))
@pytest.mark.parametrize("replacing", [False, True])
def test_the_other_names_of_a_hard_link_stay_whole(order, replacing):
    data = prose(1, 300)
    write_files("in", {"a": data})
    for name in "bc":
        os.link("in/a", f"in/{name}")
    archive = bwzip.Archive(NAME, block_size=2048)
    archive.add(".", directory="in")
    for name in order:
        os.remove(f"in/{name}")
        if replacing:
            write_files("in", {name: name.encode()})
            archive.add(name, directory="in")
        else:
            archive.remove(name)
        os.makedirs("out", exist_ok=True)
        if archive.members():
            extracted(archive)
            assert support.describe("out") == support.describe("in")
    assert data not in bwzip.decompress(Path(NAME).read_bytes())


def test_untouched_blocks_are_neither_decoded_nor_coded(logs, coded):
    assert len(layout_of(NAME).blocks) > 20
    write_files(".", {"new": b"new\n"})
    for change in (lambda: logs.remove("logs/20"), lambda: logs.add("new")):
        coded.clear()
        change()
        assert 1 <= coded.count("sort") <= 2
        assert coded.count("decode") <= 3


def test_the_data_of_a_large_hard_link_is_handed_on_without_recoding(coded):
    write_files("in", {"a": prose(1, 4000)})
    os.link("in/a", "in/b")
    archive = bwzip.Archive(NAME, block_size=4096)
    archive.add("a", "b", directory="in")
    coded.clear()
    archive.remove("a")
    assert coded.count("sort") <= 3
    assert extracted(archive) == {"b": prose(1, 4000)}


def test_small_additions_and_removals_leave_no_litter_of_blocks_or_pages():
    archive = bwzip.Archive(NAME, block_size=1 << 15)
    for number in range(60):
        write_files(".", {f"f{number}": prose(number, 5)})
        archive.add(f"f{number}")
    layout = layout_of(NAME)
    assert len(layout.blocks) <= layout.text_size // (1 << 15) + 2
    assert len(layout.skippable) <= 60 // 4 + 2
    for number in range(58):
        archive.remove(f"f{number}")
    assert len(layout_of(NAME).blocks) == 1


def test_block_size_and_index_follow_the_archive():
    write_files(".", {"a": prose(1, 900), "b": prose(2, 900)})
    bwzip.Archive(NAME, block_size=BLOCK_SIZE, index=False).add("a")
    bwzip.Archive(NAME).add("b")
    bwzip.Archive(NAME, block_size=512).add("a")
    layout = layout_of(NAME)
    assert layout.headers[0].block_size == BLOCK_SIZE
    assert frames.INDEXED not in {block.facts.kind for block in layout.blocks}


def test_the_mode_of_the_archive_and_a_link_to_it_survive(logs):
    os.chmod(NAME, 0o640)
    os.symlink(NAME, "link")
    bwzip.Archive("link").remove("logs/00")
    assert os.path.islink("link")
    assert stat.S_IMODE(os.stat(NAME).st_mode) == 0o640
    assert "logs/00" not in names(NAME)


def test_an_archive_is_never_added_to_itself(command):
    write_files(".", {"a": b"a"})
    assert command("archive", "add", NAME, ".") == (0, b"", "")
    os.link(NAME, "alias")
    status, _, errors = command("archive", "add", NAME, ".", NAME)
    assert (status, names(NAME)) == (0, ["a"])
    assert "alias: is the archive itself" in errors


def test_writers_at_once_lose_nothing():
    files = {f"{writer}-{turn}": prose(turn, 30) for writer in range(4) for turn in range(5)}
    write_files(".", files)
    start = threading.Barrier(4)

    def write(writer):
        start.wait()
        for turn in range(5):
            bwzip.Archive(NAME).add(f"{writer}-{turn}")

    threads = [threading.Thread(target=write, args=(writer,)) for writer in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert extracted(bwzip.Archive(NAME)) == files


def test_processes_at_once_lose_nothing():
    files = {f"f{number}": prose(number, 300) for number in range(4)}
    write_files(".", files)
    writers = [subprocess.Popen([*support.BWZIP, "archive", "add", "-q", NAME, f]) for f in files]
    assert [writer.wait() for writer in writers] == [0] * 4
    assert extracted(bwzip.Archive(NAME)) == files


def test_losing_the_race_to_create_the_archive_adds_to_the_winner(monkeypatch):
    write_files(".", {"mine": b"1", "theirs": b"2"})
    before_reading(
        monkeypatch, b"mine", lambda: os.path.exists(NAME) or bwzip.Archive(NAME).add("theirs")
    )
    bwzip.Archive(NAME).add("mine")
    assert names(NAME) == ["theirs", "mine"]


def test_a_change_by_another_program_is_not_overwritten(logs, monkeypatch):
    write_files(".", {"new": b"1", "other": b"something else"})
    before_reading(monkeypatch, b"new", lambda: os.replace("other", NAME))
    with pytest.raises(OSError, match="another program"):
        logs.add("new")
    assert Path(NAME).read_bytes() == b"something else"


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_failure_at_any_write_leaves_the_old_archive_and_nothing_else(logs, monkeypatch, failure):
    before, write = Path(NAME).read_bytes(), replace.NamedWriter.write
    for doomed in itertools.count():
        calls = itertools.count()

        def fail_once(file, data, calls=calls, doomed=doomed):
            if next(calls) == doomed:
                raise failure
            return write(file, data)

        monkeypatch.setattr(replace.NamedWriter, "write", fail_once)
        try:
            logs.add("logs/05", on_error=pytest.fail)
            break
        except type(failure):
            assert Path(NAME).read_bytes() == before
            assert sorted(os.listdir()) == [NAME, "logs"]
    assert doomed >= 2


def test_a_file_that_vanishes_is_reported_and_its_old_member_stays(logs, monkeypatch, command):
    write_files("logs", {"04": b"new 4\n", "05": b"new 5\n", "06": b"new 6\n"})
    before_reading(monkeypatch, b"logs/05", lambda: os.remove("logs/05"))
    status, output, errors = command("archive", "add", "-v", NAME, "logs/04", "logs/05", "logs/06")
    assert (status, output) == (1, b"logs/04\nlogs/06\n")
    assert errors == "bwzip: logs/05: No such file or directory\n"
    found = extracted(logs)
    assert [found[f"logs/0{day}"] for day in (4, 5, 6)] == [b"new 4\n", prose(5, 100), b"new 6\n"]


def test_a_file_that_turns_into_a_fifo_does_not_hang(monkeypatch):
    write_files(".", {"a": b"a"})
    before_reading(monkeypatch, b"a", lambda: (os.remove("a"), os.mkfifo("a")))
    with pytest.raises(OSError, match="no longer a regular file"):
        bwzip.Archive(NAME).add("a")
    assert not os.path.exists(NAME)


def test_a_file_that_shrinks_is_left_out_not_padded(monkeypatch, command):
    write_files(".", {"a": b"a", "log": prose(1, 300), "z": b"z"})
    while_reading(monkeypatch, b"log", lambda: os.truncate("log", 1500))
    status, _, errors = command("archive", "add", "--rm", NAME, "a", "log", "z")
    assert (status, sorted(os.listdir())) == (1, [NAME, "log"])
    assert "log: shrank" in errors
    assert extracted(bwzip.Archive(NAME)) == {"a": b"a", "z": b"z"}


def test_a_log_that_grows_is_stored_as_it_was_reported_and_kept(monkeypatch, command):
    write_files(".", {"log": prose(1, 300)})
    while_reading(monkeypatch, b"log", lambda: Path("log").write_bytes(prose(1, 301)))
    status, _, errors = command("archive", "add", "--rm", NAME, "log")
    assert (status, errors) == (1, "bwzip: log: changed while it was being read\n")
    assert Path("log").read_bytes() == prose(1, 301)
    assert extracted(bwzip.Archive(NAME)) == {"log": prose(1, 300)}


def test_without_a_handler_the_first_problem_changes_nothing(logs):
    before = Path(NAME).read_bytes()
    with pytest.raises(FileNotFoundError):
        logs.add("logs/00", "absent")
    with pytest.raises(FileNotFoundError):
        logs.remove("logs/00", "absent")
    assert Path(NAME).read_bytes() == before


@pytest.mark.parametrize("data", [b"precious notes\n" * 50, b"BZh91AY&SY", None])
def test_a_file_that_is_not_an_archive_is_left_alone(command, data):
    data = data or bwzip.compress(prose(1, 100))
    write_files(".", {NAME: data, "a": b"a"})
    status, _, errors = command("archive", "add", NAME, "a")
    assert (status, errors.count("\n"), Path(NAME).read_bytes()) == (2, 1, data)


def test_an_empty_file_becomes_an_archive():
    write_files(".", {NAME: b"", "a": b"a"})
    bwzip.Archive(NAME).add("a")
    assert names(NAME) == ["a"]


def test_a_url_cannot_be_changed():
    with pytest.raises(OSError, match="can only be read"):
        bwzip.Archive("memory://a.tar.bwz").remove("a")
