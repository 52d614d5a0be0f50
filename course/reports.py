"""The pages that grading writes: feedback for each student, and written answers for the instructor."""

import hashlib
import re
from html import escape
from pathlib import Path

from .marks import Gradebook, Mark, by_submission
from .masters import Master
from .submission import Submission

_PAGE = """\
<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark"><title>{title}</title>
<style>body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 46em; margin: 2em auto; padding: 0 1em }}
pre {{ white-space: pre-wrap; overflow-wrap: anywhere; padding: .7em; background: #8882 }}</style>
<h1>{title}</h1>
{body}
</html>
"""


def feedback_file(folder: Path, student: str, set_name: str) -> Path:
    """A name that is safe on any system. Two students never share one, even if their names differ only in case."""
    safe = re.sub(r"[^\w -]", "_", student)[:50].strip()
    return folder / set_name / f"{safe}-{hashlib.sha256(student.encode()).hexdigest()[:6]}.html"


def write_feedback(book: Gradebook, folder: Path) -> None:
    """Made from the gradebook alone, which holds no test and no solution."""
    for (student, set_name), marks in by_submission(book).items():
        total, out_of = sum(mark.value or 0 for mark in marks), sum(mark.out_of for mark in marks)
        so_far = " so far" if any(mark.value is None for mark in marks) else ""
        body = [f"<p><strong>{total:g} out of {out_of:g}{so_far}.</strong></p>", *map(_problem, marks)]
        _write(feedback_file(folder, student, set_name), f"{set_name}: {student}", body)


def _problem(mark: Mark) -> str:
    score = "not yet marked" if mark.value is None else f"{mark.value:g} out of {mark.out_of:g}"
    remarks = [mark.note if mark.by_hand is None and mark.value is not None else "", mark.comment]
    return f"<h2>{escape(mark.problem)}: {score}</h2>" + "".join(f"<p>{escape(text)}</p>" for text in remarks if text)


def write_marking_sheet(master: Master, submissions: dict[str, Submission], file: Path) -> None:
    body = ["<p>For the instructor only. Enter each mark in the column <code>by_hand</code> of marks.csv.</p>"]
    for cell in (cell for cell in master.graded if cell.role == "written"):
        body += [f"<h2>{escape(cell.problem)} ({cell.points} points)</h2>", f"<pre>{escape(cell.source)}</pre>"]
        for student, work in submissions.items():
            if text := work.prose.get(cell.problem):
                body += [f"<h3>{escape(student)}</h3>", f"<pre>{escape(text)}</pre>"]
    _write(file, f"Written answers: {master.name}", body)


def _write(file: Path, title: str, body: list[str]) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(_PAGE.format(title=escape(title), body="\n".join(body)), encoding="utf-8")
