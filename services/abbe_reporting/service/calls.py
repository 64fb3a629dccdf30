"""The reporting service's calls."""

from abbe import rpc
from abbe.settings import load_settings
from abbe_reporting.certificate.laboratory import load_laboratory
from abbe_reporting.service.printer import Printer
from abbe_reporting.service.signatory import load_signing_key
from abbe_reporting.service.verifier import verify


def handlers() -> rpc.Handlers:
    settings = load_settings()
    printer = Printer(
        load_laboratory(settings.laboratory_file), settings.font_folder, load_signing_key(settings)
    )
    return {
        rpc.RENDER_CERTIFICATE: printer.certificate,
        rpc.RENDER_BUDGET_REPORT: printer.budget_report,
        rpc.RENDER_RESULTS_TABLE: printer.results_table,
        rpc.RENDER_COMPARISON_REPORT: printer.comparison_report,
        rpc.VERIFY_CERTIFICATE: lambda request: verify(request, settings.font_folder),
    }
