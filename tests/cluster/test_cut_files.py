"""A cluster never takes the place where a file was cut for its end."""

import pytest

import bwzip
from tests.texts import prose

cluster = pytest.importorskip("bwzip.cluster")


@pytest.mark.parametrize("kept", [100, 5000])
def test_a_cut_is_raised_even_if_no_block_is_left_for_a_task(client, tmp_path, kept):
    packed = bwzip.compress(prose(40_000), block_size=4000)
    (path := tmp_path / "cut.bwz").write_bytes(packed[:kept])
    with pytest.raises(bwzip.BWZError, match="cut short"):
        list(cluster.grep(path, "no such words", client=client))
