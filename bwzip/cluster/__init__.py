"""Reading, searching and compressing on a Dask cluster. Dask is imported on first use.

A `path` is a local path or a URL that the client and every worker can read. A `client` is a
`distributed.Client` or a scheduler's address; by default it is the current client.
"""

from bwzip.cluster.bag import read_text
from bwzip.cluster.packing import compress
from bwzip.cluster.search import count, count_by, grep, histogram

__all__ = ["compress", "count", "count_by", "grep", "histogram", "read_text"]
