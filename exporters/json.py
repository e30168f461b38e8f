"""Results as strict JSON."""

import json

from ftexchange.formats import Export, Output
from ftexchange.results import Batch


def write(export: Export) -> Output:
    text = json.dumps(Batch(analyses=export.analyses(), failures=export.failures).as_json(), indent=1, allow_nan=False)
    return Output({export.path: f"{text}\n".encode()})
