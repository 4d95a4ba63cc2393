"""The kinds of laboratory test that determine parameters, in the words of the advice to run them."""

UNLOADING = "triaxial tests with unload-reload cycles"
STRENGTH = "triaxial tests to failure at several pressures"
COMPRESSION = "isotropic compression tests"
CURVES = "stress-strain curves in triaxial tests"
VOLUME = "volume change in drained triaxial tests"
SOFTENING = "triaxial tests past the peak"
