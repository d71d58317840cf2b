"""Tars that are read from front to back."""

import io
import tarfile

import pytest

from bwzip.archive.tar import streamed
from bwzip.errors import TruncatedError, UnreadableError
from bwzip.files import formats
from bwzip.files.stream import Stream

# Bytes are a file's content, and a string is the target of a hard link. The second `a` replaces
# the first, but the links that were made before keep the old content.
MEMBERS = [("a", b"old"), ("b", "a"), ("c", "./b"), ("a", b"new"), ("d", "a"), ("e", "absent")]


def make_tar():
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as tar:
        for mtime, (name, content) in enumerate(MEMBERS):
            info = tarfile.TarInfo(name)
            info.mtime = mtime
            if isinstance(content, str):
                info.type, info.linkname, content = tarfile.LNKTYPE, content, b""
            info.size = len(content)
            tar.addfile(info, io.BytesIO(content))
    return file.getvalue()


TAR = make_tar()


def members(names, notice=None, again=None, tar=TAR):
    found = streamed.tar_members(Stream([tar], again), lambda name: name in names, notice)
    return ((member.name, member.mtime, b"".join(member.portions)) for member in found)


@pytest.mark.parametrize(("held_size", "passes"), [(3, 1), (2, 2)])
def test_hard_links_get_their_data_from_another_pass(monkeypatch, held_size, passes):
    monkeypatch.setattr(streamed, "_HELD_SIZE", held_size)
    opened = []

    def again():
        opened.append([TAR])
        return opened[-1]

    assert list(members("a", again=again)) == [("a", 0, b"old"), ("a", 3, b"new")] and not opened
    linked = sorted(members("bcde", again=again))
    assert linked == [("b", 1, b"old"), ("c", 2, b"old"), ("d", 4, b"new")]
    assert len(opened) == passes


def test_links_before_a_cut_are_still_read():
    found = members("b", again=lambda: [TAR[:2100]], tar=TAR[:2100])
    assert next(found) == ("b", 1, b"old")
    with pytest.raises(TruncatedError):
        next(found)


def test_a_link_in_a_pipe_is_named():
    noticed = []
    assert len(list(members("abd", lambda _, name: noticed.append(name)))) == 2
    assert noticed == ["b", "d"]
    with pytest.raises(UnreadableError, match="hard link"):
        list(members("b"))


def test_a_checksum_of_signed_bytes():
    header = bytearray(tarfile.TarInfo("é").tobuf(tarfile.GNU_FORMAT, "utf-8"))
    header[148:156] = b" " * 8
    signed = sum(memoryview(header).cast("b"))
    for checksum, is_tar in (signed, True), (sum(header), True), (signed + 256, False):
        header[148:155] = b"%06o\0" % checksum
        assert formats.is_tar(bytes(header)) == is_tar
