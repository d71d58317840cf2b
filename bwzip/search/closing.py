"""`contextlib.closing`, without the milliseconds that importing `contextlib` takes."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from contextlib import closing
else:

    class closing:
        def __init__(self, thing):
            self._thing = thing

        def __enter__(self):
            return self._thing

        def __exit__(self, *error):
            self._thing.close()


__all__ = ["closing"]
