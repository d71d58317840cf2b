"""Every flag of a release, and every abbreviation of one, keeps its meaning."""

import json
from importlib import import_module
from pathlib import Path

import pytest

from bwzip.cli.options import Option, parse

RELEASED = json.loads((Path(__file__).parents[1] / "golden/options/1.0.json").read_text())


@pytest.mark.parametrize("verb", RELEASED)
def test_flags_and_their_abbreviations(verb):
    command, names = import_module(f"bwzip.cli.verbs.{verb}").COMMAND, RELEASED[verb].split()
    table = {name: row for row in command.options if isinstance(row, Option) for name in row.names}
    assert set(names) <= table.keys()
    for name in filter(lambda name: name.startswith("--"), names):
        option = table[name]
        value = [(option.choices or ["1"])[0]] if option.value and not option.optional else []
        for short in (name[:size] for size in range(3, len(name))):
            if [other for other in names if other.startswith(short)] == [name]:
                assert parse(command, [short, *value]).given == parse(command, [name, *value]).given
