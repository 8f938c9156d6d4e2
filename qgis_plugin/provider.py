"""The Processing provider."""

from __future__ import annotations

from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import engine
from .algorithms import (
    audit,
    compare,
    curve,
    install_engine,
    plan,
    report,
    routes,
    save,
    scene,
    sites,
)
from .contract import FOLDER, VERSION

TOOLS = (
    plan.Plan,
    audit.Audit,
    curve.Curve,
    compare.Compare,
    scene.Scene,
    sites.Sites,
    routes.Routes,
    report.Report,
    save.Save,
    install_engine.InstallEngine,
)


class Provider(QgsProcessingProvider):
    """Lists the algorithms, and the setting that names another Python."""

    def id(self) -> str:
        return "fullview"

    def name(self) -> str:
        return "Full View"

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> Any:
        return QIcon(str(FOLDER / "icon.svg"))

    def load(self) -> bool:
        label = "Python with gis-fullview (empty: the installed engine)"
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(
            Setting(self.name(), engine.SETTING, label, "", valuetype=Setting.FILE)
        )
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(engine.SETTING)

    def loadAlgorithms(self) -> None:
        for tool in TOOLS:
            self.addAlgorithm(tool())
