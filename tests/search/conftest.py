import locale
import os
import threading
from contextlib import suppress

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


@pytest.fixture
def pipe():
    """Gives the name of a pipe that holds some bytes, as a shell's <(...) does."""
    opened = []

    def fill(descriptor, data):
        with suppress(BrokenPipeError), open(descriptor, "wb") as file:
            file.write(data)

    def make(data):
        reading, writing = os.pipe()
        opened.append(reading)
        threading.Thread(target=fill, args=(writing, data), daemon=True).start()
        return f"/dev/fd/{reading}"

    yield make
    for descriptor in opened:
        os.close(descriptor)
