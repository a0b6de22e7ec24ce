"""The command's exit statuses."""

from enum import IntEnum


class Exit(IntEnum):
    """A worse outcome has a higher number, so a batch ends with the highest of its files'."""

    OK = 0
    NO_TOUR = 1
    BAD_INPUT = 2
    INTERNAL_ERROR = 70  # EX_SOFTWARE; Python's own 1 would read as "no tour"
    INTERRUPTED = 130  # 128 + SIGINT, as a shell reports it
    CLOSED_PIPE = 141  # 128 + SIGPIPE
