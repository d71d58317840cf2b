"""A page that links each folder twice, by its icon and by its name, as Apache's can."""

from bwzip.files.remote.globs import Child, Store, match


class TwiceLinked(Store):
    def __init__(self):
        self.listed = []

    def url_of(self, path):
        return f"store://{path}"

    def children(self, folder, stem, deep):
        self.listed.append(folder)
        below = [Child("d", "d", True)] if folder.count("/") < 3 else []
        return [Child("a.log", "a.log", False), *below] * 2


def test_each_folder_is_listed_once():
    store, errors = TwiceLinked(), []
    folders = ["", "d/", "d/d/", "d/d/d/"]
    assert match(store, "**/*.log", errors.append) == [f"store://{x}a.log" for x in folders]
    assert (store.listed, errors) == (folders, [])
