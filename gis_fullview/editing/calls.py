"""What the editor in QGIS may ask of the engine. Each method takes and gives JSON."""

from collections import OrderedDict
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely

from gis_fullview import pipeline
from gis_fullview.editing.design import Design, design_of, request_of
from gis_fullview.editing.editor import Editor, stored
from gis_fullview.editing.updates import Updates
from gis_fullview.reading.formats.addresses import Address
from gis_fullview.reading.formats.gdal import read_frame
from gis_fullview.report import prose
from gis_fullview.results import Plan
from gis_fullview.revision.comparison import Differences
from gis_fullview.schema.layers import LAYERS
from gis_fullview.storage import plan_file
from gis_fullview.storage.layer_files import COMPARISON
from gis_fullview.support.control import Control

Answer = dict[str, Any]
_UNSEEN = ("aim_slack", "pixel_density", "blind_spots")  # by a sketch or a comparison
_MOST_PLANS = 4  # whose scenes are kept


class Calls:
    """Keeps an editor for each open plan, which the plugin names by a key of its own."""

    def __init__(self) -> None:
        self._plans: OrderedDict[str, tuple[Editor, Updates]] = OrderedDict()
        self._serial: dict[str, int] = {}
        self.control = Control()  # of the call in hand

    def open(self, path: str, cameras: str = "") -> Answer:
        """Describe a stored plan as a design, with its own cameras or with an edited copy."""
        plan = stored(path)
        assert plan
        edited = None
        if cameras:
            address = Address.parse(cameras)
            edited = read_frame(address.path, "The edited cameras", layer=address.layer)
        return design_of(plan, path, edited)

    def judge(self, key: str, design: Design, shown: int, later: list[str], spare: str) -> Answer:
        """Give a design's verdict, and how its layers differ from those in the answer `shown`.

        `later` names the layers that can wait, and the aim slack if that can.
        """
        editor, updates = self._of(key)
        plan = editor.judge(design, later)
        if shown != self._serial.pop(key, None):
            updates.sent.clear()
        layers = updates.to(plan, [name for name in later if name in LAYERS], Path(spare))
        self._serial[key] = shown + 1
        said = prose.in_brief(*prose.facts(plan))
        return {
            "serial": shown + 1,
            "said": [remark._asdict() for remark in said],
            "summary": plan.summary,
            "layers": layers,
        }

    def warm_up(self, key: str, design: Design) -> Answer:
        """Get ready for the first edit of a stored plan."""
        self._of(key)[0].warm_up(design)
        return {}

    def view(self, key: str, design: Design) -> Answer:
        """Give the view of a design's only camera, as WKB."""
        return {"view": shapely.to_wkb(self._of(key)[0].view(design), hex=True)}

    def sketch(self, key: str, design: Design, number: int, width: int) -> Answer:
        """Give a picture of what one camera will see, as PNG in base 64."""
        from gis_fullview.report.sketch import picture

        return {"png": picture(self._of(key)[0].judge(design, _UNSEEN), number, width)}

    def write(self, key: str, design: Design, output: str) -> Answer:
        """Write a design's plan to a new file."""
        plan_file.write_plan(Path(output), self._of(key)[0].judge(design))
        return {}

    def revise(self, design: Design, flags: Design, only_model: str, output: str) -> Answer:
        """Plan again from a design, write the result to a new file, and give that as a design."""
        request = request_of(design, stored(design["base"]), audit=False, flags=flags)
        control = self.control.limited(request.settings.time_limit)
        if only_model:
            control.log.note("one_model", f"Only the model {only_model} was offered.")
        plan = pipeline.run_plan(replace(request, only_model=only_model), control)
        plan_file.write_plan(Path(output), plan)
        return self.open(output)

    def renew(self, design: Design, output: str) -> Answer:
        """Do the same with the cameras as they are, for a design whose inputs have changed."""
        self.write("", design, output)
        return self.open(output)

    def compare(self, before: Design, design: Design, output: str) -> Answer:
        """Write the layers of the differences between two designs, and put those in words."""
        found = pipeline.run_comparison(*map(self._judged, (before, design)))
        found._write_file(Path(output))
        said = prose.differences(Differences(**found.summary))
        layers = [name for name in COMPARISON.layers if len(getattr(found, name))]
        return {"said": [remark._asdict() for remark in said], "layers": layers}

    def hand_over(self, design: Design, output: str) -> Answer:
        """Write a design's report or, for a PDF, its installer's sheets."""
        plan = self._of("")[0].judge(design)
        if output.lower().endswith(".pdf"):
            plan.to_pdf(output, overwrite=True, progress=self.control.progress)
        else:
            plan.to_html(output, overwrite=True)
        return {}

    def _judged(self, design: Design) -> Plan:
        return self._of("")[0].judge(design, _UNSEEN)

    def _of(self, key: str) -> tuple[Editor, Updates]:
        self._plans.setdefault(key, (Editor(), Updates()))
        self._plans.move_to_end(key)
        if len(self._plans) > _MOST_PLANS:
            self._plans.popitem(last=False)
        return self._plans[key]
