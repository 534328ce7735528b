"""An executor on a dask.distributed cluster. Dask is imported only to connect."""

from nevisa_fst.cluster.connecting import connect
from nevisa_fst.cluster.executor import Cluster, Usage

__all__ = ["Cluster", "Usage", "connect"]
