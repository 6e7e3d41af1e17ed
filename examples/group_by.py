"""Ask several questions of the same FDs, as a query optimizer would."""

from pathlib import Path

import tcand_logic as tc

join = tc.load(Path(__file__).with_name("tpch_join.fd"))

for group_by in (
    ["l_orderkey", "o_orderdate", "o_shippriority"],
    ["c_custkey", "c_name", "c_acctbal", "c_phone", "n_name", "c_address"],
    ["n_name", "o_orderdate"],
):
    solution = tc.solve(join, target=group_by, among=group_by)
    print(f"GROUP BY {', '.join(group_by)}\n      => {', '.join(solution.key)}")

print(f"\n{tc.explain(join, tc.solve(join).key)}")
