"""The protos and the schemas describe the same messages: names, types and choices."""

import json
import re
from importlib.resources import files

import pytest
from google.protobuf.descriptor import FieldDescriptor

from abbe import rpc
from abbe.schema.base import schema_in
from abbe.schema.uncertainty import BudgetRequest, MeasurementModel

CALLS = [each for each in vars(rpc).values() if isinstance(each, rpc.Call)]
COMMENTS = json.loads((files("abbe.v1") / "comments.json").read_bytes())
JSON_TYPES = {
    FieldDescriptor.TYPE_DOUBLE: "number",
    FieldDescriptor.TYPE_INT32: "integer",
    FieldDescriptor.TYPE_INT64: "integer",
    FieldDescriptor.TYPE_BOOL: "boolean",
    FieldDescriptor.TYPE_STRING: "string",
    FieldDescriptor.TYPE_BYTES: "string",
    FieldDescriptor.TYPE_MESSAGE: "object",
}


def fields_of(schema):
    return {field.alias or name: field for name, field in schema.model_fields.items()}


def pairs():
    """Each schema that a call takes or gives, at any depth, with its message."""
    pending = [(call.request, call.descriptor.input_type) for call in CALLS]
    pending += [(call.reply, call.descriptor.output_type) for call in CALLS]
    found = {}
    while pending:
        schema, message = pending.pop()
        # A capability's budget is a model that no calibration has added to.
        schema = MeasurementModel if schema is BudgetRequest else schema
        if found.setdefault(schema, message) is not message:
            raise AssertionError(f"{schema.__name__} stands for two messages")
        for name, field in fields_of(schema).items():
            inner = schema_in(field.annotation)
            if inner and inner not in found and name in message.fields_by_name:
                pending.append((inner, message.fields_by_name[name].message_type))
    return sorted(found.items(), key=lambda pair: pair[0].__name__)


each_message = pytest.mark.parametrize(
    ("schema", "message"), pairs(), ids=lambda each: getattr(each, "name", "")
)


def described(schema):
    """Each field's JSON schema as it is sent, without the alternative of being unset."""
    whole = schema.model_json_schema(mode="serialization")
    if "$ref" in whole:  # The schema holds itself.
        whole = whole["$defs"][schema.__name__]
    for name, field in whole["properties"].items():
        (only,) = [each for each in field.get("anyOf", [field]) if each.get("type") != "null"]
        yield name, only


def test_every_method_of_a_service_is_a_call():
    for call in CALLS:
        names = {each.name for each in CALLS if each.service == call.service}
        assert names == set(call.descriptor.containing_service.methods_by_name)


@each_message
def test_the_fields_have_the_same_names(schema, message):
    assert fields_of(schema).keys() == set(message.fields_by_name)


@each_message
def test_the_fields_have_the_same_types(schema, message):
    for name, field in described(schema):
        wire = message.fields_by_name[name]
        assert (field.get("type") == "array") == wire.is_repeated, wire.full_name
        item = field.get("items", field)
        assert item.get("type", "object") == JSON_TYPES[wire.type], wire.full_name


@each_message
def test_an_unset_number_does_not_arrive_as_a_zero_that_nobody_sent(schema, message):
    for name, field in fields_of(schema).items():
        wire = message.fields_by_name[name]
        is_number = type(wire.default_value) in (int, float, bool)
        if is_number and not field.is_required() and (field.default is None or field.default):
            assert wire.has_presence, wire.full_name


def test_the_comments_name_exactly_the_choices_of_each_field():
    """A reply's field need not repeat a list that a request's has."""
    all_choices, listed = set(), set()
    for schema, message in pairs():
        for name, field in described(schema):
            choices = frozenset(field.get("enum", ())) - {""}
            named = frozenset(re.findall(r'"(\w+)"', COMMENTS[message.name][name]))
            if choices and named:
                assert named == choices, f"{message.name}.{name}"
                listed.add(choices)
            all_choices.add(choices)
    assert all_choices - listed == {frozenset()}
