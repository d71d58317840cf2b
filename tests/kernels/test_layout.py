"""The codec's includes point one way among its folders, and the reference's map is complete."""

import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "bwzip"
KERNELS = PACKAGE / "kernels"
CODEC = KERNELS / "codec"

# From the bottom up. A folder may include from those of the rows before its own.
LAYERS = [{"base"}, {"huffman", "strong"}, {"body"}, {"encode", "decode", "search"}, {"python"}]
LAYER_OF = {folder: number for number, folders in enumerate(LAYERS) for folder in folders}


def includes(root):
    """Each source file with each header that it includes, found as the compiler finds it."""
    for source in root.rglob("*.[ch]"):
        for name in re.findall(r'#\s*include\s+"(.+)"', source.read_text()):
            tried = (folder / name for folder in (source.parent, KERNELS, KERNELS / "common"))
            yield source, next(path for path in tried if path.exists()).resolve()


def folder_of(path):
    return path.relative_to(CODEC.resolve()).parts[0]


def crossings():
    """The includes that lead from one of the codec's folders to another."""
    for source, header in includes(CODEC.resolve()):
        if header.is_relative_to(CODEC.resolve()) and folder_of(source) != folder_of(header):
            yield source, header


def test_every_folder_has_a_layer():
    assert {path.name for path in CODEC.iterdir()} == LAYER_OF.keys()


def test_includes_point_downwards():
    found = list(crossings())
    assert found
    assert [
        (source.name, header.name)
        for source, header in found
        if LAYER_OF[folder_of(header)] >= LAYER_OF[folder_of(source)]
    ] == []


def test_one_file_names_the_entropy_coders():
    users = {source.name for source, header in crossings() if LAYER_OF[folder_of(header)] == 1}
    assert users == {"coders.c"}


@pytest.mark.parametrize("library", ["common", "sort"])
def test_what_the_codec_builds_on_knows_nothing_of_it(library):
    headers = [header for _, header in includes(KERNELS / library)]
    assert headers
    assert [header for header in headers if header.is_relative_to(CODEC.resolve())] == []


def test_the_map_of_the_reference_names_each_module_once():
    rows = re.findall(
        r"(?m)^    (\w+(?:, \w+)*)  ", (PACKAGE / "reference/__init__.py").read_text()
    )
    modules = {path.stem for path in (PACKAGE / "reference").glob("*.py")} - {"__init__"}
    assert sorted(", ".join(rows).split(", ")) == sorted(modules)
