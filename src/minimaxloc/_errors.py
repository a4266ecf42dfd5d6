"""The library's exception and warning."""


class InputError(ValueError):
    """An argument cannot be used. The message names it, its first bad row and the cure."""

    __module__ = "minimaxloc"


class ConvergenceWarning(UserWarning):
    """A result came back without a proof that it is optimal."""

    __module__ = "minimaxloc"
