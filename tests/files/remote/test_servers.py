"""Servers that list, redirect and refuse as real ones do."""

import ssl
import threading

import pytest

import bwzip
from tests.cli.support import needs, shell
from tests.servers import WebServer

HIT = bwzip.compress(b"hit\n")


def test_links_are_resolved_and_a_failed_listing_is_named(cli, web):
    for name in "d/a b.bwz", "d/a:b.bwz":
        web.put(name, HIT)
    links = ["?C=N;O=D", "a%20b.bwz", "./a:b.bwz", "../", "shut/"]
    page = "".join(f'<a href="{link}">x</a>' for link in links).encode()
    answers = {"/d/": (200, page), "/d/shut/": (403,)}
    web.fault = lambda handler: handler.path in answers and handler.answer(*answers[handler.path])
    assert cli("grep", "-h", "hit", f"http://{web.address}/d/*") == (0, b"hit\nhit\n", "")
    for verb, status in (["grep", "absent"], 2), (["test"], 1):
        result = cli(*verb, f"http://{web.address}/d/**")
        assert result.status == status and "/d/shut/" in result.err


def test_a_redirect_is_kept_as_sent_and_followed_once(cli, web, packed):
    web.put("real", packed)
    target, paths = "/real?sign=a%2Fb%7E", []

    def redirect(handler):
        paths.append(handler.path)
        return handler.path == "/a.bwz" and handler.answer(302, headers={"Location": target})

    web.fault = redirect
    assert cli("grep", "-c", "needle_in", f"http://{web.address}/a.bwz").out == b"1\n"
    assert paths[0] == "/a.bwz" and set(paths[1:]) == {target} and len(paths) > 2


def test_a_busy_server_is_given_time(cli, web, packed):
    refusals = iter([False, True, True, False, True])
    web.fault = lambda handler: (
        next(refusals, False) and handler.answer(429, headers={"Retry-After": "0.05"})
    )
    assert cli("grep", "-c", "needle_in", web.put("a.bwz", packed)) == (0, b"1\n", "")


@pytest.mark.parametrize("status", [202, 204])
def test_a_success_without_the_file_is_refused(cli, web, status):
    web.fault = lambda handler: handler.answer(status)
    result = cli("grep", "hit", web.put("a.log", b"hit\n"))
    assert result.status == 2 and str(status) in result.err


def test_colons_in_a_key(cli, s3):
    s3.fs.call_s3("put_object", Bucket="bucket", Key="a::b.bwz", Body=HIT)
    assert cli("grep", "hit", "s3://bucket/a::b.bwz") == (0, b"hit\n", "")


@needs("openssl")
def test_a_bad_certificate_is_named(cli):
    made = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=localhost"
    assert shell(made).returncode == 0
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("cert", "key")
    with WebServer() as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        result = cli("grep", "hit", f"https://{server.address}/a.bwz")
        server.shutdown()
    assert result.status == 2 and "certificate is not trusted" in result.err
