#!/usr/bin/env bash
# Makes everything in this folder but README.md and all.tex, in about 75 minutes on 2 cores. Needs the extra `cplex`.
# The runs are kept in the folder given (default: runs), so a second call resumes.
set -euo pipefail
here=$(dirname "$0")
runs=${1:-runs}

study() { shcopt study "$@" --jobs 2 --out "$runs/studies" >/dev/null; }
study networks --time-limit 120 --heuristic-time-limit 60
study sbm --graphs 500 --max-n 2999 --time-limit 1
study ablation --graphs 500 --max-n 2999 --time-limit 1
study calibration --graphs 150 --max-n 2999 --time-limit 0.25
study ttt --runs 100 --time-limit 10
study convergence --iterations 10000 --time-limit 20
shcopt report "$runs/studies" --paper --out "$here/studies" >/dev/null

shcopt compare --network florentine karate dolphins lesmis --rho 0.7 0.9 --method m1 m2 m3 \
    --solver highs --solver cbc --solver cplex --threads 1 --time-limit 20 \
    --out "$runs/solvers" --format latex | sed s/tab:comparison/tab:solvers/ >"$here/solvers.tex"
