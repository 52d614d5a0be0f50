"""A download as a tree of files, in which an archive is one more folder. It only ever reads."""

import hashlib
import lzma
import re
import tarfile
import unicodedata
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from io import BytesIO
from pathlib import Path

from .errors import CourseError

MAX_BYTES = 50 * 2**20
# Each archive within a download shares these limits with the archives within it.
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_MEMBERS = 20_000
MAX_NESTING = 4

_HEAD_BYTES = 4096
_DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)
_LINK = "it is a link or a special file"
_DOCUMENT = re.compile(r".*\.(docx|xlsx|pptx|od[tsp]|pages|numbers|key|epub|npz|mlx|jar|whl|pt)", re.IGNORECASE)
_DOCUMENT_PARTS = {"[Content_Types].xml", "mimetype"}
_CLUTTER = re.compile(r"\.\S.*|~\$.*|__MACOSX|__pycache__|Thumbs\.db|desktop\.ini|Icon\r")


@dataclass(frozen=True)
class Upload:
    name: str  # the relative path that the student gave it
    origin: str  # its full path in the download
    read: Callable[[], bytes]  # raises OSError, with the reason
    attempt: int = 0  # higher is later
    submitted: str = ""
    late: bool = False


@dataclass(eq=False)
class Entry:
    """A file, or else a folder or an archive, which has children and nothing to read."""

    name: str
    origin: str
    read: Callable[[], bytes] | None = None
    head: bytes = b""
    children: list["Entry"] = field(default_factory=list)
    is_archive: bool = False
    is_repeated: bool = False  # its archive has an earlier file at the same path

    @property
    def is_file(self) -> bool:
        return self.read is not None

    @property
    def is_folder(self) -> bool:
        return self.read is None and not self.is_archive

    @property
    def is_notebook(self) -> bool:
        """Whether it is meant as a notebook, even a damaged one."""
        if self.is_file and re.search(r"\.ipynb(\.txt|\.json)?$", self.name, re.IGNORECASE):
            return True
        text = self.head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
        return text.startswith(b"{") and bool(re.search(rb'"(cells|nbformat|kernelspec)"\s*:', text))

    @cached_property
    def fingerprint(self) -> bytes:
        """Equal for files of equal contents. One that cannot be read is like no other."""
        return hashlib.sha256(self.contents() or self.origin.encode()).digest()

    def files(self) -> Iterator["Entry"]:
        if self.is_file:
            yield self
        for child in self.children:
            yield from child.files()

    def notebooks(self) -> list["Entry"]:
        return [file for file in self.files() if file.is_notebook]

    def contents(self) -> bytes:
        """Its bytes, or none if it cannot be read."""
        try:
            return self.read() if self.read else b""
        except OSError:
            return b""


@dataclass
class _Allowance:
    size: int
    members: int

    def spend(self, size: int) -> None:
        self.size -= size
        self.members -= 1
        if self.size < 0:
            raise OSError(f"it unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MB")
        if self.members < 0:
            raise OSError(f"it holds more than {MAX_MEMBERS} files")


# A path, its first bytes, and what reads it up to a given size. A folder has no reader.
_Member = tuple[str, bytes, Callable[[int], bytes] | None]


class Tree:
    """What is in ``source``, without the clutter that computers add."""

    def __init__(self, source: Path) -> None:
        if not source.exists():
            raise CourseError(f"SUBMISSIONS is {source}, which does not exist.")
        self.clutter: list[tuple[str, str]] = []
        self.doubts: list[str] = []
        source = source.resolve() if source.name in ("", "..") else source
        self.root = Entry(_spelled(source.name), "")
        try:
            self._fill(self.root, self._listing(source), None, 0)
        except _DAMAGE as error:
            raise CourseError(f"{source} is damaged, or cannot be read: {error}.") from None

    def _listing(self, source: Path) -> Iterable[_Member]:
        if source.is_dir():
            return _folder_members(source, "")
        lone = _file_member(source.resolve(), source.name)
        members = _archive_members(source.name, lone[1], source.read_bytes, None) if source.is_file() else None
        if members is not None:
            self.root.is_archive = True
            return members
        if not Entry(source.name, "", source.read_bytes, lone[1]).is_notebook:
            raise CourseError(f"SUBMISSIONS must be a folder, a zip file or a notebook, and {source} is none of these.")
        self.root.name = _spelled(source.stem)
        return [lone]

    def _fill(self, top: Entry, members: Iterable[_Member], allowance: _Allowance | None, depth: int) -> None:
        folders: dict[tuple[str, ...], Entry] = {(): top}
        seen: Counter[str] = Counter()
        for path, head, reader in sorted(members, key=lambda member: member[0]):
            parts = tuple(part for part in re.split(r"[/\\]", _encodable(path)) if part not in ("", ".", ".."))
            if reader and not parts:
                parts = ("unnamed",)
            clutter = next((i for i, part in enumerate(parts) if _CLUTTER.fullmatch(part)), None)
            parents = parts[:-1] if reader else parts
            parent = _folder_at(parents[:clutter], folders)
            if not reader:
                continue
            origin = "/".join((top.origin, *parts) if top.origin else parts)
            seen[origin] += 1
            file = Entry(_spelled(parts[-1]), origin, partial(reader, MAX_BYTES), head, is_repeated=seen[origin] > 1)
            if file.is_repeated:
                file.origin += f" (number {seen[origin]} of that name)"
            if clutter is None:
                parent.children.append(file)
                self._open(file, reader, allowance or _Allowance(MAX_UNPACKED_BYTES, MAX_MEMBERS), depth)
            else:
                self._discard(file, parts[clutter])

    def _discard(self, file: Entry, cause: str) -> None:
        is_checkpoint = cause == ".ipynb_checkpoints"
        self.clutter.append((file.origin, "a checkpoint of Jupyter's" if is_checkpoint else "a hidden or system file"))
        if file.is_notebook and not re.match(r"\.ipynb_checkpoints|\.virtual_documents|\._|\.~|__MACOSX", cause):
            self.doubts.append(f"{file.origin} is a hidden notebook, and was not marked. Rename it if it is work.")

    def _open(self, file: Entry, reader: Callable[[int], bytes], allowance: _Allowance, depth: int) -> None:
        """Turn a file that is an archive into a folder. If that fails, reading it gives the reason."""
        try:
            members = _archive_members(file.name, file.head, partial(reader, MAX_UNPACKED_BYTES), allowance)
            if members is None:
                return
            if depth >= MAX_NESTING:
                raise OSError("it lies within too many others")
            if not any(reader for _, _, reader in members):
                raise OSError("it is empty")
        except _DAMAGE as error:
            file.read = partial(_refuse, f"it is an archive that could not be opened: {error}")
            self.doubts.append(f"{file.origin} could not be opened: {error}. Unpack it yourself, and grade again.")
            return
        file.read, file.is_archive = None, True
        self._fill(file, members, allowance, depth + 1)


def _folder_at(parts: tuple[str, ...], folders: dict[tuple[str, ...], Entry]) -> Entry:
    for end in range(1, len(parts) + 1):
        if parts[:end] not in folders:
            parent, name = folders[parts[: end - 1]], parts[end - 1]
            folders[parts[:end]] = Entry(_spelled(name), f"{parent.origin}/{name}" if parent.origin else name)
            parent.children.append(folders[parts[:end]])
    return folders[parts]


def _encodable(name: str) -> str:
    """The bytes of a name that is not UTF-8 are written out, so that a report can hold it."""
    return re.sub("[\udc80-\udcff]", lambda byte: f"%{ord(byte[0]) & 0xFF:X}", name)


def _spelled(name: str) -> str:
    """One spelling for an accent, whichever system wrote it."""
    return unicodedata.normalize("NFC", _encodable(name))


def _folder_members(folder: Path, prefix: str) -> Iterator[_Member]:
    for path in list(folder.iterdir()):
        if path.is_dir() and not path.is_symlink():
            yield prefix + path.name, b"", None
            yield from _folder_members(path, f"{prefix}{path.name}/")
        else:
            yield _file_member(path, prefix + path.name)


def _file_member(path: Path, name: str) -> _Member:
    if path.is_symlink() or not path.is_file():
        return name, b"", partial(_refuse, _LINK)

    def read(limit: int) -> bytes:
        _require_small(path.stat().st_size, limit)
        return path.read_bytes()

    try:
        with path.open("rb") as file:
            return name, file.read(_HEAD_BYTES), read
    except OSError:
        return name, b"", read


def _archive_members(
    name: str, head: bytes, read: Callable[[], bytes], allowance: _Allowance | None
) -> list[_Member] | None:
    """What an archive holds, or None for any other file."""
    if head.startswith((b"Rar!\x1a", b"7z\xbc\xaf")):
        raise OSError("only zip and tar files are understood")
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = zipfile.ZipFile(BytesIO(read()))
        paths = archive.namelist()
        is_document = _DOCUMENT.fullmatch(name) or _DOCUMENT_PARTS.intersection(paths)
        if is_document and not any(path.lower().endswith(".ipynb") for path in paths):
            return None
        return [_zip_member(archive, member, allowance) for member in archive.infolist()]
    if head.startswith((b"\x1f\x8b", b"BZh", b"\xfd7zXZ")) or head[257:262] == b"ustar":
        stream = BytesIO(read())
        if tarfile.is_tarfile(stream):
            with tarfile.open(fileobj=stream) as tar:
                return [_tar_member(tar, member, allowance) for member in tar]
    return None


def _zip_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, allowance: _Allowance | None) -> _Member:
    if allowance:
        allowance.spend(member.file_size)
    name = member.filename
    if not member.flag_bits & 0x800:  # many tools write UTF-8 without saying so
        decoded = name.encode("cp437", "replace").decode("utf-8", "replace")
        name = name if "\ufffd" in decoded else decoded
    if name.endswith(("/", "\\")):
        return name, b"", None
    if member.flag_bits & 0x1:
        return name, b"", partial(_refuse, "it is locked with a password")

    def read(limit: int) -> bytes:
        _require_small(member.file_size, limit)
        try:
            return archive.read(member)
        except _DAMAGE as error:
            raise OSError(f"it could not be unpacked: {error}") from None

    try:
        with archive.open(member) as file:
            return name, file.read(_HEAD_BYTES), read
    except _DAMAGE:
        return name, b"", read


def _tar_member(tar: tarfile.TarFile, member: tarfile.TarInfo, allowance: _Allowance | None) -> _Member:
    if allowance:
        allowance.spend(member.size)
    if member.isdir():
        return member.name, b"", None
    file = tar.extractfile(member) if member.isfile() else None
    if file is None:
        return member.name, b"", partial(_refuse, _LINK)
    contents = file.read(MAX_BYTES)  # now, since a compressed tar file can only be read in order

    def read(limit: int) -> bytes:
        _require_small(member.size, min(limit, MAX_BYTES))
        return contents

    return member.name, contents[:_HEAD_BYTES], read


def _require_small(size: int, limit: int) -> None:
    if size > limit:
        raise OSError(f"it is larger than {limit // 2**20} MB")


def _refuse(reason: str, limit: int = 0) -> bytes:
    raise OSError(reason)
