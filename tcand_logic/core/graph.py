"""Strongly connected components, without recursion and without the cost of importing networkx."""

from collections.abc import Iterable, Sequence

from .pacing import ITEMS_BETWEEN_CLOCK_CHECKS, CheckTime


def strong_components(successors: Sequence[Iterable[int]], check_time: CheckTime = None) -> list[list[int]]:
    """Tarjan's algorithm. Each component comes after every component that it can reach."""
    unseen, placed = -1, len(successors)
    low = [unseen] * len(successors)
    open_nodes: list[int] = []
    components = []
    visited = 0
    for root in range(len(successors)):
        if low[root] != unseen:
            continue
        low[root] = 0
        open_nodes.append(root)
        path = [(root, 0, iter(successors[root]))]
        while path:
            if check_time and not (visited := visited + 1) % ITEMS_BETWEEN_CLOCK_CHECKS:
                check_time()
            node, position, rest = path[-1]
            for other in rest:
                if low[other] == unseen:
                    low[other] = len(open_nodes)
                    open_nodes.append(other)
                    path.append((other, low[other], iter(successors[other])))
                    break
                low[node] = min(low[node], low[other])
            else:
                path.pop()
                if low[node] == position:
                    components.append(open_nodes[position:])
                    del open_nodes[position:]
                    for member in components[-1]:
                        low[member] = placed
                else:
                    parent = path[-1][0]
                    low[parent] = min(low[parent], low[node])
    return components
