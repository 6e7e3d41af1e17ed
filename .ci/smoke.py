"""Each method and each large dependency at work once, for a check of the installed package."""

import tcand_logic as tc

problem = tc.parse(tc.dumps(tc.families.generate("set-cover", 30).replace(rounds=1)))
report = tc.verify(problem, time_limit=60)
assert report.ok and report.optimum and not any(row.skipped for row in report.rows), report
assert tc.relax(problem, lp="highs").lower_bound <= report.optimum == len(next(tc.keys(problem)))
assert tc.solve(tc.families.generate("vertex-cover", 150)).optimal
print("every method runs")
