"""What the algorithms share: turning parameters into a command, and running it."""

from __future__ import annotations

import glob
import os
import shutil
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsMessageLog,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon

from .. import child, engine, parameters
from ..contract import COMMANDS, FOLDER, OVERWRITE_LABEL, SETTINGS
from ..export import file_of
from ..inputs import Inputs, flag
from ..loading import announcer
from ..running import batch_switch, dialog_running

Values = dict[str, Any]


class Tool(QgsProcessingAlgorithm):
    """An algorithm whose class says its name, its title and, in its docstring, its help."""

    key: ClassVar[str]
    title: ClassVar[str]

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return "\n".join(" ".join(part.split()) for part in str(self.__doc__).split("\n\n"))

    def icon(self) -> Any:
        return QIcon(str(FOLDER / "icon.svg"))

    def tags(self) -> list[str]:
        return ["camera", "cctv", "coverage", "full view"]

    def createInstance(self) -> Tool:
        return type(self)()


class EngineTool(Tool):
    """An algorithm that runs the engine's command of the same name."""

    def declare(self) -> list[Any]:
        """Add the outputs, and give the parameters that the engine's declarations do not."""
        raise NotImplementedError

    def results(
        self, summary: Values, files: dict[str, str], values: Values, context: Any
    ) -> Values:
        """Give the outputs other than the files."""
        return {}

    def positional(self, values: Values, context: Any) -> list[str]:
        """Give the command's arguments that are not flags."""
        return []

    def own_flags(self, values: Values, context: Any) -> list[str]:
        """Give the flags of the parameters that `declare` added."""
        return []

    def initAlgorithm(self, config: Any = None) -> None:
        overwrite = parameters.described(
            QgsProcessingParameterBoolean("OVERWRITE", OVERWRITE_LABEL, False),
            "Without this an existing file is refused. An input, or a GeoPackage that holds other "
            "data, is never replaced.",
            advanced=True,
        )
        declared = parameters.for_command(self.key) if self.key in COMMANDS else []
        own = self.declare()
        plans = [parameter for parameter in own if parameter.type() == "file"]
        every = [*plans, *declared, *(p for p in own if p not in plans), overwrite]
        headings = ["Inputs", *(setting["heading"] for setting in SETTINGS.values()), "Output"]

        def place(parameter: Any) -> int:
            return (
                headings.index(parameters.heading_of(parameter))
                if parameters.is_advanced(parameter)
                else -1
            )

        for parameter in sorted(every, key=place):
            self.addParameter(parameter)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        """Give the dialog with groups or, if anything about that fails, have QGIS use its own."""
        try:
            from ..dialog import ToolDialog

            return ToolDialog(self.create(), parent)
        except Exception as error:
            message = f"The parameters cannot be shown in groups in this QGIS ({error!r})."
            QgsMessageLog.logMessage(message, "Full View")
            return None

    def canExecute(self) -> tuple[bool, str]:
        try:
            engine.find_python()
        except QgsProcessingException as error:
            return False, str(error)
        return True, ""

    def prepareAlgorithm(self, values: Values, context: Any, feedback: Any) -> bool:
        """Take hold of the layers on the main thread.

        Faults wait for `processAlgorithm`, because QGIS drops the message of one raised here.
        """
        self.fault = ""
        self.inputs: Inputs | None = None
        self.folder = engine.new_folder(Path(QgsProcessingUtils.tempFolder()), "fullview-")
        self.plans = [os.path.abspath(path) for path in self.positional(values, context)]
        self.more_flags = self.own_flags(values, context)
        self.files = {
            definition.name(): self.parameterAsFileOutput(values, definition.name(), context)
            for definition in self.destinationParameterDefinitions()
            if values.get(definition.name()) or definition.name() == "OUTPUT"
        }
        try:
            self.inputs = (
                Inputs(self, values, context, self.folder) if self.key in COMMANDS else None
            )
        except QgsProcessingException as error:
            self.fault = str(error)
        self.links: tuple[Any, ...] = ()
        self.loads = self.parameterAsBoolean(values, "LOAD_LAYERS", context)
        dialog = dialog_running(self.key)
        if (switch := batch_switch(dialog)) is not None:
            self.loads = self.loads and switch.isChecked()
        self.is_from_dialog = dialog is not None and switch is None
        layers = context.project().mapLayers().values() if context.project() else []
        in_use = [
            *(file_of(layer)[0] for layer in layers),
            *(self.inputs.files if self.inputs else []),
            *announcer.files_in_use(),
        ]
        for path in self.files.values():
            if os.path.realpath(path) in {os.path.realpath(file) for file in in_use if file}:
                self.fault = (
                    f"{Path(path).name} is an input, or has layers in this project. "
                    "Choose another name, or remove those layers first."
                )
        return True

    def processAlgorithm(self, values: Values, context: Any, feedback: Any) -> Values:
        # Cancelling a plan leaves the named output alone, and puts the best plan so far here.
        best = self.folder.with_suffix(".gpkg") if self.key == "plan" else None
        try:
            if self.fault:
                raise QgsProcessingException(self.fault)
            python = engine.find_python()
            engine.check_version(python, feedback)
            arguments = self.inputs.arguments(feedback) if self.inputs else []
            arguments += [
                f"{flag(name)}={os.path.abspath(path)}" for name, path in self.files.items()
            ]
            if self.parameterAsBoolean(values, "OVERWRITE", context):
                arguments.append("--overwrite")
            summary = engine.run(
                python, [self.key, *arguments, *self.more_flags, *self.plans], feedback, best
            )
        except child.Cancelled:
            if best and best.exists():
                feedback.pushInfo(f"The best plan so far is in {best}.")
                announcer.interrupted.emit(str(best), self.links)
            return {}
        finally:
            shutil.rmtree(self.folder, ignore_errors=True)
            for path in map(Path, self.files.values()):
                for draft in path.parent.glob(f".{glob.escape(path.name[:40])}.*.part"):
                    shutil.rmtree(draft, ignore_errors=True)
        feedback.setProgress(100)
        moved = summary.get("written_instead", {})
        self.files = {
            name: moved.get(os.path.abspath(path), path) for name, path in self.files.items()
        }
        return {**self.files, **self.results(summary, self.files, values, context)}
