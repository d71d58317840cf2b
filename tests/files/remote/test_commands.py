"""Every command that reads gives for a URL what it gives for the file."""

import gzip
from pathlib import Path

import pytest

import bwzip
from bwzip.files.remote import index
from tests.texts import occurrences

COMMANDS = [
    "grep -nb -C1 needle_in_the",
    "grep -ci ETA",
    "count needle",
    "locate needle",
    "cat --bytes 87000:88000",
    "cat --lines 3000:3002",
    "decompress -c",
    "info --json",
    "test",
]


@pytest.fixture(autouse=True)
def cheap_requests(monkeypatch):
    """Or blocks as small as these would always be fetched whole."""
    monkeypatch.setattr(index, "REQUEST_COST", 100)


def test_commands(cli, store, packed):
    url = store.put("a.bwz", packed)
    Path("a.bwz").write_bytes(packed)
    for command in COMMANDS:
        status, out, err = cli(*command.split(), url)
        assert (0, out.replace(url.encode(), b"a.bwz"), err) == cli(*command.split(), "a.bwz")
        assert status == 0


def test_searcher(store, text, packed):
    with bwzip.Searcher(store.put("a.bwz", packed)) as searcher:
        assert searcher.locate(b"needle") == occurrences(text, b"needle")
        assert searcher.count(text[80_000:90_000]) == 1
        assert searcher.extract(100, 200) == text[100:200]


def test_storage_options_reach_the_store(web, packed):
    web.fault = lambda handler: handler.headers["X-Key"] != "open" and handler.answer(403)
    options = {"headers": {"X-Key": "open"}}
    with bwzip.Searcher(web.put("a.bwz", packed), storage_options=options) as searcher:
        assert searcher.count("needle") == 1


def test_archives(cli, store, text):
    Path("one").write_bytes(text)
    Path("two").write_bytes(b"a second needle\n")
    cli("archive", "add", "--block-size", "100K", "a.tar.bwz", "one", "two")
    url = store.put("a.tar.bwz", Path("a.tar.bwz").read_bytes())
    assert cli("archive", "list", url) == (0, b"one\ntwo\n", "")
    assert cli("grep", "second needle", url).out == f"{url}:two:a second needle\n".encode()
    Path("one").unlink()
    assert cli("archive", "extract", url, "one").status == 0
    assert Path("one").read_bytes() == text


def test_a_glob_of_any_formats(cli, store, text, packed):
    files = {"a.bwz": packed, "b.gz": gzip.compress(text, 1), "c.log": text}
    urls = [store.put(f"rotated/{name}", data) for name, data in files.items()]
    folder = urls[0].removesuffix("a.bwz")
    counts = "".join(f"{url}:1\n" for url in urls).encode()
    assert cli("grep", "-c", "needle", folder + "*") == (0, counts, "")
    assert cli("count", "needle", folder + "*.bwz") == (0, b"1\n", "")
    message = f"bwzip: {folder}*: matches 3 files, where one is needed\n"
    assert cli("count", "needle", folder + "*") == (2, b"", message)


def test_output_names_hold_no_credentials(cli, web, packed):
    url = web.put("a.bwz", packed)
    signed = url.replace("//", "//ann:secret@") + "?token=secret"
    for command in ("grep -H needle", "grep --json needle", "info", "info --json"):
        assert cli(*command.split(), signed) == cli(*command.split(), url)
    web.fault = lambda handler: handler.answer(403)
    for command in [*COMMANDS, "archive list", "archive extract", "convert", "recover -o out"]:
        status, _, err = cli(*command.split(), signed)
        assert status and err == f"bwzip: {url}: Permission denied (HTTP 403 Forbidden)\n", command


def test_a_miss_reads_a_part_of_the_file(cli, web, text):
    packed = bwzip.compress(text * 2 + text.upper())
    assert cli("grep", "no such words", web.put("a.bwz", packed)).status == 1
    assert sum(web.sent) < len(packed) / 2


def test_configured_headers_are_kept(cli, web, packed, monkeypatch):
    import fsspec

    monkeypatch.setitem(fsspec.config.conf, "https", {"headers": {"X-Key": "open"}})
    web.fault = lambda handler: handler.headers["X-Key"] != "open" and handler.answer(403)
    assert cli("count", "needle", web.put("a.bwz", packed)) == (0, b"1\n", "")
