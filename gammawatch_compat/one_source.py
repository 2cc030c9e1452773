"""The released `model_source`. It stands apart from `retired`, which must not load the pipeline."""

from tasks.modelling.plan import SourcePlan
from tasks.modelling.source import MapBatches, model_sources
from tasks.runs.run import Run
from warehouse.staging import Staging


def model_source(run: Run, staging: Staging, plan: SourcePlan, map_batches: MapBatches) -> None:
    model_sources(run, staging, [plan], map_batches)
