"""Open a project that release 0.3.0 saved, and recover a draft that it left."""

from desk import click, layer, named, plan, plugin, project, run, settle, shoot


def steps():
    panel = plugin().panel
    settle()
    found = {"plans": {}}
    for index, each in enumerate(panel.workspace.plans):
        panel.plans.activated.emit(index)
        found["plans"][each.name] = settle()
    found["broken"] = [each.name() for each in project.mapLayers().values() if not each.isValid()]
    found["drawn"] = layer("area").featureCount()
    shoot("project-of-0.3")

    sheds = named("sheds")
    sheds.startEditing()
    sheds.deleteFeature(next(sheds.getFeatures()).id())
    settle()
    found["outdated"] = panel.verdict.state.text()
    sheds.rollBack()

    found["holds"] = panel.recovery.holds.text()
    found["recovered"] = click("Recover")
    found["forbidden"] = sum(shape.kind == "ban" for shape in plan().design.shapes)
    found["offers_more"] = panel.recovery.isVisible()
    return found | {"problem": panel.problem.text()}


run(steps)
