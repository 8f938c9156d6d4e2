"""The stages of each command in order: layers, scene, problem, selection, plan.

This is the place to start reading. `api` calls these functions once the settings are checked.
"""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from gis_fullview.errors import InputError
from gis_fullview.generate.osm_scene import make_layers
from gis_fullview.outputs.curve_table import tabulate
from gis_fullview.outputs.layers import output_layers
from gis_fullview.outputs.pixel_density import density_layer
from gis_fullview.outputs.summary import summarise
from gis_fullview.planning.choosing import stages
from gis_fullview.planning.choosing.aiming import aim_and_judge
from gis_fullview.planning.choosing.budget_curve import trace_curve
from gis_fullview.planning.choosing.timing import finishing_seconds, solving_stage
from gis_fullview.planning.choosing.under_masks import settle_under_masks
from gis_fullview.planning.explaining.breaches import required_share
from gis_fullview.planning.formulating.formulation import Formulation, find_exposure
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.planning.judging.slack import aim_slack, probe_count
from gis_fullview.reading.formats.osm import CREDIT
from gis_fullview.reading.sources import Sources, as_list
from gis_fullview.results import Comparison, Curve, Plan, Project
from gis_fullview.revision.comparison import compare
from gis_fullview.revision.planned_settings import warn_of_other_settings
from gis_fullview.revision.resume import ONE_RUN
from gis_fullview.scene.cameras.choices import record_of
from gis_fullview.scene.loading import load_scene
from gis_fullview.scene.setup import Request
from gis_fullview.settings.commands import COMMANDS, FOR_STORED_PLAN
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.parsing import as_text
from gis_fullview.solvers.configuration import SolverSettings
from gis_fullview.solvers.milp.model import formulate
from gis_fullview.storage import plan_file
from gis_fullview.storage.plan_file import camera_digest
from gis_fullview.storage.stored_inputs import StoredInputs
from gis_fullview.support.control import Control
from gis_fullview.support.log import Alert

# A run is late once it passes its time limit by this share, and by so many seconds more.
_LATE_SHARE = 0.1
_LATE_SECONDS = 2


def run_plan(request: Request, control: Control) -> Plan:
    """Choose and aim cameras."""
    method = SolverSettings.of(request.settings)
    scene = load_scene(request, control.part(0, 0.08), suggest=_needs_sites(request))
    exposure = find_exposure(scene, control.part(0.08, 0.12))
    formulation, start = stages.prepare(scene, exposure, method, control.part(0.12, 0.4))
    _write_model(formulation)
    reserve = finishing_seconds(formulation, start, stages.explain, _writing_seconds, control)
    selection, late = stages.search(formulation, start, method, reserve, control.part(0.4, 0.85))
    outcome = aim_and_judge(formulation, selection.chosen, control.part(0.85, 0.9))
    settling = solving_stage(control.part(0.9, 0.95), reserve)
    outcome = settle_under_masks(outcome, formulation, exposure, method, settling)
    outcome = stages.settle_on_ground(outcome, formulation, exposure, method, settling)
    outcome = stages.with_bounds(outcome, formulation, selection, method)
    if late is not None and outcome.optimality.status != "optimal":
        control.log.alert(Alert.BRIEF_SEARCH, seconds=late)
    stages.explain(outcome, formulation, control.log)
    return as_plan("plan", request, outcome, control)


def run_audit(request: Request, control: Control) -> Plan:
    """Judge cameras as they are."""
    for role in FOR_STORED_PLAN:
        if as_list(request.sources.get(role)) and not request.history:
            raise InputError(
                f"An audit takes `{role}` only for new cameras. Give those as `plan_cameras`, or "
                "their plan as `from_plan`."
            )
    scene = load_scene(request, control.part(0, 0.5))
    is_blank = request.history and not request.history.lineage and not len(scene.cameras)
    if is_blank and not (scene.features.dimension == 2).any():
        raise InputError(
            "No cameras were found. Give `existing` cameras to judge, or new ones as "
            "`plan_cameras`."
        )
    if not request.history:
        warn_of_other_settings(request.sources, request.settings, control.log)
    outcome = stages.audit(scene, control)
    control.step(0.9, "Drawing the views")
    stages.explain(outcome, None, control.log)
    return as_plan("audit", request, outcome, control)


def run_comparison(before: Plan, after: Plan) -> Comparison:
    """Compare two plans as they were judged."""
    for plan in (before, after):
        plan._refuse_if_edited()
    layers, summary = compare(before, after)
    return Comparison(**layers, summary=summary, _inputs=(*before._inputs, *after._inputs))


def run_curve(sources: Mapping[str, Sources], settings: Settings, control: Control) -> Curve:
    """Find the coverage for each of several budgets."""
    method = SolverSettings.of(settings)
    suggest = not as_list(sources["sites"])
    scene = load_scene(Request(sources, settings), control.part(0, 0.05), suggest)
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


def _needs_sites(request: Request) -> bool:
    """Tell whether sites must be suggested for a plan. That takes a limit on their cameras."""
    settings = request.settings
    if as_list(request.sources.get("sites")) or settings.reaim or settings.aim_only:
        return False
    if settings.cameras is None and settings.budget is None and not settings.cover:
        raise InputError(
            "Give `sites` for new cameras, or set `cameras` to have sites suggested. To "
            "aim the cameras that there are, set `aim_only`, or `reaim` for those of `existing`."
        )
    return True


def _write_model(formulation: Formulation) -> None:
    if path := formulation.scene.settings.write_model:
        from gis_fullview.solvers.milp import pulp_bridge

        pulp_bridge.write(formulate(formulation.instance, formulation.goal), path)


def as_plan(
    command: str, request: Request, outcome: Outcome, control: Control, later: Collection[str] = ()
) -> Plan:
    """Draw the layers of a judged plan, and sum it up. Those named `later` may be left empty."""
    scene = outcome.scene
    layers = output_layers(outcome, control.to_completion(), later)
    control.report(1, "Done")
    _warn_if_late(control)
    cameras = layers["cameras"]
    summary = summarise(
        command, outcome, control, camera_digest(cameras), len(layers["privacy_masks"])
    )

    # An audit of a stored plan hands on all of its settings, so that it can be revised in turn.
    recorded = COMMANDS["plan" if scene.history else command].settings
    settings = scene.settings.stored(each for each in recorded if each is not Settings.write_model)
    inputs = {role: kept for role, kept in scene.inputs.items() if role != "existing"}
    given = {
        name: value for name, value in as_text(request.settings).items() if name not in ONE_RUN
    }
    record = record_of(cameras, outcome.choices.overrides)
    return Plan(
        **layers,
        summary=summary.as_dict(),
        settings=settings,
        _inputs=(*scene.files, *request.files),
        _stored=StoredInputs(inputs, given, record, required_share(outcome)),
    )


def _writing_seconds(outcome: Outcome, times: float, control: Control) -> float:
    """Estimate how long it takes to draw and write a plan with so many times the cameras."""
    count = len(outcome.verdict.cameras)
    _, banding = control.timing(lambda: density_layer(outcome))
    _, probing = control.timing(lambda: aim_slack(outcome))
    later = ("pixel_density", "aim_slack")
    layers, drawing = control.timing(lambda: output_layers(outcome, control.to_completion(), later))
    drawing += times * banding + probing * probe_count(times * count) / probe_count(count)
    scene = outcome.scene
    input_rows = len(scene.sites.ids) + len(scene.features.shapes) + len(scene.obstacles)
    return drawing + plan_file.seconds_to_write(layers, times, input_rows)


def _warn_if_late(control: Control) -> None:
    """Say that the time limit was passed, unless a warning has given the cause already."""
    limit = control.deadline - control.started
    late = control.elapsed > (1 + _LATE_SHARE) * limit + _LATE_SECONDS
    if late and not control.log.has(Alert.BRIEF_SEARCH):
        control.log.alert(Alert.OVERRUN, seconds=control.elapsed)
