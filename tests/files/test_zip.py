"""The reader of zips, on what zip, 7-Zip and Python write, and on what the specification allows."""

import io
import os
import random
import struct
import subprocess
import time
import tracemalloc
import zipfile
import zlib
from pathlib import Path

import pytest

from bwzip.errors import BWZError, MemoryLimitError, TruncatedError, UnreadableError
from bwzip.files.local import BufferSource
from bwzip.files.zip import end, reader
from bwzip.text.encodings import Decoding
from bwzip.text.joined import joined
from tests.cli.support import log_text, needs

STAMP = 1_700_000_000
NOISE = random.Random(0).randbytes(40_000)
FILES = {
    "app.log": log_text(500),
    "d/empty": b"",
    # Only Deflate64 reaches back this far, and spells such long runs.
    "d/far.bin": NOISE * 2 + bytes(70_000),
    "d/café 日本.txt": b"no line end",
}

TOOLS = {
    **{f"zip -Z {method}": f"zip -qr -Z {method} ../a.zip ." for method in ("store", "bzip2")},
    "zip": "zip -qr ../a.zip .",
    "zip64": "zip -qr -fz ../a.zip .",
    "zip to a pipe": "zip -qr - . | cat >../a.zip",
    "zip -0 to a pipe": "zip -qr0 - . | cat >../a.zip",
    **{
        f"7z {method}": f"7z a -tzip -mm={method} ../a.zip . >/dev/null"
        for method in ("Copy", "Deflate", "Deflate64", "BZip2", "LZMA", "LZMA:eos=off:lc=1", "XZ")
    },
}
PYTHON_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)


def read(data, memory=None):
    members = reader.zip_members(BufferSource(data), memory)
    return {member.name: b"".join(member.portions) for member in members}


def read_until_fault(data):
    found = {}
    with pytest.raises(BWZError) as caught:
        for member in reader.zip_members(BufferSource(data)):
            for portion in member.portions:
                found[member.name] = found.get(member.name, b"") + portion
    return found, caught.value


def by_tool(folder, command):
    for name, data in FILES.items():
        (path := folder / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        os.utime(path, (STAMP, STAMP + len(data)))
    environment = os.environ | {"LC_ALL": "C.UTF-8", "TZ": "Asia/Tokyo"}
    subprocess.run(command, shell=True, cwd=folder / "in", env=environment, check=True)
    return (folder / "a.zip").read_bytes()


class Pipe(io.BytesIO):
    def seek(self, *_):
        raise OSError


def by_python(files=FILES, method=zipfile.ZIP_DEFLATED, file=None, comment=b"", wide=False):
    file = file or io.BytesIO()
    with zipfile.ZipFile(file, "a" if file.tell() else "w", method) as archive:
        archive.comment = comment
        for name, data in files.items():
            with archive.open(name, "w", force_zip64=wide) as member:
                member.write(data)
    return file.getvalue()


def by_hand(name, system=3, flags=0, extra=b"", method=0, date=33, clock=0, data=b"text\n"):
    """A zip of one member, whose packed `data` must spell `text` and an LF."""
    sizes = (len(data), 5, len(name), len(extra))
    numbers = (flags, method, clock, date, zlib.crc32(b"text\n"), *sizes)
    fields = struct.pack("<5H3I2H", 20, *numbers)
    local = b"PK\3\4" + fields + name + extra + data
    central = b"PK\1\2\x14" + bytes([system]) + fields + bytes(14) + name + extra
    counts = struct.pack("<4H2IH", 0, 0, 1, 1, len(central), len(local), 0)
    return local + central + b"PK\5\6" + counts


@pytest.mark.parametrize(
    "tool", [pytest.param(tool, marks=needs(TOOLS[tool].split()[0])) for tool in TOOLS]
)
def test_names_bytes_and_times_of_each_tool(tmp_path, tool):
    data = by_tool(tmp_path, TOOLS[tool])
    assert read(data) == FILES
    times = {member.name: member.mtime for member in reader.zip_members(BufferSource(data))}
    assert times == {name: STAMP + len(text) for name, text in FILES.items()}
    assert reader.zip_mtime(BufferSource(data)) == max(times.values())
    assert read(b"#!/bin/sh\n" + data) == FILES


def extracted(folder, data, command):
    """The files that another program makes of a zip."""
    (folder / "given.zip").write_bytes(data)
    environment = os.environ | {"LC_ALL": "C.UTF-8"}
    subprocess.run(command.split(), cwd=folder, env=environment, check=True, capture_output=True)
    files = filter(Path.is_file, (folder / "out").rglob("*"))
    return {str(path.relative_to(folder / "out")): path.read_bytes() for path in files}


@needs("zip", "7z")
@pytest.mark.parametrize("writer", [*TOOLS, *PYTHON_METHODS])
def test_names_and_lines_are_those_that_7z_extracts(cli, tmp_path, writer):
    data = by_tool(tmp_path, TOOLS[writer]) if writer in TOOLS else by_python(method=writer)
    files = extracted(tmp_path, data, "7z x -oout given.zip")
    assert len(files) == len(FILES) and read(data) == files
    path = str(tmp_path / "given.zip")
    lines = [
        b"%s:%s:%d:%s" % (path.encode(), name.encode(), number, line)
        for name, text in files.items()
        for number, line in enumerate(text.split(b"\n"), 1)
        if b"e" in line
    ]
    printed = cli("grep", "--members", "-aHn", "e", path).out
    assert sorted(printed.split(b"\n")[:-1]) == sorted(lines)


def zstandard_frame(text):
    """One raw block, in a frame that states its size in a byte (RFC 8878, 3.1.1)."""
    block_header = (len(text) << 3 | 1).to_bytes(3, "little")
    return b"\x28\xb5\x2f\xfd\x20" + bytes([len(text)]) + block_header + text


@pytest.mark.parametrize("method", [93, 20])
def test_zstandard(method):
    whole = zstandard_frame(b"text\n")
    for data in whole, zstandard_frame(b"te") + zstandard_frame(b"xt\n"):
        assert read(by_hand(b"a", method=method, data=data)) == {"a": b"text\n"}
    for data in whole[:-1], zstandard_frame(b"test\n"):
        with pytest.raises(BWZError):
            read(by_hand(b"a", method=method, data=data))


@pytest.mark.parametrize("method", PYTHON_METHODS)
@pytest.mark.parametrize("kind", [io.BytesIO, Pipe])
@pytest.mark.parametrize("wide", [False, True])
def test_each_way_of_python(method, kind, wide):
    data = by_python(method=method, file=kind(), wide=wide)
    assert read(data) == FILES
    with reader.held(data[at : at + 999] for at in range(0, len(data), 999)) as source:
        assert {each.name: b"".join(each.portions) for each in reader.zip_members(source)} == FILES
    # Without its directory, it is read by the headers of its members.
    found, fault = read_until_fault(data[: data.index(b"PK\1\2", len(data) - 500) + 3])
    assert found == {name: text for name, text in FILES.items() if text}
    assert isinstance(fault, TruncatedError)


@needs("7z", "zip")
@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("7z a -tzip -mm=PPMd ../a.zip . >/dev/null", "packed by PPMd"),
        ("7z a -tzip -mm=LZMA:lc=8 ../a.zip . >/dev/null", "packed by LZMA"),
        ("7z a -tzip -mem=AES256 -psecret ../a.zip . >/dev/null", "encrypted"),
        ("zip -qr0 -s 64k ../a.zip .", "split zip"),
        ("zip -qr0 -fz -s 64k ../a.zip .", "split zip"),
        ("zip -qr0 -s 64k ../a.zip . && mv ../a.z01 ../a.zip", "split zip"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, command, words):
    data = by_tool(tmp_path, command)
    assert data.startswith(b"PK") or end.ends_as_zip(BufferSource(data))
    with pytest.raises(UnreadableError, match=words):
        read(data)


def test_an_unknown_method_has_its_number():
    with pytest.raises(UnreadableError, match="method 77"):
        read(by_hand(b"a", method=77))


def unicode_field(old, new):
    field = b"\1" + struct.pack("<I", zlib.crc32(old)) + new.encode()
    return struct.pack("<2H", 0x7075, len(field)) + field


@pytest.mark.parametrize(
    ("stored", "options", "name"),
    [
        ("café".encode(), {}, "café".encode()),
        ("café".encode(), {"system": 0}, "café".encode()),
        (b"caf\x82", {"system": 0}, "café".encode()),
        (b"caf\xe9", {}, b"caf\xe9"),
        (b"caf\xe9", {"flags": 1 << 11}, b"caf\xe9"),
        (b"caf_", {"extra": unicode_field(b"caf_", "café")}, "café".encode()),
        (b"renamed", {"extra": unicode_field(b"caf_", "café")}, b"renamed"),
        (b"logs\\a.log", {"system": 0}, b"logs/a.log"),
        (b"back\\slash", {}, b"back\\slash"),
        (b"", {}, b"-"),
    ],
)
def test_names(stored, options, name):
    assert read(by_hand(stored, **options)) == {os.fsdecode(name): b"text\n"}


def test_the_time_in_the_header_is_local():
    data = by_hand(b"a", date=44 << 9 | 2 << 5 | 29, clock=23 << 11 | 59 << 5 | 29)
    assert time.localtime(reader.zip_mtime(BufferSource(data)))[:6] == (2024, 2, 29, 23, 59, 58)
    assert reader.zip_mtime(BufferSource(by_hand(b"a", date=0))) is None


@pytest.mark.parametrize(
    "comment", [b"", b"made by hand", b"PK\5\6" + bytes(30), b"x" * 65535], ids=len
)
def test_comments_and_padding(comment):
    data = by_python(comment=comment)
    assert read(data) == FILES
    if len(comment) < 100:
        assert read(data + bytes(10240 - len(data) % 10240)) == read(data + b"\r\n") == FILES


def test_bytes_around_a_zip():
    script = b"#!/bin/sh\n" + b"echo a long script\n" * 9000
    adjusted = io.BytesIO()
    adjusted.write(script)
    for data in script + by_python(), by_python(file=adjusted):
        assert end.ends_as_zip(BufferSource(data)) and read(data) == FILES
        assert b"".join(reader.zip_front(BufferSource(data + b"after\n"))) == script + b"after\n"
        with pytest.raises(UnreadableError, match="ends with a zip"):
            list(end.watched_for_zip([data[:-30], data[-30:-9], data[-9:]]))
    for data in by_python(), b"PK00" + by_python():
        assert read(data) == FILES and reader.zip_front(BufferSource(data)) is None


def test_the_magic_alone_makes_no_zip():
    rng = random.Random(1)
    for size in range(40):
        for data in (b"log\nPK\5\6" + fill for fill in (rng.randbytes(size), bytes(size))):
            assert not end.ends_as_zip(BufferSource(data))
            assert list(end.watched_for_zip([data])) == [data]


def test_joined_zips_are_all_read():
    assert read(by_python({"a": b"1"}) + by_python({"b": b"2"})) == {"a": b"1", "b": b"2"}


@pytest.mark.parametrize("kind", [io.BytesIO, Pipe])
@pytest.mark.parametrize("method", PYTHON_METHODS)
def test_every_cut_gives_a_start_and_an_error(method, kind):
    files = {"a": b"first\n" * 9, "inner.zip": by_python({"b": b"PK\7\10"}, 0, Pipe()), "c": b"end"}
    data = by_python(files, method, kind(), comment=b"note")
    for size in range(4, len(data)):
        found, _ = read_until_fault(data[:size])
        # Of stored data whose size comes after it, the start of that record cannot be told.
        assert all(files[name].startswith(text[: len(files[name])]) for name, text in found.items())
    assert found == files


@pytest.mark.parametrize("method", PYTHON_METHODS)
def test_no_changed_bit_gives_wrong_bytes_in_silence(method):
    texts = [b"first\n" * 9, b"second\n"]
    data = by_python(dict(zip("ab", texts, strict=True)), method)
    faults = 0
    for place in range(len(data)):
        for bit in 1, 0x80:
            changed = data[:place] + bytes([data[place] ^ bit]) + data[place + 1 :]
            try:
                assert list(read(changed).values()) == texts, place
            except (BWZError, UnreadableError):
                faults += 1
    assert faults > len(data) // 2


@needs("7z")
@pytest.mark.parametrize("method", ["Deflate", "Deflate64", "BZip2", "LZMA:d=20", "XZ"])
def test_a_member_is_never_held(tmp_path, method):
    size = 24 << 20
    with open(tmp_path / "zeros", "wb") as file:
        file.truncate(size)
    command = ["7z", "a", "-tzip", "-mx1", f"-mm={method}", "a.zip", "zeros"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    (member,) = reader.zip_members(BufferSource(Path(tmp_path, "a.zip").read_bytes()))
    tracemalloc.start()
    try:
        assert sum(map(len, member.portions)) == size
        assert tracemalloc.get_traced_memory()[1] < size // 3
    finally:
        tracemalloc.stop()


def test_deflate64_lets_go_of_its_input():
    size, file = 8 << 20, io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=0) as archive:
        archive.writestr("a", bytes(size))
    data = bytearray(file.getvalue())
    data[8] = data[data.rindex(b"PK\1\2") + 10] = 9  # Stored blocks are the same in both methods.
    (member,) = reader.zip_members(BufferSource(bytes(data)))
    tracemalloc.start()
    try:
        assert sum(map(len, member.portions)) == size
        assert tracemalloc.get_traced_memory()[0] < size // 8
    finally:
        tracemalloc.stop()


def test_a_dictionary_counts_only_as_far_as_the_member_fills_it():
    small, large = (by_python({"a": bytes(size)}, zipfile.ZIP_LZMA) for size in (999, 3 << 20))
    assert read(small, memory=1 << 20) == {"a": bytes(999)}
    with pytest.raises(MemoryLimitError):
        read(large, memory=1 << 20)


def join(texts, decoding):
    data = by_python({str(number): text for number, text in enumerate(texts)})
    return b"".join(joined(reader.zip_members(BufferSource(data)), decoding, lambda: None))


@pytest.mark.parametrize("first", ["utf-8", "utf-16", "utf-32"])
@pytest.mark.parametrize("second", ["utf-8", "utf-16", "utf-32"])
def test_joined_members_take_the_encoding_of_the_first(first, second):
    texts = [b"", "één".encode(first), "два\r\n".encode(second), b"\xfe\xff\0c"]
    assert join(texts, Decoding()).decode(first) == "één\nдва\r\nc\n"
    assert join(texts, None) == b"".join(texts)


def test_joining_never_loses_a_line_in_silence():
    assert join([b"\xff\xfea\0b", "c\n".encode("utf-16")], Decoding()).decode("utf-16") == "ab\nc\n"
    with pytest.raises(UnreadableError, match="--members"):
        join([b"caf\xe9", "два".encode("utf-16")], Decoding("latin-1"))
