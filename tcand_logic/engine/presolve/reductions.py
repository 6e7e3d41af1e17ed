"""The reduction rules. Each looks at one attribute, keeps the optimum, and says whether it removed it."""

from collections.abc import Callable

from .workspace import Workspace

Reduction = Callable[[Workspace, int], bool]

_MAX_WAYS_SUBSTITUTED = 16
_MAX_MERGED_WIDTH = 32


def drop_unused(work: Workspace, attribute: int) -> bool:
    """An attribute that gives nothing, and need not be asked for, plays no part."""
    if work.gives[attribute] or work.joint_uses[attribute] or not work.is_incidental(attribute):
        return False
    work.delete(attribute)
    return True


def choose_underivable_target(work: Workspace, attribute: int) -> bool:
    """A target that no FD gives is in every key."""
    if attribute not in work.target or work.way_count(attribute):
        return False
    work.choose(attribute)
    return True


def choose_indispensable(work: Workspace, attribute: int) -> bool:
    """A choice is in every key if, without it, some targets near it could only give one another."""
    choices, suppliers, joint_ways = work.choices, work.suppliers, work.joint_ways
    if attribute not in choices:
        return False
    near = work.gives[attribute] | {attribute}
    stuck = {each for each in near if suppliers[each] <= near and (each == attribute or each not in choices)}
    while attribute in stuck and not stuck.isdisjoint(work.target):
        freed = [each for each in stuck if not suppliers[each] <= stuck or any(map(stuck.isdisjoint, joint_ways[each]))]
        if not freed:
            work.choose(attribute)
            return True
        stuck.difference_update(freed)
    return False


def bar_dominated_choice(work: Workspace, attribute: int) -> bool:
    """A key can swap an attribute for others that cost no more and give all that it would have given."""
    if attribute in work.choices and _is_dominated(work, attribute):
        work.choices.remove(attribute)
        work.touched |= work.suppliers[attribute]
    return False


def _is_dominated(work: Workspace, attribute: int) -> bool:
    cost, choices, suppliers = work.cost, work.choices, work.suppliers
    price = cost[attribute]
    for supplier in suppliers[attribute]:
        if supplier in choices and cost[supplier] <= price:
            return True
    if not work.is_incidental(attribute) or not (heads := work.heads(attribute)):
        return False
    if price > cost.least and _can_buy_apart(work, heads, attribute):
        return True
    rarest = min(heads, key=lambda head: len(suppliers[head]))
    for rival in rarest, *suppliers[rarest]:
        if rival != attribute and rival in choices and cost[rival] <= price and heads <= work.follows_alone(rival):
            return True
    return False


def _can_buy_apart(work: Workspace, heads: set[int], attribute: int) -> bool:
    sources = set(map(work.cheapest_source, heads))
    if attribute in sources or None in sources:
        return False
    return work.cost.of(source for source in sources if source is not None) <= work.cost[attribute]


def require_common_premises(work: Workspace, attribute: int) -> bool:
    """If a target cannot be chosen, whatever all its ways share is a target too."""
    if attribute in work.target and attribute not in work.choices and len(work.suppliers[attribute]) < 2:
        ways = work.ways(attribute)
        shared = frozenset.intersection(*ways) - work.target
        work.target |= shared
        work.touched |= shared
    return False


def merge_equivalent(work: Workspace, attribute: int) -> bool:
    """An attribute that cannot be chosen gives way to one that it determines and is determined by."""
    if attribute in work.choices or not (twins := work.gives[attribute] & work.suppliers[attribute]):
        return False
    twin = min(twins)
    ways, uses = work.ways(attribute), work.uses(attribute)
    if attribute in work.target:
        work.target.add(twin)
    work.delete(attribute)
    for way in ways:
        work.add(way, twin)
    for way, head in uses:
        work.add(way - {attribute} | {twin}, head)
    return True


def substitute(work: Workspace, attribute: int) -> bool:
    """An attribute that is neither chosen nor asked for is replaced by its ways, if that adds no FDs."""
    if attribute in work.choices:
        return False
    way_count, use_count = work.way_count(attribute), work.use_count(attribute)
    if way_count > _MAX_WAYS_SUBSTITUTED or way_count * use_count > way_count + use_count:
        return False
    if not work.is_incidental(attribute):
        return False
    merged = [(lhs - {attribute} | way, head) for way in work.ways(attribute) for lhs, head in work.uses(attribute)]
    if any(len(way) > _MAX_MERGED_WIDTH for way, _ in merged):
        return False
    work.delete(attribute)
    for way, head in merged:
        work.add(way, head)
    return True


def drop_easier_targets(work: Workspace, attribute: int) -> bool:
    """If each way to a target that cannot be chosen also gives another target, that one comes for free."""
    if attribute not in work.target or attribute in work.choices or work.joint_ways[attribute]:
        return False
    gives, suppliers = work.gives, work.suppliers[attribute]
    rarest = min([gives[supplier] for supplier in suppliers], key=len)
    for other in [other for other in rarest if suppliers <= work.suppliers[other]]:
        if other != attribute and not work.use_count(other):
            work.delete(other)
    return False


REDUCTIONS: tuple[Reduction, ...] = (
    drop_unused,
    choose_underivable_target,
    bar_dominated_choice,
    choose_indispensable,
    require_common_premises,
    merge_equivalent,
    substitute,
    drop_easier_targets,
)
