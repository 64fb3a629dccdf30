"""Reading files as people save them: JSON requests, tables and certificates."""
