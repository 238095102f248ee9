"""Starts the view's server, on loopback."""

from __future__ import annotations

import os
import socket
import warnings
from importlib.util import find_spec
from typing import Any

from littoral.errors import InputError, missing_extra

HOST = "127.0.0.1"


def serve(model: str, options: dict[str, Any], port: int, browse: bool) -> None:
    """Serve the view until Ctrl-C."""
    if not all(find_spec(name) for name in ("solara", "altair", "uvicorn")):
        raise missing_extra("littoral view", "view")
    os.environ["SOLARA_TELEMETRY_MIXPANEL_ENABLE"] = "False"
    os.environ["SOLARA_THEME_SHOW_BANNER"] = "False"
    os.environ["SOLARA_THEME_VARIANT"] = "light"
    from littoral.view.showing import Showing

    Showing.configure(model, options)
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise InputError(
            f"Cannot listen on port {port}: {error.strerror}. Choose another with --port."
        ) from None
    warnings.filterwarnings("ignore", "Cookies with samesite")  # advice for public servers
    from solara.__main__ import cli

    print(f"Showing {model} at http://{HOST}:{port}. Press Ctrl-C to end.", flush=True)
    flags = ["--production", "--no-check-version", "--open" if browse else "--no-open"]
    words = ["run", "littoral.view.page", "--host", HOST, "--port", str(port), *flags]
    # `cli.main` would turn Ctrl-C into an error of Click's, which our command line does not know.
    with cli.make_context("solara", words) as context:
        cli.invoke(context)
