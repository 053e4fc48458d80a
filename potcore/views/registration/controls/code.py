"""The Python that repeats what the controls say."""

from dataclasses import fields
from typing import Any

import numpy as np

from potcore.registration import Settings
from potcore.views.registration.inputs import Clouds


def python_code(clouds: Clouds, settings: Settings) -> str:
    if clouds.files:
        imports = "from potcore import read_cloud, register"
        reads = [f"read_cloud({file.name!r}{_keywords(dict(file.options), ', ')})" for file in clouds.files]
        lines = [f"source, target = {', '.join(reads)}"]
    else:
        imports = "from potcore import register\nfrom potcore.samples.clouds import cloud_pair"
        order = "pair.target, pair.source" if clouds.swapped else "pair.source, pair.target"
        lines = [f"pair = cloud_pair({_keywords(dict(clouds.sample))})", f"source, target = {order}"]
    values = {field: np.asarray(getattr(settings, field.name)).tolist() for field in fields(settings)}
    changed = {field.name: value for field, value in values.items() if value != field.default}
    lines += [f"result = register(source, target{_keywords(changed, ', ')})"]
    return "\n".join([imports, "", *lines, "print(result.transform, result.alpha, result.warnings)"])


def _keywords(options: dict[str, Any], lead: str = "") -> str:
    return lead + ", ".join(f"{name}={value!r}" for name, value in options.items()) if options else ""
