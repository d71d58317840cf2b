import errno
import os
import stat

import pytest

from bwzip.files import replace


@pytest.fixture(params=["nameless", "hidden name", "no hard links"], autouse=True)
def file_system(request, monkeypatch):
    def decline(*_, **__):
        raise OSError(errno.EPERM, "Operation not permitted")

    if request.param != "nameless":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    if request.param == "no hard links":
        monkeypatch.setattr(os, "link", decline)


def test_the_name_appears_only_at_the_end(tmp_path):
    path = tmp_path / ("n" * 255)
    with replace.publish(path) as file:
        file.write(b"new")
        assert not path.exists()
        assert stat.S_IMODE(os.fstat(file.fileno()).st_mode) == 0o600
    assert path.read_bytes() == b"new"
    assert list(tmp_path.iterdir()) == [path]
    (tmp_path / "plain").touch()
    assert path.stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_an_error_leaves_the_old_file(tmp_path):
    path = tmp_path / "out"
    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), replace.publish(path, overwrite=True) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_a_file_that_appears_meanwhile_is_not_replaced(tmp_path):
    path = tmp_path / "out"
    with pytest.raises(FileExistsError), replace.publish(path):
        path.write_bytes(b"theirs")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"theirs"]


@pytest.mark.parametrize("follow_link", [True, False])
def test_a_link_is_followed_or_replaced(tmp_path, follow_link):
    (tmp_path / "real").write_bytes(b"old")
    (tmp_path / "link").symlink_to("real")
    with replace.publish(tmp_path / "link", overwrite=True, follow_link=follow_link) as file:
        file.write(b"new")
    assert (tmp_path / "link").read_bytes() == b"new"
    assert (tmp_path / "real").read_bytes() == (b"new" if follow_link else b"old")


def test_a_special_file_is_never_replaced(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    with pytest.raises(OSError, match="not a regular file"):
        replace.publish(tmp_path / "fifo", overwrite=True).__enter__()


def test_rights_meant_for_another_owner_or_group_are_dropped(tmp_path, monkeypatch):
    def decline(*_):
        raise PermissionError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, "fchown", decline)
    theirs = os.stat_result((0o106764, 0, 0, 1, os.getuid() + 1, os.getgid() + 1, 0, 0, 0, 0))
    with replace.publish(tmp_path / "out", like=theirs, copy_times=False):
        pass
    assert stat.S_IMODE((tmp_path / "out").stat().st_mode) == 0o744


@pytest.mark.parametrize("change", ["grown", "rewritten", "rotated"])
def test_a_changed_input_is_kept(tmp_path, change):
    path = tmp_path / "log"
    path.write_bytes(b"one")
    os.utime(path, (1, 1))
    before = path.stat()
    if change == "rotated":
        path.rename(tmp_path / "log.1")
    path.write_bytes(b"one, two" if change == "grown" else b"two")
    if change != "rewritten":
        os.utime(path, (1, 1))
    with pytest.raises(replace.InputChangedError):
        replace.remove_input(path, before)
    assert path.exists()
