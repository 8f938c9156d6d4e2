"""One engine process that stays alive, so that the map can follow an edit at once."""

from __future__ import annotations

import json
import os
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QObject, QProcess, QProcessEnvironment, pyqtSignal

from .. import child, engine
from ..contract import in_qgis_words


class Remark(NamedTuple):
    """What the engine says. Code goes by the level and the kind, and only people read the text."""

    level: str
    kind: str
    text: str


def _remarks(sent: list[dict[str, str]]) -> list[Remark]:
    remarks = (Remark(each["level"], each["kind"], in_qgis_words(each["text"])) for each in sent)
    return list(dict.fromkeys(remarks))


@dataclass
class Job:
    """A command of the engine, and what it has said."""

    arguments: list[str]
    then: Callable[[Job], None]  # called when it has ended, well or not
    owner: Any = None
    summary: dict[str, Any] = field(default_factory=dict)
    said: list[Remark] = field(default_factory=list)
    error: str = ""
    tries: int = 0

    def written(self, path: str) -> str:
        """Give where an output went, which is elsewhere if another program had it open."""
        return str(self.summary.get("written_instead", {}).get(os.path.abspath(path), path))


class Server(QObject):
    """Runs jobs one after another without blocking. The process ends when its input closes."""

    progressed = pyqtSignal(float, str)

    def __init__(self) -> None:
        super().__init__()
        self.process: Any = None
        self.jobs: deque[Job] = deque()

    def submit(self, job: Job) -> None:
        """Queue a command."""
        self.jobs.append(job)
        if len(self.jobs) == 1:
            self._start_job()

    def interrupt(self, owner: Any) -> None:
        """Have the search in hand stop, and write its best plan so far."""
        if self.jobs and self.jobs[0].owner is owner and self.process:
            self._send(cancel="")

    def wait_while(self, matters: Callable[[Job], bool], seconds: float) -> None:
        """Block until no job that matters is left, or for so long."""
        deadline = time.monotonic() + seconds
        while self.process and any(map(matters, self.jobs)) and time.monotonic() < deadline:
            self.process.waitForReadyRead(100)

    def stop(self) -> None:
        """End the process, and forget the jobs."""
        process = self.process
        self.process = None
        self.jobs.clear()
        if process:
            process.finished.disconnect()
            process.kill()
            process.waitForFinished(1000)

    def _start_job(self) -> None:
        job = self.jobs[0]
        job.tries += 1
        try:
            self.process = self.process or self._start_process()
        except QgsProcessingException as error:
            job.error = str(error)
            self._end_job()
            return
        self._send(run=job.arguments)

    def _start_process(self) -> Any:
        program, *arguments = map(str, engine.command(engine.find_python(), "serve"))
        process = QProcess(self)
        environment = QProcessEnvironment()
        for name, value in child.environment().items():
            environment.insert(name, value)
        process.setProcessEnvironment(environment)
        process.setStandardErrorFile(QProcess.nullDevice())
        process.readyReadStandardOutput.connect(self._read)
        process.finished.connect(self._died)
        process.start(program, arguments)
        if not process.waitForStarted(5000):
            raise QgsProcessingException(f"The engine could not be started. {engine.INSTALL}")
        return process

    def _send(self, **message: Any) -> None:
        self.process.write(json.dumps(message).encode() + b"\n")

    def _read(self) -> None:
        while self.process and self.process.canReadLine():
            try:
                event = dict(json.loads(bytes(self.process.readLine())))
            except (ValueError, TypeError):
                continue
            if not self.jobs:
                continue
            job = self.jobs[0]
            if "progress" in event:
                self.progressed.emit(event["progress"], event["message"])
            elif "error" in event:
                job.error = in_qgis_words(event["error"])
            elif "summary" in event:
                job.summary = event["summary"]
                job.said = _remarks(event["said"] + event["summary"].get("remarks", []))
            elif "done" in event:
                self._end_job()

    def _died(self, *_: Any) -> None:
        """Start again, and give the job in hand one more try."""
        self.process.deleteLater()
        self.process = None
        if self.jobs and self.jobs[0].tries < 2:
            self._start_job()
        elif self.jobs:
            job = self.jobs[0]
            job.error = f"The engine stopped unexpectedly. If it does so again: {engine.INSTALL}"
            self._end_job()

    def _end_job(self) -> None:
        job = self.jobs.popleft()
        if self.jobs:
            self._start_job()
        job.then(job)
