"""The messages of proto/ as checked Python objects, field for field.

The protos say what each field means. Both doors, HTTP and gRPC, pass a request through these
classes, so both check alike.
"""
