"""Measures searches over a slow link, and jobs on a Dask cluster. All of it runs on loopback.

    python -m bench.remote FOLDER WORK [PART...]

FOLDER holds linux.tar. WORK is a scratch folder, in which the packed file is kept, so that the
parts can be run one at a time. A result that differs from the local one stops the run.
"""

import argparse
import filecmp
import http.client
import os
import signal
import statistics
import subprocess
import sys
import threading
import time
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bwzip
from bench import network, timing
from bench.names import rare_names
from bench.timing import BWZIP
from bwzip import cluster

DELAY = 0.020
BITS_PER_SECOND = 100e6

_SUMMARIES: dict[str, Callable[[Sequence[float]], float]] = {
    "median": statistics.median,
    "worst": max,
}


class Bench:
    def __init__(self, plain: Path, work: Path, names: int | None, flags: list[str]) -> None:
        self.plain = plain
        self.work = work
        self.names = names
        self.flags = flags
        self.packed = work / f"{plain.name}.bwz"
        if not self.packed.exists():
            timing.run([BWZIP, "compress", "-o", self.packed, plain])

    def http(self) -> None:
        link = _slow_link(network.serve_folder(self.work))
        self._search(f"http://{network.HOST}:{link.port}/bucket/{self.packed.name}", link)

    def s3(self) -> None:
        """s3fs against the web server, which answers a ranged GET as S3 does, and as cheaply."""
        self._search_s3(network.serve_folder(self.work))

    def moto(self) -> None:
        with network.moto(self.packed) as port:
            self._search_s3(port)

    def compress(self) -> None:
        output, seconds = self.work / "cluster.bwz", []
        for workers in (1, 2):
            with _cluster(workers) as client:
                words = ["compress", "-f", "--scheduler", client.scheduler.address, "-o", output]
                seconds.append(timing.run([BWZIP, *words, self.plain]).seconds)
            _agree(filecmp.cmp(output, self.packed, shallow=False), "cluster compress")
            output.unlink()
        speeds = [f"{self.plain.stat().st_size / 1e6 / time:.1f}" for time in seconds]
        timing.print_table(
            ["one worker, MB/s", "two workers, MB/s", "speed-up"],
            [[*speeds, f"{seconds[0] / seconds[1]:.2f}"]],
        )

    def search(self) -> None:
        """grep and count on two workers."""
        rows = []
        with _cluster(2), bwzip.Searcher(self.packed) as searcher:
            for pattern in (*self._rare_names()[:3], "spin_lock_irqsave", r"[0-9a-f]{70}"):
                start = time.perf_counter()
                hits = list(cluster.grep(self.packed, pattern))
                rows.append([f"grep {pattern}", len(hits), f"{time.perf_counter() - start:.2f}"])
                _agree(hits == list(searcher.grep(pattern)), pattern)
            for string in ("struct", "\n#", "\n\t"):
                start = time.perf_counter()
                count = cluster.count(self.packed, string)
                rows.append([f"count {string!r}", count, f"{time.perf_counter() - start:.2f}"])
                _agree(count == searcher.count(string), repr(string))
        timing.print_table(["job", "found", "seconds"], rows)

    def kill(self) -> None:
        """read_text and compress on two workers, of which one is killed early in each job."""
        with self.plain.open("rb") as file:
            expected = _summarise(file)
        output = self.work / "cluster.bwz"
        with _cluster(2) as client:
            with _killing_a_worker(client):
                lines: Any = cluster.read_text(self.packed, encoding=None)
                found = lines.reduction(_summarise, _add_up).compute()
            _agree(found == expected, "read_text")
            with _killing_a_worker(client):
                cluster.compress(self.plain, output, overwrite=True)
        _agree(filecmp.cmp(output, self.packed, shallow=False), "cluster compress")
        output.unlink()
        print(f"With a worker killed in each: the same {found[0]:,} lines, and the same bytes.\n")

    def _search_s3(self, port: int) -> None:
        link = _slow_link(port)
        os.environ["AWS_ENDPOINT_URL"] = f"http://{network.HOST}:{link.port}"
        self._search(f"s3://bucket/{self.packed.name}", link)

    def _search(self, url: str, link: network.Link) -> None:
        size, download = self.packed.stat().st_size, self._download_seconds()
        trials = []
        for name in self._rare_names():
            command = [BWZIP, "grep", "-a", *self.flags, name]
            expected = subprocess.check_output([*command, self.packed])
            link.requests = link.received = 0
            seconds = timing.run([*command, url], self.work / "lines").seconds
            _agree((self.work / "lines").read_bytes() == expected, name)
            trials.append((link.requests, link.received, seconds))
        rows = []
        for label, pick in _SUMMARIES.items():
            requests, received, seconds = (pick(column) for column in zip(*trials, strict=True))
            share, speed_up = f"{received / size:.1%}", f"{download / seconds:.1f}"
            rows.append([label, f"{requests:.0f}", share, f"{seconds:.2f}", speed_up])
        print(f"{url}: {size:,} bytes, which download in {download:.2f} s")
        timing.print_table([f"{len(trials)} names", "requests", "bytes", "seconds", "×"], rows)

    def _download_seconds(self) -> float:
        link = _slow_link(network.serve_folder(self.work))
        connection = http.client.HTTPConnection(network.HOST, link.port)
        start = time.perf_counter()
        connection.request("GET", f"/bucket/{self.packed.name}")
        response = connection.getresponse()
        while response.read(1 << 20):
            pass
        connection.close()
        return time.perf_counter() - start

    def _rare_names(self) -> list[str]:
        path = self.work / f"{self.plain.name}.names"
        if not path.exists():
            path.write_text("\n".join(rare_names(self.plain)))
        return path.read_text().split()[: self.names]


def _slow_link(port: int) -> network.Link:
    return network.Link(port, DELAY, BITS_PER_SECOND)


@contextmanager
def _cluster(workers: int) -> Iterator[Any]:
    distributed: Any = __import__("distributed")
    local = distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host=network.HOST,
        dashboard_address=f"{network.HOST}:0",
        scheduler_kwargs={"dashboard": False},
    )
    with local, distributed.Client(local) as client:
        yield client


@contextmanager
def _killing_a_worker(client: Any) -> Iterator[None]:
    client.wait_for_workers(2)
    timer = threading.Timer(3, os.kill, (min(client.run(os.getpid).values()), signal.SIGKILL))
    timer.start()
    yield
    if timer.is_alive():
        timer.cancel()
        sys.exit("the job ended before a worker was killed: it needs a larger file")


def _summarise(lines: Iterable[bytes]) -> tuple[int, int]:
    """The number of lines, and the sum of their checksums."""
    return _add_up((1, zlib.crc32(line)) for line in lines)


def _add_up(parts: Iterable[tuple[int, int]]) -> tuple[int, int]:
    lines = checksums = 0
    for count, checksum in parts:
        lines, checksums = lines + count, checksums + checksum
    return lines, checksums


def _agree(same: bool, what: str) -> None:
    if not same:
        sys.exit(f"{what}: the result differs from the local one")


def main() -> None:
    parts = ["http", "s3", "moto", "compress", "search", "kill"]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("parts", nargs="*", metavar="part", help=", ".join(parts))
    parser.add_argument("--file", default="linux.tar", help="another file of FOLDER")
    parser.add_argument("--names", type=int, help="search for only this many")
    parser.add_argument("--flags", default="", help="for grep, as in --flags=-i")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part: {unknown.pop()}")
    network.keep_to_loopback()
    options.work.mkdir(parents=True, exist_ok=True)
    bench = Bench(options.folder / options.file, options.work, options.names, options.flags.split())
    for part in options.parts or parts:
        getattr(bench, part)()


if __name__ == "__main__":
    main()
