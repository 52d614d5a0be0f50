"""Splits a student's code into statements, and finds those that an answer rests on."""

import ast
import re
import symtable
import warnings
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from IPython.core.inputtransformer2 import TransformerManager

_TIMING_MAGIC = re.compile(r"^(?:%%(?:time|capture)\b.*|%time +)", re.MULTILINE)
_OPENS_NAMES = re.compile(r"from \S+ import \*|sys\.path\.|get_ipython\(\)\.run_\w+\('(run|writefile|file)'")
_PARTIAL = (ast.AugAssign, ast.If, ast.For, ast.While, ast.Try, ast.Expr)


class Statement(NamedTuple):
    source: str
    problem: str  # whose answer cell it is in, if any
    reads: frozenset[str]
    binds: frozenset[str]
    changes: frozenset[str]  # what it may alter, which still needs its earlier value


def syntax_error(source: str) -> SyntaxError | None:
    try:
        _parse(source)
    except SyntaxError as error:
        return error
    return None


def split(source: str, problem: str = "") -> list[Statement]:
    """Code that cannot be parsed has no statements."""
    try:
        return [_statement(node, problem) for node in _parse(source).body]
    except (SyntaxError, RecursionError):
        return []


def free_names(statements: Iterable[Statement]) -> set[str]:
    """The names that are read before they are bound."""
    free: set[str] = set()
    bound: set[str] = set()
    for statement in statements:
        free |= statement.reads - bound
        bound |= statement.binds | statement.changes
    return free


def needed(
    statements: Sequence[Statement], problem: str, names: Iterable[str], given: Collection[str], at_end: bool
) -> list[int]:
    """The statements that give ``names`` their values, in an order in which they can run.

    The values are those after the problem's own answer cell, or else those ``at_end`` of the notebook.
    Only that cell may rebind one of the names that the set has ``given``.
    """
    own = [index for index, statement in enumerate(statements) if statement.problem == problem]
    turn: dict[int, float] = {}

    def providers(name: str, before: int) -> list[int]:
        touching = [
            index
            for index, statement in enumerate(statements)
            if name in statement.binds | statement.changes and (name not in given or statement.problem == problem)
        ]
        binding = [index for index in touching if name in statements[index].binds]
        if earlier := [index for index in binding if index < before]:
            return [index for index in touching if earlier[-1] <= index < before]
        # A name that is only bound further down was run out of order.
        later = [] if name in given else [index for index in binding if index > before][:1]
        return [index for index in touching if index < before] + later

    def visit(index: int, latest: float, users: frozenset[int]) -> None:
        if index in users or turn.get(index, len(statements)) <= min(index, latest):
            return
        turn[index] = min(index, latest)
        # An answer's function looks its names up when it is called, which is after its whole cell has run.
        is_late = index in own and statements[index].source.startswith("def ")
        for name in statements[index].reads:
            for provider in providers(name, own[-1] + 1 if is_late and name not in given else index):
                visit(provider, turn[index] - 1e-3, users | {index})

    for name in names:
        is_own = any(name in statements[index].binds | statements[index].changes for index in own)
        for provider in providers(name, own[-1] + 1 if is_own and not at_end else len(statements)):
            visit(provider, provider, frozenset())
    openers = [index for index, statement in enumerate(statements) if _OPENS_NAMES.match(statement.source)]
    ordered = sorted(set(turn) - set(openers), key=lambda index: (turn[index], index))
    return openers + ordered


def _parse(source: str) -> ast.Module:
    # IPython drops blank lines at the top, which would shift the line numbers.
    blank = "\n" * source[: len(source) - len(source.lstrip())].count("\n")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return ast.parse(blank + TransformerManager().transform_cell(_TIMING_MAGIC.sub("", source)).lstrip("\n"))
        except (ValueError, RuntimeError, MemoryError) as error:
            raise SyntaxError(str(error)) from None


def _statement(node: ast.stmt, problem: str) -> Statement:
    source = ast.unparse(node)
    top = symtable.symtable(source, "<cell>", "exec")
    bound = {symbol.get_name() for symbol in top.get_symbols() if symbol.is_assigned() or symbol.is_imported()}
    reads = {symbol.get_name() for symbol in top.get_symbols() if symbol.is_referenced()} | _globals_within(top)
    reads = reads | bound if isinstance(node, ast.AugAssign) else reads - (bound & _stored_first(source))
    if isinstance(node, _PARTIAL):
        return Statement(source, problem, frozenset(reads), frozenset(), frozenset(bound | _altered(node)))
    is_definition = isinstance(node, ast.FunctionDef | ast.ClassDef)
    return Statement(
        source, problem, frozenset(reads), frozenset(bound), frozenset(() if is_definition else _altered(node))
    )


def _stored_first(source: str) -> set[str]:
    """A loop's own variables, which need no earlier value. On one line, reading comes before storing."""
    names = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name))
    uses = sorted(((node.lineno, isinstance(node.ctx, ast.Store), node.id) for node in names), reverse=True)
    return {name for name, is_stored in {name: is_stored for _, is_stored, name in uses}.items() if is_stored}


def _globals_within(table: symtable.SymbolTable) -> set[str]:
    names: set[str] = set()
    for child in table.get_children():
        names |= {symbol.get_name() for symbol in child.get_symbols() if symbol.is_global()} | _globals_within(child)
    return names


def _altered(node: ast.stmt) -> set[str]:
    """The ``rows`` of ``rows[0] = ...`` and of ``rows.append(...)``."""
    targets: list[ast.expr] = []
    for inner in ast.walk(node):
        if isinstance(inner, ast.Subscript | ast.Attribute) and not isinstance(inner.ctx, ast.Load):
            targets.append(inner)
        elif isinstance(inner, ast.Expr) and isinstance(inner.value, ast.Call):
            targets += [inner.value.func] * isinstance(inner.value.func, ast.Attribute)
    names = set()
    for target in targets:
        while isinstance(target, ast.Subscript | ast.Attribute):
            target = target.value
        if isinstance(target, ast.Name):
            names.add(target.id)
    return names
