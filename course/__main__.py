"""The commands behind ``make release``, ``grade``, ``solutions`` and ``nbgrader-course``."""

import argparse
import os
import sys
from pathlib import Path

from .errors import CourseError
from .grade import grade
from .masters import load_masters
from .nbgrader_course import write_course
from .release import release
from .running import Limits
from .solutions import prove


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
        epilog="Settings come from the environment: SUBMISSIONS, ROSTER, SET, VARIANT, MASTERS, GRADES, COURSE, "
        "CELL_SECONDS and MEGABYTES.",
    )
    parser.add_argument("command", choices=["release", "grade", "solutions", "nbgrader-course"])
    command = parser.parse_args().command
    folder, only, variant = Path(_setting("MASTERS", "assignments")), _setting("SET"), _setting("VARIANT")
    chosen = load_masters(folder, only, variant)
    if variant and (plain := [name for name, master in chosen.items() if not master.variant]):
        print(f"Warning: VARIANT changes nothing in a master that has no models: {', '.join(plain)}.")
    limits = Limits(_limit("CELL_SECONDS", Limits.seconds), _limit("MEGABYTES", Limits.megabytes))
    match command:
        case "release":
            for file in release(chosen, Path("_build", "assignments")):
                print(f"Wrote {file}")
        case "nbgrader-course":
            write_course(chosen, course := Path(_setting("COURSE", "nbgrader-course")))
            print(f"The course is in {course}. It holds the solutions.")
        case "solutions":
            prove(chosen, limits)
            print("Every solution passes its tests, and every listed wrong answer fails a self-check.")
        case "grade":
            if not (source := _setting("SUBMISSIONS")):
                raise CourseError("Say where the submissions are: make grade SUBMISSIONS=folder-or-zip")
            print(
                "Grading runs the students' code, with your permissions. The instructors' page says how to isolate it."
            )
            roster = Path(given) if (given := _setting("ROSTER")) else None
            masters = load_masters(folder, variant=variant)
            grade(masters, Path(source), Path(_setting("GRADES", "grades")), only, limits, roster)


if __name__ == "__main__":
    try:
        main()
    except (CourseError, OSError) as error:
        sys.exit(str(error))
