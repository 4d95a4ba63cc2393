"""The classical determination of Duncan and Chang's model."""
