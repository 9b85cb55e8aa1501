"""The settings that only genetic uses."""

from __future__ import annotations

from dataclasses import dataclass

from ...core.settings import Settings, one_of, real, setting, whole


@dataclass(frozen=True)
class GeneticSettings(Settings):
    population: int = setting(100, whole(2), "Chromosomes in a generation.")
    generations: int = setting(100, whole(1), "Generations in one search.")
    stagnation: int = setting(
        25, whole(1), "Generations without a better fitness that end a search."
    )
    selection: str = setting(
        "tournament", one_of("roulette", "tournament"), "How parents are chosen."
    )
    crossover: str = setting(
        "uniform", one_of("one_point", "uniform"), "How two parents are mixed."
    )
    mutation: float = setting(0.8, real(0, 1), "Chance that a child has one gene flipped.")
    elite: int = setting(2, whole(0), "Fittest chromosomes that survive unchanged.")
