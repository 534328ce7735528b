"""What stands between a request and its route."""

import asyncio
import hashlib
import hmac
import ipaddress
import re
from collections.abc import Iterator
from contextlib import contextmanager

from aiohttp import web

from nevisa_fst.server.refusals import Notices, Refusal
from nevisa_fst.server.settings import Settings

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([^:\[\]]+))(?::\d*)?")
_SOCKETS_A_CONNECTION = 8  # A browser opens six to load a page.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "media-src blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)


class Guards:
    def __init__(self, settings: Settings) -> None:
        self._settings, self.connections = settings, 0
        self.notices = Notices()
        self._hosts = {name.lower() for name in ("localhost", settings.host, *settings.hosts)}
        self._origins = {origin.lower() for origin in settings.origins}
        self._silent: set[web.RequestHandler] = set()

    def new_socket(self, server: web.Server) -> asyncio.Protocol:
        """Sockets are limited before they ask for anything, or silent ones could pile up for ever."""
        limits = self._settings.limits
        if len(server.connections) >= _SOCKETS_A_CONNECTION * limits.connections:
            return _HangUp()
        self._silent.add(socket := server())
        asyncio.get_running_loop().call_later(limits.idle_seconds, self._close_if_silent, socket)
        return socket

    def check_source(self, request: web.Request) -> None:
        """Any site can make a browser call loopback: openly, or by pointing its own name at it."""
        self._silent.discard(request.protocol)
        host, origin = request.headers.get("Host", "").lower(), request.headers.get("Origin")
        name = (match[1] or match[2]) if (match := _HOST.fullmatch(host)) else ""
        if name not in self._hosts and not _is_address(name):
            self.notices.warn(f"refused a request for the Host {host[:80]!r}; --allow-host adds a name")
            raise Refusal("the server does not go by this Host; --allow-host adds a name", 403)
        if origin is not None and origin.lower() not in {f"http://{host}", f"https://{host}", *self._origins}:
            self.notices.warn(f"refused a page of the Origin {origin[:80]!r}; --allow-origin adds one")
            raise Refusal("pages of this Origin may not call the server; --allow-origin adds one", 403)

    @contextmanager
    def admitted(self, request: web.Request) -> Iterator[None]:
        """Hold one of the connections, for a client that has the token."""
        self._check_token(request)
        with self.connection():
            yield

    @contextmanager
    def connection(self) -> Iterator[None]:
        if self.connections >= self._settings.limits.connections:
            self.notices.warn("refused a client, as all connections are in use; --max-connections adds more")
            raise Refusal(f"all {self.connections} connections are in use; try again later", 503)
        self.connections += 1
        try:
            yield
        finally:
            self.connections -= 1

    async def add_headers(self, request: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(
            {
                "Content-Security-Policy": _POLICY,
                "X-Content-Type-Options": "nosniff",
                "Referrer-Policy": "same-origin",
                "Cache-Control": "no-store",
                "Server": "nevisa",
            }
        )
        if response.status == 401:
            response.headers["WWW-Authenticate"] = "Bearer"
        if (origin := request.headers.get("Origin", "")).lower() in self._origins:
            response.headers["Access-Control-Allow-Origin"] = origin
            response.headers["Access-Control-Allow-Headers"] = "Authorization, Content-Type"

    def _check_token(self, request: web.Request) -> None:
        if self._settings.token is None:
            return
        # Browsers and telephony plug-ins can give a WebSocket only a URL.
        scheme, _, bearer = request.headers.get("Authorization", "").partition(" ")
        given = bearer if scheme.lower() == "bearer" else request.query.get("token", "")
        if not hmac.compare_digest(_digest(given), _digest(self._settings.token)):
            self.notices.warn("refused a client whose token is missing or wrong")
            raise Refusal("the token is missing or wrong; send `Authorization: Bearer …` or `?token=…`", 401)

    def _close_if_silent(self, socket: web.RequestHandler) -> None:
        if socket in self._silent:
            self._silent.remove(socket)
            socket.force_close()


class _HangUp(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        transport.close()


def _is_address(name: str) -> bool:
    """Only a name can be pointed elsewhere."""
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def _digest(token: str) -> bytes:
    """Of one length, so that comparing does not tell the token's."""
    return hashlib.sha256(token.encode(errors="replace")).digest()
