"""After a restart: open the saved plan and export its sheets, cancel a run, and chart a curve."""

from desk import (
    click,
    details,
    iface,
    layer,
    menu,
    named,
    plugin,
    project,
    run,
    settle,
    shoot,
    wait,
)
from qgis.PyQt.QtWidgets import QPushButton, QTextEdit


def steps():
    panel = plugin().panel
    found = {"offers_recovery": panel.recovery.isVisible()}
    found["opened"] = click("Open…", "plan.gpkg")
    found["legend"] = [item.label() for item in layer("cameras").renderer().legendSymbolItems()]
    click("Sheets…", "sheets.pdf")
    click("Report…", "report.html")
    shoot("sample-opened")

    menu("Open the sample")
    dialog = plugin().dialog
    dialog.setParameters({"TIME_LIMIT": 600, "SPACING": 4})
    dialog.runButton().click()
    wait(100, lambda: "Covered" in dialog.findChild(QTextEdit, "txtLog").toPlainText())
    dialog.cancelButton().click()

    def offer():
        buttons = iface.messageBar().findChildren(QPushButton)
        return next((button for button in buttons if "best plan" in button.text()), None)

    wait(60, offer)
    dialog.close()
    offer().click()
    found["best"] = settle() + details()
    found["plan_groups"] = sum(
        group.name().startswith("Camera plan") for group in project.layerTreeRoot().findGroups()
    )

    values = {"SITES": named("Lamps and facades").id(), "TARGETS": named("Lasipalatsinaukio").id()}
    plugin().open("curve", {**values, "CAMERAS": 8, "STEPS": 2, "SOLVER": "greedy", "SPACING": 5})
    plugin().dialog.runButton().click()
    wait(100, lambda: plugin().dialog.chart)
    shoot("sample-chart", plugin().dialog.chart)
    return found


run(steps)
