"""The errors that hold no names, so that the integer machinery can raise them. `model.errors` has the rest."""


class TcandError(Exception):
    """The root of all our errors."""

    # Dask pickles an error's context too, and what a parser raised cannot be pickled. `from None` forgets it here.
    @property
    def __context__(self) -> BaseException | None:
        return None if self.__suppress_context__ else super().__context__

    @__context__.setter
    def __context__(self, context: BaseException | None) -> None:
        vars(BaseException)["__context__"].__set__(self, context)


class InputError(TcandError, ValueError):
    """A name, cost, option or file that cannot be used."""


class LimitError(InputError):
    """Input beyond a documented limit."""


class NotApplicableError(InputError):
    """A method that cannot answer this kind of problem."""


class SolverError(TcandError):
    """A solver failed, or an answer did not pass its check. Never the input's fault."""


class SolverDied(MemoryError):
    """A solver's process ended without an answer, most often for want of memory. All that it had reported stands."""
