"""Measures `bwzip archive` on an unpacked tree, beside tar, bzip2, lbzip2, grep and ripgrep.

    python -m bench.archive TREE WORK [PART...]

WORK is a scratch folder with room for twice the tree. The archives that are made there are kept,
so that the parts can be run one at a time.
"""

import argparse
import collections
import os
import random
import re
import shlex
import shutil
import statistics
import subprocess
from collections.abc import Sequence
from pathlib import Path

from bench import timing
from bench.timing import BWZIP

SEED = 6
RARE_NAMES = 20
MEGABYTE = 10**6


class Bench:
    def __init__(self, tree: Path, work: Path) -> None:
        self.tree = tree
        self.work = work
        self.files = sorted(
            Path(folder, name).relative_to(tree.parent)
            for folder, _, names in os.walk(tree)
            for name in names
            if not os.path.islink(os.path.join(folder, name))
        )

    @property
    def archive(self) -> Path:
        path = self.work / "tree.tar.bwz"
        if not path.exists():
            self._create(path)
        return path

    @property
    def peer(self) -> Path:
        """Sorted by name, as ours is: in the order of the disk it would be larger."""
        path = self.work / "tree.tar.bz2"
        if not path.exists():
            tar = ["tar", "--sort=name", "-I", "bzip2 -9", "-c", "-C", str(self.tree.parent)]
            timing.run([*tar, self.tree.name], path.with_suffix(".part"))
            path.with_suffix(".part").rename(path)
        return path

    def restore(self) -> None:
        """Both ways of unpacking must give back the tree."""
        out, archive = self.work / "out", shlex.quote(str(self.archive))
        ways = {
            "archive extract": f"archive extract {archive} -C {shlex.quote(str(out))}",
            "bwzip -dc, tar x": f"-dc {archive} | tar -xp -C {shlex.quote(str(out))}",
        }
        rows = []
        for name, words in ways.items():
            out.mkdir()
            seconds = timing.run(f"{shlex.quote(BWZIP)} {words}").seconds
            copy = out / self.tree.name
            subprocess.run(["diff", "-rq", "--no-dereference", self.tree, copy], check=True)
            if _attributes(self.tree) != _attributes(copy):
                raise SystemExit(f"{name}: the attributes differ")
            shutil.rmtree(out)
            rows.append((name, f"{seconds:.1f} s", "same contents and attributes"))
        timing.print_table(("restore", "time", "result"), rows)

    def size(self) -> None:
        ours, theirs = self.archive.stat().st_size, self.peer.stat().st_size
        row = (f"{ours:,}", f"{theirs:,}", f"{ours / theirs:.3f}")
        timing.print_table(("bwzip archive", "tar, bzip2 -9", "ratio"), [row])

    def grep(self) -> None:
        archive, pairs = self.archive, []
        for name in self._rare_names():
            ours = [BWZIP, "grep", "-n", name, str(archive)]
            found = _output(ours).replace(os.fsencode(f"{archive}:"), b"")
            expected = _output(["grep", "-rn", name, self.tree.name], self.tree.parent)
            if sorted(found.splitlines()) != sorted(expected.splitlines()):
                raise SystemExit(f"{name}: not the lines that grep -rn prints")
            times = timing.race({"ours": ours, "rg": ["rg", "-n", "-uu", name, str(self.tree)]})
            pairs.append((times["ours"].seconds, times["rg"].seconds))
        _print_speed_ups("rg on the tree", {"grep -n of a rare name": pairs})

    def extract(self) -> None:
        rng, archive, peer, pairs = random.Random(SEED), self.archive, self.peer, []
        for path in rng.sample(self.files, 3):
            outputs = self.work / "ours.out", self.work / "theirs.out"
            ours = timing.run([BWZIP, "archive", "extract", "-c", archive, path], outputs[0])
            theirs = timing.run(["tar", "-I", "lbzip2", "-xOf", peer, path], outputs[1])
            if {out.read_bytes() for out in outputs} != {(self.tree.parent / path).read_bytes()}:
                raise SystemExit(f"{path}: not the same bytes")
            pairs.append((ours.seconds, theirs.seconds))
        _print_speed_ups("tar -I lbzip2", {"extract one file": pairs})

    def change(self) -> None:
        rng, copy = random.Random(SEED), self.work / "changed.tar.bwz"
        making = self._create(self.work / "tree.tar.bwz")
        shutil.copyfile(self.archive, copy)
        os.sync()
        additions, removals = [], []
        # Each addition fills the last block further, so the rounds meet it at many sizes.
        for number, path in enumerate(rng.sample(self.files, 17)):
            new = self.work / f"new-{number}"
            new.write_bytes(self._sample_text(rng))
            add = [BWZIP, "archive", "add", str(copy), "-C", str(self.work), new.name]
            additions.append((timing.run(add).seconds, making))
            new.unlink()
            if number % 2:
                remove = [BWZIP, "archive", "remove", str(copy), str(path)]
                removals.append((timing.run(remove).seconds, making))
        copy.unlink()
        _print_speed_ups("making it again", {"add 1 MB": additions, "remove one file": removals})

    def update(self) -> None:
        path = self.work / "tree.tar.bwz"
        making, before = self._create(path), path.stat()
        add = [
            BWZIP,
            "archive",
            "add",
            "-u",
            str(path),
            "-C",
            str(self.tree.parent),
            self.tree.name,
        ]
        pairs = [(timing.run(add).seconds, making) for _ in range(3)]
        if (path.stat().st_ino, path.stat().st_mtime_ns) != (before.st_ino, before.st_mtime_ns):
            raise SystemExit("the archive was written, though nothing had changed")
        _print_speed_ups("making it again", {"add --update, unchanged": pairs})

    def _create(self, path: Path) -> float:
        path.unlink(missing_ok=True)
        add = [BWZIP, "archive", "add", str(path), "-C", str(self.tree.parent), self.tree.name]
        made = timing.run(add)
        print(f"made in {made.seconds:.1f} s, with {made.peak_mib:.0f} MiB\n", flush=True)
        return made.seconds

    def _sample_text(self, rng: random.Random) -> bytes:
        text = b""
        while len(text) < MEGABYTE:
            text += (self.tree.parent / rng.choice(self.files)).read_bytes()
        return text[:MEGABYTE]

    def _rare_names(self) -> list[str]:
        """Words of 12 to 30 bytes that are on 1 to 5 lines, drawn from a sample of the files."""
        rng, words = random.Random(SEED), set()
        for path in rng.sample(self.files, min(len(self.files), 1000)):
            words.update(re.findall(rb"\b\w{12,30}\b", (self.tree.parent / path).read_bytes()))
        drawn = rng.sample(sorted(words), min(len(words), 5 * RARE_NAMES))
        patterns = [f"-e{word.decode()}" for word in drawn]
        lines = _output(["rg", "-uu", "-I", "-F", *patterns, str(self.tree)]).splitlines()
        counts = collections.Counter(word for line in lines for word in drawn if word in line)
        return [word.decode() for word in drawn if 1 <= counts[word] <= 5][:RARE_NAMES]


def _output(command: Sequence[str], folder: Path | None = None) -> bytes:
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout


def _attributes(tree: Path) -> list[bytes]:
    return sorted(
        _output(["find", ".", "-printf", r"%p %y %m %U %G %T@ %n %l\0"], tree).split(b"\0")
    )


def _print_speed_ups(peer: str, tasks: dict[str, list[tuple[float, float]]]) -> None:
    rows = []
    for task, pairs in tasks.items():
        ours, theirs = (statistics.median(seconds) for seconds in zip(*pairs, strict=True))
        ratios = [peer_time / our_time for our_time, peer_time in pairs]
        speed_ups = (f"{statistics.median(ratios):.1f}×", f"{min(ratios):.1f}×")
        rows.append((task, len(pairs), f"{ours:.3f} s", f"{theirs:.3f} s", *speed_ups))
    timing.print_table(("task", "cases", "bwzip", peer, "median", "worst"), rows)


def main() -> None:
    parts = ("size", "restore", "grep", "extract", "change", "update")
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("tree", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("parts", nargs="*", metavar="part", help=f"of {', '.join(parts)}")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    options.work.mkdir(parents=True, exist_ok=True)
    bench = Bench(options.tree.resolve(), options.work.resolve())
    for part in options.parts or parts:
        getattr(bench, part)()


if __name__ == "__main__":
    main()
