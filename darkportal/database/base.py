"""A PostgreSQL back end that sends JSON as UTF-8, and not with Django's escapes.

A database whose encoding is SQL_ASCII refuses those escapes.
"""

import json
from functools import partial
from typing import Any

from django.db.backends.postgresql import base, operations
from psycopg.types.json import Jsonb


class DatabaseOperations(operations.DatabaseOperations):
    def adapt_json_value(self, value: Any, encoder: type[json.JSONEncoder] | None) -> Any:
        return Jsonb(value, dumps=partial(json.dumps, cls=encoder, ensure_ascii=False))


class DatabaseWrapper(base.DatabaseWrapper):
    ops_class = DatabaseOperations
