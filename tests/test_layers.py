"""Imports point one way: those inside functions, and those for types, too."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# From the top down. A module may import from its own layer and from those after it.
LAYERS = (
    "__main__ cli cluster api archive search text index files container threads machine kernels"
    " reference errors"
).split()
# Within search/, a pattern goes through these in turn, and none knows of one that follows.
SEARCH_STEPS = ("pattern", "planner", "lines", "print")


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_name(path): path for path in (ROOT / "bwzip").rglob("*.py")}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield inner if inner in MODULES else node.module


GRAPH = {name: (MODULES.keys() & imports_of(path)) - {name} for name, path in MODULES.items()}


def place_in(order, name, depth):
    part = name.split(".")[depth:][:1]
    return order.index(part[0]) if part and part[0] in order else None


def test_every_module_has_a_layer():
    assert {name.split(".")[1] for name in MODULES if name != "bwzip"} == set(LAYERS)


def test_no_import_points_upwards():
    upwards = [
        (name, imported)
        for name in sorted(GRAPH.keys() - {"bwzip"})
        for imported in sorted(GRAPH[name] - {"bwzip"})
        if place_in(LAYERS, imported, 1) < place_in(LAYERS, name, 1)
    ]
    assert upwards == []


def test_there_is_no_circle():
    try:
        TopologicalSorter(GRAPH).prepare()
    except CycleError as error:
        pytest.fail(" <- ".join(error.args[1]))


def test_search_flows_one_way():
    steps = {name: place_in(SEARCH_STEPS, name, 2) for name in GRAPH if ".search." in name}
    backwards = [
        (name, imported)
        for name, step in steps.items()
        for imported in GRAPH[name]
        if None not in (step, steps.get(imported)) and steps[imported] > step
    ]
    assert backwards == []


def test_intrinsics_are_kept_apart():
    sources = (ROOT / "bwzip" / "kernels").rglob("*.[ch]")
    marks = ("intrin.h", "_mm_", "_mm256_", "_mm512_", "arm_neon.h", "arm_acle.h")
    folders = {path.parent.name for path in sources if any(m in path.read_text() for m in marks)}
    assert folders == {"x86", "arm"}


def test_few_modules_know_of_trailing_data():
    knowing = [name for name, path in MODULES.items() if "TrailingDataError" in path.read_text()]
    assert len(knowing) <= 6, knowing
