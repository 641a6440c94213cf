"""Saves and loads the tables that are not a copy of the chain, as files for a backup.

It uses `COPY`, so it needs no pg_dump of any version.
"""

from pathlib import Path
from typing import Any

from django.apps import apps
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from apps.ledger.models import Projected
from darkportal.failure import Failure

_SEQUENCES = "SELECT sequencename, last_value FROM pg_sequences WHERE last_value IS NOT NULL"


@transaction.atomic
def dump(folder: Path) -> dict[str, Any]:
    """Writes each table to a file in a new folder, all as they were at one moment.

    Returns the manifest that `load` needs besides the files.
    """
    folder.mkdir()
    with connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        own = [
            each._meta
            for each in apps.get_models()
            if each.__module__.startswith("apps.") and not issubclass(each, Projected)
        ]
        tables = {each.db_table: [field.column for field in each.concrete_fields] for each in own}
        for table, columns in tables.items():
            with (
                (folder / table).open("wb") as file,
                cursor.copy(_copy(table, columns, "TO STDOUT")) as rows,
            ):
                file.writelines(rows)
        cursor.execute(_SEQUENCES)
        sequences = {
            name: value
            for name, value in cursor.fetchall()
            if name.rpartition("_id_seq")[0] in tables
        }
    migrations = list(MigrationRecorder(connection).applied_migrations())
    return {"tables": tables, "sequences": sequences, "migrations": migrations}


def load(folder: Path, manifest: dict[str, Any]) -> None:
    """Fills an empty database from a backup's files, in the schema of the release that made it.

    The caller migrates on from there.
    """
    if connection.introspection.table_names():
        raise Failure(
            "The database is not empty. Empty the data folder again, and use a new database."
        )
    executor = MigrationExecutor(connection)
    targets = list(map(tuple, manifest["migrations"]))
    graph = executor.loader.graph
    if not set(targets) <= graph.nodes.keys():
        raise Failure("This backup was made by a later release. Upgrade this one first.")
    # Naming an earlier migration of an app as well would undo its later ones.
    executor.migrate(list(dict(sorted(targets)).items()))
    with transaction.atomic(), connection.cursor() as cursor:
        for table, columns in manifest["tables"].items():
            with (
                (folder / table).open("rb") as file,
                cursor.copy(_copy(table, columns, "FROM STDIN")) as rows,
            ):
                while data := file.read(2**20):
                    rows.write(data)
        for name, value in manifest["sequences"].items():
            cursor.execute("SELECT setval(%s, %s)", [name, value])


def _copy(table: str, columns: list[Any], direction: str) -> str:
    quote = connection.ops.quote_name
    return f"COPY {quote(table)} ({', '.join(map(quote, columns))}) {direction}"
