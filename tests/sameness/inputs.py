"""Each kind of input, made of the logs of one case."""

import gzip
import io
import os
import tarfile
import time
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

import bwzip
from tests.sameness.logs import MTIME
from tests.search.helpers import pack, pack_at_random


@dataclass
class Stored:
    """The command's `words` for an input, and the name that it gives to each log in it.

    `bwz` are the inputs that a Searcher takes, and `archive` is one that an Archive takes.
    """

    words: list
    names: list
    bwz: list = field(default_factory=list)
    archive: str | None = None


def packed(rng, data):
    """Blocks of whole lines, which have notes of times, or blocks that are cut anywhere."""
    if rng.random() < 0.5:
        return pack_at_random(rng, data)
    return pack(data, rng.choice([200, 500, 1 << 16]), order=rng.choice(["lines", "text"]))


def save(name, data):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(data)
    os.utime(name, (MTIME, MTIME))
    return name


def _files(suffix, encode):
    def make(rng, texts, _):
        names = [save(f"{n}.log{suffix}", encode(rng, text)) for n, text in enumerate(texts)]
        return Stored(names, names, bwz=names * (suffix == ".bwz"))

    return make


def _any_format(rng, text):
    return rng.choice([bytes, gzip.compress, lambda text: packed(rng, text)])(text)


def _folder(rng, texts, _):
    names = [save(f"logs{len(texts)}/{n}", _any_format(rng, text)) for n, text in enumerate(texts)]
    return Stored(["-r", f"logs{len(texts)}"], names)


def _pipes(rng, texts, places):
    names = [places.pipe(_any_format(rng, text)) for text in texts]
    return Stored(names, names)


def _urls(rng, texts, places):
    is_bwz, web = rng.random() < 0.7, places.web
    web.ranges = is_bwz or rng.random() < 0.5
    datas = [packed(rng, text) if is_bwz else _any_format(rng, text) for text in texts]
    names = [web.put(f"{n}.log", data, MTIME) for n, data in enumerate(datas)]
    return Stored(names, names, bwz=names * is_bwz)


def _members(rng, texts):
    """Some members are compressed in their turn."""
    for number, text in enumerate(texts):
        yield (f"{number}.gz", gzip.compress(text)) if rng.random() < 0.2 else (str(number), text)


def _archive(rng, texts, places):
    members = [save(name, data) for name, data in _members(rng, texts)]
    Path(name := "all.tar.bwz").unlink(missing_ok=True)
    block_size, order = rng.choice([300, 1500, 1 << 16]), rng.choice(["lines", "text"])
    bwzip.Archive(name, block_size=block_size, order=order, threads=1).add(members)
    if (way := rng.random()) < 0.3:
        data, places.web.ranges = Path(name).read_bytes(), True
        name = places.pipe(data) if way < 0.15 else places.web.put(name, data)
    names = [f"{name}:{member}" for member in members]
    return Stored([name], names, archive=None if way < 0.15 else name)


def _tar(rng, texts, _):
    members = list(_members(rng, texts))
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w") as tar:
        for name, content in members:
            header = tarfile.TarInfo(name)
            header.size, header.mtime = len(content), MTIME
            tar.addfile(header, io.BytesIO(content))
    encode = rng.choice([bytes, gzip.compress, bwzip.compress])
    Path("all.tar").write_bytes(encode(data.getvalue()))
    return Stored(["--members", "all.tar"], [f"all.tar:{name}" for name, _ in members])


def _zip(rng, texts, _):
    members = list(_members(rng, texts))
    with zipfile.ZipFile("all.zip", "w") as archive:
        for name, content in members:
            header = zipfile.ZipInfo(name, time.localtime(MTIME)[:6])
            archive.writestr(header, content, zipfile.ZIP_DEFLATED)
    return Stored(["--members", "all.zip"], [f"all.zip:{name}" for name, _ in members])


KINDS = {
    "plain": _files("", lambda _, text: text),
    "bwz": _files(".bwz", packed),
    "gz": _files(".gz", lambda _, text: gzip.compress(text)),
    "folder": _folder,
    "pipe": _pipes,
    "url": _urls,
    "archive": _archive,
    "tar": _tar,
    "zip": _zip,
}
