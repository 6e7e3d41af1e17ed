"""`tradeoff`: the curve of cost against targets reached."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Unpack, overload

from ..core.run import NO_KEY, OutOfTime
from ..engine.conditioned.frontier import Frontier
from ..engine.options import start_run
from ..model.display import MOST_SHOWN, and_more, html_table
from ..model.errors import IncompleteNotice, InputError
from ..model.names import counted, joined
from ..model.prices import Amount, Cost, Exact, exactly
from ..model.problem import Problem, Question, amended, prices_of, unpack_own_rules
from .figures import new_figure, save

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class TradeoffStep:
    key: tuple[str, ...]
    cost: Cost
    reached: int
    """How many targets follow from the key, within the round limit."""
    optimal: bool
    """Whether it is proved that no cheaper key reaches as many, and that no key of this cost reaches more.

    For the last step under a budget, also that the budget buys no more.
    """
    lower_bound: Cost
    """No key that reaches as many costs less."""


@dataclass(frozen=True)
class Tradeoff(Sequence[TradeoffStep]):
    """Steps, cheapest first. Each costs more than the one before, and reaches more."""

    steps: tuple[TradeoffStep, ...]
    targets: int
    budget: Cost | None
    complete: bool
    """Whether the search came to its end. Then every step is optimal, unless costs were rounded."""
    notes: tuple[str, ...] = ()

    @overload
    def __getitem__(self, at: int) -> TradeoffStep: ...
    @overload
    def __getitem__(self, at: slice) -> Sequence[TradeoffStep]: ...
    def __getitem__(self, at: int | slice) -> TradeoffStep | Sequence[TradeoffStep]:
        return self.steps[at]

    def __len__(self) -> int:
        return len(self.steps)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure | None":
        """With no path, it returns a figure, which a notebook shows. Needs matplotlib, from the `plot` extra."""
        figure = _drawn(self)
        if path is None:
            return figure
        save(figure, path)
        return None

    def __str__(self) -> str:
        rows = [_HEADER, *map(self._cells, self.steps)] if self.steps else []
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            f"{cost:>{widths[0]}}  {reached:>{widths[1]}}  {optimal:<{widths[2]}}  {key}"
            for cost, reached, optimal, key in rows
        ]
        return "\n".join([*lines, *(f"note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        below = [*and_more(len(self)), *self.notes]
        return html_table(_HEADER, map(self._cells, self.steps[:MOST_SHOWN]), below=below)

    def _cells(self, step: TradeoffStep) -> list[str]:
        optimal = "proved" if step.optimal else "not proved"
        return [str(step.cost), f"{step.reached} of {self.targets}", optimal, joined(step.key) or "{}"]


_HEADER = ["cost", "reached", "optimal", "key"]


class TradeoffInterrupted(KeyboardInterrupt):
    """Ctrl-C. `tradeoff` holds the steps found until then."""

    def __init__(self, tradeoff: Tradeoff):
        super().__init__(tradeoff)
        self.tradeoff = tradeoff


def tradeoff(
    problem: Problem,
    budget: Amount | None = None,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[int, int], object] | None = None,
    **question: Unpack[Question],
) -> Tradeoff:
    """What each further target costs. With a `budget`, the last step is the most that it can buy.

    Every step meets the conditions. The first is the cheapest set that does, and that meets `reach` if there is one. So
    it is most often the empty set, and there is no step if it is over the budget.

    The budget's own step comes first. When the `time_limit` is reached, it warns with an IncompleteNotice, and the
    result is not `complete`. `progress(settled, total)` counts the numbers of targets whose cost is known.
    """
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function of (settled, total), not {progress!r:.40}")
    problem = amended(problem, **question)
    amount = None if budget is None else exactly(budget, "the budget")
    frontier = Frontier(problem, amount, start_run(prices_of(problem), time_limit, threads), progress or max)
    try:
        frontier.explore()
    except OutOfTime:
        if not frontier.is_complete:
            warnings.warn(IncompleteNotice("time ran out, so the curve is incomplete"), stacklevel=2)
    except KeyboardInterrupt:
        raise TradeoffInterrupted(_result(problem, frontier, amount)) from None
    return _result(problem, frontier, amount)


def _result(problem: Problem, frontier: Frontier, budget: Exact | None) -> Tradeoff:
    steps, prices, notes = tuple(_steps(problem, frontier, budget))[::-1], prices_of(problem), []
    if not steps:
        notes.append(
            "no key is within the budget" if frontier.is_complete else "no key was found, but there may be one"
        )
    elif prices.are_rounded:
        unit = float(1 / prices.scale)
        notes.append(f"costs were rounded down to multiples of {unit:g}, so a step may be optimal only to within that")
    shown = float(budget) if isinstance(budget, Fraction) else budget
    return Tradeoff(steps, len(problem.target), shown, frontier.is_complete, tuple(notes))


def _steps(problem: Problem, frontier: Frontier, budget: Exact | None) -> Iterator[TradeoffStep]:
    """Dearest first. A key is left out if another reaches more and costs no more."""
    relation, prices = unpack_own_rules(problem)[0], prices_of(problem)

    def least_cost(count: int) -> Fraction:
        return Fraction(frontier.bounds[count]) / prices.scale

    dearer: Exact | None = None
    for count, key in sorted(frontier.keys.items(), reverse=True):
        cost = frontier.stated_cost(key)
        if dearer is not None and cost >= dearer:
            continue
        at_hand = budget if budget is not None and dearer is None else cost
        buys_no_more = frontier.bounds[count + 1] >= NO_KEY or least_cost(count + 1) > at_hand
        is_optimal = least_cost(count) >= cost and buys_no_more
        bound = prices.unscaled(frontier.bounds[count])
        yield TradeoffStep(relation.named(sorted(key)), prices.cost_of(key), count, is_optimal, bound)
        dearer = cost


def _drawn(curve: Tradeoff) -> "Figure":
    figure = new_figure()
    from matplotlib.ticker import MaxNLocator

    axes = figure.subplots()
    corners = [(step.cost, step.reached) for step in curve]
    if corners and curve.budget is not None and curve[-1].reached < curve.targets:
        corners.append((curve.budget, curve[-1].reached))
    axes.step([cost for cost, _ in corners], [reached for _, reached in corners], where="post", color="tab:blue")
    for is_optimal, label, fill in (True, "proved optimal", "tab:blue"), (False, "not proved", "white"):
        if points := [(step.cost, step.reached) for step in curve if step.optimal == is_optimal]:
            costs, counts = zip(*points, strict=True)
            axes.scatter(costs, counts, s=24, color=fill, edgecolors="tab:blue", label=label, zorder=3)
    axes.axhline(curve.targets, color="grey", linewidth=0.8, label=f"all {counted(curve.targets, 'target')}")
    if curve.budget is not None:
        axes.axvline(curve.budget, color="tab:red", linestyle="--", linewidth=1, label=f"budget {curve.budget}")
    title = "Targets reached against cost" + ("" if curve.complete else " (unfinished)")
    axes.set(xlabel="cost of the key", ylabel="targets reached", title=title)
    axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    are_whole = all(isinstance(step.cost, int) for step in curve)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=are_whole, steps=[1, 2, 5, 10]))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure
