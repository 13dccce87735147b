"""The whole database as one zip, which SQLite and PostgreSQL both write and read.

It holds `manifest.json` and a file for each table, whose lines are JSON lists of rows.
"""

import base64
import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any

from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from stations.rows import insert_many

FORMAT = 1
MANIFEST = "manifest.json"
ROWS_A_LINE = 20_000
BLOBS_A_LINE = 4
NOT_KEPT = {"django_session"}

Table = type[models.Model]
Migrations = list[tuple[str, str]]


class BackupError(Exception):
    pass


def write_backup(target: IO[bytes]) -> int:
    """Returns the number of rows."""
    with snapshot(), zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        migrations = applied_migrations()
        kept = [table for table in tables_after(migrations) if table._meta.db_table not in NOT_KEPT]
        counts = {table._meta.db_table: write_table(archive, table) for table in kept}
        manifest = {"format": FORMAT, "made": timezone.now().isoformat(), "migrations": migrations}
        archive.writestr(MANIFEST, json.dumps(manifest | {"rows": counts}))
    return sum(counts.values())


@contextmanager
def snapshot() -> Iterator[None]:
    """One moment's view, without holding up writers as `atomic` does on SQLite."""
    is_sqlite = connection.vendor == "sqlite"
    with connection.cursor() as cursor:
        if is_sqlite:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
        else:
            with transaction.atomic():
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
                yield


def applied_migrations() -> Migrations:
    return sorted(MigrationExecutor(connection).loader.applied_migrations)


def tables_after(migrations: Migrations) -> list[Table]:
    """The models as they were then, so that an older release's backup is read in its own shape."""
    loader = MigrationExecutor(connection).loader
    if unknown := set(migrations) - set(loader.graph.nodes):
        raise BackupError(
            f"It is from a newer Lookout (migration {min(unknown)[1]}): upgrade this one first."
        )
    return list(loader.project_state(migrations).apps.get_models(include_auto_created=True))


def write_table(archive: zipfile.ZipFile, table: Table) -> int:
    fields = table._meta.concrete_fields
    size = BLOBS_A_LINE if any(isinstance(field, models.BinaryField) for field in fields) else ROWS_A_LINE
    names = [field.attname for field in fields]
    rows, count = table._base_manager.order_by().values_list(*names).iterator(size), 0
    with archive.open(f"{table._meta.db_table}.jsonl", "w", force_zip64=True) as member:
        member.write(f"{json.dumps(names)}\n".encode())
        while batch := list(islice(rows, size)):
            member.write(f"{json.dumps(batch, default=as_text)}\n".encode())
            count += len(batch)
    return count


def as_text(value: object) -> str:
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def restore_backup(path: Path) -> int:
    """Replace everything in one transaction, so readers see the old state or the new."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            if manifest["format"] != FORMAT:
                raise BackupError("It is from a newer Lookout: upgrade this one first.")
            migrations = [(app, name) for app, name in manifest["migrations"]]
            tables = tables_after(migrations)
            migrate_to(migrations)
            replace_rows(archive, tables, manifest["rows"])
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError) as error:
        raise BackupError(f"It is damaged, or is no Lookout backup ({error}). Nothing was changed.") from None
    call_command("migrate", verbosity=0, interactive=False)
    return sum(manifest["rows"].values())


def migrate_to(migrations: Migrations) -> None:
    if set(applied_migrations()) - set(migrations):
        raise BackupError("It is from an older release: restore it into an empty data directory or database.")
    latest = dict(migrations)  # sorted, so each app's last stays
    MigrationExecutor(connection).migrate(list(latest.items()))


@transaction.atomic
def replace_rows(archive: zipfile.ZipFile, tables: list[Table], counts: dict[str, int]) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            names = ", ".join(connection.ops.quote_name(table._meta.db_table) for table in tables)
            cursor.execute(f"LOCK TABLE {names} IN EXCLUSIVE MODE")  # readers go on; writers wait
        for table in tables:
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(table._meta.db_table)}")
            if table._meta.db_table in counts:
                read_table(archive, table, cursor)
        for statement in connection.ops.sequence_reset_sql(no_style(), tables):
            cursor.execute(statement)
        # A worker that is still at a job must not write what it computed from the replaced data.
        cursor.execute("UPDATE cleaning_job SET status = 'waiting', claim = NULL WHERE status = 'running'")


def read_table(archive: zipfile.ZipFile, table: Table, cursor: Any) -> None:
    quote, by_name = (
        connection.ops.quote_name,
        {field.attname: field for field in table._meta.concrete_fields},
    )
    with archive.open(f"{table._meta.db_table}.jsonl") as member:
        lines = iter(io.BufferedReader(member, 1 << 20))  # type: ignore[type-var]
        fields = [by_name[name] for name in json.loads(next(lines))]
        target = f"{quote(table._meta.db_table)} ({', '.join(quote(str(field.column)) for field in fields)})"
        for line in lines:
            columns = zip(*json.loads(line), strict=True)
            rows = list(zip(*map(for_database, fields, columns), strict=True))
            if connection.vendor == "postgresql":
                with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                    for row in rows:
                        copy.write_row(row)
            else:
                insert_many(cursor, target, rows)


def for_database(field: models.Field, values: tuple) -> Any:
    if isinstance(field, models.IntegerField | models.FloatField | models.ForeignKey):
        return values  # the readings, which are nearly all of it
    return [field.get_db_prep_save(field.to_python(value), connection) for value in values]
