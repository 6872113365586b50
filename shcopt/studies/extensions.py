"""The paper's open questions: other local searches, adaptive parameters, large real networks, and related problems."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from shcopt.generators.sbm import SbmRecipe
from shcopt.io.networks import PAPER_RHOS
from shcopt.io.read import read_instance
from shcopt.methods import find_method
from shcopt.problem.errors import InputError, warn
from shcopt.problem.features import Features
from shcopt.problem.instance import Instance, with_links
from shcopt.problem.links import make_links
from shcopt.problem.problem import pose_each
from shcopt.runner.job import Job
from shcopt.runner.session import Session
from shcopt.studies.plan import Comparison, Options, Plan, claim

RHOS = ("0.5", "0.7")  # for folders and layers: a majority, and a large one
LAYERED = ((30, 3), (60, 4), (120, 5))  # n and k: small, so that the optimum can be proved
LAYERS = ((6, 0.5), (4, 1), (3, 1.5))  # a vertex's expected neighbours inside its community and outside it
PER_COMMUNITY = 3  # precoloured. With only one, giving all free vertices one colour is the best


@dataclass(frozen=True)
class Extensions(Comparison):
    """`parts` has, for each graph's hash, the section of the report that its runs belong to."""

    parts: Mapping[str, str] = field(repr=False)

    def _run(self, session: Session) -> list[str | None]:
        """The exact runs come first, so that a heuristic can stop at an optimum that was proved."""
        statuses = self._run_parts(session, [job for job in self.jobs if job.method.exact])
        return statuses + self._run_parts(session, [job for job in self._aimed(session) if not job.method.exact])

    def _run_parts(self, session: Session, jobs: list[Job]) -> list[str | None]:
        for part in set(self.parts.values()):
            own = [session.as_stored(job) for job in jobs if self.parts[job.problem.source.content_hash] == part]
            claim(session.store, part, own)
        return self._run_claimed(session, jobs)


def plan_extensions(name: str, options: Options) -> Plan:
    def jobs(options: Options, instances: list[Instance], rhos: tuple[str, ...]) -> list[Job]:
        problems = pose_each(instances, options.rho or rhos)
        return options.jobs(((problem, seed) for problem in problems), len(problems))

    seed, networks = options.seed or 0, options.load_networks()
    files = [instance for folder in options.folders or () for instance in read_folder(Path(folder))]
    longer = Options(time_limit=options.folder_time_limit).over(options)
    general = [choice for choice in options.methods or () if Features.GOALS in find_method(choice.method).takes]
    variants = [*(replace(one, objective="edges") for one in networks), *(layered(n, k, seed) for n, k in LAYERED)]
    parts = {
        "random": options.jobs(options.random_cases(), options.graphs or 0),
        "networks": jobs(options, networks, PAPER_RHOS),
        "folders": jobs(longer, files, RHOS),
        "variants": jobs(replace(options, methods=general), variants, RHOS),
    }
    places = {job.problem.source.content_hash: f"{name}-{part}" for part, own in parts.items() for job in own}
    return Extensions(name, options, list({job.key: job for own in parts.values() for job in own}.values()), places)


def read_folder(folder: Path) -> list[Instance]:
    """Its precoloured graphs, in order of name. Any other file, such as a README, is left out with a warning."""
    if not folder.is_dir():
        raise InputError(f"{folder}: {'not a folder' if folder.exists() else 'no such folder'}")
    instances = []
    for file in sorted(folder.iterdir()):
        if file.is_file() and not file.name.startswith("."):
            try:
                instance = read_instance(file)
                if not instance.precoloured:
                    raise InputError("no vertex is precoloured")
            except InputError as error:
                warn(f"{file.name} is left out of the study: {error}")
            else:
                instances.append(instance)
    if not instances:
        raise InputError(f"{folder}: the folder has no precoloured graph. For others, write a study as FILE.toml")
    return instances


def layered(n: int, k: int, seed: int) -> Instance:
    """Layers drawn apart from the stochastic block model, on the same communities, each noisier than the last."""
    draws = [
        SbmRecipe(
            n, k, inside / (n // k - 1), outside / (n - n // k), PER_COMMUNITY, len(LAYERS) * seed + layer
        ).build()
        for layer, (inside, outside) in enumerate(LAYERS)
    ]
    tails, heads = np.concatenate([draw.edges() for draw in draws], axis=1)
    layers = np.repeat(np.arange(len(draws)), [draw.m for draw in draws])
    links = make_links(tails, heads, layers=layers, layer_names=[str(layer + 1) for layer in range(len(draws))])
    return replace(with_links(draws[0], links), name=f"sbm-n{n}-k{k}-s{seed}", meta={})
