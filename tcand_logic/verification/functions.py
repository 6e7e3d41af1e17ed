"""Running a user's function, here or in a worker process."""

import inspect
import os
import random
import sysconfig
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsFloat

from ..model.errors import NotApplicableError, UndecidedError
from ..model.relation import Names
from ..model.solution import Solution
from .findings import Row
from .methods import NO_KEY_OF_ITS_OWN, is_a_stand_in

if TYPE_CHECKING:
    from .parcels import Parcel

Function = Callable[..., Names | Solution]

_NUMPY_SEEDS = 2**32

_global_generators = threading.RLock()
_packing = threading.Lock()


class Seed(NamedTuple):
    value: int
    is_imposed: bool
    """If not, only a function that cannot be called without a seed gets it, and the global generators do not."""


class OwnFunction:
    """A user's function for the length of one sweep. It is packed once, so that every process gets the same."""

    def __init__(self, function: Function):
        self._opened: tuple[Function, tuple[str, ...]] | None = function, ()
        self._parcel: Parcel | None = None

    def run(self, problem: object, seed: Seed, on_start: Callable[[], None] = lambda: None) -> Row:
        function, notes = self._open()
        row = run_function(function, problem, seed, on_start)
        return replace(row, notes=(*row.notes, *notes))

    def packed(self) -> "Parcel":
        from .parcels import pack

        with _packing:
            self._parcel = self._parcel or pack(self._open()[0])
        return self._parcel

    def _open(self) -> tuple[Function, tuple[str, ...]]:
        """The function, and notes for its rows."""
        if self._opened is None:
            assert self._parcel
            self._opened = self._parcel.open()
        return self._opened

    def __getstate__(self) -> dict[str, object]:
        return {"_opened": None, "_parcel": self.packed()}


def run_function(function: Function, problem: object, seed: Seed, on_start: Callable[[], None] = lambda: None) -> Row:
    """The row has the names as they were returned. `on_start` is called when nothing but the run itself is left."""
    keywords = {"seed": seed.value} if _gets_a_seed(function, seed.is_imposed) else {}
    with _seeded(seed.value) if seed.is_imposed else nullcontext():
        on_start()
        started = perf_counter()
        try:
            with _forks_end_here():
                answer = function(problem, **keywords)
                row = _row_of(answer)
        except NotApplicableError as reason:
            return Row("", skipped=str(reason))
        except UndecidedError:
            row = Row("", notes=(NO_KEY_OF_ITS_OWN,), unfinished=True)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            seconds = perf_counter() - started
            return replace(row_of_error(error), seconds=seconds)
        return replace(row, seconds=perf_counter() - started)


def row_of_error(error: BaseException) -> Row:
    try:
        message = str(error)
    except Exception:
        message = "its message cannot be shown"
    return Row("", error=f"{type(error).__name__}: {message}", raised_at=_place_of(error))


def _row_of(answer: object) -> Row:
    if not isinstance(answer, Solution):
        return Row("", key=_names_in(answer))
    if is_a_stand_in(answer):
        return Row("", notes=(NO_KEY_OF_ITS_OWN,), unfinished=True)
    return Row("", key=answer.key, unpruned_key=answer.unpruned_key)


@contextmanager
def _forks_end_here() -> Iterator[None]:
    """A child that the function forked must not come back into our code, and answer in its parent's place."""
    parent, status = os.getpid(), 0
    try:
        yield
    except BaseException as error:
        code = (error.code or 0) if isinstance(error, SystemExit) else 1
        status = code if isinstance(code, int) else 1
        raise
    finally:
        if os.getpid() != parent:
            os._exit(status)


def _gets_a_seed(function: Function, is_imposed: bool) -> bool:
    try:  # A decorator may supply the seed itself, so only the outermost function can say that it needs one.
        parameter = inspect.signature(function, follow_wrapped=is_imposed).parameters.get("seed")
    except (TypeError, ValueError):  # A compiled function may have no signature.
        return False
    return parameter is not None and (is_imposed or parameter.default is parameter.empty)


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """Threads share the global generators, so they take turns. The caller's own draws go on as if nothing had run."""
    import numpy

    with _global_generators:
        of_python, of_numpy = random.getstate(), numpy.random.get_state(legacy=False)
        random.seed(seed)
        numpy.random.seed(seed % _NUMPY_SEEDS)
        try:
            yield
        finally:
            random.setstate(of_python)
            numpy.random.set_state(of_numpy)


def _names_in(answer: object) -> tuple[str, ...]:
    if isinstance(answer, Mapping) and (left_out := [name for name, value in answer.items() if _says_no(value)]):
        raise TypeError(
            f"a heuristic must return the names that it chose, not a mapping in which {left_out[0]!r:.40} is "
            f"{answer[left_out[0]]}; write [name for name, chosen in answer.items() if chosen]"
        )
    names: list[Any] = [answer] if isinstance(answer, str) or not isinstance(answer, Iterable) else list(answer)
    if strays := [name for name in names if not isinstance(name, str)]:
        raise TypeError(f"a heuristic must return attribute names, not {strays[0]!r:.40}")
    return tuple(map(str.__str__, names))  # The caller may be unable to unpickle a subclass of str.


def _says_no(value: object) -> bool:
    """False, 0 or a fraction. A mapping that holds one is not a mere set of its keys."""
    return isinstance(value, SupportsFloat) and not float(value) >= 1


def _place_of(error: BaseException) -> str | None:
    """The innermost line that is the user's own, and not a library's."""
    ours = f"{Path(__file__).parents[1]}{os.sep}", inspect.getfile(contextmanager)
    libraries = (sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"), "<frozen")
    frames = [each for each in traceback.extract_tb(error.__traceback__) if not each.filename.startswith(ours)]
    if not frames:
        return None
    frame = next((each for each in reversed(frames) if not each.filename.startswith(libraries)), frames[0])
    place = f"{Path(frame.filename).name}:{frame.lineno}, in {frame.name}"
    return f"{place}: {frame.line}" if frame.line else place
