"""`tcand verify`."""

import json
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ...analysis.figures import new_figure
from ...engine.options import LP_SOLVERS
from ...families import Origin
from ...language.source import read_text
from ...model.errors import InputError
from ...model.names import without_password
from ...model.problem import Problem
from ...model.relation import whole_number
from ...proofs.proving import check_proof
from ...verification.batch import files_in, sweep
from ...verification.cache import Cache
from ...verification.command import Command
from ...verification.exports import as_json
from ...verification.heuristics import GivenKey, Named
from ...verification.rendering import spelled_value
from ...verification.reports import Batch, Report
from ...verification.settings import DEFAULT_TIME_LIMIT, Settings
from ...verification.summaries import PARAMETERS
from ...verification.verify import verify_one
from ...verification.workers import WorkerPool
from ..grids import add_grid, add_round_limits, grid_in
from ..heuristics import COMMAND, HEURISTIC, add_heuristic_time_limit, heuristics_named, printing_aside
from ..inputs import add_question, add_table_options, load_subject, names
from ..terminal import FAILED, INTERRUPTED, OK, USAGE, notice, print_json, progress_line

EXAMPLES = (
    "orders.fd",
    "orders.fd --key id",
    "orders.fd --proof proof.json",
    "problems/ --heuristic rules:drop --max-ratio 1.5",
    "--family joins --count 50 --plot ratios.png",
    "--family random --size 10 --size 20 --rounds 1 --rounds 2 --by size --by rounds",
    '--family tight --command "./solver -x" --repeats 20 --cache answers/',
)


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("files", nargs="*", metavar="FILE", help="FDs, tables or folders; - is standard input")
    add_question(command)
    add_round_limits(command, "at most so many rounds of inference, or none; repeat it to verify under each")
    add_grid(command)
    add_table_options(command)
    command.add_argument("--key", action="append", metavar="A,B", help="a key to check")
    command.add_argument("--proof", metavar="PROOF.json", help="a proof to check, as prove --json writes it")
    command.add_argument("--heuristic", action="append", metavar="H", help=f"{HEURISTIC} (default: every method)")
    command.add_argument("--command", action="append", dest="programs", metavar="WORDS", help=COMMAND)
    command.add_argument("--max-ratio", type=float, metavar="R", help="fail a key that costs over R times the optimum")
    command.add_argument("--time-limit", type=float, metavar="S", help="seconds for each built-in method (default: 5)")
    add_heuristic_time_limit(command)
    command.add_argument("--repeats", type=int, metavar="N", help="run each heuristic on N seeds, from --seed up")
    command.add_argument("--lp", choices=LP_SOLVERS, default="auto", help="the LP solver (default: auto)")
    command.add_argument("--cache", metavar="FOLDER", help="keep the exact answers there, for the next time")
    seeded = "for generated problems, methods and commands, and with --repeats for your function (default: 0)"
    command.add_argument("--seed", action="append", type=int, metavar="N", help=seeded)
    command.add_argument("--jobs", type=int, default=1, metavar="N", help="processes to use (default: 1)")
    command.add_argument("--by", action="append", choices=tuple(PARAMETERS), help="sum up by this; repeat it for more")
    command.add_argument("--plot", metavar="OUT.png", help="draw ratio and time, or the ratio against the first --by")
    output = command.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print JSON")
    output.add_argument("--csv", action="store_true", help="print CSV")


def run(arguments: Namespace) -> int:
    if arguments.proof is not None:
        return _verify_proof(arguments)
    if not (arguments.files or arguments.family):
        raise InputError("give at least one file, or --family")
    if arguments.plot:
        new_figure()  # Fails before the work, not after it.
    heuristics, settings = _heuristics(arguments, _settings(arguments))
    files = [file for path in arguments.files for file in _files_in(path)]
    grid, limits, by = grid_in(arguments), arguments.round_limits or [], list(dict.fromkeys(arguments.by or ()))
    is_one_problem = files == arguments.files[:1] and not (grid or by or len(limits) > 1)
    result: Report | Batch
    unreadable = list[Report]()
    try:
        if is_one_problem:
            result = _verify_file(arguments, heuristics, settings)
        else:
            problems, unreadable = _problems(files, arguments)
            result = _sweep(
                {**problems, **grid}, grid.origins, heuristics, settings, whole_number(arguments.jobs, "--jobs", 1)
            )
    except KeyboardInterrupt as interrupt:
        finished = vars(interrupt).get("report" if is_one_problem else "batch")
        if finished is None:
            raise
        result = finished
    if isinstance(result, Batch):
        result = Batch((*result.reports, *unreadable))
    print(_in_the_form_asked(result, by, arguments))
    if arguments.plot:
        result.plot(arguments.plot, by=by)
    if result.interrupted:
        return INTERRUPTED
    return USAGE if unreadable else OK if result.ok else FAILED


def _in_the_form_asked(result: Report | Batch, by: list[str], arguments: Namespace) -> str:
    if arguments.csv:
        return result.to_csv().rstrip("\n")
    if isinstance(result, Batch) and by:
        summaries = result.summary_by(*by)
        return as_json(result.to_dict() | {"summary_by": summaries.to_records()}) if arguments.json else str(summaries)
    return result.to_json() if arguments.json else str(result)


def _heuristics(arguments: Namespace, settings: Settings) -> tuple[Named | None, Settings]:
    heuristics, settings = heuristics_named(arguments.heuristic or (), settings)
    heuristics |= {words: Command(words) for words in arguments.programs or ()}
    if arguments.key is not None:
        heuristics["key"] = _TypedKey(arguments.key)
    return heuristics or None, settings


def _settings(arguments: Namespace) -> Settings:
    return Settings(
        max_ratio=arguments.max_ratio,
        time_limit=DEFAULT_TIME_LIMIT if arguments.time_limit is None else arguments.time_limit,
        seed=arguments.seed[0] if arguments.seed else 0,
        heuristic_time_limit=arguments.heuristic_time_limit,
        repeats=arguments.repeats,
        lp=arguments.lp,
        cache=None if arguments.cache is None else Cache(arguments.cache),
    )


class _TypedKey(GivenKey):
    """Read anew for each problem, whose attributes decide what the text means."""

    def __call__(self, problem: Problem) -> list[str]:
        return names(list(self.names), problem, "--key")


def _one_subject(arguments: Namespace) -> Any:
    (subject,) = _under_each_limit(arguments.files[0], arguments).values()
    return subject


def _under_each_limit(path: str, arguments: Namespace) -> dict[str, Any]:
    name, subject = without_password(path), load_subject(arguments, path)
    if not (limits := arguments.round_limits):
        return {name: subject}
    if len(limits) == 1:
        return {name: subject.replace(rounds=limits[0])}
    return {f"{name} --rounds {spelled_value(limit)}": subject.replace(rounds=limit) for limit in limits}


def _verify_file(arguments: Namespace, heuristics: Named | None, settings: Settings) -> Report:
    problem = _one_subject(arguments)
    names(arguments.key or [], problem, "--key")  # A typo here is bad input, not a failed verification.
    with progress_line(), printing_aside():
        return verify_one(problem, heuristics, None, without_password(arguments.files[0]), settings)


def _sweep(
    problems: dict[str, Any], origins: dict[str, Origin], heuristics: Named | None, settings: Settings, jobs: int
) -> Batch:
    with ExitStack() as stack:
        pool = None
        if jobs > 1:
            pool, settings = stack.enter_context(WorkerPool(jobs)), settings.with_workers()
        stack.enter_context(printing_aside())
        line = stack.enter_context(progress_line())
        return sweep(problems, heuristics, None, settings, pool, line.of_batch if line else lambda *_: None, origins)


def _files_in(path: str) -> list[str]:
    """A folder stands for its .fd files, or else its data files. A folder of Parquet parts is one table."""
    found = files_in(path)
    if found == [path] and Path(path).is_dir():
        return [str(each) for each in sorted(Path(path).rglob("*")) if _is_a_table(each)] or found
    return found


def _is_a_table(path: Path) -> bool:
    from ...data.reading.formats import is_named_as_table

    suffix = path.suffix.lower()
    return suffix in (".txt", ".gz") or (is_named_as_table(path.name) and suffix != ".parquet")


def _problems(files: list[str], arguments: Namespace) -> tuple[dict[str, Any], list[Report]]:
    problems, unreadable = dict[str, Any](), []
    for path in files:
        try:
            problems |= _under_each_limit(path, arguments)
        except InputError as error:
            notice(str(error))
            unreadable.append(Report(without_password(path), error=str(error)))
    return problems, unreadable


def _verify_proof(arguments: Namespace) -> int:
    of_heuristics = ("key", "heuristic", "programs", "family", "repeats", "max_ratio", "by", "plot", "csv")
    others = [option for option in of_heuristics if getattr(arguments, option)]
    is_one_problem = len(arguments.files) == 1 and len(arguments.round_limits or ()) <= 1
    if others or not is_one_problem or arguments.files[0] == arguments.proof == "-":
        raise InputError(
            "--proof checks one proof against one file; it cannot be combined with "
            "--key, --heuristic, --command, --family, --repeats, --max-ratio, --by, --plot or --csv"
        )
    problem, (text, name) = _one_subject(arguments), read_text(arguments.proof)
    try:
        with progress_line():
            optimum = check_proof(problem, _parsed(text, name))
    except InputError as flaw:
        if arguments.json:
            print_json({"ok": False, "flaw": str(flaw)})
        notice(str(flaw))
        return FAILED
    if arguments.json:
        print_json({"ok": True, "optimum": optimum})
    else:
        print(f"The proof holds: the optimum is {optimum}.")
    return OK


def _parsed(text: str, name: str) -> dict[str, object]:
    try:
        proof: dict[str, object] = json.loads(text, parse_int=_capped)
    except RecursionError:
        raise InputError(f"the proof does not hold: {name} has lists or objects nested too deeply") from None
    except ValueError as error:
        raise InputError(f"the proof does not hold: {name} is not JSON, or is cut short ({error})") from None
    return proof


def _capped(digits: str) -> int:
    """Python refuses to read a very long integer. Its first hundred digits are past all the checker's limits too."""
    return int(digits[:100])
