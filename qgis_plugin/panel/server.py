"""An engine process that stays alive, so that the map can follow an edit at once."""

from __future__ import annotations

import json
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QObject, QProcess, QProcessEnvironment, QTimer, pyqtSignal

from .. import child, engine
from ..contract import VERSION, in_qgis_words

_USAGE_ERROR = 2  # the status with which another version of the engine refuses to serve


class Remark(NamedTuple):
    """What the engine says. Code goes by the level and the kind, and only people read the text."""

    level: str
    kind: str
    text: str


def remarks(sent: list[dict[str, str]]) -> list[Remark]:
    """Read the engine's remarks, each once."""
    found = (Remark(each["level"], each["kind"], in_qgis_words(each["text"])) for each in sent)
    return list(dict.fromkeys(found))


@dataclass(eq=False)
class Job:
    """A call of the engine, and its answer or its error."""

    call: str
    arguments: dict[str, Any]
    then: Callable[[Job], None] = lambda _: None  # called when it has ended, well or not
    owner: Any = None
    answer: dict[str, Any] = field(default_factory=dict)
    error: str = ""
    tries: int = 0


class Server(QObject):
    """Runs jobs one after another without blocking. The process ends when its input closes."""

    progressed = pyqtSignal(float, str)

    def __init__(self) -> None:
        super().__init__()
        self.process: Any = None
        self.jobs: deque[Job] = deque()
        self.is_blocking = False

    def submit(self, job: Job) -> None:
        """Queue a job."""
        self.jobs.append(job)
        if len(self.jobs) == 1:
            self._start_job()

    def run(self, job: Job, seconds: float) -> Job:
        """Queue a job, and block until it has ended or for so long."""
        deadline = time.monotonic() + seconds
        self.submit(job)
        self.is_blocking = True
        while self.process and job in self.jobs and time.monotonic() < deadline:
            self.process.waitForReadyRead(100)
        self.is_blocking = False
        if job in self.jobs:
            job.error = f"The engine gave no answer in {seconds:g} s."
        return job

    def has(self, owner: Any, *calls: str) -> bool:
        """Tell whether an owner waits for one of some calls."""
        return any(job.owner is owner and job.call in calls for job in self.jobs)

    def interrupt(self, owner: Any) -> None:
        """Have the search in hand stop, and give its best plan so far."""
        if self.jobs and self.jobs[0].owner is owner and self.process:
            self._send(cancel="")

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
        self._send(call=job.call, **job.arguments)

    def _start_process(self) -> Any:
        program, *arguments = map(str, engine.command(engine.find_python(), "serve", VERSION))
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
        self.process.waitForBytesWritten(0)  # It need not wait for QGIS to finish drawing.

    def _read(self) -> None:
        while self.process and self.process.canReadLine():
            try:
                event = dict(json.loads(bytes(self.process.readLine())))
            except (ValueError, TypeError):
                continue
            if not self.jobs:
                continue
            if "progress" in event:
                self.progressed.emit(event["progress"], event["message"])
            elif "error" in event:
                self.jobs[0].error = in_qgis_words(event["error"])
                self._end_job()
            elif "answer" in event:
                self.jobs[0].answer = event["answer"]
                self._end_job()

    def _died(self, status: int, *_: Any) -> None:
        """Start again, and give the job in hand one more try."""
        self.process.deleteLater()
        self.process = None
        if self.jobs and self.jobs[0].tries < 2:
            self._start_job()
        elif self.jobs:
            cause = "The engine stopped unexpectedly. If it does so again:"
            if status == _USAGE_ERROR:
                cause = f"This plugin needs engine {VERSION}, and has found another."
            self.jobs[0].error = f"{cause} {engine.INSTALL}"
            self._end_job()

    def _end_job(self) -> None:
        job = self.jobs.popleft()
        if self.jobs:
            self._start_job()
        if self.is_blocking:  # A project is being written, so its layers must stay as they are.
            QTimer.singleShot(0, lambda: job.then(job))
        else:
            job.then(job)
