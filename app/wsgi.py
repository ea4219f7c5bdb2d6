"""The WSGI application. Web workers and the jobs' fork server both load this module."""

from berthwise.app.dashboard import create_app, warm_up

warm_up()
application = create_app().server
