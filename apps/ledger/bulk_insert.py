"""Inserts many rows at once with PostgreSQL's COPY, several times quicker than `bulk_create`."""

import json
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import Any

from django.db import connection
from django.db.models import AutoField, JSONField, Model

# Writes non-ASCII letters as they are, since a SQL_ASCII database refuses their JSON escapes.
_to_json = json.JSONEncoder(check_circular=False, ensure_ascii=False).encode


def copy_into(model: type[Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Writes rows of values into the given columns of a model's table, with PostgreSQL's COPY.

    If `rows` is a generator, the database stores some rows while the next are worked out.
    """
    names = ", ".join(map(connection.ops.quote_name, columns))
    statement = f"COPY {model._meta.db_table} ({names}) FROM STDIN"
    with connection.cursor() as cursor, connection.wrap_database_errors:  # noqa: SIM117
        with cursor.copy(statement) as copy:
            for row in rows:
                copy.write_row(row)


def insert(model: type[Model], objects: Iterable[object]) -> None:
    """Inserts one row into a model's table for each object, read from the object's attributes.

    JSON fields are encoded, but none of the other conversions or defaults of `save` are applied.
    """
    fields = [each for each in model._meta.concrete_fields if not isinstance(each, AutoField)]
    read = attrgetter(*(field.attname for field in fields))
    json_places = [place for place, field in enumerate(fields) if isinstance(field, JSONField)]

    def row(instance: object) -> list[Any]:
        values = list(read(instance))
        for place in json_places:
            values[place] = _to_json(values[place]) if values[place] != {} else "{}"
        return values

    copy_into(model, [str(field.column) for field in fields], map(row, objects))
