from typing import Any


def allow_empty_parameters(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Says in the schema what `ApiView.parameters` does: an empty parameter is one that was not given."""
    operations = (operation for route in result["paths"].values() for operation in route.values())
    for parameter in (parameter for operation in operations for parameter in operation.get("parameters", [])):
        if parameter["in"] == "query":
            parameter["allowEmptyValue"] = True
            parameter["schema"].pop("minLength", None)
            parameter["schema"].get("items", {}).pop("minLength", None)
    return result


def add_wide_rows(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Their names come from the sensors, which a serializer cannot say."""
    wide = {
        "type": "object",
        "description": "With `layout=wide`: a time, and values under the sensors' codes.",
        "properties": {"time": {"type": "string", "format": "date-time"}},
        "required": ["time"],
        "not": {"required": ["sensor"]},
    }
    result["components"]["schemas"]["SeriesRow"]["oneOf"].append(wide)
    return result
