"""The reporting service: certificates and reports from what the other services return."""
