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
    """Give the statistics of test over predicted, and leave them as a Prefect artifact.

    Parameters
    ----------
    workspace : str, default "."
        The workspace's folder.
    models : list of str, optional
        The names, families or patterns of the predictions, such as ``"shear"``. By default all are
        taken.
    where : list of str, optional
        Conditions that must all be met, such as ``"a_over_d<=0.5"``.
    by : list of str, optional
        The columns to group by.
    along_ray : bool, default False
        Whether to take each moment's ratio along its ray on the P-M diagram, and not at constant P.

    Returns
    -------
    list of dict
        A row for each model and group.
    """
    compared = Database(workspace).compare(models or (), where or (), by or (), along_ray=along_ray)
    for specimen, reason in compared.left_out.items():
        get_run_logger().info("%s is left out: %s", specimen, reason)
    for specimen, reason in compared.stale.items():
        get_run_logger().warning("%s is counted, but stale: %s", specimen, reason)
    table = compared.statistics
    markdown = markdown_table(list(table.columns), table.itertuples(index=False))
    create_markdown_artifact(markdown, key="cftlab-comparison", description="Test / predicted")
    return table.to_dict("records")
