"""Frozen dataclasses to plain JSON values and back. Only registered classes can be rebuilt.

A registered class's name and field names are part of the stored model format.
"""

import dataclasses
import math
from typing import Any, TypeVar

import numpy as np

_CLASSES: dict[str, type] = {}
T = TypeVar("T", bound=type)


def storable(cls: T) -> T:
    _CLASSES[cls.__name__] = cls
    return cls


def encode(value: Any) -> Any:
    """JSON has no NaN, so a missing number is written as null."""
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.init]
        return {"type": type(value).__name__} | {n: encode(getattr(value, n)) for n in names}
    if isinstance(value, np.ndarray):
        flat = value.ravel()
        if flat.dtype.kind == "f":
            flat = np.where(np.isfinite(flat), flat.astype(object), np.array(None))
        return {"dtype": value.dtype.name, "shape": list(value.shape), "values": flat.tolist()}
    if isinstance(value, dict):
        return {key: encode(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [encode(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return {"number": str(value)}
    return value.item() if isinstance(value, np.generic) else value


def decode(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(decode(item) for item in value)
    if not isinstance(value, dict):
        return value
    if "dtype" in value:
        return np.array(value["values"], dtype=value["dtype"]).reshape(value["shape"])
    if "number" in value:
        return float(value["number"])
    fields = {key: decode(item) for key, item in value.items() if key != "type"}
    return _CLASSES[value["type"]](**fields) if "type" in value else fields
