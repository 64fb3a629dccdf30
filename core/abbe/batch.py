"""What the steps of a batch share: an item that fails gives faults, not an exception."""

from abbe.errors import InputError, ServiceError
from abbe.schema.common import Fault

ITEM_ERRORS = (InputError, ServiceError)


def faults_of(error: InputError | ServiceError) -> list[Fault]:
    if isinstance(error, ServiceError):
        return [Fault(message=str(error))]
    return [Fault(field=each.field, message=each.message) for each in error.listed()]


def reference_of(request: object) -> str:
    """The caller's reference, even from a request that is refused."""
    reference = request.get("reference") if isinstance(request, dict) else None
    return reference.encode(errors="replace").decode() if isinstance(reference, str) else ""


def failure_warnings(failed: int, total: int) -> list[str]:
    return [f"{failed} of {total} calibrations failed; see their errors."] if failed else []
