"""The routes."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any

from fastapi import FastAPI, HTTPException, Query, Request
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse, RedirectResponse, Response

from flows.review import figures, index_page, inspect_page, set_up_page
from flows.review.actions import Action, act
from flows.review.desk import Desk
from flows.review.guard import POLICY
from flows.review.render import link, render
from pipeline.config.rig import RIGS, sketch_file
from pipeline.errors import CftlabError, InputError
from pipeline.report.places import index_file, page_file
from pipeline.run.faults import describe

_HERE = Path(__file__).parent
_STATIC = {
    **{file.name: file for file in (_HERE / "static").iterdir()},
    **{f"{kind}.svg": sketch_file(kind) for kind in RIGS},
    "report.css": Path(str(files("pipeline.report") / "templates" / "report.css")),
    "plotly.js": Path(str(files("plotly") / "package_data" / "plotly.min.js")),
}
# Windows takes these from its registry, where they are often wrong.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def make_app(desk: Desk) -> FastAPI:
    """Files are served only by name from fixed tables, so that no request supplies a path."""
    app = FastAPI(openapi_url=None, telemetry={"auto_configure": False})

    @app.exception_handler(CftlabError)
    @app.exception_handler(OSError)
    def explain(request: Request, error: Exception) -> Response:
        if request.method == "POST" or request.url.path.endswith("/figures"):
            return JSONResponse({"error": describe(error)}, 400)
        return HTMLResponse(render("fault.html", message=describe(error)), 400)

    @app.get("/", response_class=HTMLResponse)
    def index() -> str:
        return index_page.page(desk)

    @app.get("/specimens/{name}/")
    def specimen(name: str) -> Response:
        has_record = inspect_page.has_record(desk.trials.run(desk.snapshot(name).text))
        return RedirectResponse(link(name, "inspect" if has_record else "set-up"), 303)

    @app.get("/specimens/{name}/set-up", response_class=HTMLResponse)
    def set_up(name: str) -> str:
        return set_up_page.page(desk, desk.snapshot(name))

    @app.get("/specimens/{name}/rig", response_class=HTMLResponse)
    def rig(name: str) -> str:
        return set_up_page.rigs(desk, desk.snapshot(name))

    @app.get("/specimens/{name}/columns", response_class=HTMLResponse)
    def columns(name: str, role: str) -> str:
        return set_up_page.columns(desk, desk.snapshot(name), role)

    @app.get("/specimens/{name}/inspect", response_class=HTMLResponse)
    def inspect(name: str) -> str:
        return inspect_page.page(desk, desk.snapshot(name))

    @app.get("/specimens/{name}/figures")
    def plots(name: str, view: Annotated[figures.View, Query()]) -> Response:
        trial = desk.trials.run(desk.snapshot(name).text)
        if trial.tree is None or not inspect_page.has_record(trial):
            raise InputError("there is no record to draw", remedy="Finish its set-up first")
        return JSONResponse(figures.figures(trial.tree, view, desk.units))

    @app.post("/specimens/{name}/actions")
    def actions(name: str, action: Action) -> dict[str, Any]:
        return {"version": act(desk, name, action)}

    @app.get("/processed/index.html")
    def report_index() -> Response:
        return _report(index_file(desk.store))

    @app.get("/processed/report/{name}.html")
    def report(name: str) -> Response:
        return _report(page_file(desk.store, name))

    @app.get("/static/{name}")
    def static(name: str) -> Response:
        if name not in _STATIC:
            raise HTTPException(404)
        kept = {"Cache-Control": "private, max-age=3600"} if name == "plotly.js" else {}
        return FileResponse(_STATIC[name], headers=kept, media_type=_MEDIA_TYPES[Path(name).suffix])

    def _report(file: Path) -> Response:
        if not file.is_file() or not file.resolve().is_relative_to(desk.store.root.resolve()):
            raise InputError("there is no such report yet", remedy="Process the specimen")
        # A report holds its own script, which has no need to ask for anything.
        policy = POLICY.replace(
            "script-src 'self'; connect-src 'self'", "script-src 'unsafe-inline'"
        )
        return HTMLResponse(file.read_bytes(), headers={"Content-Security-Policy": policy})

    return app
