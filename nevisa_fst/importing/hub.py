"""A model's files from a repository on huggingface.co, all of one commit."""

import hashlib
import json
import urllib.request
from collections.abc import Iterator
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.parse import quote

from nevisa_fst.encoder.hub import endpoint, failure_cause, is_offline
from nevisa_fst.errors import ModelError
from nevisa_fst.importing.layouts import Layout, find_layout
from nevisa_fst.progress import report, track

_TIMEOUT_SECONDS = 60
_MEGABYTE = 1 << 20


def download(source: str, folder: Path) -> Layout:
    """`source` is `owner/name`, perhaps with `@revision`. Only the files that are needed are fetched."""
    if is_offline():
        raise ModelError(f"{source}: no such folder, and HF_HUB_OFFLINE forbids asking the hub")
    repository, _, revision = source.partition("@")
    url = f"{endpoint()}/api/models/{repository}/revision/{quote(revision or 'main', safe='')}?blobs=true"
    try:
        listing = json.loads(b"".join(_blocks(source, url)))
        commit, files = str(listing["sha"]), {str(it["rfilename"]): it for it in listing["siblings"]}
    except (ValueError, LookupError, TypeError):
        raise ModelError(f"{source}: the hub's answer is not a list of files, as from a proxy") from None
    layout = find_layout(source, files)
    report(f"downloading {layout.network} of {repository}@{commit}")
    for name in (layout.network, layout.tokens, *layout.settings):
        url = f"{endpoint()}/{repository}/resolve/{quote(commit, safe='')}/{quote(name)}"
        _fetch(source, url, files[name], folder / Path(name).name)
    return layout._replace(network=Path(layout.network).name)


def _fetch(source: str, url: str, listed: dict[str, Any], path: Path) -> None:
    digest, blocks, size = hashlib.sha256(), _blocks(source, url), listed.get("size")
    with path.open("wb") as file:
        for block in track(blocks, f"{path.name}, MB", size and size // _MEGABYTE + 1):
            file.write(block)
            digest.update(block)
    stated = (listed.get("lfs") or {}).get("sha256")
    if size not in (None, path.stat().st_size) or stated not in (None, digest.hexdigest()):
        raise ModelError(f"{source}: {path.name} arrived damaged or cut off; try again")


def _blocks(source: str, url: str) -> Iterator[bytes]:
    try:
        with urllib.request.urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            while block := response.read(_MEGABYTE):
                yield block
    except (OSError, HTTPException, ValueError) as error:
        raise ModelError(
            f"{source}: is no folder here, and could not be downloaded: {failure_cause(error)}; "
            "check the name, or import a copy of it from a folder"
        ) from error
