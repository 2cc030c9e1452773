"""Real processes that start in a moment, since they are forked from one that has loaded the libraries."""

import multiprocessing
import os
import sys
from multiprocessing import forkserver

PROCESSES = multiprocessing.get_context("forkserver")


def start_fork_server():
    """A process has one. The first to start it says what it loads, and a run's workers would load less."""
    forkserver.set_forkserver_preload(["tests.support.warm"])
    forkserver.ensure_running()


def in_process(function, *arguments, **options):
    process = PROCESSES.Process(target=function, args=arguments, kwargs=options)
    process.start()
    return process


def exit_code(process):
    process.join()
    return process.exitcode


def as_command(arguments, cwd, variables, outputs):
    """Be `gammawatch`, with its standard output and error in these files."""
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(variables)
    for descriptor, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), descriptor)
    sys.argv = ["gammawatch", *arguments]

    from flows.commands.main import main  # Its terminal reads the variables as it loads.

    main()
