"""Honest certificates check, and no change to a certificate or its instance gets a false bound through."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from shcopt.certificates import checker
from shcopt.certificates.files import CertificateError, check_certificate, write_certificate
from shcopt.certificates.steps import arrays
from shcopt.exact.bounds import KINDS
from shcopt.exact.bounds.lagrangian.tree import LagrangianBound
from shcopt.exact.driver import exact, warm_up
from shcopt.generators.sbm import SbmRecipe
from shcopt.problem.instance import FREE, numbered_instance
from shcopt.problem.problem import pose
from shcopt.problem.sizes import Sizes
from shcopt.problem.task import Budget, Task
from tests.certificates.proofs import checked, proof_by, steps_read, unpacked, without_rules
from tests.exact.cases import dense, small_cases, sparse
from tests.networks import random_network
from tests.oracles import brute_force, random_instance, sized_instance, with_random_sizes


@cache
def proofs(kind):
    """Instances with and without sizes on which this kind takes something off presolve's bound."""
    found = []
    for seed in range(48):
        if kind.brief:
            instance, rho = dense(seed, 11, 6, 2 + seed % 2), f"0.{5 + seed % 4}"
        else:
            instance, rho = random_instance(seed, 11, 3, 0.3 + seed % 3 / 5, 6), f"0.{4 + seed % 5}"
        instance = with_random_sizes(instance, seed // 4) if seed % 4 == 1 else instance
        found.append((instance, rho, brute_force(instance, rho), *proof_by(kind, instance, rho)))
    return found


def certified_run(path, instance, rho, **budget):
    warm_up(Task(instance, rho, Budget()), certify=True)
    with Task(instance, rho, Budget(**budget)) as task:
        exact(task, certify=True)
    write_certificate(path, task.best, task._proof, instance)
    verdict = check_certificate(pose(instance, rho), path)
    assert verdict[:2] == (task.happy, task.bound)
    return verdict


def test_exact_certifies_the_optimum_of_brute_force(tmp_path):
    sized = [(sized_instance(seed), f"0.{3 + seed % 7}") for seed in range(60)]
    for instance, rho, optimum in [*small_cases()[:250], *((*pair, brute_force(*pair)) for pair in sized)]:
        assert certified_run(tmp_path / "c", instance, rho)[:2] == (optimum, optimum), instance.name


def any_shape(seed):
    """Dense or sparse, mostly precoloured or hardly, and with sizes or without."""
    rng = random.Random(seed)
    n = rng.randint(4, 11)
    precoloured = rng.choice([1, 2, n // 2, n - 2, n - 2, n - 1])
    shape = {"n": n, "k": rng.randint(2, 4), "density": rng.choice([0.15, 0.4, 0.6, 0.9]), "precoloured": precoloured}
    return shape, rng.random() < 0.5, rng.choice(["0.3", "0.5", "0.6", "2/3", "0.75", "0.9", "1"])


def test_every_certificate_of_a_random_instance_checks(tmp_path):
    for seed in range(250):
        shape, sized, rho = any_shape(seed)
        instance = random_instance(seed, **shape)
        verdict = certified_run(tmp_path / "c", with_random_sizes(instance, seed) if sized else instance, rho)
        assert verdict.happy == verdict.bound, seed
        assert (tmp_path / "c").read_bytes().startswith(checker.MAGIC_2 if sized else checker.MAGIC)


def test_every_certificate_of_a_random_network_checks_and_is_of_the_optimum(tmp_path):
    for seed in range(160):
        shape, sized, rho = any_shape(seed)
        shape["precoloured"] = max(shape["precoloured"], shape["n"] - 7 + shape["k"])  # for brute force
        network = random_network(seed, sizes=sized, rho=rho, **shape)
        verdict = certified_run(tmp_path / "c", network.instance, network.rho)
        assert verdict.happy == verdict.bound == network.score(verdict.colours) == network.optimum(), seed


def test_a_part_with_more_tied_pairs_than_arcs_to_choosers(tmp_path):
    near = {2: [0, 1], 3: [0], 4: [0, 2, 3], 5: [1, 3, 4], 6: [0, 1, 2, 4, 5], 7: [1, 3, 5, 6], 8: [0, 1, 2, 4, 5, 6]}
    edges = [(u, v) for v, around in (near | {9: [1, 3, 7]}).items() for u in around]
    instance = numbered_instance("tied", 10, edges, [0, 1, 0, 1, FREE, 1, 0, 1, 0, FREE], 2)
    instance = replace(instance, sizes=Sizes((0, 0), (6, 6)))
    assert certified_run(tmp_path / "c", instance, "2/3").bound == brute_force(instance, "2/3")


@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_that_stops_with_a_gap_certifies_its_bound(tmp_path, threads):
    verdict = certified_run(tmp_path / "c", sparse(0, 600, 8, 8), "0.6", time_limit=1, threads=threads)
    assert verdict.happy < verdict.bound


def test_a_dense_graph_is_certified_by_expansion(tmp_path, monkeypatch):
    steps = steps_read(monkeypatch)
    verdict = certified_run(tmp_path / "c", SbmRecipe(400, 5, 0.5, 0.3, 4).build(), "0.7", time_limit=60)
    assert verdict[:2] == (384, 384)
    assert "spectral" in steps


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_bound_proves_what_it_says(tmp_path, monkeypatch, kind):
    steps = steps_read(monkeypatch)
    for instance, rho, optimum, bound, proof in proofs(kind):
        assert optimum <= checked(tmp_path / "c", instance, rho, proof) == bound, instance.name
    own = {"lagrangian": ["prices", "branch"], "one-colour": ["pairs"]}.get(kind.name, [kind.name])
    assert all(steps.count(name) >= 5 for name in own), Counter(steps)


def mutated_proof(proof, rng):
    """One number changed, an array scaled or flipped, or a run of arrays dropped or repeated."""
    parts = unpacked(proof)
    at = rng.choice([i for i, part in enumerate(parts) for _ in range(min(len(part), 4))])
    part, end = parts[at], at + rng.randint(1, 8)
    match rng.randrange(8):
        case 0:
            del parts[at:end]
        case 1:
            parts[at:at] = parts[at:end]
        case 2:
            parts[at] = part * rng.randint(0, 9) // 10
        case 3:
            parts[at] = np.delete(part, rng.randrange(len(part)))
        case _:
            i = rng.randrange(len(part))
            part[i] = rng.choice([0, 1 - part[i], -part[i], part[i] + 1, part[i] - 1, part[i] // 2, rng.choice(part)])
    return arrays(*parts)


def mutated_instance(instance, rho, rng):
    """An edge more or less, a vertex freed or recoloured, the sizes lifted, or another ρ."""
    edges, given, sizes = {*zip(*instance.edges(), strict=True)}, instance.precolour.copy(), instance.sizes
    match rng.randrange(4):
        case 0:
            edges ^= {tuple(sorted(rng.sample(range(instance.n), 2)))}
        case 1:
            given[rng.choice(np.flatnonzero(given != FREE))] = FREE if sizes else rng.randrange(FREE, instance.k)
        case 2 if sizes:
            sizes = None
        case _:
            rho = Fraction(rho) - Fraction(rng.randint(1, 3), 10)
    return replace(numbered_instance("mutant", instance.n, sorted(edges), given, instance.k), sizes=sizes), rho


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("what", ["proof", "instance"])
def test_no_mutant_proves_a_false_bound(tmp_path, monkeypatch, kind, what):
    without_rules(monkeypatch, "above its bound")
    rng, outcomes = random.Random(0), Counter()
    for instance, rho, optimum, _, proof in proofs(kind):
        for _ in range(25 if what == "proof" else 4):
            other = (instance, rho) if what == "proof" else mutated_instance(instance, rho, rng)
            try:
                bound = checked(tmp_path / "c", *other, mutated_proof(proof, rng) if what == "proof" else proof)
            except CertificateError:
                outcomes["refused"] += 1
                continue
            assert bound >= (optimum if what == "proof" else brute_force(*other)), instance.name
            outcomes["accepted"] += 1
    assert min(outcomes["refused"], outcomes["accepted"]) >= 5, outcomes


def test_no_mutant_of_a_proof_on_goals_proves_a_false_bound(tmp_path, monkeypatch):
    without_rules(monkeypatch, "above its bound")
    rng, outcomes = random.Random(0), Counter()
    for seed in range(48):
        network = random_network(seed, precoloured=4, sizes=seed % 3 == 0)
        instance, rho, optimum = network.instance, network.rho, network.optimum()
        bound, proof = proof_by(LagrangianBound, instance, rho)
        assert checked(tmp_path / "c", instance, rho, proof) == bound == optimum, seed
        for _ in range(12):
            try:
                assert checked(tmp_path / "c", instance, rho, mutated_proof(proof, rng)) >= optimum, seed
                outcomes["accepted"] += 1
            except CertificateError:
                outcomes["refused"] += 1
    assert min(outcomes["refused"], outcomes["accepted"]) >= 50, outcomes


@pytest.mark.parametrize("kind", KINDS)
def test_a_lower_claim_is_refused(tmp_path, kind):
    for instance, rho, optimum, _, proof in proofs(kind):
        with pytest.raises(CertificateError, match=r"proves only|out of range"):
            checked(tmp_path / "c", instance, rho, proof, claim=optimum - 1)


def test_semidefinite_is_never_true_of_a_matrix_with_a_negative_eigenvalue(monkeypatch):
    """Even if floating point suggests a factor: here it is always that of a matrix which is definite."""
    rng, factorise = np.random.default_rng(0), np.linalg.cholesky
    basis = np.linalg.qr(rng.normal(size=(30, 30)))[0]
    good, bad = (np.rint(basis * np.append(least, np.full(29, 1e12)) @ basis.T) for least in (1e9, -1e3))
    assert checker.semidefinite(good)
    monkeypatch.setattr(np.linalg, "cholesky", lambda matrix: factorise(matrix + good - bad))
    assert not checker.semidefinite(bad)


def test_a_box_of_shares_is_ruled_out_only_if_every_point_in_it_is():
    rng, heavy, bites = np.random.default_rng(0), np.arange(7), 0
    s, u = np.linspace(0, 1, 121)[:, None], np.linspace(0, 1, 121)
    for _ in range(300):
        (alpha, beta, low), curve, cells = rng.uniform(0, 1, 3), rng.uniform(0, 20), int(rng.integers(1, 5))
        h = s - u
        possible = alpha * (4 * h + u) + beta * (h + s) ** 2 >= 4 * h
        for t in checker.RATIOS:
            above = alpha * ((t + 1) ** 2 * h + u) + beta * (t * h + s) ** 2
            possible &= above + low * ((t - 1) ** 2 * h + u) - curve * (t * h - s) ** 2 >= 4 * t * h
        fewest = checker.fewest_unhappy([(alpha, beta), (low, curve)], heavy, cells)
        i, j = np.nonzero(possible & (h >= 0))
        assert (fewest[i * cells // 120] <= np.ceil(j / 20)).all()
        bites += fewest.any()
    assert bites >= 30
