"""The one model of errors that fits, bands and studies share."""
