"""Children of the test process, which can be killed just before any change that they make to the disk."""

import itertools
import os
import signal
import sys

_CHANGES = {"os.rename", "os.mkdir", "os.remove", "os.rmdir", "fcntl.flock", "ctypes.dlsym"}


def in_child(action):
    """Start `action` in a copy of this process. Returns a function that waits for its exit code."""
    if child := os.fork():
        return lambda: os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    try:
        action()
        os._exit(0)
    except BaseException:
        sys.excepthook(*sys.exc_info())
    finally:
        os._exit(1)


def was_killed(action, change):
    """Run `action`, with a SIGKILL in place of its change of that number, if it makes so many."""
    changes = itertools.count()

    def watch(event, arguments):
        writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if (writes or event in _CHANGES) and next(changes) == change:
            os.kill(os.getpid(), signal.SIGKILL)

    code = in_child(lambda: (sys.addaudithook(watch), action()))()
    assert code in (0, -signal.SIGKILL)
    return bool(code)
