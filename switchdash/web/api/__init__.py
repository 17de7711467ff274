"""The HTTP API under /api/v1. No route, field or status is ever removed or given a new sense."""
