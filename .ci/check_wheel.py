"""Installs cftlab outside the checkout, as a user would, and runs it there.

By default from a wheel built from the source archive. With a URL such as
``git+file:///path/to/clone`` as its argument, from that instead.
"""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
REVIEW = """
import threading, httpx
from flows.cli.common import open_store
from flows.review.server import ReviewServer

server = ReviewServer(open_store(None), "us")
threading.Thread(target=server.run, daemon=True).start()
client = httpx.Client(trust_env=False, follow_redirects=True, timeout=240)
home = client.get(server.address).raise_for_status().url
files = ("review.js", "plots.js", "plotly.js", "review.css", "report.css", "cantilever.svg")
pages = [f"specimens/example-column/{page}" for page in ("rig", "set-up", "inspect")]
for path in (*pages, *(f"static/{file}" for file in files)):
    client.get(home.join(path)).raise_for_status()
"""


def run(*command: object, folder: Path) -> str:
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def main(scratch: Path) -> None:
    if sys.argv[1:]:
        source = sys.argv[1]
    else:
        run(sys.executable, "-m", "build", "--outdir", scratch / "dist", CHECKOUT, folder=scratch)
        source = str(next((scratch / "dist").glob("*.whl")))
    venv.create(scratch / "env")
    scripts = scratch / "env" / ("Scripts" if os.name == "nt" else "bin")
    install = (sys.executable, "-m", "pip", "--python", scratch / "env", "install", "--no-compile")
    run(*install, source, folder=scratch)

    cftlab, lab = scripts / "cftlab", scratch / "lab"
    os.environ["PREFECT_HOME"] = str(scratch / "prefect")
    run(scripts / "python", "-c", "import flows.serve, flows.compare", folder=scratch)
    run(cftlab, "init", "lab", "--examples", folder=scratch)
    outcome = json.loads(run(cftlab, "process", "--direct", "--no-report", "--json", folder=lab))
    assert [found["status"] for found in outcome["specimens"]] == ["processed"] * 3, outcome
    run(cftlab, "process", "example-beam", "--procedure", "maki-2015", "--direct", folder=lab)
    assert "moment.psdm" in run(cftlab, "compare", "--where", "programme~Maki", folder=lab)
    run(cftlab, "report", folder=lab)
    assert len(list((lab / "processed").rglob("*.html"))) == 4
    run(scripts / "python", "-c", REVIEW, folder=lab)
    where = run(
        scripts / "python", "-c", "import pipeline; print(pipeline.__path__[0])", folder=lab
    )
    assert Path(where.strip()).resolve().is_relative_to(scratch.resolve()), where
    assert Path(where.strip(), "py.typed").is_file()
    print(
        f"{Path(source).name} installs, and init, process, compare, report and review work from it."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
