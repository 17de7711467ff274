"""Alembic runs this file to learn its connection and options."""

from alembic import context

# Alembic loads it under a name of its own; imported as part of the package, it does nothing.
if not __name__.startswith("switchdash."):
    attributes = context.config.attributes
    context.configure(connection=attributes["connection"], **attributes.get("options", {}))
    context.run_migrations()
