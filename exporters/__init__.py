"""Which extension means which format. A format's module is imported only when it is needed."""

from ftexchange.formats import Exporter

MEF = Exporter((".xml", ".opsa", ".mef"), f"{__name__}.mef:write")
JSON = Exporter((".json",), f"{__name__}.json:write")
HTML = Exporter((".html", ".htm"), f"{__name__}.report:write")
