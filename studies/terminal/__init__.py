"""What all commands share. Nothing heavy is imported until a command runs, so that help is quick."""
