"""Installs the engine, and gives what the plugin says before and after."""

import sys

import harness

plugin = harness.start()
plan = harness.app.processingRegistry().algorithmById("fullview:plan")
before = plan.canExecute()
results, log, seconds = harness.on_worker("fullview:installengine", {}, *sys.argv[1:])
harness.finish(
    before=before, after=plan.canExecute(), results=results, errors=log.errors, texts=log.texts
)
