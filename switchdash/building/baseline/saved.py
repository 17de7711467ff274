"""The JSON file that holds a fitted model."""

import json
from typing import Any

from switchdash.errors import InputError
from switchdash.model.storage import decode, encode
from switchdash.version import VERSION

FORMAT = "switchdash-model"
FORMAT_VERSION = 1


def to_text(model: Any, readable: dict[str, Any]) -> str:
    """`readable` is for people and scripts. Only `baseline` is read back."""
    content = {"format": FORMAT, "format_version": FORMAT_VERSION, "saved_by": VERSION, **readable}
    return json.dumps(content | {"baseline": encode(model)}, allow_nan=False, separators=(",", ":"))


def from_text(text: str | bytes, kind: type) -> Any:
    not_ours = InputError("This is not a SwitchDash model file. Make one with `switchdash fit`.")
    try:
        content = json.loads(text)
        ours, version = content["format"] == FORMAT, int(content["format_version"])
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise not_ours from error
    if not ours:
        raise not_ours
    if version > FORMAT_VERSION:
        raise InputError(
            f"This model was saved by a newer SwitchDash (format version {version}, from release "
            f"{content.get('saved_by', 'unknown')}). This is {VERSION}, which reads up to version "
            f"{FORMAT_VERSION}. Upgrade SwitchDash to open it."
        )
    damaged = InputError("This model file is damaged. Restore it, or fit the model again.")
    try:
        model = decode(content["baseline"])
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise damaged from error
    if not isinstance(model, kind):
        raise damaged
    return model
