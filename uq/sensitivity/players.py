"""The players of a ranking, which are the things ranked: single parameters, or groups of them taken as one."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from uq.distributions.correlation import require_known
from uq.distributions.joint import JointDistribution
from uq.distributions.labelled import as_mapping
from uq.errors import UqError

Groups = Mapping[str, Sequence[str]]
Players = dict[str, list[int]]
"""For each player, the positions of its parameters in `parameters.names`."""

_UNCORRELATED = 1e-9


def players_of(parameters: JointDistribution, groups: Groups | None) -> Players:
    """The players: each group that has an uncertain parameter, then each uncertain parameter that is in no group."""
    names, players = parameters.names, {}
    if not names:
        raise UqError("Every parameter is fixed, so there is nothing to rank. Give some of them an sd or a COV.")
    home: dict[str, str] = {}
    for group, given in _members_by_group(parameters, groups).items():
        members = list(dict.fromkeys(parameters.grouping.entries_of(given)))
        require_known(members, list(parameters.means), f"The group {group!r}")
        for member in members:
            if home.setdefault(member, group) != group:
                raise UqError(f"{member} is in the groups {home[member]!r} and {group!r}. Leave it in one.")
        if scattering := [names.index(member) for member in members if member in names]:
            players[group] = scattering
    for name in (name for name in names if name not in home):
        if name in players:
            raise UqError(f"The group {name!r} has the name of a parameter outside it. Rename the group.")
        players[name] = [names.index(name)]
    return players


def _members_by_group(parameters: JointDistribution, groups: Groups | None) -> dict[str, list[str]]:
    """The members of each group. A Series may instead map each parameter to its group, as for pandas' `groupby`."""
    given = as_mapping(groups, "groups")

    def are_parameters(names: Iterable[Any]) -> bool:
        return set(parameters.grouping.entries_of(names)) <= set(parameters.means)

    if isinstance(groups, pd.Series | pd.DataFrame) and all(map(pd.api.types.is_scalar, given.values())):
        homes = {name: str(group) for name, group in given.items() if pd.notna(group)}
        if are_parameters(given):
            return {group: [name for name in homes if homes[name] == group] for group in homes.values()}
    return {group: [members] if isinstance(members, str) else list(members) for group, members in given.items()}


def membership(players: Players) -> np.ndarray:
    """(player, parameter): whether the parameter is the player's."""
    count = sum(map(len, players.values()))
    return np.array([np.isin(np.arange(count), members) for members in players.values()])


def links(correlation: np.ndarray, players: Players) -> np.ndarray:
    """(player, player): whether any of their parameters are correlated."""
    member = membership(players)
    return member @ (np.abs(correlation) > _UNCORRELATED) @ member.T


def require_independent(
    parameters: JointDistribution, players: Players, measures: str, *, groups_help: bool = True
) -> None:
    correlation, names = parameters.correlation.fillna(parameters.spearman).to_numpy(), parameters.names
    owner = membership(players).argmax(axis=0)
    across = [pair for pair in combinations(range(len(names)), 2) if owner[pair[0]] != owner[pair[1]]]
    first, second = max(across, key=lambda pair: abs(correlation[pair]), default=(0, 0))
    if across and abs(correlation[first, second]) > _UNCORRELATED:
        raise UqError(
            f"{measures} hold only for independent parameters, and {names[first]} and {names[second]} have a "
            f"correlation of {correlation[first, second]:.2g}. Use Shapley effects (shapley), which are valid with "
            f"correlation{', or put correlated parameters in one group' if groups_help else ''}."
        )
