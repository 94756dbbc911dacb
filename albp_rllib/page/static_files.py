"""The page's own files. They hold no data, and must load before the page can ask for a token."""

import re
from base64 import b64encode
from hashlib import sha256
from pathlib import Path

from fastapi import APIRouter, HTTPException, Response

STATIC = Path(__file__).with_name("static")
_PRINTED_LISTS = Path(__file__).parents[1] / "planning" / "lists" / "printing.html"
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".csv": "text/csv",
}


def file_routes() -> APIRouter:
    router = APIRouter(include_in_schema=False)
    paths = {path.relative_to(STATIC).as_posix(): path for path in STATIC.rglob("*.*")}
    headers = {
        "Content-Security-Policy": f"default-src 'self'; style-src 'self' '{_style_of_lists()}'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
        "Cache-Control": "no-cache",
    }

    @router.get("/static/{name:path}")
    async def static_file(name: str) -> Response:
        if name not in paths or paths[name].suffix not in _TYPES:
            raise HTTPException(404, "the page has no such file; load it again")
        return Response(paths[name].read_bytes(), 200, headers, _TYPES[paths[name].suffix])

    @router.get("/")
    async def page() -> Response:
        return await static_file("index.html")

    return router


def _style_of_lists() -> str:
    """The CSP hash of the dispatch lists' style, since their frame inherits the page's CSP."""
    style = re.findall("(?s)<style>(.*)</style>", _PRINTED_LISTS.read_text(encoding="utf-8"))[0]
    return "sha256-" + b64encode(sha256(style.encode()).digest()).decode()
