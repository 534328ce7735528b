"""Starting and stopping a server."""

import asyncio
import ipaddress
import os
import signal
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from functools import partial
from pathlib import Path

from aiohttp import web

from nevisa_fst.errors import NevisaError
from nevisa_fst.parallel import threads
from nevisa_fst.progress import log, report
from nevisa_fst.recognizer import Recognizer
from nevisa_fst.server.guards import Guards
from nevisa_fst.server.routes import Routes
from nevisa_fst.server.service import Service
from nevisa_fst.server.settings import Settings

_SHUTDOWN_SECONDS = 2.0


@asynccontextmanager
async def serving(
    recognizer: Recognizer, settings: Settings, model: Path | None = None, lexicon: Path | None = None
) -> AsyncIterator[str]:
    """Listen, and give the URL. `model` and `lexicon` are the recognizer's, for the compilers to load."""
    limits, guards = settings.limits, Guards(settings)
    recognizer.prepare()  # The server's own graph is compiled before anyone waits for it.
    async with AsyncExitStack() as stack:
        # A connection has one job at a time, so none waits for a thread, and the system shares out the cores.
        pool = stack.enter_context(threads(limits.connections))
        service = Service(recognizer, model, lexicon, settings, guards, pool)
        stack.push_async_callback(service.close)
        runner = web.AppRunner(
            Routes(service).application(),
            access_log=None,  # A URL may hold the token.
            auto_decompress=False,
            handler_cancellation=True,
            keepalive_timeout=limits.idle_seconds,
            shutdown_timeout=_SHUTDOWN_SECONDS,
        )
        await runner.setup()
        stack.push_async_callback(runner.cleanup)
        assert runner.server
        connect = partial(guards.new_socket, runner.server)
        address, is_open = await _listen(stack, connect, settings.host, settings.port)
        if settings.token is None and is_open:
            log.warning("anyone who can reach %s may use the server; NEVISA_TOKEN sets a token", address)
        if settings.wyoming_port is not None:
            await _listen_for_wyoming(stack, service, settings.wyoming_port)
        yield f"http://{address}"


async def _listen_for_wyoming(stack: AsyncExitStack, service: Service, port: int) -> None:
    from nevisa_fst.server.wyoming import Wyoming

    stack.push_async_callback((wyoming := Wyoming(service)).close)
    address, is_open = await _listen(stack, wyoming.new_socket, service.settings.wyoming_host, port)
    if is_open:
        log.warning("anyone who can reach %s may use the server, since Wyoming has no token", address)
    report(f"Wyoming is at tcp://{address}")


async def _listen(
    stack: AsyncExitStack, connect: Callable[[], asyncio.Protocol], host: str, port: int
) -> tuple[str, bool]:
    """The address, and whether other machines can reach it."""
    try:
        listener = await asyncio.get_running_loop().create_server(connect, host, port)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise NevisaError(f"cannot listen on {host}, port {port}: {cause}") from error
    stack.callback(listener.close)
    host, port = listener.sockets[0].getsockname()[:2]
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}", not ipaddress.ip_address(host).is_loopback


async def serve(
    recognizer: Recognizer, settings: Settings, model: Path | None = None, lexicon: Path | None = None
) -> None:
    """As `serving`, until the process is interrupted or told to end."""
    async with serving(recognizer, settings, model, lexicon) as url:
        stop = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            with suppress(NotImplementedError):
                asyncio.get_running_loop().add_signal_handler(number, stop.set)
        report(f"listening on {url}")
        await stop.wait()
