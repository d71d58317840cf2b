import locale

import pytest

from tests.cli.conftest import cli

__all__ = ["cli"]


@pytest.fixture(autouse=True)
def use_locale(monkeypatch):
    """Runs each test in a UTF-8 locale, and gives it a function to choose another."""
    saved = locale.setlocale(locale.LC_CTYPE)

    def use(name):
        monkeypatch.setenv("LC_ALL", name)
        locale.setlocale(locale.LC_CTYPE, name)

    for name in ("GREP_COLOR", "GREP_COLORS", "POSIXLY_CORRECT"):
        monkeypatch.delenv(name, raising=False)
    use("C.UTF-8")
    yield use
    locale.setlocale(locale.LC_CTYPE, saved)
