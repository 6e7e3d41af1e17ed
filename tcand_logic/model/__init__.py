"""What users hold: problems, FDs, solutions and errors; and `Subject`, which answers for FDs or for rows."""

import sys
from types import ModuleType

from ..core import instance, rules
from . import relation

# A pickle names each class by its module. These are the names under which a release wrote a Problem.
_PICKLED_NAMES: dict[str, dict[str, type]] = {
    "instance": {"Costs": instance.Costs, "Instance": instance.Instance},
    "rules": {"Rules": rules.Rules},
    "schema": {"FD": relation.FD, "Schema": relation.Relation, "_Numbering": relation._Numbering},
}
for _name, _classes in _PICKLED_NAMES.items():
    vars(sys.modules.setdefault(f"{__name__}.{_name}", ModuleType(f"{__name__}.{_name}"))).update(_classes)
