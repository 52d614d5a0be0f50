"""Written answers and comments, as HTML."""

import re

import pytest

from course.typeset import typeset


def test_markdown_and_maths_are_set():
    html = typeset(r"A *long* gap, $\frac{1}{\lambda_1} < 2$.")
    assert "<em>long</em>" in html
    assert re.search("<mfrac>.*<msub><mi>λ</mi><mn>1</mn></msub>.*</mfrac><mo>&lt;</mo>", html)


@pytest.mark.parametrize(
    "text",
    [
        "<script>x</script>",
        r"$\text{<script>x</script>}$",
        r"$\text{&#x3c;script&#x3e;}$",
        r"$\href{javascript:x}{y}$",
        r'$\color{red" onclick="x}{y}$',
        r"$\frac{<script>$",
        "![x](picture.png) [y](page.html) <https://example.org>",
        '$$x$$ ("><script>)',
    ],
)
def test_a_students_text_stays_text(text):
    tags = re.findall(r"<[^>]*>", typeset(text))
    assert [tag for tag in tags if re.search("script|href|src|onclick", tag)] == []
