"""The calls that the services offer, each with its schemas, for servers and clients alike."""

import logging
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

from google.protobuf.descriptor import MethodDescriptor, ServiceDescriptor
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass
from pydantic import BaseModel

from abbe import limits
from abbe.errors import AbbeError, ServiceError
from abbe.schema import calibration, conformity, fit, geometry, reporting, statistics, uncertainty
from abbe.transport.long_lists import LongList, merged
from abbe.transport.wire import from_message, refuse_unknown_fields, to_message
from abbe.v1 import geometry_pb2, reporting_pb2, statistics_pb2, uncertainty_pb2

SERVICES: dict[str, ServiceDescriptor] = {
    "geometry": geometry_pb2.DESCRIPTOR.services_by_name["GeometryService"],
    "uncertainty": uncertainty_pb2.DESCRIPTOR.services_by_name["UncertaintyService"],
    "statistics": statistics_pb2.DESCRIPTOR.services_by_name["StatisticsService"],
    "reporting": reporting_pb2.DESCRIPTOR.services_by_name["ReportingService"],
}

_HEAVY_BYTES = 20_000

Request = TypeVar("Request", bound=BaseModel)
Reply = TypeVar("Reply", bound=BaseModel)
Handler = Callable[[Any], BaseModel | Iterator[BaseModel]]
"""Takes the checked request. It may give a long reply in parts, whose lists are joined."""


@dataclass(frozen=True)
class Call(Generic[Request, Reply]):
    service: str
    name: str
    request: type[Request]
    reply: type[Reply]
    long_list: LongList | None = None

    @cached_property
    def descriptor(self) -> MethodDescriptor:
        method: MethodDescriptor = SERVICES[self.service].methods_by_name[self.name]
        return method

    @cached_property
    def path(self) -> str:
        return f"/{SERVICES[self.service].full_name}/{self.name}"

    @cached_property
    def request_message(self) -> type[Any]:
        return GetMessageClass(self.descriptor.input_type)

    @cached_property
    def reply_message(self) -> type[Message]:
        return GetMessageClass(self.descriptor.output_type)

    def is_heavy(self, message: Message) -> bool:
        """Whether the call may take long, and so must leave room for the quick ones."""
        if self.service == "reporting" or self.name == "FitCapability":
            return True
        if self.name == "Evaluate":
            return message.HasField("monte_carlo") or message.ByteSize() > _HEAVY_BYTES
        return self.name in ("EvaluateBatch", "Compare") or message.ByteSize() > _HEAVY_BYTES

    def answer(self, handler: Handler, message: Message) -> Message:
        """Check a request and run its handler. An unforeseen fault is logged, not passed on."""
        try:
            refuse_unknown_fields(message)
            read = self.long_list.from_message if self.long_list else from_message
            reply = handler(read(self.request, message))
            if isinstance(reply, BaseModel):
                return to_message(self.reply_message, reply)
            return merged(self.reply_message, reply)
        except AbbeError:
            raise
        except Exception as error:
            logging.getLogger("abbe").exception("%s failed", self.path)
            raise ServiceError(f"the {self.service} service failed; its log says why") from error


Handlers = Mapping[Call[Any, Any], Handler]

LIST_ARTEFACTS = Call(
    "geometry", "ListArtefacts", geometry.ListArtefactsRequest, geometry.ArtefactList
)
GET_ARTEFACT = Call(
    "geometry", "GetArtefact", geometry.GetArtefactRequest, geometry.ArtefactDescription
)
BUILD_MODEL = Call(
    "geometry", "BuildModel", calibration.CalibrationRequest, uncertainty.MeasurementModel
)
BUILD_MODELS = Call("geometry", "BuildModels", geometry.CalibrationBatch, uncertainty.ModelBatch)
FIT_SHAPE = Call("geometry", "FitShape", fit.FitRequest, fit.Fit)
EVALUATE_BATCH = Call(
    "uncertainty", "EvaluateBatch", uncertainty.ModelBatch, uncertainty.EvaluationBatch
)
EVALUATE = Call("uncertainty", "Evaluate", uncertainty.MeasurementModel, uncertainty.Evaluation)
DECIDE = Call("uncertainty", "Decide", conformity.DecisionRequest, conformity.Decision)
ASSESS_RISKS = Call("uncertainty", "AssessRisks", conformity.RiskRequest, conformity.Risks)
FIT_CAPABILITY = Call(
    "uncertainty", "FitCapability", uncertainty.CapabilityRequest, uncertainty.CapabilityFit
)
RESULTS = LongList("results", limits.RESULTS)
COMPARE = Call(
    "statistics", "Compare", statistics.ComparisonRequest, statistics.Comparison, RESULTS
)
RENDER_CERTIFICATE = Call(
    "reporting", "RenderCertificate", uncertainty.Evaluation, reporting.Document
)
RENDER_BUDGET_REPORT = Call(
    "reporting", "RenderBudgetReport", uncertainty.Evaluation, reporting.Document
)
RENDER_RESULTS_TABLE = Call(
    "reporting", "RenderResultsTable", uncertainty.EvaluationBatch, reporting.Document
)
RENDER_COMPARISON_REPORT = Call(
    "reporting", "RenderComparisonReport", statistics.Comparison, reporting.Document
)
VERIFY_CERTIFICATE = Call(
    "reporting", "VerifyCertificate", reporting.VerificationRequest, reporting.Verification
)
