"""The JSON Schema of a site file, for editors."""

from typing import Any

from .site import Site
from .yaml_files import FORMAT

_LIMITS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}


def site_schema() -> dict[str, Any]:
    """It requires no key, as any may be inherited. `mgym site check` finds what is missing."""
    schema = _with_standard_limits(Site.model_json_schema())
    for section in (schema, *schema["$defs"].values()):
        section.pop("required", None)
    keys = schema["properties"]
    for name, key in keys.items():
        if key.get("type") == "array":
            by_name = {"anyOf": [key["items"], {"type": "null"}]}
            keys[name] = {"anyOf": [key, {"type": "object", "additionalProperties": by_name}]}
    schema["$defs"]["Market"]["properties"]["tariff"]["anyOf"].append({"type": "string"})
    for penalty in schema["$defs"]["Penalties"]["properties"].values():
        penalty["type"] = ["number", "null"]
    keys["format"] = {"const": FORMAT, "description": "The version of this file's format."}
    keys["extends"] = {"type": "string", "description": "A built-in site, or another site file."}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _with_standard_limits(part: Any) -> Any:
    """Behind a validator, pydantic leaves limits under names of its own."""
    if isinstance(part, dict):
        return {_LIMITS.get(key, key): _with_standard_limits(each) for key, each in part.items()}
    return list(map(_with_standard_limits, part)) if isinstance(part, list) else part
