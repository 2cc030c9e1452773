"""Runs that go wrong, for child processes."""

import os
import resource
import signal
import sys

from tasks import stages
from tasks.notices import delivery
from tests.support.pipeline import run_whole
from warehouse import build
from warehouse.errors import StorageError

DISK_FULL = 28


def run_until_killed(moment, *arguments, **options):
    """Die at the given one of these moments: after each rename, batch, opened warehouse and message."""
    passed = 0

    def mortal(function):
        def call(*given, **named):
            nonlocal passed
            result = function(*given, **named)
            passed += 1
            if passed == moment:
                os.kill(os.getpid(), signal.SIGKILL)
            return result

        return call

    os.replace = mortal(os.replace)
    stages.model_batch = mortal(stages.model_batch)
    build.attach = mortal(build.attach)
    delivery.send = mortal(delivery.send)
    run_whole(*arguments, **options)


def run_on_full_disk(largest_file, *arguments, **options):
    if largest_file:
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))
    try:
        run_whole(*arguments, **options)
    except StorageError as error:
        sys.exit(DISK_FULL if "is full" in str(error) else 1)
