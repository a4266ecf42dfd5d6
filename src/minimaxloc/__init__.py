"""Fast, proven minimax facility location."""

from minimaxloc._errors import ConvergenceWarning, InputError

__version__ = "0.1.0"
__all__ = ["ConvergenceWarning", "InputError"]
