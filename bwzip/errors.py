"""The exceptions that every layer shares."""


class BWZError(OSError):
    """The data is damaged, cut short, foreign, or from a newer version of bwzip."""


class TruncatedError(BWZError):
    """The data ends inside a stream."""


class TrailingDataError(BWZError):
    """Whole streams are followed by bytes that are not a stream. Nothing before them is lost."""


class MemoryLimitError(BWZError):
    """A block needs more memory than the caller allows."""


class UnreadableError(OSError):
    """The file is in a format that bwzip knows of, but cannot read."""


class TableTooLargeError(Exception):
    """There are too many distinct matches to count, which ends the whole search."""
