"""Finds the master that a notebook was released from: of which format, and in which variant."""

import re
from pathlib import Path

from .inbox import Upload
from .masters import FORMAT, VARIANT_NAME, Master, load_master
from .notebooks import Notebook, UnreadableError
from .submission import Released, Submission, collect

FORMAT_1 = Path(__file__).with_name("format1")  # the masters as they were, which must never change
OTHER_PARAMETERS = "it was released with other parameters than the master now has"


def release_name(version: object, variant: object) -> str:
    return f"the variant {variant}" if variant else "the public set" if version == FORMAT else f"format {version}"


class Catalogue:
    """Masters that were loaded for a variant mark every notebook. Otherwise each notebook names its own release."""

    def __init__(self, masters: dict[str, Master]) -> None:
        self.masters = masters
        self._loaded = {(master.name, master.format, master.variant): master for master in masters.values()}

    def master(self, name: str, version: object, variant: str = "") -> Master | None:
        if (current := self.masters.get(name)) and version == current.format:
            file = current.file
        elif version != 1 or not (file := FORMAT_1 / f"{name}.md").exists():
            return None
        if (key := (name, int(version), variant)) not in self._loaded:
            self._loaded[key] = load_master(file, variant)
        return self._loaded[key]

    def submission(self, upload: Upload, notebook: Notebook) -> Submission:
        if not (name := notebook.set_among(self.masters)):
            raise UnreadableError("has no answer cell of any problem set")
        version, variant = notebook.stamp.get("format"), str(notebook.stamp.get("variant") or "")
        if not re.fullmatch(VARIANT_NAME, variant or "none"):
            raise UnreadableError("names a variant that cannot exist")
        if (master := self.masters[name]).variant:
            work = collect(upload, notebook, master)
            if variant != master.variant:
                was = release_name(version or 1, variant)
                work.notes.append(f"it is a copy of {was}, and was marked as the variant {master.variant}")
                return work
        else:
            work = collect(upload, notebook, self._released_as(notebook, name, version, variant))
        ours = {"parameters": work.master.parameters, "models": work.master.models}
        if any(notebook.stamp.get(key, value) != value for key, value in ours.items()):
            work.notes.append(OTHER_PARAMETERS)
        return work

    def _released_as(self, notebook: Notebook, name: str, version: object, variant: str) -> Master:
        versions = [version] if version else [1, FORMAT]
        if not (candidates := [master for each in versions if (master := self.master(name, each, variant))]):
            raise UnreadableError(f"is of format {version}, and the master is of format {self.masters[name].format}")
        return max(candidates, key=lambda master: sum(map(Released(master).has, notebook.pieces)))
