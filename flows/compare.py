"""The Prefect flow of ``cftlab compare``."""

from typing import Any

from prefect import flow, get_run_logger
from prefect.artifacts import create_markdown_artifact

from pipeline import Database
from pipeline.store.runs import markdown_table

__all__ = ["compare_flow"]


@flow(name="cftlab-compare", persist_result=False)
def compare_flow(
    workspace: str = ".",
    models: list[str] | None = None,
    where: list[str] | None = None,
    by: list[str] | None = None,
    along_ray: bool = False,
) -> list[dict[Any, Any]]:
    """Test/predicted statistics, a dict for each model and group, also left as an artifact."""
    compared = Database(workspace).compare(models or (), where or (), by or (), along_ray=along_ray)
    for specimen, reason in compared.left_out.items():
        get_run_logger().info("%s is left out: %s", specimen, reason)
    for specimen, reason in compared.stale.items():
        get_run_logger().warning("%s is counted, but stale: %s", specimen, reason)
    table = compared.statistics
    markdown = markdown_table(list(table.columns), table.itertuples(index=False))
    create_markdown_artifact(markdown, key="cftlab-comparison", description="Test / predicted")
    return table.to_dict("records")
