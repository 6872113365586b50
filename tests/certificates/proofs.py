"""Making certificates, and taking them apart."""

import gzip
from collections import deque
from unittest.mock import patch

import numpy as np

from shcopt.certificates import checker
from shcopt.certificates.files import check_certificate, header_of
from shcopt.certificates.steps import END, arrays, step
from shcopt.exact.bounds.expansion import component
from shcopt.exact.presolve import presolve
from shcopt.problem.problem import pose
from tests.exact.cases import searched
from tests.oracles import all_colourings, goals_of


def proof_by(kind, instance, rho):
    """The bound of one kind alone, after presolve, and its steps."""
    problem = searched(instance, rho)
    reduction = presolve(problem.instance, problem.goals, certify=True)
    bound, steps = reduction.bound, list(reduction.steps)
    for part in reduction.parts():
        search = kind(reduction, part, certify=True)
        with patch.object(component, "WORTHWHILE", 0):
            deque(search.run())
        bound -= reduction.worth(part.goals) - search.bound
        steps += step("part", part.goals), search.proof()
    return bound, b"".join([*steps, END])


def checked(path, instance, rho, proof, claim=None, colours=None, header=None):
    """The bound that these steps prove. By default any colouring is given and nothing claimed, so only they count."""
    colours = next(all_colourings(instance)) if colours is None else colours
    claim = goals_of(instance, rho).top if claim is None else claim
    header = header or header_of(instance)
    path.write_bytes(header + arrays(colours, claim) + proof)
    return check_certificate(pose(instance, rho), path).bound


def without_rules(monkeypatch, *faults):
    require = checker.require
    monkeypatch.setattr(checker, "require", lambda holds, text: any(f in text for f in faults) or require(holds, text))


def unpacked(proof):
    """Its arrays, read as docs/certificates.md describes them."""
    data, found, at = gzip.decompress(proof), [], 0
    while at < len(data):
        width, length = data[at], int.from_bytes(data[at + 1 : at + 5], "little")
        found.append(np.frombuffer(data, f"<i{width}", length, at + 5).astype(np.int64))
        at += 5 + width * length
    return found


def steps_read(monkeypatch):
    """A list that gains the name of each step that the checker reads from now on."""
    names, read = [], checker.Reader.step
    monkeypatch.setattr(checker.Reader, "step", lambda *given: names.append(read(*given)) or names[-1])
    return names
