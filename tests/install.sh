#!/usr/bin/env bash
# Installs the last commit as a wheel and from a git URL, without and with the extras, and runs
# every command outside the checkout.
set -euo pipefail
checkout="$(cd "$(dirname "$0")/.." && pwd)"
desk="$(mktemp -d)"
trap 'rm -rf "$desk"' EXIT
cd "$desk"
git clone --quiet "$checkout" source
cp -r source/examples .
cp source/tests/io/stored/format-3-map/problem.osm town.osm
short=(--iterations 3000 --quiet)

solve_all() {
    cooproute --version
    cooproute doctor
    cooproute solve examples/bakery.vrp "${short[@]}"
    cooproute solve examples/village.csv --capacity 80 "${short[@]}"
    cooproute plow examples/hillside.csv "${short[@]}"
    cooproute consistent examples/parcels.csv --capacity 60 "${short[@]}"
    cooproute billing examples/meters.csv "${short[@]}"
    cooproute snow examples/township.csv --vehicles 4 "${short[@]}"
    cooproute sweep examples/township.csv "${short[@]}"
    cooproute check examples/bakery.vrp runs/bakery
}

names_extra() {
    local extra="$1" status=0
    shift
    "$@" 2>message || status=$?
    [ "$status" = 2 ] && grep "pip install 'cooproute\[$extra\]'" message
}

for origin in ${ORIGINS:-wheel git}; do
    "${PYTHON:-python3}" -m venv "$origin"
    export PATH="$desk/$origin/bin:$PATH"
    if [ "$origin" = wheel ]; then
        pip wheel --quiet --no-deps --wheel-dir dist ./source
        address="file://$(echo "$desk"/dist/*.whl)"
    else
        address="git+file://localhost$desk/source"
    fi
    pip install --quiet "cooproute @ $address"
    solve_all
    names_extra report cooproute plot runs/bakery
    names_extra report cooproute report runs/bakery
    names_extra maps cooproute solve town.osm
    pip install --quiet "cooproute[all] @ $address"
    solve_all
    cooproute solve town.osm "${short[@]}"
    cooproute plot runs/township
    cooproute report runs/township
    timeout 300 mpirun -n 3 python examples/under_mpi.py
done
echo "every command works"
