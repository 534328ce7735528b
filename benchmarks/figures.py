"""What a benchmark yields."""

from pathlib import Path
from typing import NamedTuple

OUTPUT = Path("build/_bench")


class Figure(NamedTuple):
    measure: str
    result: str
    target: str = ""
