"""Finding installed fonts for the scripts that a plan's names are written in."""

from collections.abc import Iterable

from matplotlib import font_manager

from gis_fullview.support.log import Log
from gis_fullview.support.wording import listed

_DEFAULT = "DejaVu Sans"


def families_for(texts: Iterable[str]) -> list[str]:
    """Give a list of font families that between them hold every letter, and warn of any left."""
    missing = {ord(letter) for text in texts for letter in text if letter.isprintable()}
    families = []
    manager = font_manager.fontManager
    missing -= _letters(font_manager.findfont(_DEFAULT))
    if missing:
        # Matplotlib's own list is cached, and lacks fonts that were installed since.
        for path in sorted(
            set(font_manager.findSystemFonts()) - {f.fname for f in manager.ttflist}
        ):
            if _letters(path) & missing:
                manager.addfont(path)
    regular = [f for f in manager.ttflist if f.style == "normal" and "Last Resort" not in f.name]
    for font in sorted(regular, key=lambda f: ("Sans" not in f.name, f.weight != 400, f.name)):
        if missing and (found := missing & _letters(font.fname)):
            families.append(font.name)
            missing -= found
    if missing:
        Log().warn(
            f"No installed font has the letters {listed(map(chr, sorted(missing)))}, so they print "
            "as boxes. Install a font for their script, such as one of the Noto family."
        )
    return [_DEFAULT, *families]


def _letters(path: str) -> set[int]:
    try:
        font = font_manager.get_font(path)
        return set(font.get_charmap()) if font.scalable else set()
    except (OSError, RuntimeError):
        return set()
