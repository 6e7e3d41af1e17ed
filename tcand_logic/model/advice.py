"""What to write in place of numbers, which users often have at hand as names."""

from collections.abc import Mapping
from numbers import Integral

from .errors import InputError

_RELABEL_GRAPH = "graph = nx.relabel_nodes(graph, str)"


class NumberAsNameError(InputError):
    """Whoever knows what held the number catches this, and raises it again with the line that relabels it."""

    def __init__(self, cause: str, number: Integral, line: str = ""):
        super().__init__(cause, number, line)
        self._cause, self.number, self._line = cause, number, line

    def __str__(self) -> str:
        if self._line:
            return f"{self._cause}\nNames are strings, so relabel the numbers first:\n  {self._line}"
        return f"{self._cause}; for a number, write {str(self.number)!r}"

    def with_line(self, line: str) -> "NumberAsNameError":
        return NumberAsNameError(self._cause, self.number, line)


def not_a_name(cause: str, value: object) -> InputError:
    if isinstance(value, Integral) and not isinstance(value, bool):
        return NumberAsNameError(cause, value)
    return InputError(cause)


def relabelling_of_attributes(attributes: object) -> str:
    return _RELABEL_GRAPH if _is_part_of_a_graph(attributes) else "attributes = list(map(str, attributes))"


def relabelling_of_fds(fds: object, number: Integral) -> str:
    if _is_part_of_a_graph(fds):
        return _RELABEL_GRAPH
    pairs = "fds.items()" if isinstance(fds, Mapping) else "fds"
    one_name = "str | int | np.integer" if type(number).__module__ == "numpy" else "str | int"
    side = f"str(side) if isinstance(side, {one_name}) else list(map(str, side))"
    return f"fds = [[{side} for side in fd] for fd in {pairs}]"


def _is_part_of_a_graph(value: object) -> bool:
    return type(value).__module__.startswith("networkx.")
