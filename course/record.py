"""What the grader remembers beside the gradebook. It holds no mark that counts, so a gradebook can do without it."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from .errors import CourseError


@dataclass
class Handin:
    """The last that was heard of one student for one set."""

    layout: str = ""
    name: str = ""
    site_id: str = ""
    email: str = ""
    roster_key: str = ""  # of someone who is known only from the roster
    file: str = ""  # of the notebook that was marked
    submitted: str = ""
    late: bool = False
    format: int = 0
    variant: str = ""
    notes: list[str] = field(default_factory=list)
    titles: dict[str, str] = field(default_factory=dict)
    digests: dict[str, str] = field(default_factory=dict)  # of each answer, to tell when it changes
    prose: dict[str, str] = field(default_factory=dict)
    # Each problem's mark and by_hand as they were last written, to tell what the instructor typed.
    written: dict[str, list[float | None]] = field(default_factory=dict)


Record = dict[tuple[str, str], Handin]  # by student and set


def read_record(file: Path) -> Record:
    if not file.exists():
        return {}
    try:
        rows = json.loads(file.read_text(encoding="utf-8"))["handins"]
        return {(student, set_name): Handin(**fields) for student, set_name, fields in rows}
    except (ValueError, LookupError, TypeError):
        raise CourseError(f"{file} is damaged. Move it away, and grade again: the marks are not in it.") from None


def write_record(record: Record, file: Path) -> None:
    draft = file.with_suffix(".new")
    rows = [[*key, asdict(handin)] for key, handin in sorted(record.items())]
    draft.write_text(json.dumps({"format": 2, "handins": rows}, indent=1), encoding="utf-8")
    draft.replace(file)
