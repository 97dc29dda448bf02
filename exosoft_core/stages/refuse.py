"""Stands in for the stages of an invalid target, to fail with its message."""

from exosoft_core.errors import InputError
from exosoft_core.stages.job import Job


def run(job: Job) -> None:
    raise InputError(job.settings["error"])
