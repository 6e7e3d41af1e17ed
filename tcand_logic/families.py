"""Families of problems, for tests and experiments. The same arguments always give the same problem."""

import math
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from itertools import islice, pairwise, product
from numbers import Integral
from random import Random
from typing import Any, NamedTuple

from .model.advice import NumberAsNameError
from .model.containers import sets_in
from .model.errors import InputError, LimitError
from .model.names import counted
from .model.problem import KEEP, Keep, Problem
from .model.relation import CostMapping, whole_number

__all__ = ["NAMES", "Grid", "generate", "grid", "integrality_gap", "joins", "random_fds", "set_cover", "vertex_cover"]

MAX_FDS = 3_000_000
MAX_PROBLEMS = 100_000

# The prefixes keep set 1 apart from element 1.
_RELABELLED_SETS = '{f"s{name}": [f"e{each}" for each in held] for name, held in sets.items()}'
_RELABELLED_COST = '{f"s{name}": price for name, price in cost.items()}'


def _check_size(fds: int) -> None:
    if fds > MAX_FDS:
        raise LimitError(f"that would make about {fds:,} FDs or attributes, and the limit is {MAX_FDS:,}")


def integrality_gap(width: int = 5, depth: int = 1) -> Problem:
    """The paper's layers, with optimum `width` and an LP value that falls exponentially with `depth`.

    Attribute k of a layer follows from k and any one of the next (width - 1) // 2 in the layer before.
    """
    whole_number(width, "width", 3)
    _check_size((whole_number(depth, "depth") + 1) * width * width // 2)
    layers = [[f"x{k}_{layer}" for k in range(width)] for layer in range(depth + 1)]
    fds = [
        ([before[k], before[(k + step) % width]], [after[k]])
        for before, after in pairwise(layers)
        for k in range(width)
        for step in range(1, (width + 1) // 2)
    ]
    return Problem(fds, attributes=[name for layer in layers for name in layer], target=layers[-1], rounds=depth)


def set_cover(sets: Mapping[str, Iterable[str]], cost: CostMapping | None = None) -> Problem:
    """The keys are the covers: each named set determines its elements."""
    try:
        fds = Problem(sets_in(sets)).fds
    except NumberAsNameError as error:
        line = f"sets, cost = {_RELABELLED_SETS}, {_RELABELLED_COST}" if cost else f"sets = {_RELABELLED_SETS}"
        raise error.with_line(line) from None
    elements = {element for _, rhs in fds for element in rhs}
    if shared := sorted(elements.intersection(sets)):
        raise InputError(f"{shared[0]!r} names both a set and an element")
    return Problem(fds, target=elements, among=list(sets), cost=cost)


def vertex_cover(edges: Iterable[tuple[Hashable, Hashable]]) -> Problem:
    """The keys are the vertex covers: either end of an edge determines it. Vertex `u` is named `vu`."""
    incident: dict[str, list[str]] = {}
    for number, ends in enumerate(edges):
        for vertex in ends:
            incident.setdefault(f"v{vertex}", []).append(f"e{number}")
    return set_cover(incident)


def random_fds(
    attributes: int = 20,
    fds: int | None = None,
    *,
    widest: int = 3,
    targets: int | None = None,
    seed: int = 0,
    f: int | None = None,
) -> Problem:
    """FDs from 1 to `widest` random attributes to one other. By default they are sparse: four per three attributes.

    With `f` in place of a number of `fds`, exactly so many left sides give each attribute.
    """
    whole_number(attributes, "attributes", 2 if fds is None else 0)
    if f is None:
        count = attributes * 4 // 3 if fds is None else whole_number(fds, "fds")
    elif fds is None:
        count = attributes * whole_number(f, "f", 1)
    else:
        raise InputError("give either fds or f, since f decides the number of FDs")
    _check_size(max(count, attributes))
    random, names = Random(seed), [f"a{number}" for number in range(attributes)]
    widest = min(whole_number(widest, "widest", 1), attributes - 1)
    if f is None:
        drawn = (random.sample(names, random.randint(1, widest) + 1) for _ in range(count))
        pairs = [(sample[1:], sample[:1]) for sample in drawn]
    else:
        _check_room_for(f, attributes - 1, "other attribute")
        pairs = [(side, [name]) for name in names for side in _left_sides(name, names, f, widest, random)]
    target = None if targets is None else random.sample(names, min(attributes, whole_number(targets, "targets")))
    return Problem(pairs, attributes=names, target=target)


def _left_sides(name: str, names: list[str], count: int, widest: int, random: Random) -> list[list[str]]:
    sides: dict[frozenset[str], list[str]] = {}
    while len(sides) < count:
        side = random.sample(names, random.randint(1, widest))
        if name not in side:
            sides[frozenset(side)] = side
    return list(sides.values())


def _check_room_for(f: int, choices: int, what: str) -> None:
    if f > choices:
        raise InputError(f"f is {f:,}, but that size has only {counted(choices, what)}")


def joins(tables: int = 6, *, seed: int = 0) -> Problem:
    """A tree of tables joined on their keys, some of two columns, with a GROUP BY's worth of targets."""
    _check_size(8 * whole_number(tables, "tables", 1))
    random = Random(seed)
    columns = [[f"t{table}.c{column}" for column in range(random.randint(3, 7))] for table in range(tables)]
    fds = []
    for table, own in enumerate(columns):
        key = own[: random.choice([1, 1, 2])]
        fds.append((key, own[len(key) :]))
        if table:
            parent = random.sample(columns[random.randrange(table)], len(key))
            for column, foreign in zip(key, parent, strict=True):
                fds += [([column], [foreign]), ([foreign], [column])]
    names = [name for own in columns for name in own]
    return Problem(fds, attributes=names, target=random.sample(names, min(len(names), tables + 2)))


def _random_joins(size: int, seed: int, f: int | None) -> Problem:
    if f is not None:
        raise InputError("the family joins takes no f")
    return joins(size, seed=seed)


def _random_graph(size: int, seed: int, f: int | None) -> Problem:
    if f not in (None, 2):
        raise InputError("in the family vertex-cover f is always 2, since an edge has two ends; set-cover takes any")
    _check_size(3 * whole_number(size, "size", 2))
    random = Random(seed)
    pairs = (sorted(random.sample(range(size), 2)) for _ in range(2 * size))
    return vertex_cover(sorted({(first, second) for first, second in pairs}))


def _random_sets(size: int, seed: int, f: int | None) -> Problem:
    _check_size((5 if f is None else 2 * f) * whole_number(size, "size", 2))
    _check_room_for(f or 0, size, "set")
    random = Random(seed)
    sets: dict[str, list[str]] = {f"s{number}": [] for number in range(size)}
    for element in range(2 * size):
        for number in random.sample(range(size), f or random.randint(2, min(size, 5))):
            sets[f"s{number}"].append(f"e{element}")
    return set_cover(sets)


def _sparse(size: int, seed: int, f: int | None) -> Problem:
    return random_fds(size, seed=seed, f=f)


def _tight(size: int, seed: int, f: int | None) -> Problem:
    return random_fds(size, None if f else 3 * size, widest=4, targets=max(1, size // 3), seed=seed, f=f)


def _simple(size: int, seed: int, f: int | None) -> Problem:
    return random_fds(size, None if f else size, widest=1, targets=max(1, size // 2), seed=seed, f=f)


def _gap(size: int, _seed: int, f: int | None) -> Problem:
    return integrality_gap(5 if f is None else 2 * f + 1, depth=size)


_GENERATORS: dict[str, Callable[[int, int, int | None], Problem]] = {
    "random": _sparse,
    "tight": _tight,
    "simple": _simple,
    "joins": _random_joins,
    "set-cover": _random_sets,
    "vertex-cover": _random_graph,
    "gap": _gap,
}

NAMES = tuple(_GENERATORS)


def generate(family: str, size: int = 10, *, seed: int = 0, f: int | None = None) -> Problem:
    """A member of a family in `NAMES`. `size` counts its attributes, tables, sets, vertices or layers.

    `f` is the paper's: how many left sides give an attribute. Every family but joins takes it.
    """
    if family not in NAMES:
        raise InputError(f"unknown family {family!r:.40} (choose from {', '.join(NAMES)})")
    return _GENERATORS[family](whole_number(size, "size", 1), seed, None if f is None else whole_number(f, "f", 1))


class Origin(NamedTuple):
    """Where in a grid a problem lies. Its rounds and its f can be read off the problem."""

    family: str
    size: int
    seed: int
    command: str
    """It prints that very problem."""


class Grid(Mapping[str, Problem]):
    """Generated problems by name. `verify_many` also takes note of their `origins`."""

    def __init__(self, problems: dict[str, Problem], origins: dict[str, Origin]):
        self._problems, self.origins = problems, origins

    def __getitem__(self, name: str) -> Problem:
        return self._problems[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._problems)

    def __len__(self) -> int:
        return len(self._problems)

    def __repr__(self) -> str:
        return f"<Grid: {counted(len(self), 'problem')}>"


def grid(
    family: str | Iterable[str],
    size: int | Iterable[int] = 10,
    *,
    rounds: int | Iterable[int | None] | Keep | None = KEEP,
    seed: int | Iterable[int] = 0,
    f: int | Iterable[int | None] | None = None,
) -> Grid:
    """A problem for each combination. Each argument is one value or several, and `rounds=None` means no limit.

    A seed that gives the same problem as an earlier one is left out, with a warning, so that it is not counted twice.
    """
    axes = {"family": family, "size": size, "f": f, "rounds": rounds, "seed": seed}
    *others, seeds = values = [_values(name, given) for name, given in axes.items()]
    if math.prod(map(len, values)) > MAX_PROBLEMS:
        raise LimitError(f"a grid may have at most {MAX_PROBLEMS:,} problems")
    if strays := [each for each in seeds if not isinstance(each, Integral)]:
        raise InputError(f"seed must be an integer, not {strays[0]!r:.40}")
    problems, origins, repeated = {}, {}, list[str]()
    for its_family, its_size, its_f, its_rounds in product(*others):
        seen = set()
        for its_seed in map(int, seeds):
            name, problem = _member(its_family, its_size, its_seed, its_f, its_rounds)
            if problem in seen:
                repeated.append(name)
            else:
                seen.add(problem)
                problems[name] = problem
                origins[name] = Origin(its_family, int(its_size), its_seed, f"tcand generate {name}")
    if repeated:
        warnings.warn(
            f"left out {counted(len(repeated), 'problem')} that an earlier seed already gave, such as {repeated[0]}",
            stacklevel=2,
        )
    return Grid(problems, origins)


def _values(axis: str, given: Any) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [given]
    if not (values := list(islice(given, MAX_PROBLEMS + 1))):
        raise InputError(f"a grid needs at least one value for {axis}")
    return values


def _member(family: str, size: int, seed: int, f: int | None, rounds: int | Keep | None) -> tuple[str, Problem]:
    """Its name is the arguments of `tcand generate`."""
    generated = generate(family, size, seed=seed, f=f)
    problem = generated.replace(rounds=rounds)
    name = f"{family} --size {size} --seed {seed}"
    if f is not None:
        name += f" --f {f}"
    if problem.rounds != generated.rounds:
        name += f" --rounds {'none' if problem.rounds is None else problem.rounds}"
    return name, problem
