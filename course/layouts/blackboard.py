"""Blackboard: title_user_attempt_time_own-name, and a receipt for each attempt."""

import re
from collections.abc import Collection
from itertools import takewhile

from ..uploads import Entry
from .claims import Claim, Findings
from .dates import iso_time
from .names import is_common

# The word "attempt" is translated, and then only the full time tells the name from any other with a date.
_NAME = re.compile(
    r"(?P<head>.+?_.+?)_(?:attempt|[^\W\d_]+(?=_\d{4}(?:-\d\d){5}))_(?P<time>\d{4}(?:-\d\d){2,5})(?P<own>.*)"
)
_WORDS_FOR_ATTEMPT = re.compile(r"_(attempt|poging|intento|tentativ[eao]|versuch|forsøk|forsøg|försök)_\d{4}-", re.I)
_PERSON = re.compile(r"[^:：\n]+[:：]\s*(?P<name>.*?)\s*\((?P<user>[^()\n]+)\)\s*$", re.MULTILINE)
_TYPED = re.compile(r"^(?:Submission Field|Comments):\s*\n(?!There (?:is|are) no student|Comments:|Files:)\S", re.M)


def read_blackboard(entries: list[Entry], found: Findings) -> list[Entry]:
    """Claim the entries that Blackboard named, and return the others."""
    matches = {entry: match for entry in entries if (match := _NAME.fullmatch(entry.name))}
    receipts = {
        entry: entry.contents().decode("utf-8-sig", "replace")
        for entry, match in matches.items()
        if match["own"] == ".txt" and not entry.is_notebook
    }
    people = {}
    for entry, text in receipts.items():
        if (person := _PERSON.match(text)) and matches[entry]["head"].endswith(f"_{person['user']}"):
            people[matches[entry]["head"]] = person
    if not people:
        matches = {entry: match for entry, match in matches.items() if _WORDS_FOR_ATTEMPT.search(entry.name)}
    titles = {head.removesuffix(person["user"]) for head, person in people.items()}
    heads = {match["head"] for match in matches.values()}
    users = {
        head: people[head]["user"] if head in people else _user(head, heads, titles, found) for head in sorted(heads)
    }
    for entry, match in matches.items():
        user, time = users[match["head"]], match["time"]
        name = people[match["head"]]["name"] if match["head"] in people else ""
        work = None if entry in receipts else entry
        path = match["own"].removeprefix("_")
        name = "" if "\ufffd" in name else name
        found.claims.append(Claim("Blackboard", user, work, path, name, user, rank=time, submitted=iso_time(time)))
        if entry in receipts:
            found.put_aside(entry, "Blackboard's receipt")
            if _TYPED.search(receipts[entry]):
                found.doubts.append(f"{user} typed a comment or an answer into Blackboard. It is in {entry.origin}.")
    return [entry for entry in entries if entry not in matches]


def _user(head: str, heads: Collection[str], titles: Collection[str], found: Findings) -> str:
    """Where the title ends and the user name begins, when both may have underscores and no receipt says."""
    if known := [title for title in titles if head.startswith(title)]:
        return head.removeprefix(max(known, key=len))
    parts = head.split("_")
    least = 1
    while least < len(parts) - 1 and not parts[least - 1][-1:].isdigit() and _continues_title(parts[least]):
        least += 1
    classmates = [other.split("_")[:-1] for other in heads if other.split("_")[:least] == parts[:least]]
    most = len(list(takewhile(lambda column: len(set(column)) == 1, zip(*classmates, strict=False))))
    if most <= least or len(classmates) > 2:
        return "_".join(parts[max(least, most) :])
    looks_complete = parts[least - 1][-1:].isdigit() and not any(" " in part for part in parts[least:most])
    user = "_".join(parts[least if looks_complete else most :])
    found.doubts.append(f'No receipt says which part of "{head}" is the user name. It was taken to be {user}.')
    return user


def _continues_title(part: str) -> bool:
    return is_common(part) or bool(re.fullmatch(r"\d{1,2}", part))
