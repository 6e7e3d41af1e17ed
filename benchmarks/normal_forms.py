"""The time of a normal-form verdict and of a minimal cover, against that of a plain solve."""

import argparse
from pathlib import Path

import tcand_logic as tc

from .questions import timed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help=".fd files, besides thirty pairs with 2^30 keys")
    parser.add_argument("--cover", action="store_true", help="also time minimal_cover")
    options = parser.parse_args()
    texts = {"thirty pairs": "\n".join(f"p{at} <-> q{at}" for at in range(30))}
    for name, text in (texts | {file.stem: file.read_text("utf-8") for file in options.files}).items():
        # Each gets a problem of its own, so that none finds an index that another has built.
        (solving, _), (judging, form) = (timed(each, tc.parse(text)) for each in (tc.solve, tc.normal_form))
        cover = f", minimal cover {timed(tc.minimal_cover, tc.parse(text))[0]:.2f} s" if options.cover else ""
        print(f"{name}: solve {solving:.3f} s, {form.name} in {judging:.3f} s{cover}", flush=True)


if __name__ == "__main__":
    main()
