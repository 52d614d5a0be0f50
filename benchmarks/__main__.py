"""Prints the table in docs/benchmarks.md. Name some of the parts below to run only those."""

import sys
from importlib import import_module

PARTS = ("simulator", "solver", "links", "logs", "player", "grading", "book")

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no benchmark called {min(unknown)!r}. Choose from: {', '.join(PARTS)}.")
    print("| Work | Measured | Target | Met |\n| --- | --- | --- | --- |")
    for part in sys.argv[1:] or PARTS:
        for figure in import_module(f".{part}", __package__).measure():
            print(
                f"| {figure.what} | {figure.measured} | {figure.target} | {'yes' if figure.met else '**no**'} |",
                flush=True,
            )
