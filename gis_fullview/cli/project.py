"""Filling in a command's layers from a project file."""

import os
from typing import Any

from gis_fullview.cli.console import Console
from gis_fullview.errors import InputError
from gis_fullview.reading.formats.addresses import Address
from gis_fullview.settings.commands import COMMANDS, FOR_STORED_PLAN

_PROJECT_ROLES: tuple[str, ...] = ("sites", "targets", "obstacles")


def fill_sources(name: str, flags: dict[str, Any], console: Console) -> None:
    """Fill in the sources from the project file, and note the files that will be read."""
    from gis_fullview.reading.formats.gdal import layer_names
    from gis_fullview.storage.layer_files import SCENE

    declared = COMMANDS[name]
    if project := flags.pop("project", None):
        if not os.path.exists(project):
            raise InputError(f"{project}: there is no such file.")
        present = [layer.casefold() for layer in layer_names(project)]
        roles = [r for r in declared.inputs if name != "audit" or r not in FOR_STORED_PLAN]
        for role in (r for r in _PROJECT_ROLES if r in roles and not flags[r]):
            needed = role in declared.required
            if role in present or (needed and not flags.get("from_plan")):
                # A scene keeps its walls apart only because a layer holds one kind of shape.
                walled = role == "obstacles" and "walls" in present and SCENE.made(project)
                layers = (role, "walls") if walled else (role,)
                flags[role] = [f"{project}|layername={layer}" for layer in layers]
            elif role == "obstacles":
                console.log.warn(
                    f"{project.name} has no layer 'obstacles', so nothing blocks the view. "
                    "`obstacles` names some."
                )
        for role in (role for role in roles if role in present and not flags[role]):
            text = f"The layer {role} of {project.name} was not used."
            console.log.note("unused_layer", f"{text} To use it, give it as `{role}`.")
    stored = [flags["from_plan"]] if flags.get("from_plan") else []
    if missing := [role for role in declared.required if not flags[role] and not stored]:
        raise InputError(
            f"Give {' and '.join(f'`{role}`' for role in missing)}. See gis-fullview {name} --help."
        )
    paths = [Address.parse(source).path for role in declared.inputs for source in flags[role]]
    for role in declared.inputs:
        flags[role] = list(flags[role]) or None
    console.files.inputs += [*paths, *stored]
