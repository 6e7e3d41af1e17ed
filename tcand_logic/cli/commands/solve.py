"""`tcand solve`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from ...engine.methods import TABLE
from ...language.numbers import as_typed
from ...model.errors import Interrupted, UndecidedError
from ...model.names import joined
from ...model.prices import Exact, exactly
from ...model.problem import Problem, question_in
from ...model.solution import Solution
from ...solving import solve
from ..inputs import add_problem_or_table, with_subject
from ..options import add_lp, add_seed, amount
from ..rows import table_fields, table_hints
from ..terminal import INTERRUPTED, OK, print_json, progress_line

if TYPE_CHECKING:
    from ...analysis.renderable import Explanation
    from ...data.table import Table

EXAMPLES = (
    "orders.fd",
    "orders.fd --target name,city --explain",
    'orders.fd --avoid +email --cost +phone=2.5 --condition "at most 1 of: city, zip"',
    "orders.csv --no-missing",
    "postgresql://localhost/shop --table orders --target city --avoid city",
    "orders.fd --rounds 2 --method z3 --time-limit 5 --json",
)
_FLOAT_ERROR = 1e-12


def add_arguments(command: ArgumentParser) -> None:
    add_problem_or_table(command)
    command.add_argument("--method", default="auto", metavar="M", help="one of the methods below (default: auto)")
    command.add_argument("--at-most", type=amount, metavar="K", help="only ask whether some key costs K or less")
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
    except UndecidedError as stop:
        if arguments.at_most is None or not _exceeds(stop.lower_bound, arguments.at_most):
            raise
        _print_that_none_is_so_cheap(stop.lower_bound, arguments)
        return OK
    if not isinstance(problem, Problem) and status == OK:
        solution = replace(solution, notes=solution.notes + table_hints(problem.question, solution))
    with progress_line():
        explanation = _explanation(problem, solution) if arguments.explain and status == OK else None
        counts: dict[str, object] = {**table_fields(problem)} if arguments.json and status == OK else {}
    answer = None if arguments.at_most is None else _answer(question_in(problem), solution, arguments.at_most)
    if arguments.json:
        counts |= _answer_fields(answer, arguments.at_most) if answer else {}
        print_json(_set_fields(solution) | counts | ({"explanation": explanation.to_dict()} if explanation else {}))
    else:
        print(_described(solution, answer, arguments.at_most) + (f"\n\n{explanation}" if explanation else ""))
    return status


def _explanation(problem: "Problem | Table", solution: Solution) -> "Explanation":
    from ...analysis.explanation import explain  # A plain solve starts sooner without it.

    return explain(problem, solution.key)


def _set_fields(solution: Solution) -> dict[str, object]:
    fields = {name: value for name, value in asdict(solution).items() if value is not None}
    return {name: value for name, value in fields.items() if value or name not in ("notes", "rounding")}


def _answer(problem: Problem, solution: Solution, at_most: Exact) -> str:
    if sum(exactly(problem.cost[name], "a cost") for name in solution.key) <= at_most:
        return "yes"
    return "no" if solution.optimal or _exceeds(solution.lower_bound, at_most) else "not decided"


def _exceeds(bound: float, at_most: Exact) -> bool:
    """A float is only the nearest to the true bound, so it is compared with the nearest to `at_most`."""
    return bound > (at_most if isinstance(bound, int) else float(at_most))


def _answer_fields(answer: str, at_most: Exact) -> dict[str, object]:
    return {"at_most": int(at_most) if at_most.denominator == 1 else float(at_most), "answer": answer}


def _in_words(answer: str, at_most: Exact) -> str:
    meaning = {"yes": "a key costs", "no": "no key costs"}.get(answer, "a key may or may not cost")
    return f"{answer}: {meaning} {as_typed(at_most)} or less"


def _print_that_none_is_so_cheap(lower_bound: float, arguments: Namespace) -> None:
    """Under conditions, the bound may settle it before any key is found."""
    if arguments.json:
        print_json({"key": None, "lower_bound": lower_bound} | _answer_fields("no", arguments.at_most))
    else:
        print(f"answer: {_in_words('no', arguments.at_most)}")


def _proof(solution: Solution) -> str:
    if solution.optimal:
        return "proved optimal"
    gap = solution.cost - solution.lower_bound
    if solution.rounding and gap <= solution.rounding + _FLOAT_ERROR * solution.cost:
        return f"optimal but for the rounding of costs; no key costs less than {solution.lower_bound}"
    return f"not proved optimal; no key costs less than {solution.lower_bound}"


def _described(solution: Solution, answer: str | None, at_most: Exact) -> str:
    lines = [("key", joined(solution.key) or "{}"), ("cost", f"{solution.cost} ({_proof(solution)})")]
    if answer:
        lines.insert(0, ("answer", _in_words(answer, at_most)))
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
