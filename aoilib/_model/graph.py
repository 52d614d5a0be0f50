"""Reachability in a directed graph."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def reachable(starts: Iterable[Node], links: Iterable[tuple[Node, Node]]) -> set[Node]:
    """The starts, and every node to which links lead from them."""
    following = defaultdict(list)
    for origin, target in links:
        following[origin].append(target)
    found = set(starts)
    pending = list(found)
    while pending:
        for node in following[pending.pop()]:
            if node not in found:
                found.add(node)
                pending.append(node)
    return found
