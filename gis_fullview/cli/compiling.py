"""The hidden command `compile`, with which the plugin's installer compiles every kernel."""

import click

from gis_fullview.cli.group import main


@main.command("compile", hidden=True)
def compile_everything() -> None:
    """Compile the kernels of every feature, and print the progress."""
    from gis_fullview.support import precompiling, signatures
    from gis_fullview.support.control import Control

    said = {""}

    def show(_: float, message: str) -> None:
        if message not in said:
            said.add(message)
            click.echo(message)

    features = signatures.by_feature()
    precompiling.compile_features(list(features), Control.start(show, None, None))
    for kernels in features.values():
        for name, kinds in kernels.items():
            precompiling.compile_here(name, kinds)
