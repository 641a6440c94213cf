"""The `doctor` command: prints a line for each check of the portal, and fails if any does."""

import sys
from argparse import Namespace

import django
from django.core.exceptions import ImproperlyConfigured

from darkportal.embedded import stack
from darkportal.embedded.folder import DataFolder
from darkportal.failure import Failure


def run(options: Namespace) -> None:
    folder = DataFolder(options.data)
    folder.require_registry()
    with stack.attached(folder):
        try:
            django.setup()
        except ImproperlyConfigured as error:
            raise Failure(error) from error
        # Models can be imported only once Django is set up.
        from darkportal import doctor_checks

        findings = list(doctor_checks.of(folder))
    for part, is_well, words in findings:
        print(f"{'ok  ' if is_well else 'FAIL'} {part}: {words}")
    sys.exit(not all(each.is_well for each in findings))
