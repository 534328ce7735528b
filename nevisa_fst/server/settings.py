"""Who may use a server, and how much."""

import math
from dataclasses import dataclass, field

from nevisa_fst.errors import NevisaError

SAMPLE_RATES = 4000, 192_000
"""The least and the most for a call."""


@dataclass(frozen=True)
class Limits:
    connections: int = 64
    """WebSockets and POST requests at one time."""
    message_bytes: int = 1_000_000
    upload_bytes: int = 100_000_000
    upload_seconds: float = 3600.0
    """Of audio, since a small compressed file can hold days of it."""
    idle_seconds: float = 60.0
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

    def __post_init__(self) -> None:
        if not self.host:
            raise NevisaError("the host is empty; 0.0.0.0 listens on every interface")
        if not SAMPLE_RATES[0] <= self.sample_rate <= SAMPLE_RATES[1]:
            raise NevisaError("the sample rate must be from {:,} to {:,}".format(*SAMPLE_RATES))
        if self.token is not None and not (self.token.isascii() and self.token.split() == [self.token]):
            raise NevisaError("the token must be one or more ASCII characters, with no spaces")
        for origin in self.origins:
            scheme, _, authority = origin.partition("://")
            if not (scheme and authority) or set(authority) & set("/*"):
                raise NevisaError(
                    f"{origin} is not an origin; write one as https://example.org, with no path"
                )
