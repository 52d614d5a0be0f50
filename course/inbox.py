"""Finds who handed in what, in a folder or a zip file. It only ever reads."""

import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from functools import partial
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from .errors import CourseError

MAX_BYTES = 50 * 2**20

_UNREADABLE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)
_SITE_PATTERNS = [
    re.compile(r"(.+_\d+)_assignsubmission_.*"),  # Moodle: name_id_assignsubmission_file_...
    re.compile(r".+_([^_]+)_attempt_\d{4}-\d\d-\d\d.*"),  # Blackboard: task_user_attempt_date_file
    re.compile(r"([^_\d]+)(?:_LATE)?(_\d{3,})_\d{3,}_.*"),  # Canvas: name_id_upload_file
]


class Upload(NamedTuple):
    name: str
    read: Callable[[], bytes]  # raises OSError, with the reason


_Found = list[tuple[tuple[str, ...], Upload | None]]  # None stands for a folder


def find_uploads(source: Path, set_names: Collection[str]) -> dict[str, list[Upload]]:
    """Each student's files. A student is named by a folder, or else by a file's name."""
    if not source.exists():
        raise CourseError(f"SUBMISSIONS is {source}, which does not exist.")
    if source.is_file() and source.suffix.lower() != ".ipynb" and not zipfile.is_zipfile(source):
        raise CourseError(f"SUBMISSIONS must be a folder, a zip file or a notebook, and {source} is none of these.")
    entries = _from_folder(source) if source.is_dir() else _from_file(source)
    found = [(parts, upload) for parts, upload in entries if not any(map(_is_clutter, parts))]
    while _is_wrapped(found, set_names):
        found = [(parts[1:], upload) for parts, upload in found if len(parts) > 1]
    students: dict[str, list[Upload]] = {}
    for parts, upload in sorted(found, key=lambda entry: entry[0]):
        is_loose = len(parts) == 1 and upload is not None
        if is_loose and PurePosixPath(parts[0]).suffix.lower() in (".txt", ".csv", ".html"):
            continue  # the course site's own receipts and indexes
        student = _from_site(parts[0]) or (_from_file_name(parts[0], set_names) if is_loose else parts[0])
        files = students.setdefault(_tidy(student or PurePosixPath(parts[0]).stem), [])
        files += _unpacked(upload) if upload else []
    if not students:
        raise CourseError(f"There is no submission in {source}.")
    return students


def _from_folder(folder: Path) -> _Found:
    return [
        (path.relative_to(folder).parts, None if path.is_dir() else Upload(path.name, partial(_read_file, path)))
        for path in folder.rglob("*")
    ]


def _from_file(file: Path) -> _Found:
    if file.suffix.lower() == ".ipynb":
        return [((file.name,), Upload(file.name, partial(_read_file, file)))]
    try:
        return list(_members(zipfile.ZipFile(BytesIO(file.read_bytes()))))
    except _UNREADABLE as error:
        raise CourseError(f"{file} is a damaged zip file: {error}.") from None


def _members(archive: zipfile.ZipFile) -> Iterator[tuple[tuple[str, ...], Upload | None]]:
    for member in archive.infolist():
        name = member.filename
        if not member.flag_bits & 0x800:  # many tools write UTF-8 without saying so
            decoded = name.encode("cp437", "replace").decode("utf-8", "replace")
            name = name if "\ufffd" in decoded else decoded
        if parts := tuple(part for part in re.split(r"[/\\]", name) if part not in ("", ".", "..")):
            yield parts, None if name[-1] in "/\\" else Upload(parts[-1], partial(_read_member, archive, member))


def _unpacked(upload: Upload) -> list[Upload]:
    """The files in a student's own zip file, or else the file itself."""
    if not upload.name.lower().endswith(".zip"):
        return [upload]
    try:
        inside = _members(zipfile.ZipFile(BytesIO(upload.read())))
        return [file for parts, file in inside if file and not any(map(_is_clutter, parts))]
    except _UNREADABLE:
        return [upload]


def _read_file(path: Path) -> bytes:
    if path.is_symlink() or not path.is_file():
        raise OSError("it is a link or a special file")
    _require_small(path.stat().st_size)
    return path.read_bytes()


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    _require_small(member.file_size)
    try:
        return archive.read(member)
    except _UNREADABLE as error:
        raise OSError(f"it could not be unpacked: {error}") from None


def _require_small(size: int) -> None:
    if size > MAX_BYTES:
        raise OSError(f"it is larger than {MAX_BYTES // 2**20} MB")


def _is_clutter(name: str) -> bool:
    return name.startswith(".") or name in ("__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini")


def _is_wrapped(found: _Found, set_names: Collection[str]) -> bool:
    """Whether everything lies in one folder that is a wrapping, and not a lone student's."""
    tops = {parts[0] for parts, _ in found}
    if len(tops) != 1 or _from_site(min(tops)):
        return False
    loose = [
        parts[1]
        for parts, upload in found
        if upload and len(parts) == 2 and parts[1].lower().endswith((".ipynb", ".zip"))
    ]
    names = {_from_site(name) or _from_file_name(name, set_names) for name in loose} - {""}
    return len(names) > 1 or (not loose and any(len(parts) > 2 for parts, _ in found))


def _from_site(name: str) -> str:
    matches = (pattern.fullmatch(name) for pattern in _SITE_PATTERNS)
    return next(("".join(match.groups()) for match in matches if match), "")


def _from_file_name(name: str, set_names: Collection[str]) -> str:
    """What is left of a file's name without the problem set's, and without "(1)" or "Copy of"."""
    stem = re.sub(r"^Copy of |\s*\(\d+\)$|-Copy\d+$", "", PurePosixPath(name).stem)
    for set_name in sorted(set_names, key=len, reverse=True):
        stem = re.sub(re.escape(set_name), "", stem, flags=re.IGNORECASE)
    return stem.strip(" _.").removesuffix("-").removeprefix("-").strip(" _.")


def _tidy(name: str) -> str:
    """One spelling for an accent, whichever system wrote it, and nothing unprintable."""
    printable = "".join(c if c.isprintable() else " " for c in unicodedata.normalize("NFC", name))
    return printable.strip() or "unnamed"
