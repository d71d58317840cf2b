"""Why a C kernel cannot be imported."""

import os
import shutil
import sysconfig
from importlib.machinery import PathFinder


def cause_of_absence(error: ImportError) -> str:
    """What the user should do about it."""
    here = [os.path.dirname(__file__)]
    built = [name for name in ("_codec", "_lines") if PathFinder.find_spec(name, here)]
    if len(built) == 2:
        return f"reinstall bwzip, as they do not load ({error})"
    if built:
        return "reinstall bwzip with pip -v, which shows why only a part of them was built"
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    if shutil.which(compiler) and not os.path.exists(f"{sysconfig.get_path('include')}/Python.h"):
        return "install Python's headers (Python.h, as in python3-dev) and reinstall bwzip"
    return "install a C compiler and reinstall bwzip"
