"""Serves the two scheduled deployments."""

import os
import re
from collections.abc import Callable
from contextlib import chdir, suppress
from datetime import datetime
from pathlib import Path
from typing import cast
from uuid import UUID
from zoneinfo import ZoneInfo

import psutil
from cronsim import CronSim, CronSimError
from filelock import FileLock
from prefect import get_client, serve
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.responses import DeploymentResponse
from prefect.client.schemas.sorting import FlowRunSort
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron
from prefect.schedules import Schedule as PrefectSchedule
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType
from tzlocal import get_localzone_name

from flows.process import process_flow
from flows.server import prefect_api
from flows.serving import announced
from pipeline.config.lab import Schedule
from pipeline.config.workspace import Workspace
from pipeline.errors import InputError
from pipeline.store.fingerprint import digest
from pipeline.store.layout import Store

_STOP_SECONDS = 10


def serve_workspace(
    workspace: Workspace, schedule: Schedule, port: int, note: Callable[[str], None]
) -> None:
    """Run the schedule until interrupted.

    Runs that are under way end with it, and the next run finishes their work.
    """
    zone = schedule.timezone or get_localzone_name() or "UTC"
    crons = {
        ("new-tests", "new"): _cron(schedule.cron, zone, "cron"),
        ("stale-reruns", "processed"): _cron(schedule.rerun_cron, zone, "rerun_cron"),
    }
    note("Starting Prefect.")
    with prefect_api(port) as url, announced(Store(workspace), url):
        ours = psutil.Process().children()
        deployments = []
        parameters = {
            "workspace": str(workspace.root),
            "scheduled": True,
            "notify": schedule.notify,
        }
        # Two that start together must not both find a name free.
        with get_client(sync_client=True) as client, FileLock(_naming_lock()):
            prefix = _prefix(client, workspace)
            for (name, only), cron in crons.items():
                deployment = process_flow.to_deployment(
                    f"{prefix}-{name}",
                    schedule=cron,
                    parameters=parameters | {"only": only},
                    entrypoint_type=EntrypointType.MODULE_PATH,
                )
                deployments.append(cast(RunnerDeployment, deployment))
                note(f"Serving {prefix}-{name} at '{cron.cron}' ({zone}).")
                before = _deployment(client, f"{prefix}-{name}")
                missed = before and _missed_a_run(client, before, cron)
                identity = cast(UUID, deployments[-1].apply())
                if missed:
                    client.create_flow_run_from_deployment(identity)
                    note(f"{prefix}-{name} missed a run, which starts now.")
        note(f"The dashboard is at {url.removesuffix('/api')}. Press Ctrl+C to stop.")
        try:
            # A run imports from the current folder first, which may have a `flows` of its own.
            with chdir(Path(__file__).parent.parent):
                serve(*deployments, print_starting_message=False)
        finally:
            _end_runs(but=ours)


def _naming_lock() -> Path:
    return get_current_settings().home / "cftlab-deployments.lock"


def _prefix(client: SyncPrefectClient, workspace: Workspace) -> str:
    """Return the workspace's folder name, with a digest of its path if another has taken that."""
    plain = re.sub(r"\W+", "-", workspace.root.name).strip("-") or "lab"
    longer = f"{plain}-{digest(os.path.normcase(workspace.root))[:6]}"
    holder = _deployment(client, f"{plain}-new-tests")
    taken = holder and Path(holder.parameters.get("workspace", "")) != workspace.root
    return longer if taken or _deployment(client, f"{longer}-new-tests") else plain


def _deployment(client: SyncPrefectClient, name: str) -> DeploymentResponse | None:
    with suppress(ObjectNotFound):
        return client.read_deployment_by_name(f"{process_flow.name}/{name}")
    return None


def _missed_a_run(
    client: SyncPrefectClient, deployment: DeploymentResponse, cron: PrefectSchedule
) -> bool:
    """Tell whether a run fell due after the last one that ended, or that is late and will run."""
    now = datetime.now(ZoneInfo(cron.timezone or "UTC"))
    states = {"type": {"any_": ["COMPLETED", "FAILED", "SCHEDULED"]}}
    wanted = {"deployment_id": {"any_": [deployment.id]}, "state": states}
    runs = client.read_flow_runs(
        flow_run_filter=FlowRunFilter.model_validate(
            wanted | {"expected_start_time": {"before_": now}}
        ),
        sort=FlowRunSort.EXPECTED_START_TIME_DESC,
        limit=1,
    )
    last = (runs[0].expected_start_time if runs else deployment.created) or now
    try:
        return next(CronSim(cron.cron or "", last.astimezone(now.tzinfo))) <= now
    except (CronSimError, StopIteration):  # Prefect takes some rarer forms, such as "@daily".
        return True


def _cron(text: str, zone: str, key: str) -> PrefectSchedule:
    try:
        return Cron(text, timezone=zone)
    except ValueError:
        raise InputError(
            f"{text!r} is not a cron line",
            place=f"--{key.replace('_', '-')}, or schedule.{key} in configs/lab.toml",
            remedy="Give minute, hour, day, month and weekday: '0 22 * * *' is 22:00 daily",
        ) from None


def _end_runs(but: list[psutil.Process]) -> None:
    spared = {*but, *(child for process in but for child in process.children(recursive=True))}
    runs = [child for child in psutil.Process().children(recursive=True) if child not in spared]
    for run in runs:
        with suppress(psutil.NoSuchProcess):
            run.terminate()
    for run in psutil.wait_procs(runs, timeout=_STOP_SECONDS)[1]:
        with suppress(psutil.NoSuchProcess):
            run.kill()
