"""One folder for each command, under its name. docs/development.md says what each holds."""
