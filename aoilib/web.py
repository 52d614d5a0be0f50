"""What a static site needs in order to bring the library's output to life, with no kernel behind it.

Run the notebooks with the environment variable named by ``STATIC_FLAG`` set to 1, and add the script
and the style sheet to each page.
"""

from ._display.browser.bundle import page_script, style
from ._display.output import STATIC_FLAG

__all__ = ["STATIC_FLAG", "page_script", "style"]
