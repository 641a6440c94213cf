"""A program written against any release can still import and call what it used."""

import inspect
import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest
from django.apps import AppConfig, apps

from apps.backward_compat import moves
from darkportal.celery import app as celery

RELEASES = sorted(Path(__file__).with_name("released-names").iterdir())


def declared_fields(owner):
    """The fields of a dataclass, schema, model or form, which only its instances have."""
    bases = getattr(owner, "__mro__", ())
    annotated = {name for base in bases for name in inspect.get_annotations(base)}
    return {*annotated, *dir(owner), *getattr(owner, "base_fields", ())}


def accepts(function, arguments):
    """Whether it can be called as before: by position, by name, and without what was optional."""
    ordered, _, named = (part.strip(",") for part in arguments.partition("*"))
    old = [each for each in f"{ordered},{named}".split(",") if each]
    order = [each.rstrip("=") for each in ordered.split(",") if each]
    parameters = inspect.signature(function).parameters
    current = {name: each for name, each in parameters.items() if name not in ("self", "cls")}
    needed = {
        name
        for name, each in current.items()
        if each.default is each.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    }
    return (
        list(current)[: len(order)] == order
        and {each.rstrip("=") for each in old} <= set(current)
        and needed <= set(old)
    )


def still_works(module, entry):
    path, is_function, arguments = entry.rstrip(")").partition("(")
    *owners, name = path.split(".")
    try:
        owner = reduce(getattr, owners, module)
        found = getattr(owner, name)
    except AttributeError:
        return bool(owners) and hasattr(module, owners[0]) and name in declared_fields(owner)
    return not is_function or not callable(found) or accepts(found, arguments)


@pytest.mark.parametrize("release", RELEASES, ids=lambda file: file.stem)
def test_every_public_name_of_a_release_is_there_and_takes_its_arguments(release):
    lost = []
    for line in release.read_text().splitlines():
        path, *entries = line.split()
        module = import_module(path)
        lost += [f"{path}:{entry}" for entry in entries if not still_works(module, entry)]
    assert lost == []


@pytest.mark.parametrize(
    "entry",
    ["gone", "label(ark)", "parse()", "parse(text=)", "parse(text,strict=)", "Ark.gone"],
)
def test_a_lost_name_or_argument_would_be_noticed(entry):
    module = import_module("apps.identifiers.ark")
    assert still_works(module, "parse(text)")
    assert not still_works(module, entry)


def test_an_old_path_gives_the_very_same_object():
    for old, new in moves.MODULES.items():
        assert import_module(old) is import_module(new)
    for pair in moves.NAMES.items():
        places = [each.split(":") for each in pair]
        old, new = (getattr(import_module(module), name) for module, name in places)
        assert old is new


def test_an_old_path_works_as_a_programs_first_import():
    program = "from darkportal.embedded import services; print(services.follower().name)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "follower\n"


def test_a_star_import_gives_the_names_that_have_moved_out():
    imported = {}
    exec("from apps.accounts.replies import *", imported)
    assert {"ask_to_sign", "json_reply"} <= imported.keys()


@pytest.mark.parametrize("label", ["directory", "health", "services"])
def test_an_old_name_in_installed_apps_still_gives_an_app_of_that_label(label):
    assert AppConfig.create(f"apps.{label}").label == label


def test_what_never_existed_is_still_an_error():
    with pytest.raises(ModuleNotFoundError, match=r"apps\.health\.nothing"):
        import_module("apps.health.nothing")
    with pytest.raises(AttributeError, match="nothing"):
        _ = import_module("apps.records.projector").nothing


def test_moved_apps_keep_their_labels_and_tables():
    assert apps.get_model("health", "Link")._meta.db_table == "health_link"
    assert apps.get_model("services", "Service")._meta.db_table == "services_service"


def test_tasks_keep_the_names_that_waiting_messages_have():
    celery.loader.import_default_modules()
    assert set(celery.tasks) >= {
        "apps.bulk.tasks.advance",
        "apps.bulk.tasks.pick_up",
        "apps.duplicates.tasks.scan",
        "apps.health.tasks.check_links",
        "apps.history.tasks.spot_check",
        "apps.ipfs.tasks.pin",
        "darkportal.tasks.tidy",
    }
