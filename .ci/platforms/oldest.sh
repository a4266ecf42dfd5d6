# The lower bounds in pyproject.toml. Some packages do not tell pip which NumPy they import under,
# so each extra is also tried with the NumPy that is furthest from it in age.

# For each extra, the module that it brings and the tests that use it.
declare -A extra_uses=(
    [cover]="highspy cover"
    [dask]="dask.array sources/test_dask.py"
    [geo]="pyproj api/test_geo_interface.py"
    [gis]="pyogrio io/test_layers.py"
    [map]="bokeh cli/test_cli_web_map.py"
    [network]="scipy.sparse network"
    [parquet]="pyarrow.parquet io/test_formats.py"
    [plot]="matplotlib.figure plot/test_plot_pictures.py"
    [roads]="osmnx cli/test_cli_roads.py"
    [sklearn]="sklearn.cluster compat/test_compat_sklearn.py"
    [tables]="pandas cover/test_cover_tables.py"
    [xlsx]="openpyxl io/test_formats.py"
)

# Write lowest.txt, which pins each optional package to its lower bound, and print the extras.
read_extras() {
    python - <<'END'
import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("source/pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
bounds = [re.match(r"([\w-]+)(\[.*\])?>=([\d.]+)", text) for text in sum(extras.values(), [])]
pins = [f"{bound[1]}=={bound[3]}" for bound in bounds if bound and bound[1] != "numpy"]
Path("lowest.txt").write_text("\n".join(pins))
print(*sorted(extras.keys() - {"all", "docs", "lint", "test"}))
END
}

new_environment() {
    rm -rf "$1"
    "${pythons[0]}" -m venv --without-pip "$1"
}
install_in() { pip --python "$1" install --no-compile --only-binary :all: "${@:2}"; }

# versions ENVIRONMENT MODULE...: import each, since the tests would skip one that is broken.
versions() {
    "$1/bin/python" - numpy "${@:2}" <<'END'
import importlib.metadata
import sys

for name in sys.argv[1:]:
    importlib.import_module(name)
packages = [name.partition(".")[0].replace("sklearn", "scikit-learn") for name in sys.argv[1:]]
print("with", ", ".join(f"{name} {importlib.metadata.version(name)}" for name in packages))
END
}

all_lowest() {
    local modules=("${extra_uses[@]%% *}" shapely)
    repaired_wheel
    new_environment oldest
    install_in oldest wheel/*.whl "numpy==$oldest_numpy" -r lowest.txt "dask[array]" distributed \
        hypothesis mpmath pandas scipy
    versions oldest "${modules[@]}"
    exercise oldest/bin/python oldest/bin/minimaxloc
}

# use_extra EXTRA PIP_OPTION...: add the extra to the environment `extra`, and try it there.
use_extra() {
    local module tests wheels=(wheel/*.whl) helpers=(hypothesis pytest)
    read -r module tests <<<"${extra_uses[$1]}"
    case $1 in
        dask) helpers+=(distributed) ;;
        gis) helpers+=(geopandas) ;;
        map) helpers+=(highspy matplotlib playwright pyproj) ;;
        tables) helpers+=(highspy) ;;
        plot) helpers+=(pyproj) ;;
    esac
    install_in extra "${wheels[0]}[$1]" "${helpers[@]}" "${@:2}"
    versions extra "$module"
    $quick || extra/bin/python -m pytest -q -rfE -p no:cacheprovider "source/tests/$tests"
}

lowest_on_newest_numpy() {
    new_environment extra
    use_extra "$1" --constraint lowest.txt
}

newest_on_oldest_numpy() {
    new_environment extra
    install_in extra "numpy==$oldest_numpy"
    use_extra "$1"
}

oldest_part() {
    local extra extras
    if (($(minor_of "${pythons[0]}") != oldest_minor)); then
        echo "skip  the lower bounds, which need Python 3.$oldest_minor as the first interpreter"
        return
    fi
    extras=$(read_extras) || die "cannot read the extras from pyproject.toml"
    check "NumPy $oldest_numpy and the lowest version of every extra" all_lowest
    for extra in $extras; do
        check "the lowest $extra extra, on the newest NumPy that pip allows" \
            lowest_on_newest_numpy "$extra"
        check "the newest $extra extra, added to NumPy $oldest_numpy" newest_on_oldest_numpy "$extra"
    done
}
