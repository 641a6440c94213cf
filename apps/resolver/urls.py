from django.urls import path, re_path

from apps.resolver.views import moving, resolving, site


def _in_any_case(word: str) -> str:
    """Returns a regular expression that matches a word in any case.

    Django's URL patterns cannot take flags.
    """
    return "".join(f"[{letter}{letter.upper()}]" for letter in word)


urlpatterns = [
    path("", site.home, name="home"),
    path(".well-known/ark", site.well_known),
    path("robots.txt", site.robots),
    path("sitemap.xml", site.sitemaps, name="sitemaps"),
    path("sitemaps/<slug:shoulder>/<int:page>.xml", site.sitemap, name="sitemap"),
    path("sections/<slug:shoulder>/move", moving.move, name="range-move"),
    re_path(f"^(?:{'|'.join(map(_in_any_case, resolving.SCHEMES))}):", resolving.of_pid),
    re_path(rf"(?:^|\W){_in_any_case('ark')}:", resolving.of_ark),
]
