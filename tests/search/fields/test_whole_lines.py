"""With -x the empty pattern does not select every line, so the index alone cannot count."""

import pytest

from tests.search.helpers import STRATEGIES, save

TEXT = b'{"host":"a"}\n{"host":"b"}\n{"host":"a"}\n' * 200


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_only_empty_lines_match_the_empty_pattern_as_a_whole(cli, strategy):
    words = ["--strategy", strategy, "", save("a.bwz", TEXT, order="lines")]
    assert cli("grep", "--count-by=host", *words).out == b"400\ta\n200\tb\n"
    assert cli("grep", "-x", "--count-by=host", *words)[:2] == (1, b"")
    assert cli("grep", "-c", "--where=host=a", *words).out == b"400\n"
    assert cli("grep", "-cx", "--where=host=a", *words)[:2] == (1, b"0\n")
