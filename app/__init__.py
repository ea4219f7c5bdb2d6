"""The dashboard, its server and the command line. Nothing here is public Python API."""
