"""A zip at a URL is read by ranges."""

import random

from tests.search.test_other_formats import LOG, SCRIPT, zip_of


def test_members_large_and_small(cli, web):
    large = random.Random(1).randbytes(3 << 20) + b"\nneedle\n"
    url = web.put("f", SCRIPT + zip_of(("large", large), ("a.log", LOG)))
    assert cli("grep", "--members", "-hc", "needle", url) == (0, b"1\n1\n", "")
