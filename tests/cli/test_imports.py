"""The command's quick importer gives what Python's own would, or leaves the module to it."""

import os
import py_compile
import sys

import pytest

from bwzip.cli.imports import _Finder


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "pycache_prefix", None)
    (path := tmp_path / "part.py").write_text("answer = 42\n")
    compile_by_time(path)
    return path


def compile_by_time(path, **options):
    mode = py_compile.PycInvalidationMode.TIMESTAMP
    return py_compile.compile(str(path), invalidation_mode=mode, **options)


def find(source, name="bwzip.part"):
    return _Finder().find_spec(name, [str(source.parent)])


def test_a_module(source):
    spec, names = find(source), {}
    exec(spec.loader.get_code(spec.name), names)
    assert (names["answer"], spec.origin, spec.parent) == (42, str(source), "bwzip")
    assert spec.loader.get_source(spec.name) == "answer = 42\n"


def test_a_package(source):
    (folder := source.with_name("folder")).mkdir()
    (folder / "__init__.py").touch()
    compile_by_time(folder / "__init__.py")
    assert find(source, "bwzip.folder").submodule_search_locations == [str(folder)]


def test_what_is_not_ours_or_not_there(source):
    assert find(source, "other.part") is None
    assert find(source, "bwzip.absent") is None


@pytest.mark.parametrize(("text", "later"), [("answer = 43\n", 5), ("answer = 4\n", 0)])
def test_stale_bytecode_is_never_run(source, text, later):
    mtime = source.stat().st_mtime + later
    source.write_text(text)
    os.utime(source, (mtime, mtime))
    assert find(source) is None


def test_moved_bytecode_names_its_new_place(source):
    compile_by_time(source, dfile="/elsewhere/part.py")
    assert find(source).loader.get_code("bwzip.part").co_filename == str(source)
