"""Each setting is declared once, and everything else follows from that."""

from gis_fullview.settings import make_keywords
from gis_fullview.settings.declarations import SETTINGS, Settings
from gis_fullview.settings.parsing import parse_settings, restore_settings
from gis_fullview.settings.setting import Field


def test_the_generated_keywords_are_current():
    assert make_keywords.TARGET.read_text("utf-8") == make_keywords.source(), "Run make generated."


def test_values_are_parsed_and_defaults_fill_the_rest():
    settings = parse_settings({"range": "100 ft", "height": "mast or 4"}, SETTINGS.values())
    assert (settings.range, settings.height, settings.fov) == (30.48, Field("mast", 4), 90)
    assert (Settings.range in settings, Settings.fov in settings) == (True, False)
    assert restore_settings(settings.stored(SETTINGS.values())) == settings
