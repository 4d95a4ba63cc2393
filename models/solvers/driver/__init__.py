"""The stress update, and the driver: the step-by-step integration of any model along any linear constraints.

A surface's excess is the value of its yield function. Its drive is the rate at which the excess would grow if the step
were elastic, and its resistance is the rate at which plastic flow reduces the excess. A model's memory is its internal
variables.
"""
