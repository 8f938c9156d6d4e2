"""What the algorithms share: turning parameters into a command, and running it."""

from __future__ import annotations

import glob
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingParameterBoolean,
    QgsProcessingParameters,
)
from qgis.PyQt.QtGui import QIcon

from .. import child, engine, parameters
from ..contract import COMMANDS, FOLDER, INPUTS, OVERWRITE_LABEL, SETTINGS, is_raster
from ..export import export
from ..rasters import Raster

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

    def initAlgorithm(self, config: Any = None) -> None:
        overwrite = parameters.described(
            QgsProcessingParameterBoolean("OVERWRITE", OVERWRITE_LABEL, False),
            "Without this an existing file is refused. An input, or a GeoPackage that holds other "
            "data, is never replaced.",
            advanced=True,
        )
        declared = parameters.for_command(self.key) if self.key in COMMANDS else []
        for parameter in sorted(
            [*declared, *self.declare(), overwrite], key=parameters.is_advanced
        ):
            self.addParameter(parameter)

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
        self.faults: list[str] = []
        self.sources: dict[str, list[Any]] = {}
        self.rasters: dict[str, Raster] = {}
        layers = list(context.project().mapLayers().values()) if context.project() else []
        for role in COMMANDS[self.key]["inputs"] if self.key in COMMANDS else []:
            if is_raster(role):
                self._hold_raster(role, values, context)
                continue
            source = self.parameterAsSource(values, role.upper(), context)
            if source is None and values.get(role.upper()):
                self.faults.append(self.invalidSourceError(values, role.upper()))
            more = (
                self.parameterAsLayerList(values, f"MORE_{role.upper()}", context)
                if INPUTS[role]["many"]
                else []
            )
            self.sources[role] = [source] * (source is not None)
            self.sources[role] += [QgsProcessingFeatureSource(layer, context) for layer in more]
            layers += [self.parameterAsVectorLayer(values, role.upper(), context), *more]
        self.files = {
            definition.name(): self.parameterAsFileOutput(values, definition.name(), context)
            for definition in self.destinationParameterDefinitions()
            if values.get(definition.name()) or definition.name() == "OUTPUT"
        }
        in_use = {
            os.path.realpath(re.split(r"\|(?=[a-z]+=)", layer.source())[0])
            for layer in layers
            if layer is not None
        }
        for path in self.files.values():
            if os.path.realpath(path) in in_use:
                self.faults.append(
                    f"{Path(path).name} is an input, or has layers in this project. "
                    "Choose another name, or remove those layers first."
                )
        return True

    def _hold_raster(self, role: str, values: Values, context: Any) -> None:
        layer = self.parameterAsRasterLayer(values, role.upper(), context)
        try:
            if layer is not None:
                self.rasters[role] = Raster(
                    layer, INPUTS[role]["label"], self.sources["targets"], context
                )
            elif values.get(role.upper()):
                self.faults.append(self.invalidRasterError(values, role.upper()))
        except QgsProcessingException as error:
            self.faults.append(str(error))

    def processAlgorithm(self, values: Values, context: Any, feedback: Any) -> Values:
        if self.faults:
            raise QgsProcessingException(" ".join(self.faults))
        python = engine.find_python()
        try:
            engine.check_version(python, feedback)
            with tempfile.TemporaryDirectory(prefix="fullview-") as folder:
                arguments = self.arguments(values, Path(folder), context, feedback)
                arguments += [
                    f"{_flag(name)}={os.path.abspath(path)}" for name, path in self.files.items()
                ]
                arguments += ["--overwrite"] * self.parameterAsBoolean(values, "OVERWRITE", context)
                summary = engine.run(python, [self.key, *arguments], feedback)
        except child.Cancelled:
            return {}
        finally:
            for path in map(Path, self.files.values()):
                for draft in path.parent.glob(f".{glob.escape(path.name[:40])}.*.part"):
                    shutil.rmtree(draft, ignore_errors=True)
        feedback.setProgress(100)
        return {**self.files, **self.results(summary, self.files, values, context)}

    def arguments(self, values: Values, folder: Path, context: Any, feedback: Any) -> list[str]:
        """Export the layers, and give the flags of the inputs and of the settings."""
        arguments: list[str] = []
        computed: dict[str, Values] = {role: {} for role in self.sources}
        for name in parameters.settings_of(self.key):
            if QgsProcessingParameters.isDynamic(values, name.upper()):
                prop = values[name.upper()]
                column = prop.field() or f"computed_{name}"
                if not prop.field():
                    computed[SETTINGS[name]["per"]][column] = prop
                arguments.append(f'{_flag(name)}="{column}"')
            else:
                arguments += self._constant(name, values, context)
        feedback.setProgressText("Copying the layers")
        for role, sources in self.sources.items():
            for number, source in enumerate(sources):
                scope = self.createExpressionContext(values, context, source)
                scope.setFields(source.fields())
                address = export(
                    source, folder / f"{role}{number}", computed[role], scope, context, feedback
                )
                arguments.append(f"{_flag(role)}={address}")
        for role, raster in self.rasters.items():
            arguments.append(f"{_flag(role)}={raster.source(folder / role, context)}")
        return arguments

    def _constant(self, name: str, values: Values, context: Any) -> list[str]:
        """Give a setting's flag, unless it is at its default, which the engine takes as unset."""
        key, kind = name.upper(), SETTINGS[name]["kind"]
        if kind == "flag":
            return [_flag(name)] * self.parameterAsBoolean(values, key, context)
        if kind == "file" or not self.parameterAsString(values, key, context).strip():
            return []
        if kind in ("choice", "field", "text", "share", "quality"):
            value = text = self.parameterAsString(values, key, context)
        else:
            value = self.parameterAsDouble(values, key, context)
            # A fourth decimal keeps 1.125 from looking like a thousand and more.
            text = re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))
        return [] if value == SETTINGS[name]["default"] else [f"{_flag(name)}={text}"]


def _flag(name: str) -> str:
    return "--" + name.lower().replace("_", "-")
