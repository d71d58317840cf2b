"""Checks that a cluster has this very bwzip, before it is sent anything that needs it.

A worker that cannot import what a task refers to shuts down, and the job then waits in silence.
"""

import errno
import pkgutil
from typing import Any

import bwzip

# The question is a call into the standard library, which any Python can load.
_QUESTION = (pkgutil.resolve_name, "bwzip:__version__")


class VersionError(OSError):
    """A machine of the cluster lacks bwzip, or has another version."""


def check_cluster(client: Any) -> None:
    try:
        answer = client.run_on_scheduler(*_QUESTION)
    except (ImportError, AttributeError) as error:
        answer = error
    check_answer("the scheduler", answer, bwzip.__version__)
    for address, answer in sorted(client.run(*_QUESTION, on_error="return").items()):
        if not isinstance(answer, OSError):  # A worker that has just gone is Dask's business.
            check_answer(f"the worker at {address}", answer, bwzip.__version__)


def check_answer(who: str, answer: object, wanted: str) -> None:
    if answer == wanted:
        return
    if isinstance(answer, str):
        fault = f"has bwzip {answer}"
    elif isinstance(answer, ModuleNotFoundError) and answer.name == "bwzip":
        fault = "does not have bwzip"
    else:
        fault = f"cannot load bwzip ({answer})"
    raise VersionError(errno.ENOEXEC, f"{who} {fault}; install bwzip {wanted} there")
