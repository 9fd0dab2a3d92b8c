"""JSON Schemas of scene and plan files, made from the models that read them."""

from typing import Any

from toro_sim.model.errors import InputError
from toro_sim.model.files.documents import Document
from toro_sim.model.files.plan_file import PlanEntry
from toro_sim.model.files.scene_file import SceneEntry


def json_schema(kind: str = "scene") -> Document:
    """For "scene" or "plan" files in their clean form. Whether the geometry makes sense is beyond a schema."""
    if kind not in ("scene", "plan"):
        raise InputError(f"there is a schema for 'scene' and one for 'plan', not for {kind!r}")
    scene = SceneEntry.model_json_schema()
    scene["properties"]["$schema"] = {"type": "string"}
    schema = scene
    if kind == "plan":
        schema = PlanEntry.model_json_schema()
        schema["$defs"] |= scene.pop("$defs")
        schema["properties"] |= {"scene": scene, "$schema": {"type": "string"}}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": f"toro-{kind}/1", **_plain(schema)}


def _plain(value: Any) -> Any:
    """Without pydantic's titles and OpenAPI's discriminator, which validators do not know."""
    if isinstance(value, dict):
        return {key: _plain(part) for key, part in value.items() if key not in ("title", "discriminator")}
    return [_plain(part) for part in value] if isinstance(value, list) else value
