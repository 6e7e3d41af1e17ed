"""The pairs of sides in whatever holds some FDs. A container that could be misread is refused."""

import warnings
from collections.abc import Collection, Iterable, Mapping, Set
from numbers import Real
from typing import Any

from .errors import InputError, ReadingNotice

_ARCS = "for a directed graph, pass graph.edges, and attributes=graph.nodes to keep the nodes that have no arc"
_THOSE_SET = "[name for name, flag in {} if flag]"
_BY_NAME = "flags.items()"


def pairs_in(fds: object) -> Iterable[Any]:
    if isinstance(fds, str) or not isinstance(fds, Iterable):
        raise InputError("the FDs must be a list of (left side, right side) pairs; for text, use parse()")
    if type(fds) is list:
        return fds
    if getattr(fds, "_fields", None) == ("lhs", "rhs"):  # Each side of two names would pass for an FD.
        raise InputError("this is one FD, and the FDs must be a list; write [fd]")
    if hasattr(fds, "columns"):
        raise InputError("this is a frame; pass zip(frame[left], frame[right]) for FDs, or see tc.data for rows")
    if kinds := {kind.__name__ for kind in type(fds).__mro__ if kind.__module__.startswith("networkx.")}:
        return _arcs_in(fds, kinds)
    if isinstance(fds, set | frozenset):
        return sorted(fds, key=_sorted_sides)
    if isinstance(fds, Mapping) and not isinstance(fds, Set):  # What is both is a set of pairs, with data on each.
        return _items_of(fds)
    return fds


def _arcs_in(view: Any, kinds: set[str]) -> Iterable[Any]:
    """networkx is known by the names of its classes, because importing it takes longer than most solves."""
    if "AdjacencyView" in kinds or "FilterAdjacency" in kinds:
        return _items_of(view)
    if kinds & {"EdgeView", "EdgeDataView", "MultiEdgeView", "MultiEdgeDataView"}:
        raise InputError("these edges have no direction; for an FD each way, pass graph.to_directed().edges")
    if kinds & {"OutEdgeView", "OutEdgeDataView"}:
        return (arc[:2] for arc in view)  # Without its key or data.
    raise InputError(f"a {type(view).__name__} is no list of FDs; {_ARCS}")


def _items_of(fds: Mapping[Any, Any]) -> Iterable[Any]:
    if fds.keys() == {"lhs", "rhs"}:
        raise InputError('a mapping leads from each left side to its right side; write zip(fds["lhs"], fds["rhs"])')
    return fds.items()


def sets_in(sets: Any) -> Iterable[Any]:
    """The pairs of a set's name and its elements."""
    if hasattr(sets, "items"):
        pairs: Iterable[Any] = sets.items()
        return pairs
    cause = f"the sets must be a mapping from each set's name to its elements, not {sets!r:.60}"
    if not isinstance(sets, Collection) or isinstance(sets, str):
        raise InputError(cause)
    for held in sets:
        refuse_row_of_flags(held)
    are_pairs = all(isinstance(each, tuple) and len(each) == 2 and isinstance(each[1], list | set) for each in sets)
    line = "dict(sets)" if are_pairs else '{f"s{at}": held for at, held in enumerate(sets)}'
    raise InputError(f"{cause}\nName them first:\n  sets = {line}")


def check_right_side(lhs: object, rhs: Mapping[Any, Any]) -> None:
    """A mapping stands for its keys, which is right for a node's neighbours, and wrong for the data on an arc."""
    are_neighbours = bool(rhs) and all(isinstance(data, Mapping | None) for data in rhs.values())
    if isinstance(lhs, tuple) and len(lhs) == 2 and not are_neighbours:
        raise InputError(f"{(lhs, rhs)!r:.80} looks like an arc with its data, not an FD; {_ARCS}")
    if all(map(_is_flag, rhs.values())) and not all(rhs.values()):  # A row of an adjacency matrix.
        raise InputError(_not_flags(rhs))


def refuse_flags(names: object) -> None:
    """A mapping stands for its keys, so a name that it marks as absent would count as present.

    Numbers may as well be costs or positions, so those get only a notice.
    """
    if not isinstance(names, Mapping):
        if getattr(names, "dtype", None) == "bool":
            raise InputError(_not_flags(names))
        return
    values = list(names.values())
    if not all(isinstance(each, Real) or _is_boolean(each) for each in values) or all(values):
        return
    if all(map(_is_boolean, values)):
        raise InputError(_not_flags(names))
    are_positions = len(values) > 2 and values == list(range(len(values)))
    if not are_positions:
        absent = next(name for name, value in names.items() if not value)
        advice = f"For all of them, pass list(flags). For those that are set, pass {_THOSE_SET.format(_BY_NAME)}"
        warnings.warn(f"a mapping stands for all its keys, also {absent!r:.40} with its 0\n{advice}", ReadingNotice, 2)


def refuse_row_of_flags(row: object) -> None:
    """For numbers in place of names. Relabelling a row of a 0/1 matrix would leave just the two names 0 and 1."""
    if isinstance(row, Collection) and not isinstance(row, Mapping | str) and all(map(_is_flag, row)):
        has_repeats, has_labels = len(set(row)) < len(row), hasattr(row, "items")
        if has_repeats or has_labels:
            raise InputError(_not_flags(row))


def _not_flags(flags: object) -> str:
    pairs = _BY_NAME if hasattr(flags, "items") else "zip(names, flags)"
    shown = flags if isinstance(flags, Mapping) or not hasattr(flags, "tolist") else flags.tolist()
    return (
        f"expected a list of names, not the flags {shown!r:.60}\n"
        f"In their place, and for each line of a 0/1 matrix, list the names that are set:\n  {_THOSE_SET.format(pairs)}"
    )


def _is_boolean(value: object) -> bool:
    return type(value).__name__ in ("bool", "bool_")  # NumPy's too.


def _is_flag(value: object) -> bool:
    return _is_boolean(value) or (isinstance(value, Real) and value in (0, 1))


def _sorted_sides(fd: object) -> str:
    sides = fd if isinstance(fd, tuple) else ()
    return repr([sorted(map(repr, side)) if isinstance(side, frozenset) else side for side in sides])
