"""Draw both LP bounds against the optimum as the rounds grow: `python examples/plot_gap.py OUT.png`."""

import sys

from matplotlib.figure import Figure

import tcand_logic as tc

ROUNDS = range(1, 7)
RING = 12

equations = "\n".join(f"any 2 of: x{at}, x{(at + 1) % RING}, x{(at + 3) % RING}" for at in range(RING))
panels = {
    f"{RING} equations in a ring": [tc.parse(equations).replace(rounds=rounds) for rounds in ROUNDS],
    "The paper's gap instance, of width 5": [tc.families.integrality_gap(5, rounds) for rounds in ROUNDS],
}

figure = Figure(figsize=(8, 3.4), layout="constrained")
for axes, (title, problems) in zip(figure.subplots(1, 2, sharey=True), panels.items(), strict=True):
    axes.plot(ROUNDS, [tc.solve(each).cost for each in problems], "s-", color="black", label="optimum")
    for model, style, label in ("cuts", "o-", "LP on cuts"), ("layers", "^--", "layered LP (the paper's)"):
        axes.plot(ROUNDS, [tc.relax(each, model=model).value for each in problems], style, label=label)
    axes.set(title=title, xlabel="rounds", ylim=(0, None))
    axes.grid(alpha=0.3)
figure.axes[0].set_ylabel("cost, or lower bound on it")
figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
figure.savefig(sys.argv[1], dpi=110)
