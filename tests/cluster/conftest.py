import pytest

from tests.cli.conftest import cli
from tests.servers import loopback_only, running_web_server, web

__all__ = ["cli", "loopback_only", "running_web_server", "web"]


@pytest.fixture(scope="package")
def client(loopback_only):
    """Two worker processes. The scheduler serves HTTP even with its dashboard off."""
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )
    with cluster, distributed.Client(cluster) as client:
        yield client


@pytest.fixture
def address(client):
    return client.scheduler.address
