"""The one error that bad input raises."""


class InputError(ValueError):
    """A file or document cannot be used. The message is one line: the cause, then the remedy."""
