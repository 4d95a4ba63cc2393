"""Where the `soiluq` script of an earlier editable install looks for the command, until that is installed again."""
