"""Gradescope: numbered folders, and a file that says whose each is."""

import base64
import re
import unicodedata
from collections import defaultdict
from typing import Any

import yaml

from ..uploads import Entry
from .claims import Claim, Findings, listed
from .dates import iso_time

_METADATA = "submission_metadata.yml"
_NUMBERED = re.compile(r"submission_\d{3,}")
_AGAIN = "Export the submissions again, and keep the export whole."


class _RubyLoader(yaml.BaseLoader):  # type: ignore[misc]
    """Leaves every value as text, so an id keeps its zeros and Ruby's tags do no harm."""


_RubyLoader.add_constructor("!binary", lambda _, node: base64.b64decode(node.value).decode("utf-8", "replace"))


def read_gradescope(entries: list[Entry], found: Findings) -> list[Entry]:
    """Claim the entries that the metadata lists, and return the others."""
    metadata = next((entry for entry in entries if entry.name == _METADATA), None)
    if metadata is None:
        return entries
    try:
        records = _records(metadata.contents())
    except (yaml.YAMLError, ValueError, TypeError, RecursionError):
        found.refusals.append(f"{metadata.origin}, which says whose each folder is, is damaged. {_AGAIN}")
        return []
    found.put_aside(metadata, "Gradescope's list of submitters")
    by_name = {entry.name: entry for entry in entries}
    folders: dict[str, list[Entry]] = defaultdict(list)
    for title, (record, people) in records.items():
        entry = by_name.get(title)
        if entry and not people:
            found.refusals.append(f"{metadata.origin} names nobody for {entry.origin}. {_AGAIN}")
        for person in people:
            claim = _claim(entry, record, person)
            found.claims.append(claim)
            if entry is None:
                found.doubts.append(f"{metadata.origin} lists {title} for {claim.key}, but it is not in the download.")
            elif not (claim.site_id or claim.email):
                folders[claim.key].append(entry)
    for key, theirs in folders.items():
        if len(theirs) > 1:
            found.refusals.append(
                f"Two students are called {key}, in {listed(theirs)}. Give each a :sid: in {metadata.origin}."
            )
    taken = {metadata, *(by_name.get(title) for title in records)}
    return [entry for entry in entries if entry not in taken]


def without_nameless_folders(entries: list[Entry], found: Findings) -> list[Entry]:
    """Refuse Gradescope's folders where nothing says whose they are."""
    if nameless := [entry for entry in entries if _NUMBERED.fullmatch(entry.name)]:
        found.refusals.append(f"No {_METADATA} of Gradescope's says who handed in {listed(nameless)}. {_AGAIN}")
    return [entry for entry in entries if entry not in nameless]


def _records(contents: bytes) -> dict[str, tuple[dict[str, Any], list[dict[str, Any]]]]:
    """Each submission's fields, and those of its submitters."""
    # An autograder's output leaves control characters and marks of a document's end, which YAML forbids there.
    text = re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "", contents.decode("utf-8-sig", "replace"))
    text = re.sub(r"^(?:---|\.\.\.)(?: .*)?$", "", text, flags=re.MULTILINE)
    records = {title: _fields(record) for title, record in dict(yaml.load(text, _RubyLoader)).items()}
    people = {title: list(map(_fields, record.get("submitters") or [])) for title, record in records.items()}
    return {
        title: (record, [person for person in people[title] if any(_text(person, f) for f in ("name", "sid", "email"))])
        for title, record in records.items()
    }


def _fields(record: Any) -> dict[str, Any]:
    """Ruby writes its keys with a colon in front."""
    return {key.lstrip(":"): value for key, value in dict(record).items()}


def _text(fields: dict[str, Any], key: str) -> str:
    value = fields.get(key)
    if isinstance(value, dict):  # a time with its zone
        value = value.get("utc")
    return unicodedata.normalize("NFC", value).strip() if isinstance(value, str) and value not in ("~", "null") else ""


def _claim(entry: Entry | None, record: dict[str, Any], person: dict[str, Any]) -> Claim:
    name, sid, email = (_text(person, key) for key in ("name", "sid", "email"))
    time = iso_time(_text(record, "created_at")[:19])
    late = _text(record, "late") == "true" or bool(re.match(r"[0:. ]*[1-9]", _text(record, "lateness")))
    key = "_".join(filter(None, [name, sid or email]))
    path = entry.name if entry and entry.is_file else ""
    return Claim("Gradescope", key, entry, path, name, sid, email, rank=time, submitted=time, late=late)
