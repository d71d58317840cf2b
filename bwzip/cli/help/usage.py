"""``--help``, laid out from a command's table."""

from __future__ import annotations

import shutil
import textwrap

from bwzip.cli import verbs
from bwzip.cli.options import Command, Option

_MAX_WIDTH = 100
_MIN_WIDTH = 60
_HELP_COLUMN = 28


def format_help(command: Command) -> str:
    width = max(_MIN_WIDTH, min(_MAX_WIDTH, shutil.get_terminal_size().columns - 1))
    parts = [_usage(command)]
    for paragraph in paragraphs(command):
        is_shaped = paragraph.startswith(" ")
        parts.append(paragraph if is_shaped else _fill(" ".join(paragraph.split()), width))
    if not command.name:
        parts.append(_verbs())
    for heading, options in sections(command):
        parts.append("\n".join([f"{heading}:", *(_option_row(row, width) for row in options)]))
    if command.examples:
        rows = [f"  {line}\n{_fill(what, width, ' ' * 6)}" for line, what in command.examples]
        parts.append("\n".join(["Examples:", *rows]))
    return "\n\n".join(parts) + "\n"


def format_brief(command: Command) -> str:
    """For someone who has typed only the program's name."""
    note = "Compressed data is not written to a terminal. 'bwzip --help' lists the options."
    return f"{_usage(command)}\n\n{_verbs()}\n\n{note}\n"


def _usage(command: Command) -> str:
    return "Usage: " + "\n       ".join(usage_lines(command))


def _verbs() -> str:
    rows = [f"  {name:<12}{summary}" for name, summary in verbs.SUMMARIES.items()]
    return "\n".join(["Verbs (each has its own --help):", *rows])


def usage_lines(command: Command) -> list[str]:
    return [" ".join(filter(None, ["bwzip", command.name, form])) for form in command.usage]


def paragraphs(command: Command) -> list[str]:
    return command.description.strip("\n").split("\n\n")


def sections(command: Command) -> list[tuple[str, list[Option]]]:
    """The listed options, under their headings."""
    found: list[tuple[str, list[Option]]] = [("Options", [])]
    for row in command.options:
        if isinstance(row, str):
            found.append((row.rstrip(":"), []))
        elif row.help:
            found[-1][1].append(row)
    return [section for section in found if section[1]]


def value_suffix(option: Option) -> str:
    """What follows the option's names: `` SIZE``, ``[=WHEN]`` or nothing."""
    if not option.value:
        return ""
    return f"[={option.value}]" if option.optional else f" {option.value}"


def _option_row(option: Option, width: int) -> str:
    indent = "      " if option.names[0].startswith("--") else "  "
    names = indent + ", ".join(option.names) + value_suffix(option)
    text = _fill(option.help, width, " " * _HELP_COLUMN)
    if len(names) + 2 > _HELP_COLUMN:
        return f"{names}\n{text}"
    return names + text[len(names) :]


def _fill(text: str, width: int, indent: str = "") -> str:
    return textwrap.fill(
        text, width, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )
