"""Builds the OpenAPI document, and the page of API documentation that is made from it.

The page is our own, since a third party's script on this origin could use an unlocked browser key.
"""

import json
from itertools import groupby
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from ninja import NinjaAPI
from ninja.openapi.docs import DocsBase

from apps.api import error_replies

Schema = dict[str, Any]
MODELS = "#/components/schemas/"


class Api(NinjaAPI):
    """The Ninja API, with error replies and anonymous access added to its OpenAPI document."""

    def get_openapi_schema(self, **options: Any) -> Any:
        schema = super().get_openapi_schema(**options)
        model = error_replies.Problem.model_json_schema(ref_template=MODELS + "{model}")
        schema["components"]["schemas"] |= {**model.pop("$defs"), "Problem": model}
        content = {error_replies.MEDIA_TYPE: {"schema": {"$ref": f"{MODELS}Problem"}}}
        for methods in schema["paths"].values():
            for operation in methods.values():
                operation["responses"]["4XX"] = {"description": "Refused", "content": content}
                if operation.pop("x-public", False):
                    operation["security"].append({})
        return schema


class Page(DocsBase):
    """Renders the OpenAPI document as a page of HTML, with the operations grouped by tag."""

    def render_page(self, request: HttpRequest, api: NinjaAPI, **kwargs: Any) -> HttpResponse:
        schema = api.get_openapi_schema()
        operations = [
            _operation(path, method, operation)
            for path, methods in schema["paths"].items()
            for method, operation in methods.items()
        ]
        tags = list(dict.fromkeys(each["tag"] for each in operations))
        operations.sort(key=lambda each: tags.index(each["tag"]))
        context = {
            "groups": [
                (tag, list(run)) for tag, run in groupby(operations, lambda each: each["tag"])
            ],
            "models": [
                (name, _fields(each))
                for name, each in sorted(schema["components"]["schemas"].items())
            ],
        }
        return render(request, "api/docs.html", context)


def _operation(path: str, method: str, operation: Schema) -> Schema:
    """Returns what the documentation page shows of one API operation."""
    bodies = operation.get("requestBody", {}).get("content", {}).values()
    return {
        "path": path,
        "method": method.upper(),
        "tag": operation["tags"][0],
        "description": operation.get("description", ""),
        "security": [name for each in operation.get("security", []) for name in each or ["none"]],
        "fields": [
            *(
                _field(each["name"], each["schema"], each["required"], each["in"])
                for each in operation["parameters"]
            ),
            *(each for body in bodies for each in _fields(body["schema"], "body")),
        ],
        "answers": [
            (status, _kinds(next(iter(each["content"].values()))["schema"]))
            for status, each in operation["responses"].items()
        ],
    }


def _fields(model: Schema, place: str = "") -> list[Schema]:
    """Returns what the documentation page shows of each field of a JSON schema."""
    if "properties" not in model:
        return [_field("", model, True, place)]
    required = model.get("required", [])
    return [
        _field(name, each, name in required, place) for name, each in model["properties"].items()
    ]


def _field(name: str, schema: Schema, is_required: bool, place: str) -> Schema:
    """Returns one field's name, type, description and default, for the documentation page."""
    return {
        "name": name,
        "kinds": _kinds(schema),
        "is_required": is_required,
        "place": place,
        "description": schema.get("description", ""),
        "default": json.dumps(schema["default"]) if "default" in schema else "",
    }


def _kinds(schema: Schema) -> list[tuple[str, bool]]:
    """Returns the words that describe a schema's type, each with whether it is a model's name."""
    if "$ref" in schema:
        return [(schema["$ref"].removeprefix(MODELS), True)]
    if options := schema.get("anyOf") or schema.get("oneOf"):
        return [word for each in options for word in (("or", False), *_kinds(each))][1:]
    if "items" in schema:
        return [("list of", False), *_kinds(schema["items"])]
    values = schema.get("enum") or ([schema["const"]] if "const" in schema else [])
    return [(", ".join(map(json.dumps, values)) or schema.get("type", "any"), False)]
