"""Teaches fsspec the .bwz suffix, without importing it.

fsspec has an entry point for file systems but none for codecs. So the codec is registered at once
if fsspec is already loaded, and otherwise by an import hook, at the moment that it is.
"""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec
    from types import ModuleType
    from typing import Any

_REGISTRY = "fsspec.compression"


def install() -> None:
    registry = sys.modules.get(_REGISTRY)
    if registry is None:
        sys.meta_path.insert(0, _Watcher())
    elif hasattr(registry, "register_compression"):
        _register(registry)


def _register(registry: ModuleType) -> None:
    registry.register_compression("bwz", _open, ["bwz", "tbwz"], force=True)


def _open(file: Any, mode: Any = "rb", **options: Any) -> Any:
    from bwzip.api import fileobj

    return fileobj.open(file, mode, **options)


class _Watcher:
    """A finder that finds nothing of its own, and has fsspec's loader register the codec."""

    def __init__(self) -> None:
        self._asking = False

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name != _REGISTRY or self._asking:
            return None
        from importlib.util import find_spec

        self._asking = True
        try:
            spec = find_spec(name)
        finally:
            self._asking = False
        if spec is not None and spec.loader is not None:
            spec.loader = _RegisteringLoader(spec.loader)  # type: ignore[assignment]
        return spec


class _RegisteringLoader:
    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        _register(module)
