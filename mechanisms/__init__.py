"""Write a mechanism for online fair division, and run it exactly."""

from mechanisms.catalogue.paper import (
    balanced_like,
    like,
    maximum_like,
    online_rp,
    online_sd,
    pareto_like,
    serial_dictator,
)
from mechanisms.definition import Mechanism, mechanism
from mechanisms.errors import DeadEnd, InputError, TooLarge
from mechanisms.executor import lottery, probabilities, sample
from mechanisms.live import Allocator
from mechanisms.loading import find_mechanism
from mechanisms.orders import orders
from mechanisms.round import Round

__all__ = [
    "Allocator",
    "DeadEnd",
    "InputError",
    "Mechanism",
    "Round",
    "TooLarge",
    "balanced_like",
    "find_mechanism",
    "like",
    "lottery",
    "maximum_like",
    "mechanism",
    "online_rp",
    "online_sd",
    "orders",
    "pareto_like",
    "probabilities",
    "sample",
    "serial_dictator",
]
