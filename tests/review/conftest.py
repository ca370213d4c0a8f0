import re
import threading
from urllib.parse import quote

import httpx
import pytest

from flows.review.server import ReviewServer
from pipeline.config.workspace import Workspace
from pipeline.store.layout import Store


class Site:
    """A real server, and a client that has opened its address."""

    def __init__(self, folder, units):
        self.server = ReviewServer(Store(Workspace.open(folder)), units)
        self.address = self.server.address
        self.origin = self.address.partition("/?")[0]
        self._thread = threading.Thread(target=self.server.run)
        self._thread.start()
        self.client = httpx.Client(base_url=self.origin, trust_env=False, timeout=240)
        assert self.client.get(self.address).status_code == 303

    def page(self, specimen, page="set-up"):
        response = self.client.get(f"/specimens/{quote(specimen)}/{page}")
        assert response.status_code == 200, response.text
        return response.text

    def act(self, specimen, do, status=200, **values):
        version = re.search(r'data-version="(\w+)"', self.page(specimen, "rig"))[1]
        body = {"do": do, "version": version} | values
        response = self.client.post(f"/specimens/{quote(specimen)}/actions", json=body)
        assert response.status_code == status, response.text
        return response.json()

    def close(self):
        self.client.close()
        self.server.stop()
        self._thread.join()
        self.server.finish_runs()


@pytest.fixture
def serve():
    sites = []

    def start(folder, units="si"):
        sites.append(Site(folder, units))
        return sites[-1]

    yield start
    for site in sites:
        site.close()


@pytest.fixture
def lab(tmp_path):
    (tmp_path / "lab" / "configs" / "specimens").mkdir(parents=True)
    return tmp_path / "lab"
