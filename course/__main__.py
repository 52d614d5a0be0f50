"""The commands behind ``make release``, ``make grade`` and ``make solutions``."""

import argparse
import os
import sys
from pathlib import Path

from .autograde import Limits
from .errors import CourseError
from .grade import grade, grade_solutions
from .masters import load_masters
from .release import release


def _setting(name: str, default: str = "") -> str:
    return os.path.expanduser(os.environ.get(name) or default)


def _limit(name: str, default: int) -> int:
    text = _setting(name, str(default))
    if not text.isdecimal() or int(text) < 1:
        raise CourseError(f"{name} must be a positive whole number, got {text!r}.")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m course",
        epilog="Settings come from the environment: SUBMISSIONS, SET, MASTERS, GRADES, CELL_SECONDS and MEGABYTES.",
    )
    parser.add_argument("command", choices=["release", "grade", "solutions"])
    command = parser.parse_args().command
    folder, only = Path(_setting("MASTERS", "assignments")), _setting("SET")
    chosen = load_masters(folder, only)
    if command == "release":
        for file in release(chosen, Path("_build", "assignments")):
            print(f"Wrote {file}")
        return
    limits = Limits(_limit("CELL_SECONDS", Limits.seconds), _limit("MEGABYTES", Limits.megabytes))
    if command == "solutions":
        grade_solutions(chosen, limits)
        print("Every solution passes its tests.")
        return
    if not (source := _setting("SUBMISSIONS")):
        raise CourseError("Say where the submissions are: make grade SUBMISSIONS=folder-or-zip")
    grades = Path(_setting("GRADES", "grades"))
    print("Grading runs the students' code, with your permissions. The instructor's page says how to isolate it.")
    book = grade(load_masters(folder), Path(source), grades, only, limits)
    print(f"The marks are in {grades / 'marks.csv'}, and the feedback is in {grades / 'feedback'}.")
    if waiting := sum(mark.value is None for mark in book.values()):
        print(f"Written answers still to mark: {waiting}. See {grades / 'written-*.html'}, and fill in by_hand.")


if __name__ == "__main__":
    try:
        main()
    except (CourseError, OSError) as error:
        sys.exit(str(error))
