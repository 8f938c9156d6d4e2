"""The stages of each command in order: layers, scene, problem, selection, plan.

This is the place to start reading. `api` calls these functions once the settings are checked.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from gis_fullview.errors import InputError
from gis_fullview.generate.osm_scene import make_layers
from gis_fullview.outputs.curve_table import tabulate
from gis_fullview.outputs.layers import output_layers
from gis_fullview.outputs.summary import summarise
from gis_fullview.planning.breaches import required_share
from gis_fullview.planning.budget_curve import trace_curve
from gis_fullview.planning.optimise import audit, optimise
from gis_fullview.planning.outcome import Outcome
from gis_fullview.reading.formats.osm import CREDIT
from gis_fullview.reading.sources import Sources, as_list
from gis_fullview.results import Comparison, Curve, Plan, Project
from gis_fullview.revision.audit_terms import warn_of_other_terms
from gis_fullview.revision.comparison import compare
from gis_fullview.revision.resume import ONE_RUN, Request
from gis_fullview.scene.cameras.choices import record_of
from gis_fullview.scene.scene import load_scene
from gis_fullview.settings.commands import COMMANDS, FOR_STORED_PLAN
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.parsing import as_text
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.storage import plan_file
from gis_fullview.storage.plan_file import camera_digest
from gis_fullview.storage.stored_inputs import Terms
from gis_fullview.support.control import Control
from gis_fullview.support.log import Alert

# A run is late once it passes its time limit by this share, and by so many seconds more.
_LATE_SHARE = 0.1
_LATE_SECONDS = 2


def run_plan(request: Request, control: Control) -> Plan:
    """Choose and aim cameras."""
    settings = request.settings
    suggest = not as_list(request.sources.get("sites")) and not (
        settings.reaim or settings.aim_only
    )
    if suggest and settings.cameras is None and settings.budget is None and not settings.cover:
        raise InputError(
            "Give `sites` for new cameras, or a number of `cameras` to have sites suggested. To "
            "aim the cameras that there are, set `aim_only`, or `reaim` for `existing` ones."
        )
    method = SolverSettings.of(request.settings)
    scene = load_scene(
        request.sources, request.settings, control.part(0, 0.08), request.history, suggest
    )
    outcome = optimise(scene, method, control, partial(_writing_seconds, control=control))
    return _as_plan("plan", request, outcome, control)


def run_audit(request: Request, control: Control) -> Plan:
    """Judge cameras as they are."""
    for role in FOR_STORED_PLAN:
        if as_list(request.sources.get(role)) and not request.history:
            raise InputError(
                f"An audit takes `{role}` only for new cameras. Give those as `plan_cameras`, or "
                "their plan as `from_plan`."
            )
    scene = load_scene(request.sources, request.settings, control.part(0, 0.5), request.history)
    is_blank = request.history and not request.history.lineage and not len(scene.cameras)
    if is_blank and not (scene.features.dimension == 2).any():
        raise InputError("Give `existing` cameras to judge, or new ones as `plan_cameras`.")
    if not request.history:
        warn_of_other_terms(request.sources, request.settings, control.log)
    return _as_plan("audit", request, audit(scene, control), control)


def run_comparison(before: Plan, after: Plan) -> Comparison:
    """Compare two plans as they were judged."""
    for plan in (before, after):
        plan._refuse_if_edited()
    layers, summary = compare(before, after)
    return Comparison(**layers, summary=summary, _inputs=(*before._inputs, *after._inputs))


def run_curve(sources: Mapping[str, Sources], settings: Settings, control: Control) -> Curve:
    """Find the coverage for each of several budgets."""
    method = SolverSettings.of(settings)
    scene = load_scene(sources, settings, control.part(0, 0.05))
    table, summary = tabulate(trace_curve(scene, method, control), control)
    control.report(1, "Done")
    return Curve(table=table, summary=summary, _inputs=scene.files)


def run_scene(extract: Path, bbox: str | Sequence[float] | None, control: Control) -> Project:
    """Make the layers of a first plan from an OpenStreetMap extract."""
    layers, account = make_layers(extract, bbox, control)
    for layer in layers.values():
        layer.attrs = {"credit": CREDIT}
    counts = {name: len(layer) for name, layer in layers.items()}
    summary = {"counts": counts, "tags": account, "credit": CREDIT, **control.log.tally()}
    return Project(layers=layers, summary=summary, _inputs=(extract.resolve(),))


def open_plan(path: Path, whole: bool = True) -> Plan:
    """Read a stored plan. To go on from one, it need not be read whole."""
    return Plan(**vars(plan_file.read_plan(path, whole)))


def _as_plan(command: str, request: Request, outcome: Outcome, control: Control) -> Plan:
    """Draw the layers of a judged plan, and sum it up."""
    scene = outcome.scene
    layers = output_layers(outcome, control.silent())
    control.report(1, "Done")
    _warn_if_late(control)
    cameras = layers["cameras"]
    summary = summarise(
        command, outcome, control, camera_digest(cameras), len(layers["privacy_masks"])
    )

    # An audit of a stored plan hands on all of its terms, so that it can be revised in turn.
    recorded = COMMANDS["plan" if scene.history else command].settings
    settings = scene.settings.stored(each for each in recorded if each is not Settings.write_model)
    inputs = {role: kept for role, kept in scene.inputs.items() if role != "existing"}
    given = {
        name: value for name, value in as_text(request.settings).items() if name not in ONE_RUN
    }
    return Plan(
        **layers,
        summary=summary.as_dict(),
        settings=settings,
        _inputs=(*scene.files, *request.files),
        _terms=Terms(inputs, given, record_of(cameras, outcome.stated), required_share(outcome)),
    )


def _writing_seconds(outcome: Outcome, control: Control) -> float:
    """Estimate how long it takes to draw a plan's layers and to write its file."""
    began = control.elapsed
    layers = output_layers(outcome, control.silent())
    drawing = control.elapsed - began
    scene = outcome.scene
    input_rows = len(scene.mounts.ids) + len(scene.features.shapes) + len(scene.obstacles)
    return drawing + plan_file.seconds_to_write(layers, input_rows)


def _warn_if_late(control: Control) -> None:
    """Say that the time limit was passed, unless a warning has given the cause already."""
    limit = control.deadline - control.started
    late = control.elapsed > (1 + _LATE_SHARE) * limit + _LATE_SECONDS
    explained = control.log.alerts.keys() & {Alert.BRIEF_SEARCH, Alert.SLOW_COMPILE}
    if late and not explained:
        control.log.alert(Alert.OVERRUN, seconds=control.elapsed)
