"""Everything that mpviz raises or warns with."""


class MpvizError(Exception):
    """The base of every error that mpviz raises on purpose."""


class InputError(MpvizError, ValueError):
    """An argument, a file or a typed value cannot be used. The message names it and what was expected."""


class NotConvexError(InputError):
    """A quadratic term has negative curvature that is more than round-off."""


class ReadingOptionError(InputError):
    """A file may be sound, but needs another value of the reader's argument that `option` names."""

    def __init__(self, message: str, option: str) -> None:
        super().__init__(message)
        self.option = option

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return type(self), (str(self), self.option)


class SolverError(MpvizError):
    """A numerical library failed on a valid problem."""


class IncompleteWarning(UserWarning):
    """A solution covers only a part of the parameter set."""
