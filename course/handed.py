"""Goes through one student's files, chooses the notebook to mark for each set, and accounts for the rest."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from .catalogue import Catalogue
from .inbox import Student, Upload
from .notebooks import UnreadableError, read_notebook, set_mentioned
from .submission import Submission

_MAY_HOLD_PROSE = re.compile(r".*\.(pdf|docx?|odt|rtf|pages|png|jpe?g|heic|md|txt|tex|html?)", re.IGNORECASE)
_NUMBERED_COPY = re.compile(r"(-\d+| ?\(\d+\))(?=\.\w+$)")  # what a site or a browser adds to a second mine.py


@dataclass
class Handed:
    student: Student
    by_set: dict[str, Submission] = field(default_factory=dict)
    fates: dict[Upload, str] = field(default_factory=dict)  # what became of each file
    faults: list[str] = field(default_factory=list)  # why each file that is no notebook of a set cannot be marked
    meant_for: set[str] = field(default_factory=set)
    doubts: list[str] = field(default_factory=list)


def sort_out(student: Student, catalogue: Catalogue, only: str = "") -> Handed:
    handed = Handed(student)
    versions: dict[str, list[Submission]] = defaultdict(list)
    others: dict[Upload, bytes] = {}
    for upload in sorted(student.uploads, key=lambda upload: upload.attempt):
        data = b""
        try:
            data = upload.read()
            work = catalogue.submission(upload, read_notebook(data, upload.name))
            versions[work.master.name].append(work)
        except (OSError, UnreadableError) as error:
            reason = f"could not be read: {error}" if isinstance(error, OSError) else str(error)
            handed.faults.append(f"{upload.name} {reason}")
            handed.fates[upload] = f"Not marked: it {reason}."
            handed.meant_for |= {set_mentioned(data, upload.name, catalogue.masters)} - {""}
            others[upload] = data
    handed.meant_for |= set(versions)
    for name, works in versions.items():
        if only in ("", name):
            handed.by_set[name] = _choose(works, handed)
            _attach(handed.by_set[name], others, handed)
        else:
            handed.faults += [f"{work.upload.name} is for {name}" for work in works]
            handed.fates |= {work.upload: f"Not marked: it is for {name}, and SET is {only}." for work in works}
    return handed


def _choose(works: list[Submission], handed: Handed) -> Submission:
    """The latest attempt that is not blank. Where the site gives no order, the fullest."""

    def rank(work: Submission) -> tuple[object, ...]:
        # "a (2).ipynb" and "a-final.ipynb" are later than "a.ipynb", and the tenth copy than the ninth.
        stem = re.sub(r"\d+", lambda number: number[0].zfill(9), str(PurePosixPath(work.upload.name).with_suffix("")))
        return bool(work.answers), work.upload.attempt, len(work.answers), len(work.code), stem

    chosen = max(works, key=rank)
    handed.fates[chosen.upload] = f"Marked, for {chosen.master.name}."
    for work in (work for work in works if work is not chosen):
        if work.upload.attempt < chosen.upload.attempt:
            handed.fates[work.upload] = "Not marked: a later attempt counts."
        elif not work.answers or work.answers == chosen.answers:
            handed.fates[work.upload] = f"Not marked: it has no answer that {chosen.upload.name} lacks."
        else:
            handed.fates[work.upload] = f"Not marked: {chosen.upload.name} has at least as many answers."
            handed.doubts.append(
                f"{chosen.upload.origin} was marked, but {work.upload.origin} has other answers, "
                "and the site does not say which is the later. To choose, remove the other from the download."
            )
    if len(works) > 1:
        chosen.notes.append(f"of {len(works)} notebooks, {chosen.upload.name} was marked")
    return chosen


def _attach(work: Submission, others: dict[Upload, bytes], handed: Handed) -> None:
    """Puts the student's other files beside the notebook. A later attempt's file replaces an earlier one's."""
    home = PurePosixPath(work.upload.name).parent
    for upload, data in others.items():
        path = PurePosixPath(upload.name)
        work.files |= dict.fromkeys([path.name, _NUMBERED_COPY.sub("", path.name)], data)
        handed.fates[upload] = handed.fates[upload].replace("Not marked:", "Put beside the notebook, and not marked:")
        if path.suffix == ".py":
            handed.fates[upload] = "Put beside the notebook, for it to import."
        if ".ipynb" in path.name.lower() or (upload.attempt > work.upload.attempt and path.suffix != ".py"):
            reason = next(fault for fault in handed.faults if fault.startswith(f"{upload.name} "))
            handed.doubts.append(f"{reason}. {work.upload.origin} was marked.")
    # Where two files share a name, the one that really lay beside the notebook wins.
    for upload, data in others.items():
        if (path := PurePosixPath(upload.name)).is_relative_to(home):
            work.files[str(path.relative_to(home))] = data
    if any(each.attempt > work.upload.attempt and each not in others for each in handed.student.uploads):
        handed.doubts.append(f"A later attempt is blank or is for another set, so {work.upload.origin} was marked.")
    if papers := [upload.origin for upload in others if _MAY_HOLD_PROSE.fullmatch(upload.name)]:
        for problem in work.master.problems:
            if problem.is_written and problem.name not in work.answers:
                hint = f"The answer may be in {' or '.join(papers)}."
                work.prose[problem.name] = f"{work.prose.get(problem.name, '')}\n\n{hint}".strip()
                work.doubtful.add(problem.name)
