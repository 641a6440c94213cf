"""Defines the type of the request handler that a Django middleware wraps and returns."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

Handler = Callable[[HttpRequest], HttpResponse]
