"""The errors that hold no names, so that the integer machinery can raise them. `model.errors` has the rest."""


class TcandError(Exception):
    """The root of all our errors."""


class InputError(TcandError, ValueError):
    """A name, cost, option or file that cannot be used."""


class LimitError(InputError):
    """Input beyond a documented limit."""


class NotApplicableError(InputError):
    """A method that cannot answer this kind of problem."""


class SolverError(TcandError):
    """A solver failed, or an answer did not pass its check. Never the input's fault."""
