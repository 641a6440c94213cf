"""The portal's routes, gathered from each app's `urls` module."""

from django.urls import include, path

from darkportal import language_switcher

APPS = (
    "accounts",
    "signing",
    "authorities",
    "sections",
    "people",
    "governance",
    "records",
    "history",
    "resolver.directory",
    "search",
    "autofill",
    "duplicates",
    "linkcheck",
    "datasets",
    "ipfs",
    "preview",
    "bulk",
    "notices",
    "oai",
    "ezid",
    "integrations",
    "desk",
    "api",
    "monitoring",
    "resolver",  # last, since it takes any path that holds an ARK
)

urlpatterns = [
    path("language/<slug:code>", language_switcher.switch, name="language"),
    *(path("", include(f"apps.{app}.urls")) for app in APPS),
]
