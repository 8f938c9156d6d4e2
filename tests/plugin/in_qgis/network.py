"""Gives the proxy and the certificates that the installer would pass on. Nothing is fetched."""

import sys

import harness
from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtNetwork import QNetworkProxy

plugin = harness.start()
child, installer = (sys.modules[f"fullview.{name}"] for name in ("child", "installer"))

proxy = QNetworkProxy(QNetworkProxy.ProxyType.HttpProxy, "127.0.0.1", 3128, "ann", "p@ss")
QgsNetworkAccessManager.instance().setFallbackProxyAndExcludes(proxy, [], [])
harness.finish(
    proxy=installer.network().get("HTTPS_PROXY"),
    trust=[name for name in child.environment() if name.startswith("SSL_CERT")],
)
