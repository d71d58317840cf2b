"""The text of a URL: which parts are secret, and whether it is a glob."""

import re
from urllib.parse import unquote

_CHAIN_LINK = re.compile(r"::(?=[\w+.-]+:(?://|:))")
_HOST_AND_PORT = re.compile(r"(\[[^\]]*\]|[^:@]*)(:\d*)?")
_URL_IN_TEXT = re.compile(r"https?://[^\s'\"]+", re.IGNORECASE)


def scheme_of(url: str) -> str:
    return url.partition("://")[0].lower()


def is_http(url: str) -> bool:
    return scheme_of(url) in ("http", "https")


def has_login(url: str) -> bool:
    return bool(_split(url)[1])


def without_credentials(url: str) -> str:
    """Leave out a user and password, and an HTTP query, which is where signatures and tokens go."""
    links = map(_split, _CHAIN_LINK.split(url))
    return "::".join(opening + place for opening, _, place, _ in links)


def scrub(message: str, url: str) -> str:
    """A library's message without the secrets of `url`, or of any URL that it was sent on to."""
    message = message.replace(url, without_credentials(url))
    message = _URL_IN_TEXT.sub(lambda found: without_credentials(found[0]), message)
    for _, login, _, query in map(_split, _CHAIN_LINK.split(url)):
        for secret in filter(None, (login, login.partition(":")[2], query)):
            for spelling in (secret, unquote(secret)):
                message = re.sub(rf"(?<!\w){re.escape(spelling)}(?!\w)", "***", message)
    return message


def is_glob(url: str) -> bool:
    _, _, place, _ = _split(url)
    if is_http(url):
        place = place.partition("/")[2]  # An IPv6 host is in brackets too.
    return any(sign in place.partition("?versionId=")[0] for sign in "*?[")


def split_http(url: str) -> tuple[str, str, str]:
    """(scheme, login and host; path; query)."""
    opening, login, place, query = _split(url)
    host, slash, path = place.partition("/")
    return f"{opening}{login}{'@' * bool(login)}{host}", slash + path, query


def is_chain(url: str) -> bool:
    """Whether a `::` joins two file systems. In a name it is only two colons."""
    return bool(_CHAIN_LINK.search(url)) or "::" in scheme_of(url)


def _split(url: str) -> tuple[str, str, str, str]:
    """(scheme with its ://, user and password, host and path, HTTP query)."""
    scheme, separator, place = url.partition("://")
    authority = re.split(r"[/?#]", place, maxsplit=1)[0]
    login_end = authority.rfind("@")
    if not _HOST_AND_PORT.fullmatch(authority[login_end + 1 :]):
        login_end = place.rfind("@")  # A password that holds an unescaped / ? or #.
    login, place = place[: max(login_end, 0)], place[login_end + 1 :]
    query = ""
    if is_http(scheme.rpartition("::")[2] + separator):
        place, _, query = place.partition("?")
        place = place.partition("#")[0]
    return scheme + separator, login, place, query
