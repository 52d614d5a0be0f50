"""The models of a master: which one a variant draws for each choice, and the text that it then has."""

import hashlib
import re
from typing import Any

Choices = dict[str, dict[str, dict[str, Any]]]  # choice, then model, then the model's own parameters

_CONDITION = re.compile(r"%% if ([\w-]+) is ([\w-]+(?: or [\w-]+)*)")


def read_choices(listed: Any) -> Choices:
    """The ``models`` of a master's header. The first model of each choice is the public one."""
    if not isinstance(listed, dict):
        raise ValueError("its models must be listed by choice, as in `gap: [long, brief]`")
    choices: Choices = {}
    for choice, models in listed.items():
        named = dict.fromkeys(map(str, models)) if isinstance(models, list) else models
        if not isinstance(named, dict) or len(named) < 2 or not all(isinstance(v or {}, dict) for v in named.values()):
            raise ValueError(f"the choice {choice} needs two or more models")
        choices[str(choice)] = {str(model): dict(values or {}) for model, values in named.items()}
    return choices


def draw(choices: Choices, set_name: str, variant: str) -> dict[str, str]:
    """With no variant, the public models. A variant never draws one of those, and draws alike on every machine."""
    drawn = {}
    for choice, (public, *others) in choices.items():
        number = int(hashlib.sha256(f"{variant}/{set_name}/{choice}".encode()).hexdigest(), 16)
        drawn[choice] = others[number % len(others)] if variant else public
    return drawn


def covering_draws(choices: Choices) -> list[dict[str, str]]:
    """The public draw, and then the fewest others that between them hold every model."""
    return [draw(choices, "", "")] + [
        {choice: list(models)[1 + turn % (len(models) - 1)] for choice, models in choices.items()}
        for turn in range(max(map(len, choices.values()), default=1) - 1)
    ]


def select(text: str, choices: Choices, drawn: dict[str, str]) -> str:
    """Keeps the lines after ``%% if <choice> is <model>`` only for that model, as far as the next ``%%`` line."""
    lines, is_kept, is_open = [], True, False
    for line in text.splitlines(keepends=True):
        if not line.startswith("%% "):
            lines += [line] * is_kept
        elif line.strip() == "%% end" and is_open:
            is_kept, is_open = True, False
        elif (match := _CONDITION.fullmatch(line.strip())) and {*match[2].split(" or ")} <= {
            *choices.get(match[1], ())
        }:
            is_kept, is_open = drawn[match[1]] in match[2].split(" or "), True
        else:
            raise ValueError(f"{line.strip()!r} is unmatched, or names no choice and model of its header")
    if is_open:
        raise ValueError("its last '%% if' has no '%% end'")
    return "".join(lines)
