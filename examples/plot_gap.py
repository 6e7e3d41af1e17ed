"""Draw how the integrality gap grows with the number of rounds: `python examples/plot_gap.py OUT.png`."""

import sys

from matplotlib.figure import Figure

import tcand_logic as tc

figure = Figure(figsize=(6, 3.6), layout="constrained")
axes = figure.subplots()
depths = range(1, 7)
for width in 5, 7, 9:
    gaps = [tc.verify(tc.families.integrality_gap(width, depth), []).integrality_gap for depth in depths]
    axes.plot(depths, gaps, marker="o", label=f"{width} attributes per layer")
axes.plot(depths, [2**depth for depth in depths], "--", color="grey", label="$2^D$")
axes.set(yscale="log", xlabel="rounds D", ylabel="optimum / LP value", title="The integrality gap")
axes.legend()
figure.savefig(sys.argv[1], dpi=110)
