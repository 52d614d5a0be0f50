"""Tells a student's folder, with its drafts, from a group's folder, with its students."""

from dataclasses import dataclass
from typing import NamedTuple

from ..uploads import Entry
from .canvas import read_canvas
from .claims import Findings, listed
from .names import Names, is_copy, stem

_FEW = 3  # so many titles might all be one student's


class _Work(NamedTuple):
    file: Entry
    label: str  # the first name on the way to the file that could be a person's
    is_signed: bool  # the name stands beside a set's, as in ann-set.ipynb, or is Canvas's
    is_filed: bool  # the name is a folder's


@dataclass
class Judge:
    names: Names
    found: Findings
    alone: bool  # the one folder that is judged holds all the work in the download
    in_a_class: bool  # it lies in a folder such as "submissions", where students are to be expected

    def groups_among(self, folders: list[Entry], downloads: int) -> list[Entry]:
        """Those of these neighbours that hold students. Beside them are some ``downloads`` from sites."""
        works = {folder: self._works(folder, stem(folder)) for folder in folders}
        groups = [folder for folder in folders if self._is_group_by_name(folder, works[folder])]
        others = [folder for folder in folders if folder not in groups]
        for folder in groups:
            if self.names.label(stem(folder)) and len(_labels(works[folder])) <= _FEW:
                self._note_group(folder)
        if self.alone and others:
            return others if self._is_wrapper(others[0], works[others[0]]) else []
        # Where all the others too have different people's names in them, these are groups of unknown names.
        named = [folder for folder in others if works[folder] and all(map(_is_firm, works[folder]))]
        labels = [label for folder in named for label in _labels(works[folder])]
        plainly_several = downloads + len(groups) + sum(len(_labels(works[folder])) > 1 for folder in named)
        are_groups = (
            all(folder in named or not works[folder] for folder in others)
            and len(set(labels)) == len(labels)
            and (plainly_several > 1 or downloads + len(groups) > 0)
            and 2 * plainly_several >= downloads + len(folders)
        )
        for folder in others:
            if are_groups and folder in named:
                groups.append(folder)
                self._note_group(folder)
            elif self.names.is_nobody(stem(folder)) and (groups or downloads):
                groups.append(folder)
            else:
                self._require_one_student(folder, works[folder])
        return groups

    def _works(self, folder: Entry, owner: str, label: str = "") -> list[_Work]:
        filled = [child for child in folder.children if child.notebooks()]
        if not label and len(filled) == 1 and not filled[0].is_file:  # a name over all the work tells none of it apart
            deeper = self._works(filled[0], owner)
            if len(_labels(deeper)) > 1:
                return deeper
        works = []
        not_canvas = read_canvas(folder.children, Findings())
        for child in folder.children:
            own = self.names.label(stem(child), owner)
            if not child.is_file:
                works += self._works(child, owner, label or own)
            elif child.is_notebook or self.names.is_export(child):
                is_signed = bool(own) and (self.names.names_a_set(child.name) or child not in not_canvas)
                works.append(_Work(child, label or own, is_signed and not label, bool(label)))
        return works

    def _is_group_by_name(self, folder: Entry, works: list[_Work]) -> bool:
        name = stem(folder)
        if self.names.is_nobody(name):
            has_names = any(self.names.label(stem(child)) for child in folder.children)
            return self.alone or has_names or bool(_labels(works) or self.names.rivals(folder.notebooks()))
        if not self.names.suggests_several(name):
            return False
        # A team may also hand in one piece of work between them, under any title.
        firm = _labels([work for work in works if _is_firm(work)])
        return len(firm) > bool(self.names.label(name)) or (
            len(_labels(works)) > 1 and bool(self.names.rivals(folder.notebooks()))
        )

    def _is_wrapper(self, folder: Entry, works: list[_Work]) -> bool:
        """Whether the one folder that holds everything is a wrapping, and not a lone student's."""
        name = stem(folder)
        rivals = self.names.rivals(folder.notebooks())
        loose = [child for child in folder.children if child.is_notebook]
        keys = {self.names.key(child) for child in loose if not self.names.label(name) or self._is_other(child, name)}
        subfolders = [
            child
            for child in folder.children
            if not child.is_file and self.names.key(child) and self._is_other(child, name)
        ]
        is_wrapper = (
            len(_labels([work for work in works if work.is_signed])) > 1
            or (bool(rivals) and (len(_labels(works)) > 1 or len(keys - {""}) > 1))
            or (not loose and len(subfolders) > (1 if self.in_a_class or folder.is_archive else 0))
            or (not loose and any(map(self._holds_named_work, folder.children)))
            or len(read_canvas(loose, Findings())) < len(loose)
        )
        count = max(len(_labels(works)), len(keys), len(subfolders))
        if is_wrapper:
            if count <= _FEW and name.replace(" ", "").isalpha():
                self._note_group(folder)
        elif rivals and (_labels(works) or any(map(is_copy, loose))):
            self._refuse(folder, [work.file for work in works])
        elif _labels(works):
            self.found.doubts.append(f"All the work is in {folder.origin}, which was taken as one student's.")
        return is_wrapper

    def _holds_named_work(self, entry: Entry) -> bool:
        """Whether it is like Monday/ann-set.ipynb."""
        name = stem(entry)
        return self.names.suggests_several(name) and any(map(_is_firm, self._works(entry, name)))

    def _is_other(self, entry: Entry, owner: str) -> bool:
        """Whether its name is more than the owner's."""
        return bool(self.names.label(stem(entry), owner) or not self.names.label(stem(entry)))

    def _require_one_student(self, folder: Entry, works: list[_Work]) -> None:
        labels = {work.file: work.label for work in works}
        rivals = self.names.rivals(folder.notebooks())
        if len(_labels([work for work in works if work.is_signed and work.file.is_notebook])) > 1 or any(
            labels[a] and labels[b] and labels[a] != labels[b] for a, b in rivals
        ):
            self._refuse(folder, [work.file for work in works if work.label])
        elif self.names.is_nobody(stem(folder)):
            self.found.doubts.append(f"{folder.origin} was taken as a student's folder, though its name is nobody's.")
        elif len(_labels([work for work in works if any(work.file in pair for pair in rivals) or _is_firm(work)])) > 1:
            self.found.doubts.append(f"{listed(list(labels))} were taken as the work of one student, {stem(folder)}.")
        elif works and all(work.is_filed for work in works) and len(homes := self._named_folders(folder)) > 1:
            self.found.doubts.append(f"{listed(homes)} were taken as the work of one student, {stem(folder)}.")

    def _named_folders(self, folder: Entry) -> list[Entry]:
        """Those in it that could be people's, though they may have only a PDF or a script."""
        return [child for child in folder.children if not child.is_file and self.names.label(stem(child), stem(folder))]

    def _note_group(self, folder: Entry) -> None:
        self.found.doubts.append(f"{folder.origin} was taken as a folder of students, and not as one student's.")

    def _refuse(self, folder: Entry, files: list[Entry]) -> None:
        self.found.refusals.append(
            f"{listed(files)} may be one student's drafts, or the work of several students. If they are drafts, leave "
            f"only the one to be marked. If not, put its student's name on each, and rename {folder.origin} to "
            f'"Group {stem(folder)}".'
        )


def _labels(works: list[_Work]) -> set[str]:
    return {work.label for work in works} - {""}


def _is_firm(work: _Work) -> bool:
    return work.is_signed or work.is_filed
