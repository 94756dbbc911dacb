"""Keeps other web sites from using the page's server through a visitor's browser."""

import json
from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class OwnSiteOnly:
    """Middleware that refuses cross-site posts, and a foreign `Host` as in DNS rebinding."""

    def __init__(self, app: ASGIApp, hosts: Collection[str]) -> None:
        self.app, self.hosts = app, {name.lower().strip("[]") for name in (*_LOOPBACK, *hosts)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        fault = self._fault(scope) if scope["type"] == "http" else None
        if fault is None:
            await self.app(scope, receive, send)
        else:
            body = json.dumps({"detail": fault, "faults": [fault]})
            await Response(body, 403, media_type="application/json")(scope, receive, send)

    def _fault(self, scope: Scope) -> str | None:
        headers, address = Headers(scope=scope), (scope.get("server") or [""])[0]
        host = headers.get("host", "").lower()
        if _name_in(host) not in {*self.hosts, address.removeprefix("::ffff:")}:
            return (
                f"the host {host[:100]!r} is not this server's; open the address that it printed, "
                "or start it with --allow-host NAME"
            )
        if scope["method"] in ("GET", "HEAD"):
            return None
        # A program that is no browser sends neither header.
        origin, site = headers.get("origin"), headers.get("sec-fetch-site", "same-origin")
        is_same_origin = origin is None or origin.lower() in (f"http://{host}", f"https://{host}")
        if is_same_origin and site == "same-origin":
            return None
        return f"a post from {(origin or 'another site')[:100]!r} is refused; use the page itself"


def _name_in(host: str) -> str | None:
    try:
        parts = urlsplit(f"//{host}")
    except ValueError:
        return None
    return parts.hostname if parts.netloc == host and "@" not in host else None
