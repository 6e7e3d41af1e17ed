"""An explanation as text, Graphviz DOT, Mermaid and HTML. In each, a name stays text."""

from typing import NamedTuple

from ..model.display import html_text
from ..model.names import counted, joined, listed, printable, spelled
from .derivation import Derivation, Step
from .svg import Box, svg

_FILLS = {
    "key": "#cfe2ff",
    "given": "#e2e3e5",
    "target": "#d1e7dd",
    "unreachable": "#f8d7da",
    "between": "#ffffff",
}
_MOST_NODES_INLINE = 80
_LONGEST_LINE = 40


def text(explanation: Derivation) -> str:
    lines = [f"{joined(explanation.key) or 'The empty set'} is {'a' if explanation.is_key else 'no'} key."]
    lines += [f"It breaks {condition}." for condition in explanation.broken]
    if explanation.reach is not None:
        reached = f"{explanation.reached:,} of {counted(len(explanation.target), 'target')}"
        lines.append(f"It reaches {reached}, and must reach {explanation.reach:,}.")
    if explanation.unreachable:
        lines.append(f"Out of reach: {joined(explanation.unreachable)}")
    if explanation.barred:
        lines.append(f"Not allowed in a key: {joined(explanation.barred)}")
    if explanation.given:
        lines.append(f"Given: {joined(explanation.given)}")
    last_round = 0
    for step in explanation.steps:
        if step.round != last_round:
            lines += ["", f"Round {step.round}"] if not last_round else [f"Round {step.round}"]
            last_round = step.round
        place = f"  (line {step.line})" if step.line else ""
        lines.append("  " + f"{joined(step.lhs)} -> {joined(step.rhs)}{place}".lstrip())
    if explanation.needed_for:
        lines.append("")
    lines += [f"{spelled(name)} is needed for {listed(lost)}." for name, lost in explanation.needed_for.items() if lost]
    lines += [f"{spelled(name)} is needed for {' and '.join(by)}." for name, by in explanation.required_by.items()]
    return "\n".join([*lines, *spare_attributes(explanation)])


def spare_attributes(explanation: Derivation) -> list[str]:
    """Sentences about the key's attributes that are needed for nothing. They may stand in for one another."""
    verdict = "is redundant" if explanation.reaches_enough else "adds no target"
    if any(name in explanation.required_by for name in explanation.redundant):
        return [f"Yet {joined(explanation.redundant)} can go together."]
    sentences = [f"{spelled(name)} {verdict}." for name in explanation.redundant]
    accounted_for = {*explanation.redundant, *explanation.required_by}
    if rivals := [name for name, lost in explanation.needed_for.items() if not (lost or name in accounted_for)]:
        which = joined(rivals) if len(rivals) == 1 else f"Each of {joined(rivals)}"
        dropped = listed(explanation.redundant)
        sentences.append(f"{which} could be dropped instead, but is needed once you drop {dropped}.")
    return sentences


class _Node(NamedTuple):
    label: str
    role: str
    """One of `_FILLS` for an attribute, or "fd"."""
    column: int
    is_target: bool = False


def _label(step: Step) -> str:
    """The FD itself, on one line or two, or where there is no room for that, its place."""
    lhs, rhs = (printable(", ".join(side)) for side in (step.lhs, step.rhs))
    if len(lhs) + len(rhs) <= _LONGEST_LINE // 2:
        return f"{lhs} → {rhs}".lstrip()
    if max(len(lhs), len(rhs)) <= _LONGEST_LINE:
        return f"{lhs} →\n{rhs}".lstrip()
    return f"FD on line {step.line}" if step.line else f"FD in round {step.round}"


def _graph(explanation: Derivation) -> tuple[list[_Node], list[tuple[int, int]]]:
    """Attributes and FDs as nodes. An FD stands in the column between its round and the one before."""
    targets, number = set(explanation.target), dict[str, int]()
    nodes, edges = list[_Node](), list[tuple[int, int]]()

    def add(name: str, role: str, column: int) -> int:
        if name not in number:
            number[name] = len(nodes)
            nodes.append(_Node(printable(name), role, column, name in targets))
        return number[name]

    for role in "key", "given":
        for name in getattr(explanation, role):
            add(name, role, 0)
    for step in explanation.steps:
        fd = len(nodes)
        nodes.append(_Node(_label(step), "fd", 2 * step.round - 1))
        edges += [(number[name], fd) for name in step.lhs]
        edges += [(fd, add(name, "target" if name in targets else "between", 2 * step.round)) for name in step.rhs]
    last = max((node.column for node in nodes), default=0)
    for name in explanation.unreachable:
        add(name, "unreachable", last)
    return nodes, edges


def dot(explanation: Derivation) -> str:
    nodes, edges = _graph(explanation)
    lines = [
        "digraph derivation {",
        "  rankdir=LR;",
        '  node [shape=box, style="rounded,filled", fontname=Helvetica];',
    ]
    for at, node in enumerate(nodes):
        label = node.label.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;").replace("\n", "\\n")
        if node.role == "fd":
            look = 'shape=plain, style="", fontsize=10, fontcolor="#555555"'
        else:
            look = f'fillcolor="{_FILLS[node.role]}"' + (", penwidth=2" if node.is_target else "")
        lines.append(f'  n{at} [label="{label}", {look}];')
    lines += [f"  n{tail} -> n{head}{' [arrowhead=none]' if nodes[head].role == 'fd' else ''};" for tail, head in edges]
    return "\n".join([*lines, "}"]) + "\n"


def mermaid(explanation: Derivation) -> str:
    nodes, edges = _graph(explanation)
    lines = ["flowchart LR"]
    for at, node in enumerate(nodes):
        # Mermaid reads HTML and Markdown in labels, so all but letters and digits become its entity codes.
        one_line = node.label.replace("\n", " ")  # Mermaid wraps it.
        label = "".join(char if char.isalnum() or char == " " else f"#{ord(char)};" for char in one_line)
        lines.append(f'  n{at}("{label or "#8203;"}"):::{node.role}')
    lines += [f"  n{tail} {'---' if nodes[head].role == 'fd' else '-->'} n{head}" for tail, head in edges]
    lines += [f"  classDef {role} fill:{fill},stroke:#333,color:#000" for role, fill in _FILLS.items()]
    return "\n".join([*lines, "  classDef fd fill:none,stroke:none"]) + "\n"


def picture(explanation: Derivation) -> str:
    """A drawing that needs no Graphviz."""
    nodes, edges = _graph(explanation)
    boxes = [Box(node.label, node.column, _FILLS.get(node.role), node.is_target) for node in nodes]
    return "".join(svg(boxes or [Box("{}", 0, None, False)], edges)) + "\n"


def html(explanation: Derivation) -> str:
    """The drawing, while it is small enough to read, above the text."""
    is_small = 0 < len(_graph(explanation)[0]) <= _MOST_NODES_INLINE
    return f"<div>{picture(explanation).strip() if is_small else ''}{html_text(text(explanation))}</div>"
