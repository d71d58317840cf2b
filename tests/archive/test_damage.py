import os
import random
import shutil
from pathlib import Path

import pytest

import bwzip
from bwzip.container import frames
from tests.archive import support
from tests.archive.support import contents, flip_byte, layout_of, prose, write_files

NAME = "a.tar.bwz"
FILES = {f"logs/{day:02}{'-long' * 30 * (day % 2)}": prose(day, 60) for day in range(30)}


@pytest.fixture(autouse=True)
def _archive(_in_a_scratch_folder, _tiny_pages):
    write_files("in", FILES)
    bwzip.Archive(NAME, block_size=8192).add("logs", directory="in")


def damage_block(number):
    """Returns the files whose data lies in other blocks, and those whose header and padding do."""
    tar = bwzip.decompress(Path(NAME).read_bytes())
    block = layout_of(NAME).blocks[number]
    flip_byte(NAME, block.body_offset + block.facts.body_size // 2)
    lost = range(block.text_offset, block.text_offset + block.facts.text_size)

    def clear_of_loss(header, record):
        return {
            name: data
            for name, data in FILES.items()
            if (start := tar.index(data)) - header >= lost.stop
            or start + len(data) + -len(data) % record <= lost.start
        }

    return clear_of_loss(0, 1), clear_of_loss(1536, 512)


def test_a_damaged_block_costs_only_its_members(command):
    intact, _ = damage_block(5)
    status, _, errors = command("archive", "extract", "-C", "out", NAME)
    assert (status, contents("out")) == (2, intact)
    assert [line.split(": ")[1] for line in errors.splitlines()] == sorted(FILES.keys() - intact)


def test_force_does_not_trade_a_good_file_for_a_damaged_member(command):
    damage_block(5)
    assert command("archive", "extract", "-f", "-C", "in", NAME)[0] == 2
    assert contents("in") == FILES


@pytest.mark.parametrize("number", [0, 5, -1])
@pytest.mark.parametrize("with_catalogue", [True, False])
def test_after_recover_the_intact_members_come_out(command, number, with_catalogue):
    intact, with_headers = damage_block(number)
    if not with_catalogue:
        os.truncate(NAME, layout_of(NAME).skippable[0].body_offset)
    command("recover", NAME, "-o", "saved.tar.bwz")
    status, _, _ = command("archive", "extract", "-C", "out", "saved.tar.bwz")
    found = contents("out")
    assert status == (0 if with_catalogue and found == FILES else 2)
    assert (intact if with_catalogue else with_headers).items() <= found.items() <= intact.items()
    assert command("archive", "remove", "saved.tar.bwz", min(found))[0] == 2


def test_a_damaged_archive_is_not_rewritten(command):
    damage_block(5)
    before = Path(NAME).read_bytes()
    assert command("archive", "remove", NAME, "logs/28")[0] == 2
    assert Path(NAME).read_bytes() == before


@pytest.mark.parametrize("frame", [2, -1])
def test_the_headers_stand_in_for_a_damaged_catalogue_and_add_mends_it(command, frame):
    listing = command("archive", "list", "-v", NAME)[1]
    flip_byte(NAME, layout_of(NAME).skippable[frame].body_offset + 20)
    status, output, errors = command("archive", "list", "-v", NAME)
    assert (status, output) == (2, listing)
    assert "damaged catalogue" in errors
    assert command("archive", "add", NAME)[0] == 0
    support.assert_catalogue_is_true(NAME)


def test_a_cut_file_gives_its_first_members_and_an_error(command):
    whole = Path(NAME).read_bytes()
    for block in layout_of(NAME).blocks[3::4]:
        Path(NAME).write_bytes(whole[: block.body_offset - frames.ENVELOPE_SIZE])
        status, _, errors = command("archive", "extract", "-f", "-C", "out", NAME)
        assert (status, errors) == (2, f"bwzip: {NAME}: the file is cut short\n")
        assert contents("out")
        assert contents("out").items() < FILES.items()


def test_no_flipped_bit_gives_a_wrong_file(command):
    whole, rng = Path(NAME).read_bytes(), random.Random(6)
    for _ in range(40):
        Path(NAME).write_bytes(whole)
        flip_byte(NAME, rng.randrange(len(whole)))
        shutil.rmtree("out", ignore_errors=True)
        status, _, _ = command("archive", "extract", "-C", "out", NAME)
        assert contents("out").items() <= FILES.items()
        assert status == 2 or (status, contents("out")) == (0, FILES)


def grep_lines(files):
    lines = ((name, data.splitlines()) for name, data in files.items())
    return {
        b"%s:%s:%d:%s" % (NAME.encode(), name.encode(), number, line)
        for name, numbered in lines
        for number, line in enumerate(numbered, 1)
        if b"alpha" in line
    }


@pytest.mark.parametrize("harm", ["block", "catalogue", "cut", "block and cut"])
def test_grep_prints_the_hits_of_intact_blocks_and_names_the_damage(command, harm):
    layout, intact = layout_of(NAME), FILES
    if "block" in harm:
        intact = damage_block(5)[1]
    if harm == "catalogue":
        flip_byte(NAME, layout.skippable[2].body_offset + 20)
    if "cut" in harm:
        os.truncate(NAME, layout.blocks[-2].body_offset)
        intact = {name: data for name, data in intact.items() if name < "logs/22"}
    status, output, errors = command("grep", "--strategy=scan", "-n", "alpha", NAME)
    assert grep_lines(intact) <= set(output.splitlines()) <= grep_lines(FILES)
    assert (status, errors[:7]) == (2, "bwzip: ")


def test_grep_does_not_call_a_damaged_member_free_of_matches(command):
    intact, _ = damage_block(5)
    status, output, _ = command("grep", "--strategy=scan", "-L", "absent", NAME)
    assert (status, output.decode().split()) == (2, [f"{NAME}:{name}" for name in intact])


def test_grep_searches_the_member_that_the_file_is_cut_in(command):
    write_files(".", {"big": prose(1, 2000)})
    os.remove(NAME)
    bwzip.Archive(NAME, block_size=8192).add("big")
    os.truncate(NAME, layout_of(NAME).blocks[3].body_offset)
    status, output, _ = command("grep", "-n", "alpha", NAME)
    assert status == 2
    assert grep_lines({"big": prose(1, 500)}) < set(output.splitlines())
    assert set(output.splitlines()) < grep_lines({"big": prose(1, 2000)})


def test_trailing_bytes_earn_a_warning_and_bar_changes(command):
    with open(NAME, "ab") as file:
        file.write(b"a note that somebody appended")
    status, output, errors = command("archive", "list", NAME)
    assert (status, output.count(b"\n"), "trailing" in errors) == (0, 31, True)
    assert command("archive", "remove", NAME, "logs/00")[0] == 2
