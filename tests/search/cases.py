"""Seeded grep commands: a pattern, flags and texts, from so few words that they often match."""

import os
import subprocess
from collections import namedtuple

Case = namedtuple("Case", "words texts locale colours")

ASCII_WORDS = ["a", "b", "ab", "ba", "abc", "Abc", "AB", "cab", "is", "Kiss", "x1", "_a", "42"]
WIDE_WORDS = ["é", "Éa", "café", "да", "ДА", "Σος", "σοσ", "ſ", "ß", "日本", "😀"]
GAPS = [" "] * 6 + [
    "",
    "",
    "-",
    ".",
    ", ",
    "\t",
    "*",
    "(",
    ")",
    "[",
    "\\",
    "^",
    "$",
    "{1}",
    "+",
    "|",
]

SETS = ["[ab]", "[^a]", "[a-c]", "[^a-c ]", "[[:alpha:]]", "[[:digit:]_]", "[^[:space:]]", "[]a]"]
SETS += ["[[:upper:]]", "[[:punct:]]", "[a-]", "[.*]", ".", ".", r"\w", r"\W", r"\s", r"\S"]
WIDE_SETS = ["[éд]", "[^é]", "[Σa]"]
PERL_SETS = [r"\d", r"\D", r"[\d\s]", r"[^\W_]", r"\x61", r"\h", r"\Qa.\E", r"\t", r"\N"]
PERL_WIDE_SETS = [r"\p{L}", r"\P{L}", r"\p{Cyrillic}", r"[\p{Greek}a]", r"\x{e9}", "[а-я]"]


class Patterns:
    def __init__(self, rng, syntax, words):
        self.rng, self.syntax, self.words = rng, syntax, words
        self.wide = not all(map(str.isascii, words))
        self.mark = "\\" if syntax == "-G" else ""
        self.opened = 0
        self.closed = []

    def pattern(self):
        rng = self.rng
        if self.syntax == "-F":
            return "".join(
                rng.choice(self.words + GAPS[5:]) for _ in range(rng.choice([0, 1, 1, 1, 1, 2]))
            )
        self.opened, self.closed = 0, []
        return self.branches(0)

    def branches(self, depth):
        count = self.rng.choice([1, 1, 1, 2, 3])
        return (self.mark + "|").join(self.branch(depth) for _ in range(count))

    def branch(self, depth):
        rng = self.rng
        edges = [r"\b", r"\B"] if self.syntax == "-P" else [r"\b", r"\B", r"\<", r"\>"]
        pieces = [self.piece(depth) for _ in range(rng.choice([1, 1, 2, 2, 3]))]
        # GNU's two engines disagree with each other about anchors within repeated groups.
        if depth == 0 or self.syntax == "-P":
            if rng.random() < 0.2:
                pieces.insert(rng.randint(0, len(pieces)), rng.choice(edges))
            pieces = ["^" * (rng.random() < 0.12), *pieces, "$" * (rng.random() < 0.12)]
        if self.syntax == "-P" and depth == 0 and rng.random() < 0.15:
            extra = rng.choice(["(?=a)", "(?! )", "(?<=a|b )", "(?<!b)", "(?i)", "(?-i)"])
            pieces.insert(rng.randint(0, len(pieces)), extra)
        return "".join(pieces)

    def piece(self, depth):
        rng, mark = self.rng, self.mark
        atom = self.atom(depth)
        if rng.random() < 0.7:
            return atom
        counts = rng.choice(["2", "1,2", "0,1", "2,", "0"])
        repeat = rng.choice(["*", "*", mark + "+", mark + "?", f"{mark}{{{counts}{mark}}}"])
        return atom + repeat + (rng.choice(["", "", "?", "+"]) if self.syntax == "-P" else "")

    def atom(self, depth):
        rng = self.rng
        kind = rng.random()
        if kind < 0.55:
            return rng.choice([*self.words, " ", " ", "-", r"\.", r"\*", r"\[", "\\\\"])
        if kind < 0.8 or depth > 1:
            perl = PERL_SETS + PERL_WIDE_SETS * self.wide if self.syntax == "-P" else []
            choice = rng.choice(SETS + WIDE_SETS * self.wide + perl)
            # With PCRE2 10.42, GNU grep wrongly finds no character beyond ASCII in these.
            is_faulty = self.syntax == "-P" and self.wide and choice in (r"\D", r"\S", r"\W")
            return "." if is_faulty else choice
        if kind < 0.85 and depth == 0 and self.opened < 9:
            self.opened += 1
            word = rng.choice([*self.words, ".", "[ab]"])
            return f"{self.mark}({word}{self.mark}){rng.choice(['', '.*', ' '])}\\{self.opened}"
        self.opened += 1
        return f"{self.mark}({self.branches(depth + 1)}{self.mark})"


def make_text(rng, words, extras, eol):
    lines = []
    for _ in range(rng.choice([0, 1, 2, 5, 12, 12, 30])):
        count = rng.choice([0, 1, 1, 2, 3, 5, 9])
        parts = [rng.choice(words) + rng.choice(GAPS + extras) for _ in range(count)]
        lines.append("".join(parts).removesuffix(" "))
    return os.fsencode(eol.join(lines) + eol * (rng.random() < 0.8 and bool(lines)))


def make_flags(rng):
    flags = [flag for flag, odds in FLAG_ODDS.items() if rng.random() < odds]
    if {"-w", "-x"} <= set(flags) and {"-o", "--color=always"} & set(flags):
        flags.remove("-w")  # GNU grep 3.8 would take the LF for a part of the match.
    if rng.random() < 0.15:
        flags.append(f"-m{rng.choice([0, 1, 1, 2, 3])}")
    while rng.random() < 0.25:
        flags.append(rng.choice(["-A", "-B", "-C", "-"]) + rng.choice("011237"))
    return flags


FLAG_ODDS = {"-i": 0.25, "-v": 0.15, "-w": 0.15, "-x": 0.07, "-c": 0.08, "-l": 0.03, "-L": 0.03}
FLAG_ODDS |= {"-o": 0.2, "-q": 0.02, "-n": 0.4, "-b": 0.25, "-H": 0.1, "-h": 0.05, "-Z": 0.05}
FLAG_ODDS |= {"--color=always": 0.15, "--no-group-separator": 0.03, "--group-separator=~": 0.03}


def matches_empty_line(syntax, patterns):
    return not subprocess.run(["grep", "-q", syntax, *patterns], input=b"\n").returncode


def make_case(rng):
    """The deliberate differences are turned off by -U and -a where a text would show them."""
    syntax = rng.choice(["-G", "-E", "-E", "-F", "-P"])
    locale = rng.choice(["C.UTF-8", "C.UTF-8", "C"])
    words = rng.sample(ASCII_WORDS, 5) + rng.sample(WIDE_WORDS, rng.choice([0, 0, 3]))
    flags, extras, eol = make_flags(rng), [], "\n"
    odd = rng.random()
    if odd < 0.05:
        flags, extras = [*flags, "-U"], ["\r"] * 4
    elif odd < 0.10:
        flags, extras = [*flags, "-a"], ["\0", "\0"]
    elif odd < 0.15:
        flags, extras, eol = [*flags, "-z"], ["\n"] * 3, "\0"
    maker = Patterns(rng, syntax, words if locale != "C" else [w for w in words if w.isascii()])
    count = 1 if syntax == "-P" else rng.choice([1, 1, 1, 2, 3])
    patterns = [word for _ in range(count) for word in ("-e", maker.pattern())]
    if "-w" in flags and syntax != "-P" and matches_empty_line(syntax, patterns):
        flags.remove("-w")  # Whether an empty match is a word depends on which engine GNU picks.
    texts = [make_text(rng, words, extras, eol) for _ in range(rng.choice([1, 1, 1, 2]))]
    colours = rng.choice(["", "", "sl=1:cx=2:mc=4", "ne:rv:sl=33:cx=34:fn=:mt=7"])
    return Case([syntax, *flags, *patterns], texts, locale, colours)
