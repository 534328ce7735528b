"""Ranges of a file on huggingface.co. `HF_ENDPOINT` and `HF_HUB_OFFLINE` work as for its own client."""

import os
import time
import urllib.request
from collections.abc import Iterator
from functools import partial
from http import HTTPStatus
from http.client import HTTPException
from urllib.error import HTTPError

from nevisa_fst.encoder.checkpoint import BLOCK_BYTES, FILE_NAME, Checkpoint
from nevisa_fst.errors import DownloadError

_TIMEOUT_SECONDS = 30
_WAITS_SECONDS = (0.2, 1.0)  # Before each new try, while none has brought a byte.


def endpoint() -> str:
    return (os.environ.get("HF_ENDPOINT") or "https://huggingface.co").rstrip("/")


def is_offline() -> bool:
    return os.environ.get("HF_HUB_OFFLINE", "").lower() in ("1", "true", "yes", "on")


def on_hub(repository: str, revision: str) -> Checkpoint:
    if is_offline():
        raise DownloadError(repository, "HF_HUB_OFFLINE is set")
    place = f"{endpoint()}/{repository}"
    return Checkpoint(place, partial(_read, place, f"{place}/resolve/{revision}/{FILE_NAME}"))


def _read(place: str, url: str, start: int, end: int) -> Iterator[bytes]:
    """A connection that breaks is taken up where it broke."""
    waits = iter(_WAITS_SECONDS)
    while start < end:
        try:
            request = urllib.request.Request(url, headers={"Range": f"bytes={start}-{end - 1}"})
            with urllib.request.urlopen(request, timeout=_TIMEOUT_SECONDS) as response:
                if not response.headers.get("Content-Range", "").startswith(f"bytes {start}-"):
                    raise DownloadError(
                        place, "the answer is not the range that was asked for, as from a proxy"
                    )
                while start < end:
                    if not (block := response.read(min(BLOCK_BYTES, end - start))):
                        raise ConnectionError("the connection ended early")
                    start, waits = start + len(block), iter(_WAITS_SECONDS)
                    yield block
        except (OSError, HTTPException, ValueError) as error:
            refused = isinstance(error, HTTPError) and error.code < HTTPStatus.INTERNAL_SERVER_ERROR
            if refused or (wait := next(waits, None)) is None:
                raise DownloadError(place, failure_cause(error)) from error
            time.sleep(wait)


def failure_cause(error: Exception) -> str:
    if isinstance(error, HTTPError):
        error.close()
        return f"the server answers {error.code} {error.reason}"
    reason = getattr(error, "reason", error)
    return " ".join(str(getattr(reason, "strerror", None) or reason).split())
