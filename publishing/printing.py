"""Adapts the book to paper, where nothing folds and there is no sidebar."""

import re
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.texescape import escape
from sphinx_exercise.nodes import solution_node

_LEAD = re.compile(r"(Agrees|Differs|Too noisy to tell)(, as expected)?(?=[:.])|Question(?=:)")


def connect(app: Sphinx) -> None:
    app.add_post_transform(_ForPrint)


class _ForPrint(SphinxPostTransform):
    default_priority = 700  # after references and notebook outputs are resolved
    formats = ("latex",)

    def run(self, **_: Any) -> None:
        for cell in list(self.document.findall(nodes.container)):
            if "cell_input" in cell["classes"] and cell.parent.get("hide_mode") == "input":
                cell.parent.remove(cell)
            elif "cell_output" in cell["classes"]:
                _set_sentences_as_text(cell)
                for image in cell.findall(nodes.image):
                    image["align"] = "center"
        self._unbox_solutions()
        self._make_preface()
        self._add_parts()

    def _unbox_solutions(self) -> None:
        """Inside a box, LaTeX cannot break a block of code, which then runs over the foot of the page."""
        for solution in list(self.document.findall(solution_node)):
            title, *body = solution.children
            target, heading = nodes.target(ids=[solution["label"]]), nodes.rubric("", "", *title.children)
            solution.parent.replace(solution, nodes.container("", target, heading, *body))

    def _make_preface(self) -> None:
        """LaTeX would make a numbered chapter of each section of the landing page."""
        landing = self.document.next_node(nodes.section)
        for section in [child for child in landing.children if isinstance(child, nodes.section)]:
            title, *body = section.children
            heading = nodes.rubric("", title.astext())
            section.replace_self([nodes.container("", heading, *body)])
        landing.insert(1, _tex(r"\chapter*{Preface}\addcontentsline{toc}{chapter}{Preface}\markboth{Preface}{}"))

    def _add_parts(self) -> None:
        trees = self.env.tocs[self.config.root_doc].findall(addnodes.toctree)
        captions = {tree["includefiles"][0]: tree["caption"] for tree in trees if tree.get("caption")}
        for page in list(self.document.findall(addnodes.start_of_file)):
            if caption := captions.get(page["docname"]):
                page.insert(0, _tex(rf"\part{{{escape(caption, self.config.latex_engine)}}}"))


def _set_sentences_as_text(output: nodes.Element) -> None:
    """Verdicts and questions would otherwise be set as a program's output."""
    for block in list(output.findall(nodes.literal_block)):
        if lead := _LEAD.match(text := block.astext()):
            sentence = nodes.paragraph("", "", nodes.strong("", lead[0]), nodes.Text(text[lead.end() :]))
            block.parent.replace(block, nodes.block_quote("", sentence))


def _tex(source: str) -> nodes.raw:
    return nodes.raw("", source, format="latex")
