"""One module for each command, with its `EXAMPLES`, its `add_arguments` and its `run`.

`run` returns an exit status, or None for success. Only the module of the command in hand is imported.
"""

COMMANDS = {
    "solve": "find the cheapest key",
    "prove": "show why no cheaper key exists, in a proof that anyone can check",
    "explain": "show how a key gives the target",
    "keys": "list the minimal keys, cheapest first",
    "tradeoff": "show how many targets each cost buys, or the most within a budget",
    "grain": "say what one row of a table stands for: its likeliest key",
    "unique": "test a primary key: no value twice, and none missing",
    "closure": "list all that follows from some attributes",
    "implies": "say whether some attributes determine others",
    "cover": "write a minimal cover: equivalent FDs, with nothing to spare",
    "normalize": "name the normal form, split the relation into tables, or check your own",
    "relax": "find a lower bound by choosing fractions of attributes (an LP)",
    "verify": "check heuristics or a key against the exact answer",
    "counterexample": "find a small problem that a heuristic gets wrong",
    "sql": "derive FDs and keys from a SQL schema or query",
    "export": "write the problem as a program for clingo, Z3 or a MIP solver",
    "generate": "write a generated problem, the same for the same seed",
    "completion": "write a script that completes commands and options",
}
