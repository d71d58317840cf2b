"""A network on loopback: a web server, moto's S3 server, and a slow link to put before either."""

import asyncio
import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Coroutine, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from aiohttp import web

Result = TypeVar("Result")

HOST = "127.0.0.1"

_PACKET_TRAIN = 32 << 10

# A link may catch up on this much idle time, or the lateness of timers would slow it.
_SLACK_SECONDS = 0.002

# moto copies all of an object for every range of it, unless it is made to keep the copy.
_MOTO = """
import functools, moto.server
from moto.s3.models import FakeKey
FakeKey.value = FakeKey.value.getter(functools.cache(FakeKey.value.fget))
moto.server.main()
"""

_loop = asyncio.new_event_loop()
threading.Thread(target=_loop.run_forever, daemon=True).start()


def _run(coroutine: Coroutine[Any, Any, Result]) -> Result:
    return asyncio.run_coroutine_threadsafe(coroutine, _loop).result()


class Link:
    """Relays to a port. Each request is delayed, and all answers share one bandwidth.

    `received` counts every byte of the answers, headers too.
    """

    def __init__(self, port: int, delay: float, bits_per_second: float) -> None:
        self.requests = self.received = 0
        self._target = port
        self._delay = delay
        self._seconds_per_byte = 8 / bits_per_second
        self._free_at = 0.0
        server = _run(asyncio.start_server(self._relay, HOST, 0, backlog=1024))
        self.port: int = server.sockets[0].getsockname()[1]

    async def _relay(self, client: asyncio.StreamReader, to_client: asyncio.StreamWriter) -> None:
        server, to_server = await asyncio.open_connection(HOST, self._target)
        with suppress(ConnectionError):
            await asyncio.gather(self._ask(client, to_server), self._answer(server, to_client))
        to_client.close()
        to_server.close()

    async def _ask(self, client: asyncio.StreamReader, server: asyncio.StreamWriter) -> None:
        while request := await client.read(_PACKET_TRAIN):
            self.requests += request.startswith((b"GET ", b"HEAD "))
            await asyncio.sleep(self._delay)
            server.write(request)
        server.close()

    async def _answer(self, server: asyncio.StreamReader, client: asyncio.StreamWriter) -> None:
        while data := await server.read(_PACKET_TRAIN):
            self.received += len(data)
            now = _loop.time()
            self._free_at = max(self._free_at, now - _SLACK_SECONDS)
            self._free_at += len(data) * self._seconds_per_byte
            await asyncio.sleep(self._free_at - now)
            client.write(data)
            await client.drain()
        client.close()


def serve_folder(folder: Path) -> int:
    """The port of a web server that has the files under /bucket/, as S3 would."""

    async def start() -> int:
        application = web.Application()
        application.router.add_static("/bucket", folder, follow_symlinks=True)
        runner = web.AppRunner(application, access_log=None)
        await runner.setup()
        await web.TCPSite(runner, HOST, 0, backlog=1024).start()
        return int(runner.addresses[0][1])

    return _run(start())


def keep_to_loopback() -> None:
    """Dummy keys, and no setting that would send this process or its children anywhere else."""
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name.startswith(("AWS_", "FSSPEC_", "DASK_")):
            del os.environ[name]
    os.environ.update(
        no_proxy="*",
        AWS_EC2_METADATA_DISABLED="true",
        AWS_ACCESS_KEY_ID="dummy",
        AWS_SECRET_ACCESS_KEY="dummy",
        AWS_DEFAULT_REGION="us-east-1",
        AWS_CONFIG_FILE=os.devnull,
        AWS_SHARED_CREDENTIALS_FILE=os.devnull,
    )


@contextmanager
def moto(path: Path) -> Iterator[int]:
    """The port of a moto server that holds this file in `bucket`."""
    import s3fs

    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-c", _MOTO, "-H", HOST, "-p", str(port)]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdout=quiet, stderr=quiet) as server:
        try:
            while server.poll() is None and not _listens(port):
                time.sleep(0.1)
            store = s3fs.S3FileSystem(endpoint_url=f"http://{HOST}:{port}")
            store.mkdir("bucket")
            store.call_s3("put_object", Bucket="bucket", Key=path.name, Body=path.read_bytes())
            yield port
        finally:
            server.terminate()


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0
