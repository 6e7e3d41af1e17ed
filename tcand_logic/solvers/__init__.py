"""clingo, Z3 and HiGHS, and the one place that starts, watches and stops them."""
