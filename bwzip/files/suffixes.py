"""The names of compressed files, and what each becomes when it is restored."""

from __future__ import annotations

import os

_RESTORED = {
    "bwz": {".bwz": "", ".tbwz": ".tar"},
    "bz2": {".bz2": "", ".bz": "", ".tbz2": ".tar", ".tbz": ".tar"},
    "gz": {".gz": "", ".tgz": ".tar"},
    "xz": {".xz": "", ".txz": ".tar"},
}


def suffix_of(name: str, formats: tuple[str, ...]) -> str | None:
    """The suffix that marks ``name`` as one of these formats, if it has one."""
    return next((suffix for suffix in _table(formats) if name.endswith(suffix)), None)


def restored_name(name: str, formats: tuple[str, ...]) -> str | None:
    """The name before compression, or None if it cannot be told."""
    suffix = suffix_of(name, formats)
    if suffix is None or os.path.basename(name) == suffix:
        return None
    return name.removesuffix(suffix) + _table(formats)[suffix]


def _table(formats: tuple[str, ...]) -> dict[str, str]:
    return {suffix: plain for kind in formats for suffix, plain in _RESTORED[kind].items()}
