"""Joins the scripts into one, because a page opened from disk cannot import modules.

It understands ``import { a, b } from "./file.js";`` and ``export`` before a declaration, and no other form.
"""

import re
from functools import cache
from pathlib import Path

_LAYER = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "(\.[^"]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:async )?(?:function|class|const) (\w+))", re.MULTILINE)
_TYPES = re.compile(r"^ */\*\*(?:(?!\*/).)*\*/\n", re.MULTILINE | re.DOTALL)


@cache
def script(entry: str = "browser/main.js") -> str:
    """A JavaScript expression whose value is what the module ``entry`` exports."""
    modules: dict[str, str] = {}

    def include(file: Path) -> str:
        name = file.resolve().relative_to(_LAYER).as_posix()
        if name not in modules:
            source = _TYPES.sub("", file.read_text(encoding="utf-8"))
            body = _IMPORT.sub(lambda found: f"const {found[1]} = {include(file.parent / found[2])};", source)
            exported = ", ".join(_EXPORT.findall(body))
            modules[name] = f'modules["{name}"] = (() => {{\n{_EXPORT.sub("", body)}return {{ {exported} }};\n}})();\n'
        return f'modules["{name}"]'

    result = include(_LAYER / entry)
    return f'(() => {{\n"use strict";\nconst modules = {{}};\n{"".join(modules.values())}return {result};\n}})()'


def page_script() -> str:
    """The script that brings every part of a page to life. It must run after the page has been parsed."""
    return f"{script()}.mountAll();\n"


@cache
def style() -> str:
    """The style sheet of every part."""
    return "\n".join(file.read_text(encoding="utf-8") for file in sorted(_LAYER.rglob("*.css")))
