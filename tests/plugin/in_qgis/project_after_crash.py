"""Recover the edit that a crash left behind."""

from desk import click, plugin, run, settle, shoot


def steps():
    settle()
    found = {"holds": plugin().panel.recovery.holds.text()}
    shoot("project-recover")
    found["recovered"] = click("Recover")
    found["plans"] = plugin().panel.plans.count()
    return found


run(steps)
