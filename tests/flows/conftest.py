import json
import signal
import socket
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import httpx
import psutil
import pytest

from tests.support.labs import environment, eventually, python, serving


@dataclass
class Served:
    workspace: Path
    url: str
    process: object
    env: dict

    def api(self, path, body=None):
        def post():
            answer = httpx.post(f"{self.url}/{path}", json=body or {}, trust_env=False, timeout=60)
            # So the server says that its database is busy. Prefect's own client asks again too.
            return answer.status_code != httpx.codes.SERVICE_UNAVAILABLE and answer

        return eventually(post, pause=0.5).raise_for_status().json()

    def stop(self):
        """Returns the processes that it had started."""
        children = psutil.Process(self.process.pid).children(recursive=True)
        self.process.send_signal(signal.SIGTERM)
        self.process.wait(120)
        return children


@pytest.fixture(scope="module")
def prefect_home(tmp_path_factory):
    """An environment with a Prefect database of its own."""
    return environment(PREFECT_HOME=str(tmp_path_factory.mktemp("prefect")))


@pytest.fixture(scope="module")
def served(tmp_path_factory, prefect_home):
    """``cftlab serve``, whose real server all the tests of the flows share.

    Its nightly run is due every minute.
    """
    workspace = tmp_path_factory.mktemp("served") / "Prüf lab"
    (workspace / "configs").mkdir(parents=True)
    (workspace / "configs" / "lab.toml").write_text(
        '[schedule]\nrerun_cron = "0 0 29 2 *"\ntimezone = "America/Los_Angeles"\nsettle = "1 s"\n'
    )
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}/api"
    quick = {
        "PREFECT_RUNNER_POLL_FREQUENCY": "2",
        "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "5",
    }
    arguments = ("--cron", "* * * * *", "--port", port, "-w", workspace)
    with serving(*arguments, env=prefect_home | quick) as (process, _):
        yield Served(workspace, url, process, prefect_home | {"PREFECT_API_URL": url})


@pytest.fixture(scope="module")
def webhook(served):
    """The subjects and texts sent through the notification block ``custom-webhook/lab``."""
    received = []

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Hook) as hook:
        threading.Thread(target=hook.serve_forever, daemon=True).start()
        python(
            "import sys\n"
            "from prefect.blocks.notifications import CustomWebhookNotificationBlock as Block\n"
            "sent = {'subject': '{{subject}}', 'text': '{{body}}'}\n"
            "Block(name='lab', url=sys.argv[1], json_data=sent).save('lab')",
            served.env,
            f"http://127.0.0.1:{hook.server_port}/",
        )
        yield received
        hook.shutdown()
