"""Whatever a server does, the answer is right or the error is clear."""

import base64
import itertools
import socket
import subprocess
import sys
import traceback
from contextlib import closing
from pathlib import Path

import pytest

import bwzip
from bwzip.container.layout import read_layout
from bwzip.files import sources
from bwzip.files.remote import index
from tests.texts import prose


def test_a_missing_file(cli, store):
    url = store.put("present", b"").replace("present", "absent.bwz")
    status, out, err = cli("decompress", "-c", url)
    assert (status, out) == (1, b"")
    assert err.startswith(f"bwzip: {url}: No such file or directory") and err.count("\n") == 1


def test_a_folder(cli, s3):
    s3.put("folder/a.bwz", b"")
    assert "is a folder" in cli("info", "s3://bucket/folder").err


def test_a_login_is_sent_and_never_shown(cli, web, text, packed):
    expected = "Basic " + base64.b64encode(b"ann:right").decode()
    web.fault = lambda handler: handler.headers["Authorization"] != expected and handler.answer(401)
    url = web.put("a.bwz", packed)
    result = cli("decompress", "-cv", url.replace("//", "//ann:right@"))
    assert (result.status, result.out) == (0, text) and "right" not in result.err
    wrong = url.replace("//", "//ann:wrong@") + "?token=hidden"
    message = f"bwzip: {url}: Permission denied (HTTP 401 Unauthorized)\n"
    assert cli("decompress", "-c", wrong) == (1, b"", message)
    with pytest.raises(PermissionError) as caught:
        sources.open_source(wrong)
    report = "".join(traceback.format_exception(caught.value))
    assert "ann:" not in report and "hidden" not in report


def test_a_signed_query_arrives_as_it_was_written(web):
    web.fault = lambda handler: not handler.path.endswith("?sig=a%2Fb%3A") and handler.answer(403)
    with sources.open_stream(web.put("a", b"text") + "?sig=a%2Fb%3A") as file:
        assert file.read() == b"text"


def test_a_refused_s3_login(cli, s3, packed):
    url = s3.put("private.bwz", packed)
    with pytest.raises(PermissionError, match="private"):
        sources.open_source(url, {"anon": True})
    status, _, err = cli("info", url.replace("//", "//KEY:se/cret@"))
    assert (status, err) == (
        1,
        f"bwzip: {url}: S3 takes its keys from the environment, not the URL\n",
    )


def test_no_server(cli):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{silent.getsockname()[1]}/a.bwz"
        message = f"bwzip: http://{place}: cannot connect: Connection refused\n"
        assert cli("info", f"http://ann:secret@{place}") == (1, b"", message)


def test_a_server_that_stalls(web):
    import aiohttp

    web.fault = lambda handler: True
    with pytest.raises(TimeoutError, match="does not answer"):
        sources.open_source(web.put("a", b"x"), {"timeout": aiohttp.ClientTimeout(sock_read=0.05)})


FAULTS = {
    "cut short": lambda handler: handler.answer(*handler.selection(), cut_short=True),
    "busy": lambda handler: handler.answer(503),
    "hangs up": lambda handler: setattr(handler, "close_connection", True) or True,
}


@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
def test_a_passing_fault_is_retried_and_a_lasting_one_reported(cli, web, text, packed, fault):
    url, turns = web.put("a.bwz", packed), itertools.count()
    web.fault = lambda handler: next(turns) % 3 < 2 and fault(handler)
    assert cli("decompress", "-c", url) == (0, text, "")
    web.fault = lambda handler: (
        not handler.headers["Range"].startswith("bytes=0-") and fault(handler)
    )
    status, _, err = cli("decompress", url)
    assert status == 1 and err.startswith(f"bwzip: {url}: the ") and err.count("\n") == 1
    assert not list(Path().iterdir())


def test_a_server_that_sends_less_is_asked_for_the_rest(cli, web, text, packed):
    web.fault = lambda handler: handler.answer(*handler.selection(most=10_000))
    assert cli("decompress", "-c", web.put("a.bwz", packed)) == (0, text, "")


def test_a_server_that_sends_another_range(cli, web, packed):
    def shifted(handler):
        handler.headers.replace_header("Range", "bytes=0-16383")

    web.fault = shifted
    assert "wrong range" in cli("decompress", "-c", web.put("a.bwz", packed)).err


def test_a_server_that_ignores_ranges(cli, web, text, packed):
    url, web.ranges = web.put("a.bwz", packed), False
    assert cli("decompress", "-c", url) == (0, text, "")
    with closing(sources.open_source(url)) as source:
        assert source.read(50_000, 100) == packed[50_000:50_100]
    web.fault = FAULTS["cut short"]
    status, _, err = cli("compress", "-o", "copy.bwz", url)
    assert status == 1 and "connection was lost" in err and not Path("copy.bwz").exists()


@pytest.mark.parametrize("ranges", [True, False], ids=["ranges", "no ranges"])
@pytest.mark.parametrize("size", [100, 20_000, 150_000])
@pytest.mark.parametrize(
    "command",
    ["grep -n needle", "count needle", "locate needle", "cat --lines 2:3", "decompress -c"],
)
def test_files_within_and_past_the_first_page(cli, web, command, size, ranges):
    packed = bwzip.compress(prose(size) + b"\na needle\n", block_size=100_000)
    Path("a.bwz").write_bytes(packed)
    url, web.ranges = web.put("a.bwz", packed), ranges
    expected = cli(*command.split(), "a.bwz")
    assert expected.status == 0 and expected.out
    assert cli(*command.split(), url) == expected


def test_a_file_within_the_first_page_takes_one_request(web):
    packed = bwzip.compress(prose(20_000) + b"needle")
    with bwzip.Searcher(web.put("a.bwz", packed)) as searcher:
        assert searcher.count(b"needle") == 1
    assert web.sent == [len(packed)]


@pytest.mark.parametrize("new_size", [10, 200_000], ids=["shorter", "same size"])
@pytest.mark.parametrize("kind", ["web", "s3", "memory"])
def test_a_stream_never_mixes_two_versions(request, kind, new_size):
    def put_in_memory(name, data):
        import fsspec

        fsspec.filesystem("memory").pipe_file(name, data)
        return f"memory://{name}"

    put = put_in_memory if kind == "memory" else request.getfixturevalue(kind).put
    with sources.open_stream(put("changing", b"a" * 200_000)) as file:
        assert file.read(10) == b"a" * 10
        put("changing", b"b" * new_size)
        for _ in range(2):
            with pytest.raises(OSError, match="changed while it was being read"):
                file.read()


def test_a_file_that_changes_during_a_search(store, text, packed):
    with closing(sources.open_source(store.put("changing.bwz", packed))) as source:
        entry = read_layout(source).blocks[1]
        store.put("changing.bwz", bwzip.compress(text.upper(), block_size=100_000))
        with pytest.raises(OSError, match="changed while it was being read"):
            entry.open_index(source).find(b"needle")


def test_a_change_that_the_server_hides_fails_a_checksum(web, packed, monkeypatch):
    monkeypatch.setattr(index, "REQUEST_COST", 100)
    with closing(sources.open_source(web.put("a.bwz", packed))) as source:
        opened = read_layout(source).blocks[1].open_index(source)
        opened.shape()
        web.files["/a.bwz"] = (packed[::-1], web.files["/a.bwz"][1])
        with pytest.raises(bwzip.BWZError):
            opened.find(b"needle")


@pytest.mark.parametrize("module", ["fsspec", "aiohttp", "s3fs"])
def test_a_missing_extra_is_named(web, s3, module):
    url = (s3 if module == "s3fs" else web).put("a.bwz", b"")
    program = f"import sys; sys.modules[{module!r}] = None\n"
    program += "from bwzip.cli.main import main; sys.exit(main())"
    result = subprocess.run([sys.executable, "-c", program, "info", url], capture_output=True)
    message = f"bwzip: {url}: URLs need the 'remote' extra: pip install 'bwzip[remote]'\n"
    assert (result.returncode, result.stderr.decode()) == (1, message)


@pytest.fixture
def fake_s3(web, packed):
    """The web server as an S3 endpoint. It notes which ranges were asked for by a signed URL."""
    web.put("bucket/a.bwz", packed)
    web.signed = []

    def note(handler):
        if handler.command == "GET":
            web.signed.append("X-Amz-Signature" in handler.path)

    web.fault = note
    return {"endpoint_url": f"http://{web.address}"}


@pytest.mark.parametrize("good_requests", [0, 1])
def test_s3fs_takes_over_when_a_signed_url_is_refused(web, fake_s3, packed, good_requests):
    note = web.fault

    def refuse(handler):
        note(handler)
        return (
            "Signature" in handler.path and len(web.signed) > good_requests and handler.answer(403)
        )

    web.fault = refuse
    with sources.open_stream("s3://bucket/a.bwz", fake_s3) as file:
        assert file.read() == packed
    assert web.signed.count(True) == good_requests + 1 and not web.signed[-1]


def test_a_signed_url_never_goes_round_a_proxy(web, fake_s3, packed, monkeypatch):
    def read(**options):
        web.signed.clear()
        with sources.open_stream("s3://bucket/a.bwz", {**fake_s3, **options}) as file:
            assert file.read() == packed
        return set(web.signed)

    assert read() == {True}
    assert read(config_kwargs={"proxies": {}}) == {False}
    # The client exists by now, so it stays on its direct route: only the choice is under test.
    monkeypatch.setenv("http_proxy", f"http://{web.address}")
    monkeypatch.delenv("no_proxy")
    assert read() == {False}
