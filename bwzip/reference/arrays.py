"""Names for the types that the stages hand to each other."""

from mmap import mmap
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = bytes | bytearray | memoryview | mmap
Integers: TypeAlias = NDArray[np.integer[Any]]
