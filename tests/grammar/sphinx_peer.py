"""pocketsphinx as a program, so that a crash in it ends nothing else.

Each JSGF or FSG file among the arguments is written out again beside itself, as `NAME.out`.
"""

import os
import signal
import subprocess
import sys
from pathlib import Path


def rewritten(paths):
    """For each file, the FSG that pocketsphinx made of it, or `None` if it refused, crashed or hung."""
    subprocess.run([sys.executable, __file__, *map(str, paths)], capture_output=True, check=True)
    outputs = (Path(f"{path}.out") for path in paths)
    return [output if output.exists() and "FSG_END" in output.read_text() else None for output in outputs]


def _main():
    from pocketsphinx import FsgModel, LogMath

    for path in sys.argv[1:]:
        if child := os.fork():
            os.waitpid(child, 0)
            continue
        try:
            signal.alarm(2)
            read = FsgModel.readfile if path.endswith(".fsg") else FsgModel.jsgf_read_file
            read(path, LogMath(), 1.0).writefile(f"{path}.out")
        finally:
            os._exit(0)


if __name__ == "__main__":
    _main()
