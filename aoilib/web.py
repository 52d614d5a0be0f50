"""What a static site needs in order to show the library's output with no kernel behind it."""

from pathlib import Path

from ._display.output import STATIC_FLAG

__all__ = ["ASSETS", "STATIC_FLAG"]

ASSETS = Path(__file__).parent / "_display" / "assets"
