"""Teaches fsspec the .bwz suffix, without importing it.

fsspec has an entry point for file systems but none for codecs. So the codec is registered at once
if fsspec is already loaded, and otherwise by the import hook in `bwzip/__init__.py`, at
the moment that it is.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec
    from types import ModuleType
    from typing import Any

_is_asking = False


def registering_spec(name: str) -> ModuleSpec | None:
    """The spec of fsspec's registry of codecs, with a loader that adds ours."""
    global _is_asking
    if _is_asking:  # The search below comes back to the finder that called this.
        return None
    from importlib.util import find_spec

    _is_asking = True
    try:
        spec = find_spec(name)
    finally:
        _is_asking = False
    if spec is not None and spec.loader is not None:
        spec.loader = _RegisteringLoader(spec.loader)  # type: ignore[assignment]
    return spec


def register(registry: ModuleType) -> None:
    registry.register_compression("bwz", _open, ["bwz", "tbwz"], force=True)


def _open(file: Any, mode: Any = "rb", **options: Any) -> Any:
    from bwzip.api import fileobj

    return fileobj.open(file, mode, **options)


class _RegisteringLoader:
    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        register(module)
