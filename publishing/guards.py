"""Finds a chapter's guards. They hold the text to its numbers in the build, and would stop a reader who changes one."""

import ast
from collections.abc import Iterator
from typing import Any


def without_guards(cell: Any) -> str:
    """A cell's code. A guard is a cell tagged ``remove-cell``, or an ``assert`` that has no message for the reader."""
    if "remove-cell" in cell.metadata.get("tags", []):
        return ""
    try:
        tree = ast.parse(cell.source)
    except SyntaxError:  # IPython's magics are not Python
        return cell.source
    dropped = {line for guard in _guards(tree) for line in range(guard.lineno, (guard.end_lineno or 0) + 1)}
    return "\n".join(line for number, line in enumerate(cell.source.split("\n"), 1) if number not in dropped).strip()


def _guards(tree: ast.Module) -> Iterator[ast.stmt]:
    """Those that can go with their lines, and leave no block empty."""
    for node in ast.walk(tree):
        for _, block in ast.iter_fields(node):
            if not isinstance(block, list):
                continue
            kept = [statement for statement in block if isinstance(statement, ast.stmt) and not _is_guard(statement)]
            shared = {line for statement in kept for line in (statement.lineno, statement.end_lineno)}
            if kept or node is tree:
                yield from (s for s in block if _is_guard(s) and not shared & {s.lineno, s.end_lineno})


def _is_guard(node: object) -> bool:
    if isinstance(node, ast.For):
        return all(map(_is_guard, node.body + node.orelse))
    return isinstance(node, ast.Assert) and node.msg is None
