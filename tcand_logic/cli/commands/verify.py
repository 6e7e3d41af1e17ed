"""`tcand verify`."""

import json
import signal
from argparse import ArgumentParser, Namespace
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tcand_logic as tc

from ...language.source import read_text
from ...model.names import without_password
from ...model.relation import whole_number
from ...verification.batch import files_in
from ...verification.plot import new_figure
from ..heuristics import HEURISTIC, heuristic_named
from ..inputs import add_question, add_table_options, load_subject, names, with_question
from ..options import FAMILIES, add_seed
from ..terminal import FAILED, OK, USAGE, notice, print_json, progress_line

EXAMPLES = (
    "orders.fd",
    "orders.fd --key id",
    "orders.fd --proof proof.json",
    "problems/ --heuristic rules:drop --max-ratio 1.5",
    "--family joins --count 50 --plot ratios.png",
)


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("files", nargs="*", metavar="FILE", help="FDs, tables or folders; - is standard input")
    add_question(command)
    add_table_options(command)
    command.add_argument("--key", action="append", metavar="A,B", help="a key to check")
    command.add_argument("--proof", metavar="PROOF.json", help="a proof to check, as prove --json writes it")
    command.add_argument("--heuristic", action="append", metavar="H", help=f"{HEURISTIC} (default: every method)")
    command.add_argument("--max-ratio", type=float, metavar="R", help="fail a key that costs over R times the optimum")
    command.add_argument("--time-limit", type=float, metavar="S", help="seconds for each built-in method (default: 5)")
    command.add_argument("--family", help=f"also verify generated problems: {FAMILIES}")
    command.add_argument("--size", type=int, default=10, metavar="N", help="of each generated problem (default: 10)")
    command.add_argument("--count", type=int, default=20, metavar="N", help="of generated problems (default: 20)")
    add_seed(command)
    command.add_argument("--jobs", type=int, default=1, metavar="N", help="processes to use (default: 1)")
    command.add_argument("--plot", metavar="OUT.png", help="draw ratio and time per method")
    output = command.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print JSON")
    output.add_argument("--csv", action="store_true", help="print CSV")


def run(arguments: Namespace) -> int:
    if arguments.proof is not None:
        return _verify_proof(arguments)
    if not (arguments.files or arguments.family):
        raise tc.InputError("give at least one file, or --family")
    if arguments.plot:
        new_figure()  # Fails before the work, not after it.
    heuristics = {name: heuristic_named(name) for name in arguments.heuristic or ()}
    if arguments.key is not None:
        heuristics["key"] = _TypedKey(arguments.key)
    options = {
        name: value for name in ("max_ratio", "time_limit", "seed") if (value := getattr(arguments, name)) is not None
    }
    result: tc.Report | tc.Batch
    files = [file for path in arguments.files for file in _files_in(path)]
    if files == arguments.files[:1] and not arguments.family:
        problem, unreadable = load_subject(arguments, arguments.files[0]), list[tc.Report]()
        names(arguments.key or [], problem, "--key")  # A typo here is bad input, not a failed verification.
        with progress_line():
            result = tc.verify(problem, heuristics or None, name=without_password(arguments.files[0]), **options)
    else:
        problems, unreadable = _problems(files, arguments)
        with ExitStack() as stack:
            jobs = whole_number(arguments.jobs, "--jobs", 1)
            pool = stack.enter_context(_process_pool(jobs)) if jobs > 1 else None
            line = stack.enter_context(progress_line())
            batch = tc.verify_many(
                problems,
                heuristics or None,
                executor=pool,
                progress=line.of_batch if line else None,
                **options,
            )
        result = tc.Batch((*batch.reports, *unreadable))
    print(result.to_json() if arguments.json else result.to_csv().rstrip("\n") if arguments.csv else result)
    if arguments.plot:
        result.plot(arguments.plot)
    return USAGE if unreadable else OK if result.ok else FAILED


@dataclass(frozen=True)
class _TypedKey:
    """Read anew for each problem, whose attributes decide what the text means."""

    lists: list[str]

    def __call__(self, problem: tc.Problem) -> list[str]:
        return names(self.lists, problem, "--key")


def _process_pool(jobs: int) -> ProcessPoolExecutor:
    """Its workers end at Ctrl-C without a traceback."""
    return ProcessPoolExecutor(jobs, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_DFL))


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


def _problems(files: list[str], arguments: Namespace) -> tuple[dict[str, Any], list[tc.Report]]:
    problems, unreadable = dict[str, Any](), []
    for path in files:
        try:
            problems[without_password(path)] = load_subject(arguments, path)
        except tc.InputError as error:
            notice(str(error))
            unreadable.append(tc.Report(without_password(path), error=str(error)))
    for offset in range(whole_number(arguments.count, "--count", 1) if arguments.family else 0):
        seed = arguments.seed + offset
        problem = tc.families.generate(arguments.family, arguments.size, seed=seed)
        problems[f"{arguments.family} --size {arguments.size} --seed {seed}"] = with_question(problem, arguments)
    return problems, unreadable


def _verify_proof(arguments: Namespace) -> int:
    others = [flag for flag in ("key", "heuristic", "family", "plot", "csv", "max_ratio") if getattr(arguments, flag)]
    if others or len(arguments.files) != 1 or arguments.files[0] == arguments.proof == "-":
        raise tc.InputError(
            "--proof checks one proof against one file; it cannot be combined with "
            "--key, --heuristic, --family, --max-ratio, --plot or --csv"
        )
    problem, (text, name) = load_subject(arguments, arguments.files[0]), read_text(arguments.proof)
    try:
        with progress_line():
            optimum = tc.check_proof(problem, _parsed(text, name))
    except tc.InputError as flaw:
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
        raise tc.InputError(f"the proof does not hold: {name} has lists or objects nested too deeply") from None
    except ValueError as error:
        raise tc.InputError(f"the proof does not hold: {name} is not JSON, or is cut short ({error})") from None
    return proof


def _capped(digits: str) -> int:
    """Python refuses to read a very long integer. Its first hundred digits are past all the checker's limits too."""
    return int(digits[:100])
