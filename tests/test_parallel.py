import signal

import pytest

from nevisa_fst.errors import NevisaError
from nevisa_fst.parallel import workers


def test_a_killed_worker_is_reported():
    with pytest.raises(NevisaError, match="a worker process was killed"), workers(2) as pool:
        list(pool.map(signal.raise_signal, [signal.SIGKILL]))
