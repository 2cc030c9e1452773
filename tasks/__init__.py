"""The pipeline's stages as plain functions: ingest, staging, modelling, publishing, report, notices."""

import sys

from tasks.moved import MovedModules

sys.meta_path.insert(0, MovedModules())
