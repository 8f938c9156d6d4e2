"""Installing the bundled engine into an environment of its own.

A new environment is built beside the old one, and takes over only once it has planned the sample.
"""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from qgis.core import QgsNetworkAccessManager, QgsProcessingException
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy, QNetworkProxyQuery

from . import child, engine, fetch_uv
from .contract import FOLDER, SAMPLE, VERSION

# The older libraries that a Mac gets have no wheels for Python 3.14.
_VERSIONS = ("3.13", "3.12", "3.11", *(() if sys.platform == "darwin" else ("3.14",)))
# Some of the engine's libraries have no wheels for 32 bits, or for Windows on ARM.
_SUITABLE = (
    "import sys, sysconfig, venv, ensurepip; print('%d.%d' % sys.version_info[:2], "
    "sys.maxsize > 2**32 and sysconfig.get_platform() != 'win-arm64')"
)
_UV_PYTHON = "cpython-3.13-windows-x86_64-none" if sys.platform == "win32" else ">=3.11,<3.14"
_NO_PYTHON = "If GitHub is blocked, install Python 3.13 yourself, and try again. "
# A desktop launcher's PATH often lacks the folders that uv installs itself in.
_UV_FOLDERS = ("~/.local/bin", "~/.cargo/bin", "/opt/homebrew/bin")


def install(feedback: Any) -> Path:
    """Install the engine, and give its Python."""
    home = engine.home()
    environment = engine.new_folder(home, f"engine-{VERSION}-")
    try:
        _build(environment, feedback)
        _try_out(engine.python_in(environment), feedback)
        (home / "next.txt").write_text(environment.name, "utf-8")
        os.replace(home / "next.txt", home / "current.txt")
    except BaseException:
        shutil.rmtree(environment, ignore_errors=True)
        raise
    for old in home.glob("engine-*"):
        if old != environment:
            shutil.rmtree(old, ignore_errors=True)
    return engine.python_in(environment)


def _build(environment: Path, feedback: Any) -> None:
    wheel = next((FOLDER / "engine").glob("*.whl"))
    python = engine.python_in(environment)
    pins = FOLDER / "engine" / f"constraints{'-mac' if sys.platform == 'darwin' else ''}.txt"
    # uv would split a path at its spaces, which a URI does not have.
    wheels = ["--only-binary", ":all:", "--constraint", pins.resolve().as_uri(), wheel]
    folders = os.pathsep.join([os.environ.get("PATH", ""), *map(os.path.expanduser, _UV_FOLDERS)])
    uv = shutil.which("uv", path=folders)
    # pip cannot use a SOCKS proxy without a package that it would have to download.
    needs_uv = network().get("HTTPS_PROXY", "").startswith("socks")
    for base in [] if uv or needs_uv else _pythons(feedback):
        feedback.setProgressText(f"Making an environment with {base}")
        if child.output([base, "-I", "-m", "venv", "--clear", environment], feedback) is not None:
            _step([python, "-I", "-m", "pip", "install", *wheels], feedback)
            return
    uv = uv or str(fetch_uv.fetch(engine.home(), feedback))
    wanted = os.environ.get("UV_PYTHON", _UV_PYTHON)
    venv = [uv, "venv", "--no-project", "--allow-existing", "--python", wanted, environment]
    _step(venv, feedback, "Finding a Python, or else downloading one from GitHub", _NO_PYTHON)
    _step([uv, "pip", "install", "--compile-bytecode", "--python", python, *wheels], feedback)


def _pythons(feedback: Any) -> Iterator[str]:
    """Find the Pythons that can make an environment for the engine."""
    for name in (*(f"python{version}" for version in _VERSIONS), "python3", "python", "py"):
        path = shutil.which(name)
        # Environments made from the Python inside QGIS often do not work.
        if path and not any(part in path.lower() for part in ("qgis", "osgeo4w", "windowsapps")):
            answer = child.output([path, "-I", "-c", _SUITABLE], feedback)
            if answer in [f"{version} True" for version in _VERSIONS]:
                yield path


def _step(
    command: Sequence[object],
    feedback: Any,
    doing: str = "Downloading and installing the engine's libraries",
    remedy: str = "",
) -> None:
    feedback.setProgressText(doing)
    lines: list[str] = []

    def on_line(line: str) -> None:
        lines.append(line.strip())
        feedback.pushConsoleInfo(line)
        # The number of lines is not known, so the bar nears its mark without reaching it.
        feedback.setProgress(feedback.progress() + (75 - feedback.progress()) / 50)

    if child.run(command, feedback, on_line, network()):
        raise QgsProcessingException(
            f"The engine could not be installed. This step failed: {doing}. "
            f"Check the connection and the proxy. {remedy}Any earlier engine is unchanged. "
            f"The step ended with: {' '.join(filter(None, lines[-3:]))}"
        )


def network() -> dict[str, str]:
    """Pass on the system's certificates, and the proxy that QGIS would use for the index."""
    extra = {"UV_SYSTEM_CERTS": "1", "UV_PYTHON_INSTALL_DIR": str(engine.home() / "python")}
    # QGIS knows where each version keeps its settings, and can unlock a stored login.
    query = QNetworkProxyQuery(QUrl(fetch_uv.index()))
    kinds = QNetworkProxy.ProxyType
    schemes = {
        kinds.HttpProxy: "http",
        kinds.HttpCachingProxy: "http",
        kinds.Socks5Proxy: "socks5h",
    }
    for proxy in QgsNetworkAccessManager.instance().proxyFactory().queryProxy(query)[:1]:
        if proxy.type() in schemes and proxy.hostName():
            user, password = (quote(text, safe="") for text in (proxy.user(), proxy.password()))
            login = f"{user}:{password}@" if user else ""
            address = f"{schemes[proxy.type()]}://{login}{proxy.hostName()}:{proxy.port() or 80}"
            extra |= dict.fromkeys(
                ("HTTP_PROXY", "HTTPS_PROXY", "http_proxy", "https_proxy"), address
            )
    # Windows does not tell the names of variables apart by case.
    return {k: v for k, v in extra.items() if os.name != "nt" or k.isupper()}


def _try_out(python: Path, feedback: Any) -> None:
    """Compile all of the engine, and prove it by planning the sample."""
    feedback.setProgress(80)
    feedback.setProgressText("Compiling the engine")

    def on_line(line: str) -> None:
        feedback.setProgressText(line)
        feedback.setProgress(feedback.progress() + (99 - feedback.progress()) / 12)

    child.run(engine.command(python, "compile"), feedback, on_line)
    feedback.setProgressText("Trying the engine on the sample")
    with tempfile.TemporaryDirectory() as folder:
        plan = ["plan", SAMPLE, "--cameras=8", "--time-limit=1", "-o", Path(folder) / "plan.gpkg"]
        lines: list[str] = []
        if child.run(engine.command(python, *plan), feedback, lines.append):
            raise QgsProcessingException(
                f"The new engine does not work ({' '.join(lines[-1:])}). Any earlier engine is "
                "unchanged."
            )
