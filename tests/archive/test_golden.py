"""An archive written by release 1.0. It is never made again: every later release must read it."""

import codecs
import io
import os
import shutil
import struct
import tarfile
import zlib
from pathlib import Path

import pytest

import bwzip
from tests.archive import support

GOLDEN = Path(__file__).parents[1] / "golden" / "archive" / "good-catalogue-1.tar.bwz"
NAME = "a.tar.bwz"
MTIME_NS = 1_700_000_000_123_456_789
LOG = b"".join(b"request %d took %d ms\n" % (number, number * 7 % 100) for number in range(200))
FILES = {
    "top/app.log": LOG,
    "top/empty": b"",
    "top/" + "long-" * 30: b"a long name, and no final newline",
    "top/utf-16": codecs.BOM_UTF16_LE + "one\r\nrequest 199\r\n".encode("utf-16-le"),
    os.fsdecode(b"top/\xff"): b"\0binary\n",
}


@pytest.fixture
def archive():
    shutil.copyfile(GOLDEN, NAME)
    return bwzip.Archive(NAME)


def test_it_is_listed_from_its_catalogue(archive, coded):
    members = {member.name: member for member in archive.members()}
    assert coded == []
    assert {name: members[name].size for name in FILES} == {n: len(d) for n, d in FILES.items()}
    others = {m.name: (m.kind, m.link_target) for m in members.values() if m.name not in FILES}
    assert others == {
        "top": ("directory", None),
        "top/hard": ("hardlink", "top/app.log"),
        "top/soft": ("symlink", "app.log"),
    }
    log = members["top/app.log"]
    assert (log.mode, log.mtime_ns, log.uid, log.user) == (0o640, MTIME_NS, 0, "root")
    support.assert_catalogue_is_true(NAME)


def test_it_is_extracted_searched_and_changed(archive):
    archive.extract(directory="out")
    assert support.contents("out") == FILES | {"top/hard": LOG}
    hits = [(hit.member, hit.line_number) for hit in archive.grep("request 199")]
    assert hits == [("top/app.log", 200), ("top/hard", 200), ("top/utf-16", 2)]
    archive.remove("top/app.log")
    assert archive.open("top/hard").read() == LOG


def read_table(body):
    """As docs/format-catalogue.md says, with none of the package's code."""
    rows, size = struct.unpack_from("<II", body, 2)
    data, columns = io.BytesIO(zlib.decompress(body[10:], -15)), {}
    while data.tell() < size:
        number, length = struct.unpack("<BI", data.read(5))
        columns[number] = data.read(length)

    def numbers(number):
        planes = columns.get(number, b"")
        return [int.from_bytes(planes[row::rows], "little") for row in range(rows)]

    return numbers, lambda number: columns.get(number, bytes(rows)).split(b"\0")[:-1]


def test_the_format_document_is_enough_to_find_each_member():
    whole, found, offset, extents = GOLDEN.read_bytes(), [], 0, []
    *pages, summary = (
        read_table(whole[frame.body_offset :][: frame.facts.body_size])
        for frame in support.layout_of(GOLDEN).skippable
    )
    for numbers, strings in pages:
        start = offset
        for name, kind, size, header, slack in zip(
            strings(1), *map(numbers, (0, 12, 13, 16)), strict=True
        ):
            if kind <= 7:
                found.append((os.fsdecode(name), offset + header))
            offset += header + (size + -size % 512) * (kind == 0) + slack
        extents.append(offset - start)
    assert len(pages) > 1
    assert summary[0](1) == extents
    with tarfile.open(fileobj=io.BytesIO(bwzip.decompress(whole))) as tar:
        assert found == [(member.name, member.offset_data) for member in tar]
