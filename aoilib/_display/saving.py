"""Checks the ``save=`` argument of a figure or a player, before any work is done."""

import os
from pathlib import Path
from typing import TypeAlias

Destination: TypeAlias = str | os.PathLike[str] | None

PICTURES = (".png", ".svg", ".pdf")


def destination(save: Destination, endings: tuple[str, ...] = PICTURES) -> Path | None:
    if save is None:
        return None
    if not isinstance(save, str | os.PathLike):
        raise TypeError(f'save must be a file name such as "queue{endings[0]}", got {save!r}')
    file = Path(save).expanduser()
    if file.suffix.lower() not in endings:
        raise ValueError(f"save must be a file name that ends in {' or '.join(endings)}, got {str(save)!r}")
    if not file.parent.is_dir():
        raise ValueError(f"save names the folder {str(file.parent)!r}, which does not exist")
    if file.is_dir():
        raise ValueError(f"save must be a file name, but {str(save)!r} is a folder")
    return file
