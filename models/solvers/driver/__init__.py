"""The stress update, and the driver that takes any model along any linear constraints."""
