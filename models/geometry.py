"""Nodes and members as a file gives them, before they are checked and numbered."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..fem.sections import Section
from ..fem.structure import Material


class NodeRow(NamedTuple):
    id: str
    position: list[float]  # m
    place: str


class MemberRow(NamedTuple):
    id: str
    first: str
    second: str
    group: str
    place: str


class Support(NamedTuple):
    nodes: list[str] | str  # ids, or the name of a node set
    directions: list[str]
    place: str


class RigidLink(NamedTuple):
    master: str
    nodes: list[str] | str
    place: str


@dataclass(frozen=True)
class Geometry:
    """A mesh may bring more than nodes and members. The study adds to that, or overrides it."""

    nodes: list[NodeRow]
    members: list[MemberRow]
    node_sets: dict[str, list[str]] = field(default_factory=dict)
    sections: dict[str, Section] = field(default_factory=dict)
    materials: dict[str, Material] = field(default_factory=dict)
    supports: list[Support] = field(default_factory=list)
    rigid_links: list[RigidLink] = field(default_factory=list)
