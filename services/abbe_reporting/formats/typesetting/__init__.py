"""How typst is run: a short document here and at once, and a long one apart and in sections."""
