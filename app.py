"""The dashboard. `python app.py` serves it, and `app:server` is the entry for a WSGI server."""

from switchdash.service import background
from switchdash.web.factory import create_app
from switchdash.web.server import serve

app = create_app()
server = app.server

if __name__ == "__main__":
    serve(app)
elif __name__ != "__mp_main__":  # the name under which a worker process imports this file
    background.start()
