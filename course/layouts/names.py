"""Which part of a file's or a folder's name could be a person's."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import combinations

from ..uploads import Entry

_OCCASIONS = "assignments?|exercises?|homework|hw|late|problems?|ps|pset|resubmissions?|sets?|sheet|week|wk"
_CLASSES = (
    "(mon|tues|wednes|thurs|fri|satur|sun)days?|afternoon|all|class|classroom|cohort|course|downloads?|evening|export|"
    "gradebook|in|inbound|inbox|morning|sections?|students|submissions|submitted|uploads"
)
# These may be a person's name too.
_DAYS = (
    "mon|tues?|wed|thu|thurs?|fri|montag|dienstag|mittwoch|donnerstag|freitag|lundi|mardi|mercredi|jeudi|vendredi|"
    "lunes|martes|miércoles|jueves|viernes|maandag|dinsdag|woensdag|donderdag|vrijdag"
)
_TEAMS = "groep|groupe|groups?|grupo|grupp[eo]|labs?|recitation|seminar|sessions?|teams?|tutorials?"
_WORK = (
    "again|and|answers?|aoi|archive|attempt|backup|bak|blank|checkpoint|clean|code|colab|completed?|copy|corrected|"
    "data|done|drafts?|edited|figs?|figures?|files?|final|finished|first|fixed|for|handin|helpers?|images?|img|ipynb|"
    "jupyter|last|latest|main|mine|my|new|notebooks?|notes|of|old|orig|original|output|part|plots?|polished|project|q|"
    "questions?|real|report|results?|rev|revised|rough|scratch|second|solutions?|solved|src|starter|submission|submit|"
    "task|temp|template|tests?|the|tmp|try|untitled|updated?|utils?|v|ver|version|wip|work|working"
)
_NUMBERED = r"(?:{})(?:\d{{1,2}}[a-z]?)?"
_COMMON = re.compile(_NUMBERED.format("|".join([_OCCASIONS, _CLASSES, _TEAMS, _WORK])))
_SHORT = re.compile(r"\d{1,2}([a-z]|am|pm)?|[a-z]")
_DATE = re.compile(r"(?<!\d)20\d\d(?:([-_.])\d\d\1\d\d|\d{4}T\d{6}Z(?:-\d+)*)(?!\d)")
_COPY = re.compile(r"^(?:Copy of )+|(?:\s*\(\d+\))+$|-Copy\d+$")
_EXTENSION = re.compile(r"(?<=.)(?:\.ipynb|\.tar)*\.[^.\s]+$", re.IGNORECASE)
_PICTURE_OR_DATA = re.compile(r"\.(png|jpe?g|svg|gif|csv|np[yz]|pkl)$", re.IGNORECASE)


def tidy(name: str) -> str:
    return "".join(c if c.isprintable() else " " for c in name).strip() or "unnamed"


def stem(entry: Entry) -> str:
    return entry.name if entry.is_folder else _EXTENSION.sub("", entry.name)


def is_copy(entry: Entry) -> bool:
    return entry.is_repeated or bool(_COPY.search(stem(entry)))


def is_common(word: str) -> bool:
    """Whether anybody might use the word in the name of a piece of work."""
    return bool(_COMMON.fullmatch(word.casefold()))


class Names:
    def __init__(self, set_names: Collection[str]) -> None:
        spellings = [
            "[-_ ]?".join(map(re.escape, re.split("[-_ ]", name))) for name in sorted(set_names, key=len, reverse=True)
        ]
        self._set = re.compile("|".join(spellings) or "(?!)", re.IGNORECASE)
        self._sets_inside: dict[Entry, str] = {}

    def names_a_set(self, text: str) -> bool:
        return bool(self._set.search(text))

    def is_export(self, file: Entry) -> bool:
        """Whether it is named like a set's notebook that was saved in another form."""
        return self.names_a_set(file.name) and not _PICTURE_OR_DATA.search(file.name)

    def label(self, text: str, owner: str = "") -> str:
        """The words that could tell one person from another, without those of a known ``owner``."""
        owners = self._words(owner)
        kept: list[str] = []
        after_common = False
        for word in self._words(text):
            is_owners = word in owners or (len(word) > 2 and word in "".join(owners))
            if not is_owners and not is_common(word) and not (after_common and _SHORT.fullmatch(word)):
                kept.append(word)
            after_common = is_common(word)
        return "".join(kept) if text.isdigit() or not all(map(_SHORT.fullmatch, kept)) else ""

    def key(self, entry: Entry, title: str = "") -> str:
        """The student that a loose file names, if any. ``title`` is what the whole class calls the work."""
        text = _COPY.sub("", stem(entry))
        text = text.removesuffix(f" - {title}") if title else text
        pieces = [_trimmed(piece) for part in self._set.split(text) for piece in part.split(" - ")]
        named = [piece for piece in pieces if self.label(piece)]
        if len(named) > 1:
            return _trimmed(self._set.sub("", text))
        return named[0] if named else pieces[0] if _SHORT.fullmatch(pieces[0].casefold()) else ""

    def is_occasion(self, text: str) -> bool:
        """Whether it is like "week 3", so that the same students come again in its neighbours."""
        return not self.label(text) and (self.names_a_set(text) or self._has(_OCCASIONS, text))

    def is_nobody(self, text: str) -> bool:
        """Whether it is like "Monday" or "Set 1", which no one who hands in work is called."""
        return self.is_occasion(text) or (not self.label(text) and self._has(_CLASSES, text))

    def suggests_several(self, text: str) -> bool:
        """Whether it is like "Team B" or "Smith's section"."""
        is_short = bool(_SHORT.fullmatch(text.lower()))
        return is_short or self.is_nobody(text) or self._has(f"{_CLASSES}|{_TEAMS}|{_DAYS}", text)

    def rivals(self, notebooks: Collection[Entry]) -> list[tuple[Entry, Entry]]:
        """The pairs that may be for the same problem set."""
        if len(notebooks) < 2:
            return []
        sets = {notebook: self._set_of(notebook) for notebook in notebooks}
        if any(self._sets_inside[notebook] for notebook in sets):  # then a notebook of no set is only scratch work
            sets = {notebook: name for notebook, name in sets.items() if name}
        return [(a, b) for a, b in combinations(sets, 2) if sets[a] == sets[b] or not (sets[a] and sets[b])]

    def _set_of(self, notebook: Entry) -> str:
        if notebook not in self._sets_inside:
            self._sets_inside[notebook] = self._likeliest_set(notebook.contents().decode("utf-8", "replace"))
        return self._sets_inside[notebook] or self._likeliest_set(notebook.origin)

    def _likeliest_set(self, text: str) -> str:
        votes = Counter(re.sub("[-_ ]", "", name).casefold() for name in self._set.findall(text))
        return max(votes, key=votes.__getitem__, default="")

    def _words(self, text: str) -> list[str]:
        text = _DATE.sub(" ", self._set.sub(" set ", _COPY.sub("", text)))
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
        return re.findall(r"[^\s!-/:-@\[-`{-~]+", spaced.casefold())

    def _has(self, words: str, text: str) -> bool:
        return any(re.fullmatch(_NUMBERED.format(words), word) for word in self._words(text))


def _trimmed(text: str) -> str:
    return text.strip(" _.").removesuffix("-").removeprefix("-").strip(" _.")
