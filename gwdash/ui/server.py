"""Streamlit's server, with one route of our own."""

import re
import sys
from collections.abc import Mapping
from typing import Any

import streamlit as st
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from gwdash.resources import APP_ROOT

BROWSER_COOKIE = "gwdash_browser"
BROWSER_KEY = re.compile(r"[\w-]{43}", re.ASCII)
_YEAR = 365 * 24 * 3600


def serve(options: Mapping[str, Any]) -> None:
    sys.argv = [str(APP_ROOT / "app.py")]  # beside which Streamlit looks for its settings and static files
    st.App(sys.argv[0], routes=[Route("/keep-key", keep_key, methods=["POST"])]).run(config=options)


def keep_key(request: Request) -> Response:
    """Sends a browser its own key back. Safari and Brave keep a script's cookie for a week, and a server's longer."""
    response, key = Response(status_code=204), request.cookies.get(BROWSER_COOKIE, "")
    if BROWSER_KEY.fullmatch(key):
        is_secure = request.headers.get("origin", "").startswith("https:")
        response.set_cookie(BROWSER_COOKIE, key, max_age=_YEAR, samesite="strict", secure=is_secure)
    return response
