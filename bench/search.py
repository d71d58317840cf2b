"""Times bwzip grep and cat beside ripgrep, bzgrep and decompress-and-grep, as whole processes.

FOLDER holds gcide.txt, logs.txt and linux.tar. Their compressed forms and the drawn names are
kept in WORK, and made if they are missing. Every output is first compared with the peer's.
"""

import argparse
import json
import random
import re
import shlex
import statistics
import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path

import bwzip
from bench import timing
from bench.names import SEED, rare_names

TEXT, LOGS, SOURCE = "gcide.txt", "logs.txt", "linux.tar"

# The installed command, as users run it: `python -m` imports runpy, which a search would feel.
GREP = ["bwzip", "grep", "--threads=2", "-a"]
PACKERS = {"bwz": ["bwzip", "-c"], "zst": ["zstd", "-3", "-c"], "bz2": ["bzip2", "-9", "-c"]}

HITS = (1, 3, 10, 30, 100, 300, 1000, 10_000, 100_000, 1_000_000)

Pair = tuple[timing.Command, timing.Command]


class Bench:
    def __init__(self, folder: Path, work: Path, rounds: int) -> None:
        self.folder, self.work, self.rounds = folder, work, rounds

    def rare(self) -> None:
        plain, packed = self.folder / SOURCE, self._packed(SOURCE)
        names = self._names(SOURCE)
        absent = [f"{name[:5]}qzj{name[5:]}" for name in names]
        for title, flags, words in (
            ("absent", [], absent),
            ("rare", [], names),
            ("rare, -n", ["-n"], names),
        ):
            pairs: list[Pair] = [
                ([*GREP, *flags, w, packed], ["rg", "-a", *flags, w, plain]) for w in words
            ]
            self._speed_up(f"source: {title}", "rg on the plain file", pairs, self.rounds)
        shares = [self._stats(word[:10], packed) for word in absent]
        print(f"absent, 10 bytes: at most {max(read for read, _ in shares):.1%} of the file read,")
        print(f"  {sum(decoded for _, decoded in shares)} blocks decoded")

    def fixed(self) -> None:
        self._beside_zstd("-F", lambda name: name)

    def caseless(self) -> None:
        self._beside_zstd("-i", str.swapcase)

    def regex(self) -> None:
        self._beside_zstd("-E", lambda name: rf"(^|[^a-z]){name}[^;]*(;|$)")

    def logs(self) -> None:
        packed, peer = self._packed(LOGS), self._packed(LOGS, "bz2")
        pairs: list[Pair] = [
            ([*GREP, "-n", name, packed], ["bzgrep", "-a", "-n", name, peer])
            for name in self._names(LOGS)
        ]
        self._speed_up("logs: rare, -n", "bzgrep", pairs, 1)

    def cat(self) -> None:
        packed = self._packed(SOURCE)
        middle = int(_output(["rg", "-ac", "", self.folder / SOURCE])) // 2
        commands: dict[str, timing.Command] = {
            "cat": ["bwzip", "cat", "-T2", f"--lines={middle}:{middle + 9}", packed],
            "all": ["bwzip", "decompress", "-T2", "-c", packed],
        }
        lines: timing.Command = [
            "sed",
            "-n",
            f"{middle},{middle + 9}p;{middle + 9}q",
            self.folder / SOURCE,
        ]
        _check_same(commands["cat"], lines)
        part, whole = (run.seconds for run in timing.race(commands, self.rounds).values())
        print(f"cat of 10 lines: {part:.3f} s; decompress: {whole:.3f} s; {whole / part:.0f}×")

    def sweep_text(self) -> None:
        self._sweep(TEXT)

    def sweep_logs(self) -> None:
        self._sweep(LOGS)

    def plot(self, path: Path) -> None:
        """Draw the last sweeps."""
        import matplotlib

        matplotlib.use("agg")
        matplotlib.rcParams["svg.fonttype"] = "none"
        from matplotlib import pyplot

        figure, panels = pyplot.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
        for panel, name, title in zip(panels, (TEXT, LOGS), ("text", "logs"), strict=True):
            rows = json.loads((self.work / f"{name}.sweep").read_text())
            for label, colour in zip(rows[0][1], ("tab:red", "tab:blue", "tab:gray"), strict=True):
                times = [1000 * seconds[label] for _, seconds in rows]
                panel.plot([hits for hits, _ in rows], times, "o-", color=colour, label=label)
            panel.set(title=title, xscale="log", xlabel="matching lines", ylabel="milliseconds")
            panel.set_ylim(bottom=0)
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
        figure.suptitle("Search time against number of hits")
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)

    def _sweep(self, name: str) -> None:
        plain, packed = self.folder / name, self._packed(name)
        rows = []
        for literal in [*self._literals(name), ""]:
            words = ["-F", "-e", literal]
            unpack = shlex.join(["bwzip", "decompress", "-T2", "-c", str(packed)])
            commands: dict[str, timing.Command] = {
                "bwzip grep": [*GREP, *words, packed],
                "decompress piped to grep": f"{unpack} | grep -a {shlex.join(words)}",
                "rg on the plain file": ["rg", "-a", *words, plain],
            }
            hits = _check_same(commands["bwzip grep"], ["grep", "-a", *words, plain])
            runs = timing.race(commands, self.rounds)
            rows.append((hits, {label: run.seconds for label, run in runs.items()}))
        rows.sort(key=lambda row: row[0])
        (self.work / f"{name}.sweep").write_text(json.dumps(rows))
        table = []
        for hits, seconds in rows:
            ours, piped, _ = seconds.values()
            table.append(
                (hits, *(f"{time:.3f}" for time in seconds.values()), f"{ours / piped:.2f}")
            )
        timing.print_table((f"{name}: lines", *rows[0][1], "over the pipe"), table)

    def _literals(self, name: str) -> list[str]:
        """For each number of hits, the nearest of some stretches of the text, drawn at random."""
        rng = random.Random(SEED)
        counts: dict[str, int] = {}
        with bwzip.Searcher(self._packed(name)) as text, (self.folder / name).open("rb") as file:
            while len(counts) < 400:
                file.seek(rng.randrange(text.size))
                literal = file.read(rng.choice([2, 3, 5, 8, 12, 20]))
                if literal.isascii() and literal.decode().isprintable() and literal:
                    counts[literal.decode()] = text.count(literal)
        return [min(counts, key=lambda word: _apart(counts[word], hits)) for hits in HITS]

    def _beside_zstd(self, flag: str, pattern: Callable[[str], str]) -> None:
        packed, peer = self._packed(SOURCE), self._packed(SOURCE, "zst")
        peer_flags = [] if flag == "-E" else [flag]
        pairs: list[Pair] = [
            ([*GREP, "-n", flag, text, packed], ["rg", "-zan", *peer_flags, text, peer])
            for text in map(pattern, self._names(SOURCE))
        ]
        self._speed_up(f"source: rare, -n {flag}", "rg -z on zstd", pairs, 1)

    def _speed_up(self, title: str, peer: str, pairs: Sequence[Pair], rounds: int) -> None:
        times = []
        outputs = [self.work / f"output{side}" for side in range(2)]
        for pair in pairs:
            runs = [
                [
                    timing.run(command, output, (0, 1))
                    for command, output in zip(pair, outputs, strict=True)
                ]
                for _ in range(rounds)
            ]
            if outputs[0].read_bytes() != outputs[1].read_bytes():
                raise SystemExit(f"the outputs differ: {pair}")
            times.append([timing.summarise(side).seconds for side in zip(*runs, strict=True)])
        ours, theirs = (statistics.median(side) for side in zip(*times, strict=True))
        ratios = [peer_time / our_time for our_time, peer_time in times]
        print(
            f"{title}: {ours:.3f} s; {peer}: {theirs:.3f} s;",
            f"median {statistics.median(ratios):.1f}×, worst {min(ratios):.1f}×",
            flush=True,
        )

    def _stats(self, word: str, packed: Path) -> tuple[float, int]:
        """The share of the file that a search reads, and the blocks that it decodes."""
        done = subprocess.run([*GREP, "--stats", word, packed], capture_output=True, text=True)
        *_, decoded, read = map(int, re.findall(r"\d+", done.stderr))
        return read / packed.stat().st_size, decoded

    def _packed(self, name: str, suffix: str = "bwz") -> Path:
        path = self.work / f"{name}.{suffix}"
        if not path.exists():
            timing.run([*PACKERS[suffix], self.folder / name], path)
        return path

    def _names(self, name: str) -> list[str]:
        path = self.work / f"{name}.names"
        if not path.exists():
            path.write_text("\n".join(rare_names(self.folder / name, 20 if name == LOGS else 5)))
        return path.read_text().split()


def _apart(first: int, second: int) -> float:
    return max(first, second) / min(first, second)


def _output(command: timing.Command) -> bytes:
    return subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout


def _check_same(ours: timing.Command, theirs: timing.Command) -> int:
    """The number of lines that both print. The outputs may be large, so only a digest is kept."""
    digests = {_output(["sh", "-c", '"$@" | cksum', "sh", *command]) for command in (ours, theirs)}
    if len(digests) > 1:
        raise SystemExit(f"the outputs differ: {ours}")
    return int(_output(["sh", "-c", '"$@" | wc -l', "sh", *theirs]))


def main() -> None:
    parts = ("rare", "fixed", "caseless", "regex", "logs", "cat", "sweep_text", "sweep_logs")
    parser = argparse.ArgumentParser(prog="python -m bench.search", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("parts", nargs="*", metavar="part", help=f"of {', '.join(parts)}")
    parser.add_argument("--rounds", type=int, default=3, help="for the peers that are quick")
    parser.add_argument("--plot", type=Path, help="draw the sweeps into this file")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part: {unknown.pop()}")
    options.work.mkdir(parents=True, exist_ok=True)
    bench = Bench(options.folder, options.work, options.rounds)
    for part in options.parts or parts:
        getattr(bench, part)()
    if options.plot:
        bench.plot(options.plot)


if __name__ == "__main__":
    main()
