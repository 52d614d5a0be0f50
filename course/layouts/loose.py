"""Files that lie loose among a class's work, where only a file's own name can say whose it is."""

import re

from ..uploads import Entry
from .claims import Claim, Findings, listed
from .names import Names, is_copy, stem, tidy

_ROUTINE = re.compile(r"index|readme|licen[cs]e|requirements|manifest|roster|grades|marks|totals", re.IGNORECASE)


def read_loose_files(
    files: list[Entry], names: Names, found: Findings, within: tuple[str, ...], site: str, neighbours: list[Claim]
) -> None:
    """Account for them. They lie beside the ``neighbours``, and beside the files of a ``site`` if one is given."""
    notebooks = [file for file in files if file.is_notebook]
    title = _shared_title(notebooks)
    is_classroom = bool(notebooks) and all(stem(file).startswith(f"{names.key(file, title)} - ") for file in notebooks)
    keys = {file: names.key(file, title) for file in files}

    def claim(file: Entry, key: str) -> None:
        layout, name = ("Google Classroom", tidy(key)) if is_classroom else ("files", "")
        found.claims.append(Claim(layout, key, file, file.name, name, home=file, within=within))

    if nameless := [file for file in notebooks if not keys[file]]:
        found.refusals.append(_no_name(nameless))
    works = [file for file in files if keys[file] and (file.is_notebook or _is_export(file, names))]
    for file in works:
        claim(file, keys[file])
        if site:
            found.doubts.append(
                f"{file.origin} is not named as {site} would, and was taken as the work of {keys[file]}."
            )
        elif not names.label(keys[file]) and sum(not names.label(keys[other]) for other in works) == 1:
            found.doubts.append(f"{file.origin} was taken as the work of a student called {keys[file]}.")
    students = {keys[file] for file in works} | {c.key for c in neighbours if c.home and c.within == within}
    for file in [file for file in files if file not in works and file not in nameless]:
        label = names.label(stem(file))
        owners = {key for key in students if key == keys[file]} or {
            key for key in students if label and names.label(key) == label
        }
        importers = {keys[notebook] for notebook in notebooks if _imports(notebook, file)}
        if len(owners) == 1:
            claim(file, min(owners))
        elif _ROUTINE.fullmatch(stem(file)):
            found.put_aside(file, "an index or a note, which is nobody's work")
        elif len(importers) == 1 and min(importers):
            claim(file, min(importers))
            found.doubts.append(f"{file.origin} was taken as the work of {min(importers)}, whose notebook imports it.")
        elif keys[file] and not site and not importers and (works or not neighbours):
            claim(file, keys[file])
            found.doubts.append(f"{file.origin} was taken as the work of a student called {keys[file]}.")
        else:
            found.put_aside(file, "nothing says whose it is")
            found.doubts.append(f"Nothing says whose {file.origin} is. If it is work, put it in its student's folder.")


def _shared_title(notebooks: list[Entry]) -> str:
    """What follows the student's name, where Google Classroom made a copy for each."""
    titles = {stem(notebook).partition(" - ")[2] for notebook in notebooks}
    return min(titles) if len(titles) == 1 and len(notebooks) > 1 else ""


def _is_export(file: Entry, names: Names) -> bool:
    return names.names_a_set(file.name) and not _ROUTINE.fullmatch(names.key(file))


def _imports(notebook: Entry, file: Entry) -> bool:
    statement = rf"\b(?:import|from) {re.escape(stem(file))}\b".encode()
    return file.name.endswith(".py") and bool(re.search(statement, notebook.contents()))


def _no_name(notebooks: list[Entry]) -> str:
    if len(notebooks) > 1 and any(map(is_copy, notebooks)):
        return (
            f"No student's name is on {listed(notebooks)}. Google Classroom's downloads are like this, since it only "
            "numbers the files of one name. Put its student's name on each file, or each in a folder of that name."
        )
    return (
        f"No student's name is on {listed(notebooks)}. Put the name on the file, or the file in a folder of that name."
    )
