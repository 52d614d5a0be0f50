"""Tells the encoding of a spreadsheet's text file, or says that it cannot be told."""

import codecs
import re
import unicodedata
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from .errors import CourseError

# What a spreadsheet's plain "CSV" may mean, by country and system. The file does not say which.
_CODE_PAGES = (*(f"cp{number}" for number in (*range(1250, 1259), 874, 932, 936, 949, 950, 850, 866)), "mac_roman")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}

# The accented letters of each language that Windows-1252 serves. Not Icelandic's, which may be Turkish misread.
_WESTERN_ALPHABETS = (
    "àâçéèêëîïôùûüÿœæ",
    "áéíóúüñ",
    "áàâãçéêíóôõúü",
    "àèéìíòóùúçïü",
    "äöüßéë",
    "åäöé",
    "åæøé",
    "äöšž",
)
_SIGNS = "\xa0‘’“”„«»–—…•€£§©®™°±²³µ·¼½¾×÷¿¡ºª´"
_VOWEL, _CONSONANT, _LETTER, _ACCENTED = "[aeiouyáéíóúý]", "[b-df-hj-np-tv-xz]", r"[^\W\d_]", "[À-ÖØ-öø-ÿ]"
# Other code pages, read as Windows-1252, put its letters and signs where no Western language has them.
_OTHER_SCRIPTS = (
    rf"{_ACCENTED}{{3}}|\b{_ACCENTED}{{2}}\b|\b[âãçêëîñûšž]\b",
    rf"{_ACCENTED}[°±µ·¼½¾×÷¿¡£§©®]|[°±²³µ·¼½¾×÷¿¡£§©®]{_ACCENTED}(?![a-z])|[°±³µ·¼½¾×÷£§©®]{{2}}",
)
_CENTRAL_EUROPEAN = (
    rf"[£§©®¼¾³ºª]{_LETTER}|{_LETTER}[£§¼¾¿¡]|{_LETTER}{{2}}³|{_LETTER}{{3}}[ºª]",
    rf"è{_VOWEL}|[aei]è\b|[aeiouy]è{_CONSONANT}[aiouyáíéýì](?![a-z])|èn[iíýáéo]|\bè(?!re|ss|x|\b)|[ae]è{_CONSONANT}",
    r"ì(?!\b|a)|[bmnpvz]ì\b|(?<!o)ù\w|[dklmnstv]ù\b|ò[aeou]|eò\b",
    r"ø[aiíáéì]|[bpt]øe|[aeiouy]æ|æ[aeiou]",
    r"ê(?![tmlcnvqs]|pe|\b)|(?:si|[bdjnr])ê\b|œ(?![uidt])",
    rf"ñ(?!{_VOWEL})|õ(?!e)|ã(?![oesz]|\b)|(?<![mhçfs])ã\b",
)
_BALTIC = (rf"ç(?![aouáãõâó]|\b)|â(?![bcglmnpt])|î(?![lmnt])|û(?![clmrt]|\b)|(?<!d)û\b|iø|{_CONSONANT}[ëï]",)
_MACINTOSH = (
    rf"{_LETTER}[‘„]|•{_LETTER}|{_LETTER}[…“«»™]{_LETTER}|{_CONSONANT}š|[aiu]–[aeio]|i—n|\b[b-hj-z]—\w",
    rf"{_LETTER}{{3}}(?<!qu|ll|st|nt|rd|ez)’(?!(?:[stdm]|ll|re|ve)\b){_LETTER}|\b[bfghkpv-z]’(?!s\b){_LETTER}",
)
_NOT_WESTERN = re.compile(
    r"[a-zß-öø-ÿ][À-ÖØ-ÞŠŒŸ]|\b[A-Z][À-ÖØ-ÞŠŒŸ][a-z]|Ž|"
    f"(?i:{'|'.join([*_OTHER_SCRIPTS, *_CENTRAL_EUROPEAN, *_BALTIC, *_MACINTOSH])})"
)


def decoded(data: bytes, file: Path, known_names: Collection[str] = ()) -> str:
    """Without Unicode, the code page is the one that spells the known names, or Windows-1252 if the text is Western."""
    marked = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), "")
    if not marked and data.count(0) > len(data) / 4:
        marked = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            before = error.object[: error.start].decode(error.encoding, "replace")
            raise _untold(file, before, "is in another encoding than the rest") from None
    readings = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            readings[page] = unicodedata.normalize("NFC", data.decode(page))
    names = [name for name in known_names if not name.isascii()]
    spelt = {page: sum(_has_name(text, name) for name in names) for page, text in readings.items()}
    best = {text for page, text in readings.items() if spelt[page] == max(spelt.values())}
    if len(best) == 1 and any(spelt.values()):
        return best.pop()
    western = data.decode("cp1252", "replace")
    odd = _odd_word(western, names)
    if western in best and not odd:
        return western
    odd = odd or re.search(r"\w*[^\0-\x7f]\w*", western)
    assert odd
    raise _untold(file, western[: odd.start()], f"would have {odd[0]!r} in Windows-1252, which looks wrong")


def is_garbling_of(name: str, spelling: str) -> bool:
    """Whether saving in one encoding, or opening in another, can turn ``name`` into ``spelling``."""
    if name.isascii():
        return False
    lost = "".join(re.escape(c) if c.isascii() else f"(?:{re.escape(c)}|[?_\ufffd]+|{_stand_in(c)})" for c in name)
    return bool(re.fullmatch(lost, spelling)) or any(
        name.encode(saved, "replace").decode(opened, "replace") == spelling
        for saved in ("utf-8", *_CODE_PAGES)
        for opened in _CODE_PAGES
    )


def _stand_in(letter: str) -> str:
    """Windows saves the nearest plain letter for one that its code page lacks."""
    plain = unicodedata.normalize("NFD", letter.translate(str.maketrans("ŁłĐđı", "LlDdi")))[0]
    return re.escape(letter if letter.encode("cp1252", "ignore") else plain)


def _has_name(text: str, name: str) -> bool:
    return name in text and bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text))


def _odd_word(text: str, names: list[str]) -> re.Match[str] | None:
    trusted = {word for name in names for word in name.split()}
    for word in re.finditer(r'[^ \t\r\n,;|"]+', text):
        if word[0].isascii() or word[0] in trusted:
            continue
        accents = [
            {c.lower() for c in part if not c.isascii() and c not in _SIGNS} for part in re.split("[-/]", word[0])
        ]
        is_spelt = all(any(letters <= set(alphabet) for alphabet in _WESTERN_ALPHABETS) for letters in accents)
        if not is_spelt or _NOT_WESTERN.search(word[0]):
            return word
    return None


def _untold(file: Path, before: str, fault: str) -> CourseError:
    line = len(re.split(r"\r\n?|\n", before))
    return CourseError(
        f"The encoding of {file} cannot be told: line {line} {fault}. "
        'Open it in the program that saved it, check the accents, and save it as "CSV UTF-8".'
    )
