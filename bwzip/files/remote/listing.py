"""A web server's folders, as its index pages link to them."""

import glob
import re
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser
from typing import Any
from urllib.parse import quote, unquote, urljoin, urlsplit

from bwzip.files.remote import globs, urls
from bwzip.files.remote.globs import Child
from bwzip.files.remote.http import Resource

_BARE_URL = re.compile(r"https?://[^\s<>\"']+")
_ESCAPES = re.compile(r"(?:%[0-9A-Fa-f]{2})+")


class WebStore(globs.Store):
    """`pattern` is the glob below the store's top. The URL's login and query go to every name."""

    def __init__(self, url: str, options: dict[str, Any]) -> None:
        self._options = options
        site, path, self._query = urls.split_http(url)
        folder, pattern = globs.split_glob(path)
        self._root = site + folder
        self.pattern = _ESCAPES.sub(lambda found: glob.escape(_unquoted(found[0])), pattern)

    def url_of(self, path: str) -> str:
        has_query = "?" in path or not self._query
        return self._root + path if has_query else f"{self._root}{path}?{self._query}"

    def spell(self, name: str) -> str:
        return quote(name, errors="surrogateescape")

    def children(self, folder: str, stem: str, deep: bool) -> Iterable[Child]:
        url, page = Resource(self.url_of(folder), self._options).read_page()
        return _children_of(url, _Links(page).links)


def _children_of(url: str, links: list[str]) -> Iterator[Child]:
    """The links that lead below the page's own folder. One that only sorts the page does not."""
    here = urlsplit(url)
    above = here.path.rstrip("/").split("/")
    for link in links:
        try:
            there = urlsplit(urljoin(url, link.strip()))
        except ValueError:
            continue
        parts = there.path.rstrip("/").split("/")
        start, below = parts[: len(above)], parts[len(above) :]
        if there.netloc.lower() != here.netloc.lower() or not below:
            continue
        if list(map(_unquoted, start)) == list(map(_unquoted, above)):
            spelling, is_folder = "/".join(below), there.path.endswith("/")
            query = f"?{there.query}" if there.query and not is_folder else ""
            yield Child(_unquoted(spelling), spelling + query, is_folder)


class _Links(HTMLParser):
    def __init__(self, page: str) -> None:
        super().__init__()
        self.links: list[str] = []
        self.feed(page)
        self.close()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "a":
            self.links += [value for name, value in attrs if name == "href" and value]

    def handle_data(self, data: str) -> None:
        self.links += _BARE_URL.findall(data)


def _unquoted(text: str) -> str:
    return unquote(text, errors="surrogateescape")
