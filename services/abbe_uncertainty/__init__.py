"""The uncertainty service: evaluates any measurement model, and knows no artefact."""
