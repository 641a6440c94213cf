"""Serves a trustless IPFS gateway for the records' own blocks, and downloads as CAR files."""

import re
from collections.abc import Iterator
from contextlib import suppress

from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.utils.cache import get_conditional_response
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from apps.identifiers import cid
from apps.identifiers.cid import Codec
from apps.ipfs import block_store, car
from apps.limits.rates import Rate
from apps.sections.models import Section

RAW = "application/vnd.ipld.raw"
DAG_JSON = "application/vnd.ipld.dag-json"
FORMATS = {"raw": RAW, "car": f"{car.MEDIA_TYPE}; order=dfs; dups=n", "dag-json": DAG_JSON}
# The empty block, which clients ask for to learn whether this is a gateway.
PROBE = "bafkqaaa"
PACKING = Rate("pack a section", per_minute=6)
# A gateway's replies are usually cached as immutable. Ours are not: a record may yet be hidden.
HEADERS = {"Access-Control-Allow-Origin": "*", "Cache-Control": "no-cache", "Vary": "Accept"}


@require_safe
def block(request: HttpRequest, name: str) -> HttpResponseBase:
    """Serves the IPFS block that a CID names, raw, as DAG-JSON or in a CAR file."""
    accepted = (each for each in FORMATS if f"vnd.ipld.{each}" in request.headers.get("Accept", ""))
    kind = request.GET.get("format") or next(accepted, "raw")
    if kind not in FORMATS or not re.fullmatch("[0-9A-Za-z]{8,200}", name):
        return _refuse(400, _("Give a CID, and a format of raw, car or dag-json."))
    found = _blocks(name.lower())
    if not found or (kind == "dag-json" and found[0].codec != Codec.DAG_JSON):
        is_cache_only = "only-if-cached" in request.headers.get("Cache-Control", "")
        return _refuse(412 if is_cache_only else 404, _("This portal has no such block."))
    scope = found[:1] if request.GET.get("dag-scope") in ("block", "entity") else found
    data = car.of_blocks(found[:1], scope) if kind == "car" else found[0].data
    tag = f'"{name}.car.{len(scope)}"' if kind == "car" else f'"{name}.{kind}"'
    extension = {"raw": "bin", "car": "car", "dag-json": "json"}[kind]
    own_headers = {
        "ETag": tag,
        "X-Ipfs-Path": f"/ipfs/{name}",
        "X-Ipfs-Roots": name,
        "Content-Disposition": f'attachment; filename="{name}.{extension}"',
    }
    response = HttpResponse(data, FORMATS[kind], headers=HEADERS | own_headers)
    return get_conditional_response(request, etag=tag, response=response) or response


@require_safe
def section_car(request: HttpRequest, shoulder: str) -> HttpResponseBase:
    """Serves a section's records and their histories as a CAR file, at a limited rate."""
    section = get_object_or_404(Section, shoulder=shoulder)
    PACKING.spend()
    return download(car.of_section(section), shoulder)


def download(content: Iterator[bytes], name: str) -> HttpResponseBase:
    """Returns a response that streams a CAR file as an attachment, named after `name`."""
    stem = re.sub("[^A-Za-z0-9]+", "-", name)
    disposition = f'attachment; filename="{stem}.car"'
    return StreamingHttpResponse(
        content, car.MEDIA_TYPE, headers={"Content-Disposition": disposition}
    )


def _blocks(name: str) -> list[block_store.Block]:
    """Returns the block that a CID names and the blocks it links to, or [] if none is served."""
    if name == PROBE:
        return [block_store.Block(Codec.RAW, b"")]
    for codec in Codec:
        with suppress(cid.InvalidCid):
            return block_store.fetch(codec, cid.to_digest(codec, name))
    return []


def _refuse(status: int, message: str) -> HttpResponse:
    return HttpResponse(f"{message}\n", "text/plain; charset=utf-8", status, headers=HEADERS)
