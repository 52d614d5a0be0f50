import functools
import http.server
import threading

import pytest
from examples import ROOT


@pytest.fixture(scope="module")
def site():
    """The built book's address. It is under a sub-path, as it is on GitHub Pages."""
    assert (ROOT / "_build" / "html" / "index.html").exists(), "build the book first, with `make book`"

    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(
        ("127.0.0.1", 0), functools.partial(Quiet, directory=ROOT / "_build")
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/html/"
        server.shutdown()
