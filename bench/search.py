"""Times bwzip grep beside ripgrep and grep, as whole processes. Every output is compared.

FOLDER holds the workloads that docs/performance.md names. Their compressed forms and the drawn
words are kept in WORK, and made if they are missing. Give --repack once the packer has changed.
"""

import argparse
import json
import random
import re
import shlex
import statistics
import subprocess
from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import partial
from hashlib import blake2b
from pathlib import Path

from bench import month, timing, words
from bench.timing import BWZIP, Command

TEXT, LOGS, BIG_LOGS, SOURCE = "gcide.txt", "logs.txt", "big-logs.txt", "linux.tar"
ROTATED, RUSSIAN = "rotated", "text/russian.utf8.txt"

BWZCAT = str(Path(BWZIP).with_name("bwzcat"))
GREP = [BWZIP, "grep", "--threads=2", "-a"]
PACKERS = {"bwz": [BWZIP, "-c"], "zst": ["zstd", "-3", "-c"]}
GZIP = ["gzip", "-c"]
MONTH = "month.log"
FIELD = '"qtype_name":"[A-Z]+'

FUNCTIONS = (
    *("kmalloc_array", "spin_lock_irqsave", "copy_from_user", "list_for_each_entry_safe"),
    *("kthread_should_stop", "get_random_bytes", "schedule_timeout", "vmalloc_node"),
    *("rcu_read_lock", "hrtimer_forward_now"),
)
BULK = (["-oE", "[0-9]+"], ["-ow", "[A-Z][a-z]*"], ["-c", "."], ["-v", "^$"])

Race = Mapping[str, Command]


class Bench:
    def __init__(self, options: argparse.Namespace) -> None:
        self.folder: Path = options.folder
        self.work: Path = options.work
        self.options = options

    def source(self) -> None:
        self._curve(SOURCE, SOURCE, ["e", ""])

    def logs(self) -> None:
        self._curve(BIG_LOGS, LOGS, ["e", ""])

    def functions(self) -> None:
        self._report("kernel functions", [self._race(SOURCE, "-n", name) for name in FUNCTIONS])

    def flags(self) -> None:
        band = self._words(SOURCE)[2]
        for flag, pattern in (("-i", str.swapcase), ("-w", str), ("-C2", str), ("-b", str)):
            races = [self._race(SOURCE, "-n", flag, pattern(word)) for word in band]
            self._report(f"source, 100 to 300 lines, {flag}", races)
        races = [self._race(SOURCE, "-nP", rf"(^|[^a-z]){word}[^;]*(;|$)") for word in band]
        self._report("source, 100 to 300 lines, a regular expression", races)

    def count(self) -> None:
        common = [word for band in self._words(LOGS)[3:] for word in band]
        self._report("big logs, -c", [self._race(BIG_LOGS, "-c", word) for word in common])

    def rotated(self) -> None:
        ours, theirs = (self._packed_folder(suffix) for suffix in PACKERS)
        for (least, most), band in zip(words.BANDS[:3], self._words(LOGS), strict=False):
            races: list[Race] = [
                {"bwzip": [*GREP, "-rnh", word, ours], "rg -z": ["rg", "-zanI", word, theirs]}
                for word in band
            ]
            self._report(f"rotated, {least} to {most} lines in logs", races, in_order=False)

    def bulk(self) -> None:
        for flags in BULK:
            self._beside_pipe(TEXT, flags, ["grep", "-a", *flags])
        text = (self.folder / RUSSIAN).read_text()
        vocabulary = sorted(set(re.findall(r"[а-я]{5,}", text)))  # noqa: RUF001
        patterns = self.work / "russian.patterns"
        patterns.write_text("\n".join(random.Random(self.options.seed).sample(vocabulary, 1000)))
        self._beside_pipe(RUSSIAN, ["-cif", str(patterns)], ["grep", "-acif", str(patterns)])
        # For an empty pattern ripgrep would list a match at every byte, which is far more work.
        self._beside_pipe(LOGS, ["--json", "^"], ["rg", "-a", "--json", "^"])

    def beside_old(self) -> None:
        """This version and the --old command, each on the file that it wrote."""
        if self.options.old:
            for name, words_from in (BIG_LOGS, LOGS), (SOURCE, SOURCE):
                ours, theirs = self._packed(name), self._packed_by_old(name)
                print(f"{name}: {ours.stat().st_size / theirs.stat().st_size:.3f} of the old size")
                self._bands_beside_old(name, words_from, ours, theirs)

    def old_file(self) -> None:
        """A file that the --old command wrote, searched by it and by this version."""
        if self.options.old:
            packed = self._packed_by_old(SOURCE)
            self._bands_beside_old("source in an old file", SOURCE, packed, packed)

    def extreme(self) -> None:
        packed = self.work / f"{SOURCE}.9e.bwz"
        if not packed.exists():
            _write([*PACKERS["bwz"], "-9e", self.folder / SOURCE], packed)
        for (least, most), band in zip(words.BANDS[:3], self._words(SOURCE), strict=False):
            races: list[Race] = [
                {**self._race(SOURCE, "-n", word), "bwzip": [*GREP, "-n", word, packed]}
                for word in band
            ]
            self._report(f"source at -9e, {least} to {most} lines", races)

    def questions(self) -> None:
        ours, theirs = self._packed(BIG_LOGS), shlex.quote(str(self._packed(BIG_LOGS, "zst")))
        table = "LC_ALL=C sort | uniq -c | LC_ALL=C sort -srnk1,1 | sed -E 's/^ *([0-9]+) /\\1\\t/'"
        race: Race = {
            "bwzip": [*GREP, "--top=0", "-E", FIELD, ours],
            "rg -zo | sort | uniq": f"rg -zao {shlex.quote(FIELD)} {theirs} | {table}",
        }
        self._report("big logs, --top", [race])
        races: list[Race] = [
            {
                "bwzip": [*GREP, common, "--and", rare, ours],
                "rg -z | rg": f"rg -za {rare} {theirs} | rg -a {common}",
            }
            for rare, common in zip(self._words(LOGS)[0], self._words(LOGS)[4], strict=True)
        ]
        self._report("big logs, --and", races)
        race = {
            "bwzip": [*GREP, "--last=10", "ERROR", ours],
            "rg -z | tail": f"rg -za ERROR {theirs} | tail",
        }
        self._report("big logs, --last", [race])

    def hour(self) -> None:
        if not (plain := self.work / MONTH).exists():
            month.write(plain, self.options.seed)
        ours, theirs = (self._packed(str(plain.absolute()), suffix) for suffix in PACKERS)
        start = month.START + timedelta(hours=random.Random(self.options.seed).randrange(700))
        span = [f"--since={start}", f"--until={start + timedelta(hours=1)}", ""]
        peer: Command = ["rg", "-z", f"^{start:%Y-%m-%d %H}:", theirs]
        self._report("one hour of a month", [{"bwzip": [*GREP, *span, ours], "rg -z": peer}])
        print(f"of {ours.stat().st_size:,} bytes:", flush=True)
        timing.run([*GREP, "--stats", *span, ours])

    def foreign(self) -> None:
        for suffix in "zst", "gz":
            packed = self._packed(LOGS, suffix)
            races: list[Race] = [
                {"bwzip": [*GREP, "-n", word, packed], "rg -z": ["rg", "-zan", word, packed]}
                for word in self._words(LOGS)[2]
            ]
            self._report(f"logs as .{suffix}", races)

    def cat(self) -> None:
        middle = words.count_lines("", self.folder / SOURCE) // 2
        race: Race = {
            "bwzip": [BWZIP, "cat", f"--lines={middle}:{middle + 9}", self._packed(SOURCE)],
            "sed": ["sed", "-n", f"{middle},{middle + 9}p;{middle + 9}q", self.folder / SOURCE],
        }
        self._report("source, ten lines from the middle", [race])

    def plot(self, path: Path) -> None:
        """Draw the last curves."""
        import matplotlib

        matplotlib.use("agg")
        matplotlib.rcParams["svg.fonttype"] = "none"
        from matplotlib import pyplot

        figure, panels = pyplot.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
        labels = {"bwzip": "bwzip grep", "rg": "rg on the plain file", "rg -z": "rg -z on zstd"}
        for panel, name, title in zip(
            panels, (SOURCE, BIG_LOGS), ("source", "big logs"), strict=True
        ):
            rows = json.loads((self.work / f"{name}.curve").read_text())
            for tool, colour in zip(labels, ("tab:red", "tab:gray", "tab:blue"), strict=True):
                times = [1000 * seconds[tool] for _, seconds in rows]
                panel.plot(
                    [hits for hits, _ in rows], times, "o-", color=colour, label=labels[tool]
                )
            panel.set(title=title, xscale="log", yscale="log", xlabel="lines found", ylabel="ms")
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)

    def _curve(self, name: str, words_from: str, commonest: Sequence[str]) -> None:
        rows = []
        bands = [list(band) for band in self._words(words_from)]
        for band in bands + [[word] for word in commonest if not self.options.bands_only]:
            lines = round(statistics.median(words.count_lines(w, self.folder / name) for w in band))
            races = [self._race(name, "-n", word) for word in band]
            rows.append((lines, self._report(f"{name}, about {lines:,} lines", races)))
        (self.work / f"{name}.curve").write_text(json.dumps(rows))

    def _bands_beside_old(self, title: str, words_from: str, ours: Path, theirs: Path) -> None:
        old_grep = [self.options.old, *GREP[1:]]
        for (least, most), band in zip(words.BANDS, self._words(words_from), strict=True):
            races: list[Race] = [
                {"bwzip": [*GREP, "-n", word, ours], "old": [*old_grep, "-n", word, theirs]}
                for word in band
            ]
            self._report(f"{title}, {least} to {most} lines in {words_from}", races)

    def _race(self, name: str, *arguments: str) -> Race:
        peer = ["-a", *(word.replace("-nP", "-n") for word in arguments)]
        return {
            "bwzip": [*GREP, *arguments, self._packed(name)],
            "rg": ["rg", *peer, self.folder / name],
            "rg -z": ["rg", "-z", *peer, self._packed(name, "zst")],
        }

    def _beside_pipe(self, name: str, flags: Sequence[str], peer: Sequence[str]) -> None:
        packed = self._packed(name)
        pipe = f"{shlex.join([BWZCAT, str(packed)])} | {shlex.join(peer)}"
        race: Race = {"bwzip": [*GREP, *flags, packed], f"bwzcat | {peer[0]}": pipe}
        # The two write different JSON.
        self._report(f"{name}, {shlex.join(flags)}", [race], compare="--json" not in flags)

    def _report(
        self, title: str, races: Sequence[Race], in_order: bool = True, compare: bool = True
    ) -> dict[str, float]:
        """Print bwzip's speed over each peer, and return each tool's median time."""
        results = [self._time(race, in_order, compare) for race in races]
        medians = {tool: statistics.median(r[tool].seconds for r in results) for tool in races[0]}
        peak = max(result["bwzip"].peak_mib for result in results)
        line = f"{title}: {1000 * medians['bwzip']:.0f} ms, at most {peak:.0f} MiB"
        for peer in list(medians)[1:]:
            ratios = [result[peer].seconds / result["bwzip"].seconds for result in results]
            line += f"; {statistics.median(ratios):.2f}× {peer} (worst {min(ratios):.2f}×)"
        print(line, flush=True)
        return medians

    def _time(self, race: Race, in_order: bool, compare: bool) -> dict[str, timing.Timing]:
        runs: dict[str, list[timing.Timing]] = {tool: [] for tool in race}
        output, digests = self.work / "output", set()
        for round_number in range(self.options.rounds):
            for tool, command in race.items():
                output.unlink(missing_ok=True)
                runs[tool].append(timing.run(command, output, (0, 1)))
                if compare and not round_number:
                    digests.add(_digest(output, in_order))
        if len(digests) > 1:
            raise SystemExit(f"the outputs differ: {race}")
        if self.options.verbose:
            print(" ", race["bwzip"][-2], *(f"{r[0].seconds:.3f}" for r in runs.values()))
        return {tool: timing.summarise(timings) for tool, timings in runs.items()}

    def _packed(self, name: str, suffix: str = "bwz", folder: str = "") -> Path:
        path = self.work / folder / f"{Path(name).name}.{suffix}"
        if not path.exists():
            _write([*PACKERS.get(suffix, GZIP), self.folder / name], path)
        return path

    def _packed_by_old(self, name: str) -> Path:
        """Each release has its own file, since they choose differently."""
        version = subprocess.check_output([self.options.old, "--version"], text=True)
        path = self.work / "old" / f"{name}.{re.findall(r'[0-9][0-9.]+', version)[0]}.bwz"
        if not path.exists():
            _write([self.options.old, "-c", self.folder / name], path)
        return path

    def _packed_folder(self, suffix: str) -> Path:
        folder = self.work / f"{ROTATED}-{suffix}"
        folder.mkdir(exist_ok=True)
        for file in (self.folder / ROTATED).iterdir():
            self._packed(f"{ROTATED}/{file.name}", suffix, folder.name)
        return folder

    def _words(self, name: str) -> list[dict[str, int]]:
        path = self.work / f"{name}.{self.options.seed}.words"
        if not path.exists():
            path.write_text(json.dumps(words.draw(self.folder / name, self.options.seed)))
        bands: list[dict[str, int]] = json.loads(path.read_text())
        return bands


def _write(command: Command, path: Path) -> None:
    """A run that is interrupted leaves nothing that a later one could take for the whole file."""
    path.parent.mkdir(exist_ok=True)
    unfinished = path.with_name(f"{path.name}.part")
    timing.run(command, unfinished)
    unfinished.replace(path)


def _digest(path: Path, in_order: bool) -> bytes:
    """Read in parts, as a child's peak memory includes what this process holds."""
    digest = blake2b()
    with path.open("rb") as file:
        for part in iter(partial(file.read, 1 << 20), b"") if in_order else sorted(file):
            digest.update(part)
    return digest.digest()


def main() -> None:
    parts = (
        "source",
        "logs",
        "functions",
        "flags",
        "count",
        "rotated",
        "bulk",
        "beside_old",
        "old_file",
        "cat",
        "extreme",
        "questions",
        "hour",
        "foreign",
    )
    parser = argparse.ArgumentParser(prog="python -m bench.search", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("parts", nargs="*", metavar="part", help=f"of {', '.join(parts)}")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--seed", type=int, default=2, help="the planner was fitted on seed 1")
    parser.add_argument("--bands-only", action="store_true", help="end a curve at the last band")
    parser.add_argument("--old", help="the command of an older bwzip, for beside_old and old_file")
    parser.add_argument("--repack", action="store_true", help="pack this version's files anew")
    parser.add_argument("--plot", type=Path, help="draw the curves into this file")
    parser.add_argument("--verbose", action="store_true", help="print the times of each word")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part: {unknown.pop()}")
    options.work.mkdir(parents=True, exist_ok=True)
    if options.repack:
        for packed in [*options.work.glob("*.bwz"), *options.work.glob(f"{ROTATED}-bwz/*.bwz")]:
            packed.unlink()
    bench = Bench(options)
    for part in options.parts or parts:
        getattr(bench, part)()
    if options.plot:
        bench.plot(options.plot)


if __name__ == "__main__":
    main()
