"""Running the named cases of a script. Each case begins with a new project.

CASES names those to run. The result of each is "", or its traceback.
"""

import os
import traceback

from desk import between_drawings, iface, plugin, project, run, settle, shoot


def run_cases(cases, recovering=()):
    """Unsaved work is discarded before each case, but for those named in `recovering`."""

    def steps():
        found = {}
        for name in os.environ["CASES"].split():
            between_drawings(project.clear)
            iface.newProject(False)
            settle()
            workspace = plugin().panel.workspace
            if name not in recovering:
                for work in workspace.recoverable():
                    workspace.discard(work)
            try:
                cases[name]()
                found[name] = ""
            except Exception:
                shoot(name)
                found[name] = traceback.format_exc() + plugin().panel.problem.text()
        return found

    run(steps)
