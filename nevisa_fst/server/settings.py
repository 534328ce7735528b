"""Who may use a server, and how much."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from nevisa_fst.errors import NevisaError

SAMPLE_RATES = 4000, 192_000
"""The least and the most for a call."""
PAUSES, NO_INPUT_SECONDS = (0.1, 120.0), (0.0, 3600.0)


@dataclass(frozen=True)
class Limits:
    connections: int = 64
    """WebSockets and POST requests at one time."""
    message_bytes: int = 1_000_000
    upload_bytes: int = 100_000_000
    upload_seconds: float = 3600.0
    """Of audio, since a small compressed file can hold days of it."""
    idle_seconds: float = 60.0
    ping_seconds: float = 3600.0
    """How long pings alone keep a call open, as a conference's does while its speaker is silent."""
    grammar_bytes: int = 200_000
    compile_seconds: float = 30.0
    compile_bytes: int = 2_000_000_000
    graph_arcs: int = 2_000_000
    compilers: int = 2

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 < value < math.inf:
                raise NevisaError(f"the limit {name} must be a number above 0, not {value}")


@dataclass(frozen=True)
class Settings:
    host: str = "127.0.0.1"
    port: int = 2700
    token: str | None = field(default=None, repr=False)
    hosts: tuple[str, ...] = ()
    """Names that the server goes by, besides `localhost`, `host` and its addresses."""
    origins: tuple[str, ...] = ()
    """Other sites whose pages may call it."""
    sample_rate: int = 8000
    """For a client that names none. vosk-server assumes the same."""
    limits: Limits = field(default_factory=Limits)
    grammar_folder: Path | None = None
    """Grammars that a client may ask for by name, besides the shipped ones."""
    pause: float | None = None
    no_input: float | None = None
    details: bool = False
    digits: bool = False
    """These four are for a client that does not set them. `Options` says what they mean."""
    wyoming_host: str = "127.0.0.1"
    """Apart from `host`, since the token cannot guard it."""
    wyoming_port: int | None = None

    def __post_init__(self) -> None:
        if not (self.host and self.wyoming_host):
            raise NevisaError("the host is empty; 0.0.0.0 listens on every interface")
        if not SAMPLE_RATES[0] <= self.sample_rate <= SAMPLE_RATES[1]:
            raise NevisaError("the sample rate must be from {:,} to {:,}".format(*SAMPLE_RATES))
        if self.pause is not None and not PAUSES[0] <= self.pause <= PAUSES[1]:
            raise NevisaError("the pause must be from {:g} to {:g} s".format(*PAUSES))
        if self.no_input is not None and not NO_INPUT_SECONDS[0] <= self.no_input <= NO_INPUT_SECONDS[1]:
            raise NevisaError("the no-input timeout must be from {:g} to {:g} s".format(*NO_INPUT_SECONDS))
        if self.grammar_folder and not self.grammar_folder.is_dir():
            raise NevisaError(f"{self.grammar_folder}: is not a folder of grammars")
        if self.token is not None and not (self.token.isascii() and self.token.split() == [self.token]):
            raise NevisaError("the token must be one or more ASCII characters, with no spaces")
        for origin in self.origins:
            scheme, _, authority = origin.partition("://")
            if not (scheme and authority) or set(authority) & set("/*"):
                raise NevisaError(
                    f"{origin} is not an origin; write one as https://example.org, with no path"
                )
