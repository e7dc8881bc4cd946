"""Properties that are made to order: being equivalent to a mechanism, and returning all allocations of a kind."""

from __future__ import annotations

from mechanisms.rules.definition import Mechanism
from properties.axioms import Coverage, Dictatorial, Equivalence, ExPost, Within


def equivalence(other: Mechanism, *, ex_post: bool) -> Equivalence:
    subject = "{allocation} has probability" if ex_post else "{agent} gets {last_item} with probability"
    escaped = other.name.replace("{", "{{").replace("}", "}}")
    return Equivalence(
        name=f"ex {'post' if ex_post else 'ante'} equivalent to {other.name}",
        summary=f"gives the same {'lottery' if ex_post else 'chances'} as {other.name} on every instance",
        other=other,
        ex_post=ex_post,
        wording=f"{subject} {{value}}, where {escaped} gives {{alternative}}",
    )


def coverage(axiom: ExPost) -> Coverage:
    return Coverage(
        name=f"complete for {axiom.name}",
        summary=f"returns every allocation that is {axiom.name}",
        axiom=axiom,
        wording=f"{{allocation}} is {axiom.name}, but is never returned",
    )


def within(other: Mechanism) -> Within:
    return Within(name=f"a subset of the allocations of {other.name}", summary="", other=other, wording="")


def dictatorial(*, mixed: bool) -> Dictatorial:
    orders = "a fixed lottery over orders" if mixed else "a fixed order"
    return Dictatorial(name=f"ex post equivalent to online-sd with {orders}", summary="", mixed=mixed, wording="")
