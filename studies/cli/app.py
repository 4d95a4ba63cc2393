"""The entry point that such a script names."""

from studies.command import main as main
