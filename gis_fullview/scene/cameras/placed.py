"""From the choices of the cameras that stand already to all that follows from them.

Existing cameras and those of an earlier plan are both read here. Each property takes the first of:
the user's override, what a lock has frozen, the camera's model, its site, and the general setting.
"""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from gis_fullview.errors import InputError
from gis_fullview.geometry.lenses.optics import lens_in_force
from gis_fullview.geometry.points import Cameras, Role
from gis_fullview.geometry.projection import Projection
from gis_fullview.reading import fields
from gis_fullview.reading.cleaning import Parts
from gis_fullview.reading.crs import on_map
from gis_fullview.reading.values import part_values
from gis_fullview.scene.cameras import generic
from gis_fullview.scene.cameras.catalogue import Catalogue
from gis_fullview.scene.cameras.choices import LENS, Choices, differs, or_else, per_property
from gis_fullview.scene.cameras.existing import GENERAL, OF_EXISTING
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Field
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Alert, Log
from gis_fullview.support.wording import amount, counted, listed


@dataclass(frozen=True)
class PlacedReader:
    """Works out the cameras that stand already, under the settings in force."""

    catalogue: Catalogue | None
    # The layers that a general setting's field may belong to: the sites, or else the cameras.
    field_layers: list[Parts]
    projection: Projection
    settings: Settings
    log: Log

    def read(
        self, parts: Parts, choices: Choices, existing: bool, of_site: Mapping[str, Array]
    ) -> Cameras:
        """Give the cameras of one layer. This completes `choices`.

        `of_site` holds the values of the site that each stands on, or NaN.
        """
        of_model = self._model_values(parts, choices, existing)
        values = {}
        for name in GENERAL:
            if existing and name == "cost":
                values[name] = np.zeros(len(choices))
                continue
            follows = self._general(parts, name, or_else(of_model[name], of_site.get(name, np.nan)))
            if name == "max_range":
                # A range that is set caps the model's. A frozen one is put back after the quality.
                cap = self._general(parts, name, of_site.get(name, np.full(len(choices), np.nan)))
                follows = np.fmin(follows, cap)
            else:
                follows = np.where(choices.frozen[name], choices.previous[name], follows)
            values[name] = or_else(choices.overrides[name], follows)
            self._warn_of_source(parts, choices, name, existing)

        # A model's diagonal holds only while the camera has that model's other angles.
        for name in ("fov", "vertical_fov"):
            of_model["diagonal_fov"][differs(values[name], of_model[name])] = np.nan
        for name in ("diagonal_fov", "aspect_ratio"):
            kept = np.where(choices.frozen[name], choices.previous[name], np.nan)
            values[name] = or_else(choices.overrides[name], or_else(kept, of_model[name]))
        values["cost"] = np.nan_to_num(values["cost"])
        values["lens"] = lens_in_force(values["lens"], values["fov"])
        tilt = choices.tilt if existing else or_else(choices.tilt, self._usual_tilt(values))
        xy = shapely.get_coordinates(parts.shapes)
        cameras = Cameras(
            xy=xy,
            map_xy=on_map(parts, self.projection),
            ground=np.zeros(len(xy)),
            north=self.projection.north(xy),
            site=np.arange(len(xy)),
            role=self._roles(choices, values["fov"], existing),
            model=choices.model,
            azimuth=choices.azimuth,
            tilt=tilt,
            privacy_range=self._checked_range(parts, existing),
            placed=np.arange(len(xy)),
            **values,
        )
        self._check(parts, cameras, existing)
        return cameras

    def _model_values(self, parts: Parts, choices: Choices, existing: bool) -> Array:
        """Look the models up. An existing camera's is only a name, until the user changes it."""
        found = per_property(len(choices), np.nan)
        catalogue = self.catalogue
        if not catalogue:
            if not existing and not pd.isna(choices.model).all():
                known = _look_up(generic.catalogue(), choices, found)
                # With no catalogue a model may be only a name, for a camera that has its figures.
                bare = choices.new_model & np.isnan(choices.overrides["fov"])
                self._warn_of_models(parts, choices, bare & ~known)
            return found
        bare = pd.isna(choices.model) & np.isnan(choices.overrides["fov"])
        bare &= np.isnan(choices.previous["fov"]) | choices.new_model
        if bare.any() and not existing:
            choices.model[bare] = catalogue.model[0]
            self.log.warn(
                f"No model is named for {counted(bare.sum(), 'camera')}, taken as "
                f"{catalogue.model[0]}."
            )
        asked = (
            choices.new_model & ~pd.isna(choices.model) if existing else np.ones(len(found), bool)
        )
        known = _look_up(catalogue, choices, found, asked)
        if existing:
            for name in (*LENS, "max_range"):
                choices.overrides[name][known] = found[name][known]
        else:
            self._freeze_without_model(choices, ~known)
        self._warn_of_models(parts, choices, asked & ~known)
        return found

    def _freeze_without_model(self, choices: Choices, unknown: Array) -> None:
        """Let the cameras whose model is not in the catalogue stay as they last were."""
        unknown = unknown & ~np.isnan(choices.previous["fov"])
        for name in (*LENS, "max_range", "cost"):
            choices.frozen[name] |= unknown & np.isnan(choices.overrides[name])

    def _warn_of_models(self, parts: Parts, choices: Choices, unknown: Array) -> None:
        names = {name.casefold(): name for name in (self.catalogue or generic.catalogue()).model}
        for model in pd.unique(choices.model[unknown & ~pd.isna(choices.model)]):
            nearest = difflib.get_close_matches(model.casefold(), names, 3, cutoff=0)
            ids = parts.layer.table.index[parts.row[unknown & (choices.model == model)]]
            fate = "the name changes nothing. The nearest names are "
            fate += listed(names[name] for name in nearest)
            self.log.alert(Alert.UNKNOWN_MODEL, model=model, cameras=listed(ids), fate=fate)

    def _general(self, parts: Parts, name: str, values: Array) -> Array:
        """Fill in a property from its general setting, which may name one of the layer's fields."""
        setting = GENERAL[name]
        value = self.settings.given.get(setting.name)
        lacking = np.isnan(values)
        # The default range waits for `fit_ranges`, where a quality may give a better one.
        if not lacking.any() or (name == "max_range" and value is None):
            return values
        values = values.copy()
        values[lacking] = self.settings.constant(setting)
        if isinstance(value, Field) and self._has_field(parts, value, setting.name):
            some = [parts.keep(lacking)]
            values[lacking] = part_values(
                some, setting, self.settings, self.log, others=self.field_layers
            )
        return values

    def _has_field(self, parts: Parts, field: Field, setting: str) -> bool:
        """Tell whether a field is to be read from a layer of cameras, or refused as missing."""
        if fields.resolve(parts.layer, field):
            return True
        elsewhere = any(fields.resolve(other.layer, field) for other in self.field_layers)
        return not elsewhere and setting not in self.settings.inherited

    def _warn_of_source(self, parts: Parts, choices: Choices, name: str, existing: bool) -> None:
        """Say where a property had to be guessed, or where a setting for it does not apply."""
        settings = self.settings
        general = GENERAL[name]
        value = settings.given.get(general.name)
        given = value is not None
        if isinstance(value, Field):
            given = bool(fields.resolve(parts.layer, value))
        own = ~np.isnan(choices.overrides[name])
        guessed = name == "fov" or (name == "max_range" and Settings.quality not in settings)
        lacking = ~own & ~choices.frozen[name]
        if existing and guessed and lacking.any() and not given:
            self.log.warn(
                f"{parts.layer.name}: no {name} for {counted(lacking.sum(), 'camera')}, so "
                f"{amount(settings.constant(general))} is assumed. `{OF_EXISTING[name].name}` sets "
                "another."
            )
        if not given or general.name in settings.inherited or value == Field(name):
            return
        if existing and own.all():
            self.log.warn(
                f"{parts.layer.name}: `{general.name}` does not apply to these cameras, which have "
                f"their own {name}."
            )
        elif not existing and own.any():
            self.log.warn(
                f"`{general.name}` does not apply to {counted(own.sum(), 'camera')} whose {name} "
                "was typed in. Empty that cell to follow the setting."
            )

    def _checked_range(self, parts: Parts, existing: bool) -> Array:
        """Read how far a plan's cameras were checked for privacy, when given as existing ones.

        A quality may have shortened their max_range since, and that excuses nothing.
        """
        column = parts.layer.table.get("privacy_range")
        if column is None or not existing or Settings.privacy_range in self.settings:
            return np.full(len(parts.shapes), np.nan)
        ranges = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
        return np.asarray(ranges[parts.row])

    def _usual_tilt(self, values: Mapping[str, Array]) -> Array:
        """Let a camera that was drawn with no tilt look a third of the way out to its range."""
        reach = or_else(values["max_range"], self.settings.constant(Settings.range))
        drop = values["height"] - self.settings.constant(Settings.face_height)
        half = values["vertical_fov"] / 2
        return np.degrees(np.arctan2(3 * drop, reach)).clip(-half, half)

    def _roles(self, choices: Choices, fov: Array, existing: bool) -> Array:
        if not existing:
            return np.where(choices.locked, Role.LOCKED, Role.PLANNED).astype(np.int8)
        can_turn = (fov < 360) & (fov > 2 * self.settings.aim_tolerance) & ~choices.locked
        return np.where(can_turn & self.settings.reaim, Role.TURNABLE, Role.FIXED).astype(np.int8)

    def _check(self, parts: Parts, cameras: Cameras, existing: bool) -> None:
        """Refuse, or warn of, what is missing from the cameras."""
        settings = self.settings
        layer = parts.layer
        unknown = np.isnan(cameras.pixels)
        if Settings.quality in settings and unknown.any():
            remedy = "Set `existing_pixels`." if existing else "Fill in that column."
            # A model that is not known is then the true cause.
            misnamed = [x.text for x in self.log.remarks if x.kind == "unknown_model"]
            remedy = " ".join(misnamed) or remedy
            raise InputError(
                f"{layer.name}: `quality` cannot be judged without the pixels of "
                f"{layer.rows(parts.row[unknown])}. {remedy}"
            )
        if not existing:
            return
        level = np.isnan(cameras.height)
        if level.any() and (Settings.height in settings or not level.all()):
            self.log.warn(
                f"{layer.name}: no height for {counted(level.sum(), 'camera')}, taken as level "
                "with faces."
            )
        upright = np.isnan(cameras.tilt) & ~np.isnan(cameras.vertical_fov) & ~level
        if upright.any():
            self.log.warn(
                f"{layer.name}: no tilt for {counted(upright.sum(), 'camera')}, whose vertical "
                "field of view is therefore not applied."
            )
        undirected = np.isnan(cameras.azimuth) & (cameras.fov < 360)
        if undirected.any():
            fate = "They count as seeing nothing. Set `existing_azimuth` to the field that has it"
            if settings.reaim:
                fate = "The solver aims those that it can use"
            self.log.warn(
                f"{layer.name}: no direction for {counted(undirected.sum(), 'camera')} "
                f"({layer.rows(parts.row[undirected])}). {fate}."
            )


def _look_up(
    catalogue: Catalogue, choices: Choices, found: Array, asked: Array | bool = True
) -> Array:
    """Fill in `found` from the cameras' models, and mark those that the catalogue has."""
    kind = np.where(asked, catalogue.find(choices.model), -1)
    known = kind >= 0
    models = catalogue.take(kind[known])
    choices.model[known] = models.model
    for name in (*LENS, "cost"):
        found[name][known] = getattr(models, name)
    found["max_range"][known] = models.range
    # A zoom lens that is named as its product is set to the camera's own angle, or to its widest.
    for row in np.flatnonzero((kind < 0) & asked & ~pd.isna(choices.model)):
        zoom = catalogue.zoomed(choices.model[row], choices.overrides["fov"][row])
        if zoom:
            for name in (*LENS, "cost"):
                found[name][row] = getattr(zoom, name)[0]
            found["max_range"][row] = zoom.range[0]
            known[row] = True
    return known
