"""The released function of each stage, on top of `Stages`."""

from tasks.modelling.plan import SourcePlan
from tasks.runs.run import Run
from tasks.stages import Stages
from warehouse.staging import Staging


def stage(run: Run) -> tuple[Staging, list[SourcePlan]]:
    return Stages(run).stage()


def publish_run(run: Run, staging: Staging) -> None:
    Stages(run).publish(staging)


def report_run(run: Run) -> None:
    Stages(run).report()


def notify_run(run: Run) -> None:
    Stages(run).notify()
