"""A declarative option parser with the rules of GNU getopt.

Short options bundle, long ones may be cut to any unambiguous prefix, options may follow operands,
and ``--`` ends them. argparse cannot keep grep's and bzip2's rules, and importing it would be a
large part of a search's running time. The same tables give the help, the manual page and the shell
completion.
"""

from __future__ import annotations

from bwzip.cli.messages import UsageError, quote

NUMBER = "-NUM"
"""An option name: a run of digits is the value, as in grep's ``-12``."""

LEVEL = "-1..-9"
"""An option name: each digit is a value of its own, as in bzip2's ``-9``."""

_SIZE_UNITS = {"K": 1 << 10, "M": 1 << 20, "G": 1 << 30}


class Option:
    """One row of a command's table.

    ``names`` is a list such as ``"-o --output"``. What is parsed is filed under ``key``, by default
    the first long name without its dashes; of options that share a key, the last one given wins.
    An option that takes a value names it with ``value``. One that takes none files ``const``, and
    so does one whose value is ``optional`` and left out. An option without ``help`` is not listed.

    ``release`` is 1 for an option that came with version 1.1, and 2 for 1.2. An abbreviation means
    the option of the earliest release that it fits, so a new option never changes its meaning.
    """

    __slots__ = ("choices", "const", "help", "key", "names", "optional", "release", "value")

    def __init__(
        self,
        names: str,
        help: str = "",
        *,
        value: str = "",
        key: str = "",
        const: str = "yes",
        choices: tuple[str, ...] = (),
        optional: bool = False,
        release: int = 0,
    ) -> None:
        self.names = names.split()
        self.help = help
        self.value = value
        self.key = key or names.partition("--")[2].partition(" ")[0] or self.names[0][1:]
        self.const = const
        self.choices = choices
        self.optional = optional
        self.release = release


class Command:
    """What a verb accepts, and how it is explained.

    ``usage`` holds the forms that follow ``bwzip NAME``. A string among the ``options`` is a
    heading. ``description`` is paragraphs between blank lines; indented ones keep their shape.
    ``examples`` are pairs of a command line and what it does. ``actions`` are the words that the
    first operand may be, for completion.
    """

    __slots__ = ("actions", "description", "examples", "name", "options", "usage")

    def __init__(
        self,
        name: str,
        *,
        usage: tuple[str, ...],
        description: str,
        options: tuple[Option | str, ...] = (),
        examples: tuple[tuple[str, str], ...] = (),
        actions: tuple[str, ...] = (),
    ) -> None:
        self.name = name
        self.usage = usage
        self.description = description
        self.examples = examples
        self.actions = actions
        short_taken = any(isinstance(row, Option) and "-h" in row.names for row in options)
        self.options = (*options, Option("--help" if short_taken else "-h --help", "show the help"))


class Arguments:
    """A parsed command line: the operands, and each option's key and value in the order given.

    ``places`` tells for each operand how many options came before it, as tar's ``-C`` needs.
    """

    __slots__ = ("given", "operands", "places")

    def __init__(self) -> None:
        self.given: list[tuple[str, str]] = []
        self.operands: list[str] = []
        self.places: list[int] = []

    def all(self, key: str) -> list[str]:
        """Every value of an option that may be repeated."""
        return [value for given, value in self.given if given == key]

    def get(self, key: str) -> str | None:
        values = self.all(key)
        return values[-1] if values else None

    def flag(self, key: str) -> bool:
        """Whether the option is on. A row with ``const=""`` turns its key off again."""
        return bool(self.get(key))

    def number(self, key: str, minimum: int = 0) -> int | None:
        text = self.get(key)
        if text is None:
            return None
        if not _is_number(text) or int(text) < minimum:
            raise UsageError(f"--{key} needs a whole number from {minimum} up, not {quote(text)}")
        return int(text)

    def size(self, key: str) -> int | None:
        """A positive number of bytes, written with K, M or G or without."""
        text = self.get(key)
        if text is None:
            return None
        if not (size := parse_size(text)):
            raise UsageError(f"--{key} needs a size such as 900K, 16M or 2G, not {quote(text)}")
        return size


def parse_size(text: str) -> int | None:
    """A number with or without a unit such as K, KB or KiB, which all mean 1024."""
    digits = text.upper().removesuffix("IB").removesuffix("B")
    unit = _SIZE_UNITS.get(digits[-1:], 1)
    digits = digits[:-1] if unit > 1 else digits
    return int(digits) * unit if _is_number(digits) else None


def _is_number(text: str) -> bool:
    # The length keeps int() clear of its own limit on digits.
    return text.isascii() and text.removeprefix("+").isdigit() and len(text) < 100


def parse(command: Command, words: list[str]) -> Arguments:
    """Read ``words`` by the command's table, or raise UsageError."""
    table = {name: row for row in command.options if isinstance(row, Option) for name in row.names}
    arguments = Arguments()
    rest = words[::-1]
    while rest:
        word = rest.pop()
        if word == "--":
            arguments.operands += rest[::-1]
            arguments.places += [len(arguments.given)] * len(rest)
            break
        if word.startswith("--"):
            arguments.given.append(_parse_long(table, word, rest))
        elif word.startswith("-") and word != "-":
            arguments.given += _parse_bundle(table, word[1:], rest)
        else:
            arguments.operands.append(word)
            arguments.places.append(len(arguments.given))
    return arguments


def _parse_long(table: dict[str, Option], word: str, rest: list[str]) -> tuple[str, str]:
    name, equals, value = word.partition("=")
    if name not in table:
        name = _complete(table, name)
    option = table[name]
    if equals:
        if not option.value:
            raise UsageError(f"{name} takes no value")
        return _checked(option, name, value)
    if not option.value or option.optional:
        return option.key, option.const
    return _checked(option, name, _next_value(option, name, rest))


def _complete(table: dict[str, Option], prefix: str) -> str:
    names = [name for name in table if name.startswith(prefix)]
    if not names:
        from bwzip.cli.suggest import did_you_mean

        raise UsageError(f"unknown option {quote(prefix)}{did_you_mean(prefix, list(table))}")
    earliest = min(table[name].release for name in names)
    names = [name for name in names if table[name].release == earliest]
    if any(table[name] is not table[names[0]] for name in names):
        raise UsageError(f"{quote(prefix)} could be {' or '.join(names)}")
    return names[0]


def _parse_bundle(table: dict[str, Option], letters: str, rest: list[str]) -> list[tuple[str, str]]:
    given = []
    while letters:
        name = "-" + letters[0]
        after_digits = letters.lstrip("0123456789")
        if NUMBER in table and after_digits != letters:
            given.append((table[NUMBER].key, letters.removesuffix(after_digits)))
            letters = after_digits
            continue
        letters = letters[1:]
        if LEVEL in table and "-1" <= name <= "-9":
            given.append((table[LEVEL].key, name[1]))
            continue
        option = table.get(name)
        if option is None:
            raise UsageError(f"unknown option {quote(name)}")
        if not option.value or (option.optional and not letters):
            given.append((option.key, option.const))
        else:
            given.append(_checked(option, name, letters or _next_value(option, name, rest)))
            break
    return given


def _next_value(option: Option, name: str, rest: list[str]) -> str:
    if not rest:
        raise UsageError(f"{name} needs a value: {option.value}")
    return rest.pop()


def _checked(option: Option, name: str, value: str) -> tuple[str, str]:
    if option.choices and value not in option.choices:
        fitting = [
            choice for choice in option.choices if value and choice.startswith(value.lower())
        ]
        fitting = [value.lower()] if value.lower() in fitting else fitting
        if len(fitting) != 1:
            choices = ", ".join(option.choices)
            raise UsageError(f"{name} takes one of {choices}, not {quote(value)}")
        value = fitting[0]
    return option.key, value
