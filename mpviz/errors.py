"""Everything that mpviz raises or warns with."""


class MpvizError(Exception):
    """The base of every error that mpviz raises on purpose."""


class InputError(MpvizError, ValueError):
    """An argument, a file or a typed value cannot be used. The message names it and what was expected."""


class SolverError(MpvizError):
    """A numerical library failed on a valid problem."""


class IncompleteWarning(UserWarning):
    """A solution covers only a part of the parameter set."""
