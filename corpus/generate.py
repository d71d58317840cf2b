"""Makes the samples in this folder, or larger ones of the same kinds, from a seed."""

import argparse
import math
import random
import struct
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TypeVar

DEFAULT_SIZE = 48 << 10
_T = TypeVar("_T")


class Dice:
    """Built on `random()` alone, the one method that Python keeps the same in every version."""

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed).random

    def chance(self, probability: float) -> bool:
        return self._random() < probability

    def between(self, least: int, most: int) -> int:
        return least + int(self._random() * (most - least + 1))

    def any_of(self, items: Sequence[_T]) -> _T:
        return items[self.between(0, len(items) - 1)]

    def favouring_first(self, items: Sequence[_T]) -> _T:
        """Early items come far more often than late ones, as words do."""
        return items[int(self._random() * self._random() * len(items))]


def log_lines(dice: Dice) -> Iterator[bytes]:
    """A web service's log. About one line in 90 reports a timeout."""
    paths = "/api/orders /api/items /health /api/cart /api/search /api/stock /login".split()
    backends = ["db-1", "db-2", "cache-1", "queue-1"]
    now = datetime(2024, 3, 1, 8, tzinfo=UTC)
    while True:
        for lines_left in reversed(range(dice.between(60, 120))):
            now += timedelta(milliseconds=dice.between(1, 900))
            request = f"req={dice.between(0, 0xFFFFFF):06x}"
            if not lines_left:
                waited = dice.any_of([2000, 5000, 30000])
                event = (
                    f"ERROR pool  {request} timeout after {waited} ms on {dice.any_of(backends)}"
                )
            elif dice.chance(0.03):
                event = (
                    f"WARN  pool  {request} retry {dice.between(1, 3)} on {dice.any_of(backends)}"
                )
            elif dice.chance(0.15):
                outcome = dice.favouring_first(["hit", "miss", "evict"])
                event = f"DEBUG cache {request} {outcome} key=item:{dice.between(1, 400)}"
            else:
                method = dice.favouring_first(["GET", "GET", "POST", "PUT", "DELETE"])
                status = dice.favouring_first([200, 200, 200, 200, 201, 304, 404, 500])
                event = (
                    f"INFO  http  {request} 192.0.2.{dice.between(1, 40)} {method} "
                    f"{dice.favouring_first(paths)} {status} {dice.between(1, 250)} ms"
                )
            yield f"{now:%Y-%m-%dT%H:%M:%S}.{now.microsecond // 1000:03}Z {event}\n".encode()


_NOUNS = """river wind road hill forest harbour bridge field valley rain tide shore mill orchard
    lantern meadow cloud tower island marsh garden glacier canal ridge quarry lighthouse""".split()
_ADJECTIVES = """old quiet narrow grey distant cold bright low broad empty northern crooked pale
    frozen steep golden restless forgotten""".split()
_VERBS = """follows crosses meets hides reaches passes shelters faces circles divides overlooks
    feeds touches outlasts mirrors""".split()
_PREPOSITIONS = "beyond under beside near behind above along towards".split()
_OPENINGS = """in the morning,by winter,at dusk,after the storm,year after year,further south,for
    a while,long before dawn""".split(",")


def prose_lines(dice: Dice) -> Iterator[bytes]:
    """Paragraphs of English sentences about a landscape, wrapped at 76 columns."""

    def thing() -> str:
        adjective = f"{dice.favouring_first(_ADJECTIVES)} " if dice.chance(0.5) else ""
        return f"the {adjective}{dice.favouring_first(_NOUNS)}"

    def clause() -> str:
        place = f" {dice.favouring_first(_PREPOSITIONS)} {thing()}" if dice.chance(0.4) else ""
        return f"{thing()} {dice.favouring_first(_VERBS)} {thing()}{place}"

    def sentence() -> str:
        opening = f"{dice.any_of(_OPENINGS)}, " if dice.chance(0.25) else ""
        following = (
            f", {dice.any_of(['and', 'but', 'while'])} {clause()}" if dice.chance(0.4) else ""
        )
        return f"{opening}{clause()}{following}.".capitalize()

    while True:
        line = ""
        for word in " ".join(sentence() for _ in range(dice.between(3, 8))).split():
            if len(line) + len(word) >= 76:
                yield f"{line}\n".encode()
                line = ""
            line = f"{line} {word}".lstrip()
        yield f"{line}\n\n".encode()


# Everyday words, in characters of one to four bytes. Some have upper-case forms of another length.
_VOCABULARIES = {
    "de": "Straße Fluss Brücke Wald größer über Hügel schön Küste Mühle",
    "fr": "rivière forêt été fenêtre île château cœur marée côte lumière",
    "tr": "ırmak ışık deniz köprü dağ ağaç rüzgâr yağmur güneş şehir",
    "el": "ποτάμι θάλασσα βουνό δάσος γέφυρα άνεμος ήλιος νησί δρόμος βροχή",
    "ru": "река море гора лес мост ветер солнце остров дорога дождь",
    "he": "נהר ים הר יער גשר רוח שמש אי דרך גשם",
    "ar": "نهر بحر جبل غابة جسر ريح شمس جزيرة طريق مطر",
    "hi": "नदी समुद्र पहाड़ जंगल पुल हवा सूरज द्वीप सड़क बारिश",
    "zh": "河流 大海 高山 森林 桥梁 微风 太阳 岛屿 道路 雨水",
    "ja": "かわ うみ やま もり はし かぜ 太陽 しま みち ダム",
    "ko": "강 바다 산 숲 다리 바람 태양 섬 길 비",
    "emoji": "🌊 🗻 🌲 🌉 🍃 🌞 🌴 🚂 🌈 🌙",
}


def script_lines(dice: Dice) -> Iterator[bytes]:
    """Lines of words in one language each, in lower, upper and title case."""
    while True:
        language, vocabulary = dice.any_of(list(_VOCABULARIES.items()))
        words = [dice.favouring_first(vocabulary.split()) for _ in range(dice.between(4, 12))]
        case = dice.favouring_first([str.lower, str.title, str.upper])
        yield f"{language}: {case(' '.join(words))}\n".encode()


def dna_lines(dice: Dice) -> Iterator[bytes]:
    """FASTA records of random bases, with mutated copies of earlier stretches as in a genome."""
    genome = [dice.any_of("AACGTT") for _ in range(600)]
    record = 0
    while True:
        record += 1
        start = len(genome)
        for _ in range(dice.between(8, 20)):
            length = dice.between(50, 400)
            source = dice.between(0, len(genome) - length)
            mutation_rate = 0.02 if dice.chance(0.4) else 1.0
            genome += [
                dice.any_of("AACGTT") if dice.chance(mutation_rate) else base
                for base in genome[source : source + length]
            ]
        yield f">synthetic_{record} length={len(genome) - start}\n".encode()
        for at in range(start, len(genome), 70):
            yield "".join([*genome[at : at + 70], "\n"]).encode()


def binary_records(dice: Dice) -> Iterator[bytes]:
    """Sensor readings of 20 bytes: time, sensor, status, value, its root, and some noise."""
    values = [dice.between(1000, 9000) for _ in range(8)]
    seconds = 1_700_000_000
    while True:
        seconds += dice.between(9, 11)
        for sensor in range(len(values)):
            value = values[sensor] = abs(values[sensor] + dice.between(-6, 6))
            status = dice.between(1, 255) if dice.chance(0.02) else 0
            noise = dice.between(0, 255)
            yield struct.pack("<IHHIfI", seconds, sensor, status, value, math.sqrt(value), noise)


SAMPLES: dict[str, Callable[[Dice], Iterator[bytes]]] = {
    "app.log": log_lines,
    "prose.txt": prose_lines,
    "scripts.txt": script_lines,
    "dna.fasta": dna_lines,
    "sensors.bin": binary_records,
}


def sample_parts(name: str, size: int = DEFAULT_SIZE, seed: int = 0) -> Iterator[bytes]:
    """Whole lines or records, as many as fit in `size` bytes."""
    for part in SAMPLES[name](Dice(f"{name} {seed}")):
        size -= len(part)
        if size < 0:
            return
        yield part


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where to write")
    parser.add_argument("--size", type=int, default=DEFAULT_SIZE, help="most bytes in a file")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=SAMPLES, help="write just this file")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for name in [arguments.only] if arguments.only else SAMPLES:
        with open(arguments.folder / name, "wb") as file:
            file.writelines(sample_parts(name, arguments.size, arguments.seed))


if __name__ == "__main__":
    main()
