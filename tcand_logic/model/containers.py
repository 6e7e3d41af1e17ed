"""The pairs of sides in whatever holds some FDs. A container that could be misread is refused."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

from .errors import InputError

_ARCS = "for a directed graph, pass graph.edges, and attributes=graph.nodes to keep the nodes that have no arc"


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


def refuse_data_as_a_side(lhs: object, rhs: Mapping[Any, Any]) -> None:
    """A mapping stands for its keys, which is right for a node's neighbours, and wrong for the data on an arc."""
    are_neighbours = bool(rhs) and all(isinstance(data, Mapping | None) for data in rhs.values())
    if isinstance(lhs, tuple) and len(lhs) == 2 and not are_neighbours:
        raise InputError(f"{(lhs, rhs)!r:.80} looks like an arc with its data, not an FD; {_ARCS}")


def refuse_flags(names: Mapping[Any, Any], numbers_too: bool) -> None:
    """A mapping stands for its keys, so a name that it marks as absent would count as present."""
    flags = list(names.values())
    if all(isinstance(flag, bool) or (numbers_too and _is_zero_or_one(flag)) for flag in flags) and not all(flags):
        raise InputError(f"expected a list of names, not the flags {names!r:.60}; list the names that are set")


def _is_zero_or_one(value: object) -> bool:
    return isinstance(value, int | float) and value in (0, 1)


def _sorted_sides(fd: object) -> str:
    sides = fd if isinstance(fd, tuple) else ()
    return repr([sorted(map(repr, side)) if isinstance(side, frozenset) else side for side in sides])
