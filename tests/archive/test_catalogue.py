import random
import struct
import zlib
from pathlib import Path

import pytest

import bwzip
from bwzip.archive.catalogue import pages, tables
from bwzip.archive.catalogue.entries import FILE, Entry, key_of
from bwzip.archive.catalogue.survey import Survey
from bwzip.container import frames
from bwzip.container.blocks import skippable_block
from bwzip.container.writer import FrameWriter
from bwzip.files.local import BufferSource
from bwzip.kernels import codec
from tests.archive.support import layout_of, names, write_files

NAME = "a.tar.bwz"
FILES = {f"{folder}/{number}": b"x\n" for folder in ("a", "a.b", "a0", "z") for number in range(9)}


@pytest.fixture
def archive():
    write_files("in", FILES)
    archive = bwzip.Archive(NAME)
    archive.add(".", directory="in")
    return archive


def rewrite_catalogue(change):
    """Pass each catalogue frame through `change`, with every checksum made good."""
    source, layout = BufferSource(Path(NAME).read_bytes()), layout_of(NAME)
    with open(NAME, "wb") as file:
        writer = FrameWriter(file.write, layout.headers[0])
        for block in layout.blocks:
            writer.add(block.read(source))
        for frame in layout.skippable:
            writer.add(skippable_block(frames.CATALOGUE, change(frame.read(source).body)))
        writer.finish()


def with_columns(change):
    def change_body(body):
        columns = change(zlib.decompress(body[10:], -15))
        return body[:6] + struct.pack("<I", len(columns)) + zlib.compress(columns, wbits=-15)

    return change_body


def test_a_table_is_laid_out_as_documented():
    rows = [(1, b"a", 0, -1), (0x0302, b"", 0, 0)]
    body = tables.pack_table(tables.PAGE, "nsnn", rows)
    columns = b"\0\4\0\0\0\1\2\0\3" + b"\1\3\0\0\0a\0\0" + b"\3\x10\0\0\0" + b"\xff\0" * 8
    assert body[:10] == struct.pack("<BBII", 1, 0, 2, len(columns))
    assert zlib.decompress(body[10:], -15) == columns
    assert list(zip(*tables.parse_table(tables.PAGE, "nsnn", body), strict=True)) == rows


def test_one_name_parses_few_pages(archive, monkeypatch):
    parsed, parse = [], pages.parse_page
    monkeypatch.setattr(pages, "parse_page", lambda *given: parsed.append(1) or parse(*given))
    archive.extract("z/4", directory="out")
    assert len(parsed) == 1


@pytest.mark.parametrize("folder", ["a", "a.b", "a0", "z"])
def test_a_folder_is_found_on_all_its_pages(archive, folder):
    archive.remove(folder)
    assert {name for name in names(NAME) if "/" in name} == {
        name for name in FILES if not name.startswith(folder + "/")
    }


def test_names_that_differ_only_past_the_bounds_of_the_summary():
    files = {f"{'d' * 200}/{'e' * 200}/{number}": b"%d" % number for number in range(12)}
    write_files("in", files)
    archive = bwzip.Archive(NAME)
    archive.add(".", directory="in")
    assert {name: archive.open(name).read() for name in files} == files
    archive.remove(f"{'d' * 200}/{'e' * 200}")
    assert names(NAME) == ["d" * 200]


@pytest.mark.parametrize(
    ("change", "decodes"),
    [
        (lambda body: b"\2" + body[1:], True),
        (with_columns(lambda columns: columns + b"\x7f\1\0\0\0?"), True),
        (with_columns(lambda columns: columns + b"\x80\1\0\0\0?"), False),
    ],
    ids=["version", "required column", "optional column"],
)
def test_a_later_catalogue_is_no_obstacle(archive, coded, change, decodes):
    expected = archive.members()
    rewrite_catalogue(change)
    coded.clear()
    assert bwzip.Archive(NAME).members() == expected
    assert bool(coded) == decodes


def test_a_garbled_catalogue_with_good_checksums_never_crashes(archive, command):
    whole, rng = Path(NAME).read_bytes(), random.Random(1)

    def garble(columns):
        changed = bytearray(columns)
        if rng.random() < 0.2:
            changed[rng.randrange(len(changed))] = rng.choice([0, 1, 255, rng.randrange(256)])
        return bytes(changed)

    for _ in range(60):
        Path(NAME).write_bytes(whole)
        rewrite_catalogue(with_columns(garble))
        for words in (["list", "-v", NAME], ["extract", "-c", NAME]):
            assert command("archive", *words)[0] in (0, 1, 2)


@pytest.mark.parametrize(
    ("name", "key"),
    [
        (b"a/b", b"a/b"),
        (b"./a//b/", b"a/b"),
        (b"/a/./b", b"a/b"),
        (b".", b""),
        (b"../.a", b"../.a"),
    ],
)
def test_keys(name, key):
    assert key_of(name) == key


def test_a_survey_does_not_depend_on_how_the_data_is_split():
    rng = random.Random(2)
    atoms = [b"a", b"\n", b"\r", b"\0", "é".encode(), "€".encode(), "😀".encode(), b"\xe2\x82"]
    for _ in range(2000):
        mark = rng.choice([b"", b"", b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"])
        data = mark + b"".join(rng.choices(atoms, k=rng.randint(1, 6)))
        survey, entry, step = Survey(), Entry(FILE), rng.randint(1, 5)
        for at in range(0, len(data), step):
            survey.add(memoryview(data)[at : at + step])
        survey.describe(entry)
        assert (entry.flags & 127, entry.newlines, entry.first_nul) == codec.survey(data)[1:]
