"""The classical determination of the silty-sand models."""
