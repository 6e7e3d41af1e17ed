"""A heuristic as a program of its own: try `tcand verify FILE --command "python3 examples/greedy_command.py"`.

It uses nothing of this package, so it carries over to any language. It adds attributes, the cheapest first and those
of equal cost in a random order, until they give enough of the target. It refuses conditions.
"""

import os
import random
import sys
from fractions import Fraction


def numbers(text):
    return {int(word) for word in text.replace(",", " ").split()}


fds, question = [], {}
for line in sys.stdin:
    if "->" in line:
        fds.append([numbers(side) for side in line.split("->")])
    else:
        part, values = line.split(":")
        question[part] = values

if unknown := question.keys() - {"attributes", "target", "among", "avoid", "given", "cost", "rounds", "reach"}:
    sys.exit(f"cannot honour `{min(unknown)}:`")

given, target = numbers(question.get("given", "")), numbers(question["target"])
candidates = numbers(question.get("among", question["attributes"])) - numbers(question.get("avoid", "")) - given
prices = [each.split("=") for each in question["cost"].split(",")] if "cost" in question else []
cost = {int(attribute): Fraction(price.strip()) for attribute, price in prices}
rounds = int(question.get("rounds", len(fds)))
enough = int(question.get("reach", len(target)))


def closure(known):
    for _ in range(rounds):
        after = known.union(*(right for left, right in fds if left <= known))
        if after == known:
            break
        known = after
    return known


order = sorted(candidates)
random.Random(int(os.environ["TCAND_SEED"])).shuffle(order)
key, reached = set(), closure(given)
for attribute in sorted(order, key=lambda each: cost.get(each, 1)):
    if len(target & reached) >= enough:
        break
    # Under a round limit, an attribute that follows late may still be needed early.
    if attribute not in reached or "rounds" in question:
        key.add(attribute)
        reached = closure(key | given)
print(*sorted(key))
