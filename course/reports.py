"""What grading writes for people to read: feedback, totals, the written answers, and the report of a run."""

import hashlib
import re
from html import escape
from pathlib import Path
from typing import NamedTuple

from .catalogue import Catalogue, release_name
from .ledger import NOT_GRADED, Ledger, total
from .marks import Mark, by_submission
from .masters import Master
from .record import Handin
from .spreadsheet import Key, write_table
from .typeset import typeset, typeset_line

_PAGE = """\
<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark"><title>{title}</title>
<style>body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 46em; margin: 2em auto; padding: 0 1em }}
body {{ overflow-wrap: anywhere }} h1 {{ font-size: 1.5em }} h2 {{ font-size: 1.15em; margin: 1.4em 0 0 }}
pre {{ white-space: pre-wrap }} blockquote {{ margin: .5em 0; padding: .1em .8em; background: #8882; overflow-x: auto }}
table {{ border-collapse: collapse }} td, th {{ text-align: left; vertical-align: top; padding: .2em .6em .2em 0 }}
tr {{ border-top: 1px solid #8884 }} td:first-child {{ min-width: 6em }}</style>
<h1>{title}</h1>
{body}
</html>
"""


class Fate(NamedTuple):
    student: str
    file: str
    outcome: str


def feedback_file(folder: Path, student: str, set_name: str) -> Path:
    """A name that is safe on any system. Two students never share one, even if their names differ only in case."""
    safe_student, safe_set = (re.sub(r"[^\w -]", "_", name)[:50].strip() for name in (student, set_name))
    return folder / safe_set / f"{safe_student}-{hashlib.sha256(student.encode()).hexdigest()[:6]}.html"


def write_feedback(ledger: Ledger, catalogue: Catalogue, folder: Path) -> None:
    """It holds no test and no solution."""
    for (student, set_name), marks in by_submission(ledger.book).items():
        handin = ledger.handin(student, set_name)
        titles = handin.titles or _titles(catalogue, set_name, marks)
        order = [*titles, *(mark.problem for mark in marks)]
        so_far = " so far" if any(mark.value is None for mark in marks) else ""
        body = [f"<p><strong>{total(marks):g} out of {sum(mark.out_of for mark in marks):g}{so_far}.</strong></p>"]
        if handin.file:
            body.append(f"<p>{escape(' '.join(f'{note[0].upper()}{note[1:]}.' for note in handin.notes))}</p>")
        elif absence := _absence(marks):
            body.append(f"<p>{escape(absence)}</p>")
        for mark in sorted(marks, key=lambda mark: order.index(mark.problem)):
            body.append(_problem(mark, titles.get(mark.problem, mark.problem), handin))
        name = marks[0].extra.get("name") or student
        _write(feedback_file(folder, student, set_name), f"{set_name}: {name}", body)


def write_totals(ledger: Ledger, file: Path) -> None:
    rows: list[list[object]] = [["student", "set", "total", "out_of", "note", "name", "id", "late", "submitted"]]
    for (student, set_name), marks in by_submission(ledger.book).items():
        handin, waiting = ledger.handin(student, set_name), sum(mark.value is None for mark in marks)
        notes = {mark.note for mark in marks}
        note = f"{waiting} still to be marked by hand" if waiting else notes.pop() if len(notes) == 1 else ""
        who = [marks[0].extra.get(column, "") for column in ("name", "id")]
        when = ["late" if handin.late else "", handin.submitted]
        rows.append([Key(student), Key(set_name), total(marks), sum(mark.out_of for mark in marks), note, *who, *when])
    write_table(rows, file)


def write_marking_sheet(ledger: Ledger, catalogue: Catalogue, set_name: str, file: Path) -> None:
    handins = {student: handin for (student, name), handin in sorted(ledger.record.items()) if name == set_name}
    releases = sorted({(handin.format, handin.variant) for handin in handins.values() if handin.file})
    body = ["<p>For the instructor only. Enter each mark in the column <code>by_hand</code> of marks.csv.</p>"]
    for release in releases:
        if not (master := catalogue.master(set_name, *release)):
            continue
        for problem in (problem for problem in master.problems if problem.is_written):
            which = f", in {release_name(*release)}" if len(releases) > 1 else ""
            body.append(f"<h2>{typeset_line(problem.title)} ({problem.name}, {problem.points} points{which})</h2>")
            body.append(_question_and_model(master, problem.name))
            for student, handin in handins.items():
                if (handin.format, handin.variant) == release and (text := handin.prose.get(problem.name)):
                    body += [f"<h3>{escape(student)}</h3>", f"<blockquote>{typeset(text)}</blockquote>"]
    _write(file, f"Written answers: {set_name}", body)


def write_report(summary: str, doubts: list[str], fates: list[Fate], file: Path) -> None:
    body = [f"<p>{escape(summary)}</p>"]
    if doubts:
        body += ["<h2>To look at</h2><ol>", *(f"<li>{escape(doubt)}</li>" for doubt in doubts), "</ol>"]
    body.append("<h2>Every file</h2><table><tr><th>Student</th><th>File</th><th>What became of it</th></tr>")
    body += [f"<tr>{''.join(f'<td>{escape(text)}</td>' for text in fate)}</tr>" for fate in fates]
    _write(file, "Report of the last grading", [*body, "</table>"])


def _titles(catalogue: Catalogue, set_name: str, marks: list[Mark]) -> dict[str, str]:
    """For rows of which nothing is on record: those of a format 1 gradebook, or of an absent student."""
    master = catalogue.masters.get(set_name) if _absence(marks) else catalogue.master(set_name, 1)
    return {problem.name: problem.title for problem in master.problems} if master else {}


def _absence(marks: list[Mark]) -> str:
    return next((mark.note for mark in marks if mark.note.startswith(NOT_GRADED)), "")


def _problem(mark: Mark, title: str, handin: Handin) -> str:
    score = "not yet marked" if mark.value is None else f"{mark.value:g} out of {mark.out_of:g}"
    note = mark.note if mark.by_hand is None and mark.value is not None and not _absence([mark]) else ""
    for general in handin.notes:
        note = note.replace(f"({general})", "")
    answer = handin.prose.get(mark.problem)
    quoted = f"<blockquote>{typeset(answer)}</blockquote>" if answer and mark.problem in handin.digests else ""
    return f"<h2>{typeset_line(title)}: {score}</h2>{quoted}{typeset(_as_written(note))}{typeset(mark.comment)}"


def _as_written(hint: str) -> str:
    """A hint is also an assert's message, where * and _ are Python's. Only its TeX and `code` are set."""
    return re.sub(r"(\$[^$]+\$|`[^`]+`)|([*_\\])", lambda match: match[1] or f"\\{match[2]}", hint.strip())


def _question_and_model(master: Master, problem: str) -> str:
    (cell,) = master.cells_of(problem, "written")
    above = master.cells[master.cells.index(cell) - 1]
    question = re.split(r"(?m)^## .*", above.source)[-1] if above.role == "text" else ""
    model = re.sub(r"(?m)^=== (BEGIN|END) MARK SCHEME.*", "", cell.source)
    return f"{typeset(question)}<h3>The model answer and the rubric</h3>{typeset(model)}"


def _write(file: Path, title: str, body: list[str]) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(_PAGE.format(title=escape(title), body="\n".join(body)), encoding="utf-8")
