"""Imports point one way: those inside functions, and those for types, too."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# From the top down. A module may import from its own layer and from those after it.
LAYERS = (
    "__main__ cli cluster api inputs archive search text index files container threads machine"
    " kernels reference errors"
).split()
# The same within these folders. Every module there must have its place.
PARTS = {
    "search": "merge run sinks members request stages times fields forwards haystacks sequences"
    " blocks planner pattern needs closing",
    "inputs": "follow opening archives streams layers contents targets globs descent",
}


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


@pytest.mark.parametrize("folder", PARTS)
def test_a_folder_flows_one_way(folder):
    order, prefix = PARTS[folder].split(), f"bwzip.{folder}."
    places = {name: place_in(order, name, 2) for name in GRAPH if name.startswith(prefix)}
    assert [name for name, place in places.items() if place is None] == []
    upwards = [
        (name, imported)
        for name, place in places.items()
        for imported in GRAPH[name] & places.keys()
        if places[imported] < place
    ]
    assert upwards == []


def test_inputs_know_no_sink_and_start_no_search():
    imported = set().union(*(GRAPH[name] for name in GRAPH if name.startswith("bwzip.inputs")))
    assert [name for name in imported if name.split(".")[2:3] in (["sinks"], ["run"])] == []


def test_no_untyped_value_can_hide_a_call_upwards():
    """With `Any`, a low layer could call a high one that it never imports."""
    folders = ("bwzip.search", "bwzip.inputs", "bwzip.text")
    # RE2 has no type stubs.
    wrap_re2 = {f"bwzip.search.pattern.regex.{name}" for name in ("linear", "matcher")}
    untyped = [
        name
        for name, path in MODULES.items()
        if name.startswith(folders) and name not in wrap_re2
        for node in ast.walk(ast.parse(path.read_bytes()))
        if getattr(node, "id", None) == "Any" or getattr(node, "attr", None) == "Any"
    ]
    assert untyped == []


def test_haystacks_are_made_and_searched_in_one_place():
    def callers(*functions):
        return {
            name
            for name, path in MODULES.items()
            for node in ast.walk(ast.parse(path.read_bytes()))
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) in functions
        }

    makers = callers("StreamHaystack", "PipedHaystack", "StoredHaystack", "MemberHaystack")
    assert {name.split(".")[1] for name in makers} == {"inputs"}
    assert callers("Patterns") == {"bwzip.search.run"}


@pytest.mark.parametrize("folder", ["cli", "archive", "search", "kernels/codec"])
def test_a_folder_can_be_taken_in_at_a_glance(folder):
    files = (ROOT / "bwzip" / folder).iterdir()
    modules = {path.stem for path in files if path.suffix in (".py", ".c", ".h")} - {"__init__"}
    assert len(modules) <= 12


def test_intrinsics_are_kept_apart():
    sources = (ROOT / "bwzip" / "kernels").rglob("*.[ch]")
    marks = ("intrin.h", "_mm_", "_mm256_", "_mm512_", "arm_neon.h", "arm_acle.h")
    folders = {path.parent.name for path in sources if any(m in path.read_text() for m in marks)}
    assert folders == {"x86", "arm"}


def test_few_modules_know_of_trailing_data():
    knowing = [name for name, path in MODULES.items() if "TrailingDataError" in path.read_text()]
    assert len(knowing) <= 6, knowing
