"""Use cases and jobs, called by the web app and the command line alike."""
