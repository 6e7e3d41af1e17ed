"""`tcand verify`."""

import json
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ... import families
from ...engine.options import LP_SOLVERS
from ...language.source import read_text
from ...model.errors import InputError
from ...model.names import without_password
from ...model.problem import Problem
from ...model.relation import whole_number
from ...proofs.proving import check_proof
from ...verification.batch import files_in, sweep
from ...verification.cache import Cache
from ...verification.command import Command
from ...verification.heuristics import GivenKey, Named
from ...verification.plot import new_figure
from ...verification.reports import Batch, Report
from ...verification.settings import DEFAULT_TIME_LIMIT, Settings
from ...verification.verify import verify_one
from ...verification.workers import WorkerPool
from ..heuristics import COMMAND, HEURISTIC, add_heuristic_time_limit, heuristics_named, printing_aside
from ..inputs import add_question, add_table_options, load_subject, names, with_question
from ..options import FAMILIES
from ..terminal import FAILED, INTERRUPTED, OK, USAGE, notice, print_json, progress_line

EXAMPLES = (
    "orders.fd",
    "orders.fd --key id",
    "orders.fd --proof proof.json",
    "problems/ --heuristic rules:drop --max-ratio 1.5",
    "--family joins --count 50 --plot ratios.png",
    '--family tight --command "./solver -x" --repeats 20 --cache answers/',
)


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("files", nargs="*", metavar="FILE", help="FDs, tables or folders; - is standard input")
    add_question(command)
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
    command.add_argument("--family", help=f"also verify generated problems: {FAMILIES}")
    command.add_argument("--size", type=int, default=10, metavar="N", help="of each generated problem (default: 10)")
    command.add_argument("--count", type=int, default=20, metavar="N", help="of generated problems (default: 20)")
    seeded = "for generated problems, methods and commands, and with --repeats for your function (default: 0)"
    command.add_argument("--seed", type=int, default=0, metavar="N", help=seeded)
    command.add_argument("--jobs", type=int, default=1, metavar="N", help="processes to use (default: 1)")
    command.add_argument("--plot", metavar="OUT.png", help="draw ratio and time per method")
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
    is_one_problem = files == arguments.files[:1] and not arguments.family
    result: Report | Batch
    unreadable = list[Report]()
    try:
        if is_one_problem:
            result = _verify_file(arguments, heuristics, settings)
        else:
            problems, unreadable = _problems(files, arguments)
            result = _sweep(problems, heuristics, settings, whole_number(arguments.jobs, "--jobs", 1))
    except KeyboardInterrupt as interrupt:
        finished = vars(interrupt).get("report" if is_one_problem else "batch")
        if finished is None:
            raise
        result = finished
    if isinstance(result, Batch):
        result = Batch((*result.reports, *unreadable))
    print(result.to_json() if arguments.json else result.to_csv().rstrip("\n") if arguments.csv else result)
    if arguments.plot:
        result.plot(arguments.plot)
    if result.interrupted:
        return INTERRUPTED
    return USAGE if unreadable else OK if result.ok else FAILED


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
        seed=arguments.seed,
        heuristic_time_limit=arguments.heuristic_time_limit,
        repeats=arguments.repeats,
        lp=arguments.lp,
        cache=None if arguments.cache is None else Cache(arguments.cache),
    )


class _TypedKey(GivenKey):
    """Read anew for each problem, whose attributes decide what the text means."""

    def __call__(self, problem: Problem) -> list[str]:
        return names(list(self.names), problem, "--key")


def _verify_file(arguments: Namespace, heuristics: Named | None, settings: Settings) -> Report:
    problem = load_subject(arguments, arguments.files[0])
    names(arguments.key or [], problem, "--key")  # A typo here is bad input, not a failed verification.
    with progress_line(), printing_aside():
        return verify_one(problem, heuristics, None, without_password(arguments.files[0]), settings)


def _sweep(problems: dict[str, Any], heuristics: Named | None, settings: Settings, jobs: int) -> Batch:
    with ExitStack() as stack:
        pool = None
        if jobs > 1:
            pool, settings = stack.enter_context(WorkerPool(jobs)), settings.with_workers()
        stack.enter_context(printing_aside())
        line = stack.enter_context(progress_line())
        return sweep(problems, heuristics, None, settings, pool, line.of_batch if line else lambda *_: None)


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
            problems[without_password(path)] = load_subject(arguments, path)
        except InputError as error:
            notice(str(error))
            unreadable.append(Report(without_password(path), error=str(error)))
    for offset in range(whole_number(arguments.count, "--count", 1) if arguments.family else 0):
        seed = arguments.seed + offset
        problem = families.generate(arguments.family, arguments.size, seed=seed)
        problems[f"{arguments.family} --size {arguments.size} --seed {seed}"] = with_question(problem, arguments)
    return problems, unreadable


def _verify_proof(arguments: Namespace) -> int:
    of_heuristics = ("key", "heuristic", "programs", "family", "repeats", "max_ratio", "plot", "csv")
    others = [option for option in of_heuristics if getattr(arguments, option)]
    if others or len(arguments.files) != 1 or arguments.files[0] == arguments.proof == "-":
        raise InputError(
            "--proof checks one proof against one file; it cannot be combined with "
            "--key, --heuristic, --command, --family, --repeats, --max-ratio, --plot or --csv"
        )
    problem, (text, name) = load_subject(arguments, arguments.files[0]), read_text(arguments.proof)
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
