import pytest

from bwzip.files import sources
from bwzip.files.remote import urls


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("plain?name@here", "plain?name@here"),
        ("https://host:8080/logo@2x.bwz", "https://host:8080/logo@2x.bwz"),
        ("https://ann:secret@host/a.bwz", "https://host/a.bwz"),
        ("https://secret@host/a.bwz", "https://host/a.bwz"),
        ("https://ann:se@cret@host/a.bwz", "https://host/a.bwz"),
        ("https://ann:se/cr?et@host/a.bwz", "https://host/a.bwz"),
        ("HTTPS://host/a.bwz?X-Amz-Signature=secret#secret", "HTTPS://host/a.bwz"),
        ("http://ann:secret@[::1]:80/a.bwz", "http://[::1]:80/a.bwz"),
        ("s3://KEY:se/cret@bucket/day-?.bwz", "s3://bucket/day-?.bwz"),
        ("simplecache::https://ann:secret@host/a?secret", "simplecache::https://host/a"),
        ("zip://a.bwz::sftp://ann:secret@host/a.zip", "zip://a.bwz::sftp://host/a.zip"),
    ],
)
def test_a_shown_name_has_no_credentials(name, shown):
    assert sources.shown_name(name) == shown


def test_a_message_loses_every_spelling_of_a_secret():
    url = "ftp://ann:p%40ss@host/a"
    message = f"{url} refused p@ss of ann:p%40ss, and sent us to 'https://mirror/a?token=xyz'"
    expected = "ftp://host/a refused *** of ***, and sent us to 'https://mirror/a'"
    assert urls.scrub(message, url) == expected


@pytest.mark.parametrize(
    ("url", "is_glob"),
    [
        ("s3://bucket/day-?.bwz", True),
        ("s3://bucket/a.bwz?versionId=7", False),
        ("http://host/*.bwz", True),
        ("http://host/a.bwz?fields=*", False),
        ("http://ann:p*ss@[::1]/a.bwz", False),
    ],
)
def test_what_is_a_glob(url, is_glob):
    assert urls.is_glob(url) == is_glob
