"""`nevisa serve`."""

import importlib.util
from pathlib import Path
from typing import Annotated

import typer

from nevisa_fst.cli.options import (
    DigitsOption,
    GraphOption,
    HotWordsOption,
    LexiconOption,
    ListOption,
    ModelOption,
    NoRejectOption,
    PauseOption,
    ProfileOption,
    RejectBelowOption,
    RuleOption,
    read_lists,
    threshold,
)
from nevisa_fst.cli.terminal import die_on_interrupt
from nevisa_fst.errors import NevisaError
from nevisa_fst.server.settings import Limits, Settings


def serve(
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Where to listen.")] = Settings.host,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = Settings.port,
    token: Annotated[
        str | None, typer.Option(envvar="NEVISA_TOKEN", help="Serve only clients that send this.")
    ] = None,
    allow_host: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A name that clients reach the server by.")
    ] = None,
    allow_origin: Annotated[
        list[str] | None, typer.Option(metavar="URL", help="Another site whose pages may call it.")
    ] = None,
    sample_rate: Annotated[int, typer.Option(help="For a client that names none.")] = Settings.sample_rate,
    wyoming_port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="PORT", help="Serve Home Assistant here too.")
    ] = None,
    wyoming_host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen for it. Its protocol has no token.")
    ] = Settings.wyoming_host,
    model: ModelOption = None,
    profile: ProfileOption = None,
    grammar: Annotated[
        Path | None,
        typer.Option(metavar="FILE|NAME", help="For a client that sends none, in place of dictation."),
    ] = None,
    grammar_folder: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Grammars that clients may ask for by name.")
    ] = None,
    rule: RuleOption = None,
    lists: ListOption = None,
    graph: GraphOption = None,
    hot_words: HotWordsOption = None,
    lexicon: LexiconOption = None,
    reject_below: RejectBelowOption = None,
    no_reject: NoRejectOption = False,
    pause: PauseOption = None,
    no_input: Annotated[
        float | None, typer.Option(help="Answer [noinput] to a call after so many seconds without speech.")
    ] = None,
    details: Annotated[bool, typer.Option("--details", help="Give calls slots and confidence.")] = False,
    digits: DigitsOption = False,
    max_connections: Annotated[int, typer.Option(help="WebSockets and POSTs at once.")] = Limits.connections,
    max_message_bytes: Annotated[int, typer.Option(help="Of a message or JSON body.")] = Limits.message_bytes,
    max_upload_bytes: Annotated[int, typer.Option(help="Of a file.")] = Limits.upload_bytes,
    max_upload_seconds: Annotated[float, typer.Option(help="Of a file's audio.")] = Limits.upload_seconds,
    max_idle_seconds: Annotated[float, typer.Option(help="Before hanging up.")] = Limits.idle_seconds,
    max_ping_seconds: Annotated[float, typer.Option(help="Of a call with only pings.")] = Limits.ping_seconds,
    max_grammar_bytes: Annotated[int, typer.Option(help="Of a client's grammar.")] = Limits.grammar_bytes,
    max_compile_seconds: Annotated[float, typer.Option(help="To compile it.")] = Limits.compile_seconds,
    max_compile_bytes: Annotated[int, typer.Option(help="Of a compiler's memory.")] = Limits.compile_bytes,
    max_graph_arcs: Annotated[int, typer.Option(help="Of a client's graph.")] = Limits.graph_arcs,
    max_compilers: Annotated[int, typer.Option(help="Processes that compile.")] = Limits.compilers,
) -> None:
    """Recognize for others: calls by WebSocket, files by POST, OpenAI's clients, and a web page."""
    if importlib.util.find_spec("aiohttp") is None:
        raise NevisaError("serving needs the extra `server`: pip install 'nevisa-fst[server]'")
    if wyoming_port is not None and importlib.util.find_spec("wyoming") is None:
        raise NevisaError("--wyoming-port needs the extra `wyoming`: pip install 'nevisa-fst[wyoming]'")
    import asyncio

    from nevisa_fst import Recognizer
    from nevisa_fst.server import app

    die_on_interrupt()
    limits = Limits(
        connections=max_connections,
        message_bytes=max_message_bytes,
        upload_bytes=max_upload_bytes,
        upload_seconds=max_upload_seconds,
        idle_seconds=max_idle_seconds,
        ping_seconds=max_ping_seconds,
        grammar_bytes=max_grammar_bytes,
        compile_seconds=max_compile_seconds,
        compile_bytes=max_compile_bytes,
        graph_arcs=max_graph_arcs,
        compilers=max_compilers,
    )
    settings = Settings(
        host,
        port,
        token,
        tuple(allow_host or ()),
        tuple(allow_origin or ()),
        sample_rate,
        limits,
        grammar_folder=grammar_folder,
        pause=pause,
        no_input=no_input,
        details=details,
        digits=digits,
        wyoming_host=wyoming_host,
        wyoming_port=wyoming_port,
    )
    recognizer = Recognizer(
        model,
        profile=profile,
        grammar=grammar,
        rule=rule,
        lists=read_lists(lists),
        graph=graph,
        hot_words=hot_words,
        lexicon=lexicon,
        reject_below=threshold(reject_below, no_reject),
    )
    asyncio.run(app.serve(recognizer, settings, model, lexicon))
