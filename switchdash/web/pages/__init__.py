"""One module a page. Each is found on start and registers itself with `routing.page`."""
