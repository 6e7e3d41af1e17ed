"""`tcand solve`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from ...engine.methods import TABLE
from ...model.errors import Interrupted
from ...model.names import joined
from ...model.problem import Problem
from ...model.solution import Solution
from ...solving import solve
from ..inputs import add_problem_or_table, with_subject
from ..options import add_lp, add_seed
from ..rows import table_fields, table_hints
from ..terminal import INTERRUPTED, OK, print_json, progress_line

if TYPE_CHECKING:
    from ...analysis.renderable import Explanation
    from ...data.table import Table

EXAMPLES = (
    "orders.fd",
    "orders.fd --target name,city --explain",
    "orders.csv --no-missing",
    "postgresql://localhost/shop --table orders --target city --avoid city",
    "orders.fd --rounds 2 --method z3 --time-limit 5 --json",
)


def add_arguments(command: ArgumentParser) -> None:
    add_problem_or_table(command)
    command.add_argument("--method", default="auto", metavar="M", help="one of the methods below (default: auto)")
    command.add_argument("--at-most", type=int, metavar="K", help="only ask whether some key costs K or less")
    add_lp(command)
    command.add_argument("--threads", type=int, metavar="N", help="1 gives the same key on every run (default: all)")
    add_seed(command)
    command.add_argument("--explain", action="store_true", help="also show how the key gives the target")
    methods = "".join(f"\n  {name:10} {entry.summary}" for name, entry in TABLE.items())
    command.epilog = f"methods:{methods}\n\n{command.epilog}"


@with_subject
def run(arguments: Namespace, problem: "Problem | Table") -> int:
    status = OK
    options = {name: getattr(arguments, name) for name in ("method", "time_limit", "threads", "seed", "lp", "at_most")}
    hint = "Ctrl-C keeps the best key" if arguments.time_limit is None else ""
    try:
        with progress_line(hint=hint) as line:
            solution = solve(problem, **options, progress=line.of_search if line else None)
    except Interrupted as stop:
        solution, status = stop.solution, INTERRUPTED
    if not isinstance(problem, Problem) and status == OK:
        solution = replace(solution, notes=solution.notes + table_hints(problem.question, solution))
    with progress_line():
        explanation = _explanation(problem, solution) if arguments.explain and status == OK else None
        counts: dict[str, object] = {**table_fields(problem)} if arguments.json and status == OK else {}
    answer = None if arguments.at_most is None else _answer(solution, arguments.at_most)
    if arguments.json:
        counts |= {"at_most": arguments.at_most, "answer": answer} if answer else {}
        fields = {
            name: value for name, value in asdict(solution).items() if value is not None and (value or name != "notes")
        }
        print_json(fields | counts | ({"explanation": explanation.to_dict()} if explanation else {}))
    else:
        print(_described(solution, answer, arguments.at_most) + (f"\n\n{explanation}" if explanation else ""))
    return status


def _explanation(problem: "Problem | Table", solution: Solution) -> "Explanation":
    from ...analysis.explanation import explain  # A plain solve starts sooner without it.

    return explain(problem, solution.key)


def _answer(solution: Solution, at_most: int) -> str:
    return "yes" if solution.cost <= at_most else "no" if solution.lower_bound > at_most else "not decided"


def _described(solution: Solution, answer: str | None, at_most: int | None) -> str:
    proof = (
        "proved optimal" if solution.optimal else f"not proved optimal; no key costs less than {solution.lower_bound}"
    )
    lines = [("key", joined(solution.key) or "{}"), ("cost", f"{solution.cost} ({proof})")]
    if answer:
        meaning = {"yes": "a key costs", "no": "no key costs"}.get(answer, "a key may or may not cost")
        lines.insert(0, ("answer", f"{answer}: {meaning} {at_most} or less"))
    if solution.unpruned_key is not None:
        lines.append(("unpruned", f"{joined(solution.unpruned_key) or '{}'} (cost {solution.unpruned_cost})"))
    if solution.guarantee is not None:
        lines.append(("guarantee", f"at most {solution.guarantee:.4g} times the optimum"))
    if solution.claimed_ratio is not None:
        lines.append(
            (
                "claim",
                f"at most {solution.claimed_ratio:.4g} times the optimum; the paper claims this, but it is not proved",
            )
        )
    lines += [("note", note) for note in solution.notes]
    lines.append(("method", f"{solution.method}, {solution.seconds:.3f} s, lower bound by {solution.proved_by}"))
    width = max(len(label) for label, _ in lines) + 2
    return "\n".join(f"{label + ':':{width}}{text}" for label, text in lines)
