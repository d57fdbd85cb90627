"""The errors that are shown to users without a traceback."""


class TimberantError(Exception):
    """Work that could not be done. The command line exits 1."""


class InputError(TimberantError, ValueError):
    """A bad file, setting or argument. The message names the cause; the command line exits 2."""
