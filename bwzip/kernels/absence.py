"""Why a C kernel cannot be imported."""

import os
import shutil
import sysconfig
from importlib.machinery import PathFinder


def cause_of_absence(error: ImportError) -> str:
    """What the user should do about it."""
    here = [os.path.dirname(__file__)]
    built = [PathFinder.find_spec(name, here) for name in ("_codec", "_lines", "_logs")]
    if all(built):
        return f"reinstall bwzip, as they do not load ({error})"
    if any(built):
        return "reinstall bwzip with pip -v, which shows why only a part of them was built"
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    if shutil.which(compiler) and not os.path.exists(f"{sysconfig.get_path('include')}/Python.h"):
        return "install Python's headers (Python.h, as in python3-dev) and reinstall bwzip"
    return "install a C compiler and reinstall bwzip"
