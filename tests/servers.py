"""Real servers on loopback: a web server that can be told to misbehave, and moto's S3."""

import os
import re
import threading
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pytest


class WebServer(ThreadingHTTPServer):
    """Serves `files`. `fault(handler)` sees each request first, and is true if it has answered."""

    request_queue_size = 128

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.address = f"127.0.0.1:{self.server_port}"
        self.reset()

    def reset(self):
        self.files, self.sent, self.fault = {}, [], lambda handler: False
        self.ranges = True
        self.mtimes = {}

    def put(self, name, data, mtime=None):
        self.mtimes["/" + name] = mtime
        self.files["/" + name] = (data, f'"{zlib.crc32(data)}"')
        return f"http://{self.address}/{name}"

    def handle_error(self, request, client_address):
        """A client may hang up on an answer that it does not want."""


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        if self.server.fault(self):
            return
        path = unquote(self.path.partition("?")[0])
        if path in self.server.files:
            self.answer(*self.selection())
            return
        folder = path.rstrip("/") + "/"
        names = [name.removeprefix(folder) for name in self.server.files if name.startswith(folder)]
        page = "".join(f'<a href="{name}">{name}</a>' for name in names)
        self.answer(200 if names else 404, page.encode(), {"Content-Type": "text/html"})

    do_HEAD = do_GET

    def selection(self, most=None):
        """The status, body and headers for the range that is asked for, or for `most` of it."""
        data, tag = self.server.files[path := unquote(self.path.partition("?")[0])]
        headers = {"ETag": tag, "Content-Type": "application/octet-stream"}
        if mtime := self.server.mtimes.get(path):
            headers["Last-Modified"] = self.date_time_string(mtime)
        asked = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        if not (asked and self.server.ranges):
            return 200, data, headers
        start = int(asked[1])
        body = data[start : int(asked[2]) + 1][:most]
        if not body:
            return 416, b"", {}
        headers["Content-Range"] = f"bytes {start}-{start + len(body) - 1}/{len(data)}"
        return 206, body, headers

    def answer(self, status, body=b"", headers=None, cut_short=False):
        self.server.sent.append(len(body))
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **(headers or {})}.items():
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body[: len(body) // 2] if cut_short else body)
        self.close_connection |= cut_short
        return True

    def log_message(self, *_):
        pass


class Bucket:
    def __init__(self, fs):
        self.fs = fs
        fs.mkdir("bucket")

    def put(self, name, data):
        self.fs.pipe_file(f"bucket/{name}", data)
        return f"s3://bucket/{name}"


@pytest.fixture(scope="package")
def loopback_only():
    """No setting of the user's may send a request, or a search for credentials, anywhere else."""
    fsspec = pytest.importorskip("fsspec")
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.lower().endswith("_proxy") or name.startswith(("AWS_", "FSSPEC_", "DASK_")):
                patch.delenv(name)
        for protocol in list(fsspec.config.conf):
            patch.delitem(fsspec.config.conf, protocol)
        patch.setenv("no_proxy", "*")
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        patch.setenv("AWS_ACCESS_KEY_ID", "dummy")
        patch.setenv("AWS_SECRET_ACCESS_KEY", "dummy")
        patch.setenv("AWS_DEFAULT_REGION", "us-east-1")
        patch.setenv("AWS_CONFIG_FILE", os.devnull)
        patch.setenv("AWS_SHARED_CREDENTIALS_FILE", os.devnull)
        yield patch


@pytest.fixture(scope="package")
def running_web_server(loopback_only):
    pytest.importorskip("aiohttp")
    with WebServer() as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def web(running_web_server):
    running_web_server.reset()
    return running_web_server


@pytest.fixture(scope="package")
def s3(loopback_only):
    s3fs, moto = pytest.importorskip("s3fs"), pytest.importorskip("moto.server")
    server = moto.ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    loopback_only.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{server.get_host_and_port()[1]}")
    s3fs.S3FileSystem.clear_instance_cache()
    yield Bucket(s3fs.S3FileSystem())
    server.stop()
