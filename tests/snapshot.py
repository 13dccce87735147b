"""A cleaned station is made once in each process, and its rows are copied into later tests."""

from django.apps import apps
from django.db import connection, transaction

from stations.models import Station
from tests.network import cleaned_station

ROWS_BY_TABLE = {}


@transaction.atomic  # so that foreign keys are checked only when every table is filled
def copy_of_cleaned_station():
    if Station.objects.exists():  # the copy's ids may be taken
        return cleaned_station()
    with connection.cursor() as cursor:
        if ROWS_BY_TABLE:
            for table, rows in ROWS_BY_TABLE.items():
                cursor.executemany(f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(rows[0]))})", rows)
        else:
            cleaned_station()
            for model in apps.get_models():
                if model._meta.app_label in ("stations", "cleaning") and model.objects.exists():
                    cursor.execute(f"SELECT * FROM {model._meta.db_table}")
                    ROWS_BY_TABLE[model._meta.db_table] = cursor.fetchall()
    return Station.objects.get()
