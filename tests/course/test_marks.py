"""The gradebook, as spreadsheets save it."""

import csv
import unicodedata

import pytest

from course.errors import CourseError
from course.marks import Mark, read_marks, write_marks

HEADER = "student,set,problem,out_of,auto,by_hand,mark,note,comment\n"
ROW = 'Zoë,s,p,3,,2.5,,,"très bien, merci"\n'
BOOK = {("Zoë", "s", "p"): Mark("Zoë", "s", "p", 3, None, "", 2.5, "très bien, merci")}


@pytest.fixture
def read(tmp_path):
    def save_and_read(text, encoding="utf-8", names=()):
        (tmp_path / "marks.csv").write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return read_marks(tmp_path / "marks.csv", names)

    return save_and_read


@pytest.mark.parametrize(
    "student", ["=1+1", "'=x", "'quoted", "@a", "-", "007", 'Zoë, "Z"', "1234567890123456", "1-2", "'1-2", "a;b;c"]
)
def test_any_name_survives_the_gradebook(student, tmp_path):
    book = {(student, "s", "p"): Mark(student, "s", "p", 3, None, "note", 1.5, " + two\nlines", {"group": "A"})}
    write_marks(book, tmp_path / "marks.csv")
    assert read_marks(tmp_path / "marks.csv", [student]) == book


@pytest.mark.parametrize("student", ["007", "1-2", "mar1", "12E3", "1.10", "true", "123456789012", "=A1"])
def test_a_key_that_a_spreadsheet_would_convert_is_written_as_text(student, tmp_path):
    write_marks({(student, "s", "p"): Mark(student, "s", "p", 3, extra={"due": "2026-03-02"})}, tmp_path / "marks.csv")
    (row,) = csv.DictReader((tmp_path / "marks.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["student"], row["due"]) == (f"'{student}", "2026-03-02")


@pytest.mark.parametrize(
    "text",
    [
        HEADER.upper() + ROW,
        " Student ,Set,Problem,Out of,Auto,By-hand,Mark,Note,Comment\n" + ROW,
        'Marks; "spring", 2026\n,,\nstudent marks,set 1\n' + HEADER + ROW,
        "\n\n" + HEADER + ",,,,\n   \n" + ROW + ",,,,,,,,,,,,\n",
        "," + HEADER.replace("\n", ",,\n") + "," + ROW.replace("\n", ",,\n"),
        HEADER + ROW.replace("\n", ",\n"),
        HEADER + ROW + HEADER,
        (HEADER + ROW).replace("\n", "\r"),
        HEADER.replace(",", ", ") + 'Zoë , s, p , 3, , 2.5, , , "très bien, merci"',
        HEADER + 'Zoë , s, p ,3,,"2,5",,,"très bien, merci"',
        "sep=;\n" + HEADER.replace(",", ";") + "Zoë;s;p;3,00;;2,5;;;très bien, merci",
        HEADER.replace(",", "\t") + "Zoë\ts\tp\t3\t\t2,5\t\t\ttrès bien, merci",
        'comment,note,mark,by_hand,auto,out_of,problem,set,student\n"très bien, merci",,,2.5,,3,p,s,Zoë',
        HEADER + ROW.replace("Zoë", unicodedata.normalize("NFD", "Zoë")),
    ],
)
def test_a_gradebook_as_a_spreadsheet_lays_it_out(text, read):
    assert read(text) == BOOK


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("names", [(), ("Zoë", "Łukasz")])
def test_a_gradebook_in_each_encoding(encoding, names, read):
    assert read(HEADER + ROW, encoding, names) == BOOK


def test_added_columns_are_kept_whatever_they_are_called(read, tmp_path):
    book = read(HEADER.replace("\n", ",Mark,,x,x,empty\n") + ROW.replace("\n", ",B,ask her,1,2,\n"))
    extra = {"Mark": "B", "column 11": "ask her", "x": "1", "x (column 13)": "2", "empty": ""}
    assert book["Zoë", "s", "p"].extra == extra
    write_marks(book, tmp_path / "marks.csv")
    assert read_marks(tmp_path / "marks.csv") == book


@pytest.mark.parametrize(("cells", "typed"), [("3,1,,2", 2), ("3,,,", None), ('3,,,"1,5"', 1.5), ("3,4,,4", 4)])
def test_the_mark_column_is_read(cells, typed, read):
    assert read(f"{HEADER}a,s,p,{cells},,")["a", "s", "p"].typed == typed


WESTERN = """\
Très bien, déjà vu à côté|Où est le problème ? Ça coûte, dû à l’œuvre créée|Hélène Lefèvre|François|Noël Anaïs
João Gonçalves|Größe, schön, Übung
Jürgen Weiß|¿Por qué? ¡Muy bien, señor!|José Núñez|Íñigo Ibáñez|Atenção, você não põe a solução amanhã|inalcançável
È così, però più perché cioè|Niccolò
Søren Kjærgaard|Bjørn Ødegård|Åsa Lindström|Väinö Hämäläinen|Hyvää työtä|Zoë|coëfficiënt
It’s “close” – but… no—really|µ² ± ½, 3×4, 5 €, 20°, x³, 1º, §2|Pollaczek–Khinchine
ÉCOLE|deuxième règle, après|« très bien »"""

FOREIGN = {
    "cp1250": "Łukasz|Wałęsa|Michał|Dvořák|Černý|Kovač|Petrović|dobře|výborně|błąd|Erdős|točno"
    "|Ştefan|foarte bună|język|član|część",
    "cp1251": "Иван|Да|хорошо, но мало",
    "cp1253": "Νίκος|καλά",
    "cp1254": "Yılmaz|Şahin|Doğan|güzel çalışma",
    "cp1255": "שלום",
    "cp1256": "محمد",
    "cp1257": "Bērziņš|Žemaitė|ačiū|klasė|svarīgi",
    "cp874": "ดีมาก",
    "cp932": "田中|よい",
    "cp936": "李明|好|很好",
    "cp949": "김민수",
    "cp950": "陳大文",
    "mac_roman": "Zoë|José|Müller|très|It’s|schön|solución|López|español|García|écrire",
}


@pytest.mark.parametrize("comment", WESTERN.replace("\n", "|").split("|"))
def test_western_text_is_read_as_windows_1252(comment, read):
    assert read(f'{HEADER}a,s,p,3,,,,,"{comment}"', "cp1252")["a", "s", "p"].comment == comment


@pytest.mark.parametrize(("page", "comment"), [(page, text) for page in FOREIGN for text in FOREIGN[page].split("|")])
def test_another_code_page_is_not_taken_for_windows_1252(page, comment, read):
    with pytest.raises(CourseError, match="encoding.*cannot be told: line 2.*CSV UTF-8"):
        read(f'{HEADER}a,s,p,3,,,,,"{comment}"', page)


@pytest.mark.parametrize(
    ("student", "comment", "page"),
    [
        ("Łukasz", "błąd", "cp1250"),
        ("Zoë", "très bien", "mac_roman"),
        ("李明", "很好", "cp936"),
        ("Иван", "хорошо", "cp1251"),
        ("Þór Guðnason", "mjög gott, það", "cp1252"),
    ],
)
def test_a_known_name_settles_the_code_page(student, comment, page, read):
    book = read(f'{HEADER}{student},s,p,3,,,,,"{comment}"', page, [student, "Ann"])
    assert book[student, "s", "p"].comment == comment


def test_a_name_that_two_code_pages_share_settles_nothing(read):
    with pytest.raises(CourseError, match="cannot be told"):
        read(f"{HEADER}Zoë,s,p,3,,,,,błąd", "cp1250", ["Zoë"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_two_encodings_in_one_file_are_refused(encoding, read):
    with pytest.raises(CourseError, match="encoding.*cannot be told"):
        read((HEADER + ROW).encode(encoding) + "José,s,p,3,,,,,".encode("cp1252"))


@pytest.mark.parametrize(
    ("student", "saved", "cause"),
    [
        ("Łukasz", "?ukasz", "encoding"),
        ("Łukasz", "Lukasz", "encoding"),
        ("Łukasz", "£ukasz", "encoding"),
        ("李明", "??", "encoding"),
        ("Zoë", "ZoÃ«", "encoding"),
        ("Zoë", "Zo\ufffd", "encoding"),
        ("007", "7", "number"),
        ("123456789012", "1.23457E+11", "number"),
        ("1234567890123456", "1234567890123450", "number"),
        ("12e3", "1.20E+04", "number"),
        ("1-2", "02-Jan", "date"),
        ("mar1", "01/03/2026", "date"),
    ],
)
def test_a_name_that_a_spreadsheet_changed_is_refused(student, saved, cause, read):
    with pytest.raises(CourseError, match=f"Line 2.*where the submissions have '{student}'.*{cause}"):
        read(f"{HEADER}{saved},s,p,3,,2,,,", names=[student])


@pytest.mark.parametrize(("earlier", "new"), [("20260001", "20260002"), ("Zoe", "Zoë"), ("王芳", "李明")])
def test_another_student_is_not_taken_for_a_damaged_name(earlier, new, read):
    assert list(read(f"{HEADER}{earlier},s,p,3,,2,,,", names=[new])) == [(earlier, "s", "p")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "a,s,p,3,,good,,,", "Line 2.*must be a number"),
        ("Title\n" + HEADER + 'a,s,p,3,,,,,"two\nlines"\nb,s,p,3,,,#REF!,,', "Line 5.*mark must be a number"),
        (HEADER + "a,s,p,3,,4,,,", "by_hand must be from 0 to 3"),
        (HEADER + "a,s,p,3,1,,4,,", "Line 2.*mark must be from 0 to 3"),
        (HEADER + "a,s,p,3,,1,,,fine, really", "too many fields"),
        (HEADER + "a,s,p,3,,1,,,\nb,s,p,3,,2,1,,,", "Line 3.*too many fields"),
        (HEADER + 'a,s,p,3,,1,,,"fine\nb,s,p,3,,2,,,', "Line 2.*stray quote"),
        (HEADER + "a,s,p,3,,1,,,\na,s,p,3,,2,,,", "Line 3.*repeats line 2"),
        (HEADER + "a,s,idle,3,,1,,,\nb,s,Idle,3,,2,,,", "Line 3.*s/Idle.*line 2 has s/idle"),
        (HEADER + "a,s,p,3,,1,,,\nTotal,,,3,,1,,,", "Line 3.*must name a student, a set and a problem"),
        (HEADER.replace("by_hand", "x"), "lost its column 'by_hand'"),
        (HEADER.replace("\n", ",by_hand\n"), "two columns called 'by_hand'"),
        ("", "is empty"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_a_damaged_gradebook_is_refused(text, message, read):
    with pytest.raises(CourseError, match=message):
        read(text)
