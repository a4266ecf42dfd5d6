# The Windows wheel, cross-compiled with `zig cc` and run by Windows' CPython under wine. zig and
# that Python come from conda-forge.

windows_minor=$(minor_of "${pythons[0]}") # The wheel takes its tag from the Python that builds it.

# Python under wine cannot start with a Unix file as its output, so it gets a pipe.
# Wine's own C runtime lacks functions that NumPy calls; Microsoft's comes with Python.
under_wine() {
    WINEPREFIX=$work/windows/prefix WINEDEBUG=-all WINEDLLOVERRIDES="ucrtbase=n,b;mscoree,mshtml=" \
        timeout 1h wine "$@" 2>&1 | cat
}
windows_python() { under_wine windows/python/python.exe "$@"; }
windows_minimaxloc() { under_wine windows/python/Scripts/minimaxloc.exe "$@"; }

windows_tools() {
    micromamba create -y -q -p "$work/windows/zig" --override-channels -c conda-forge zig
    CONDA_OVERRIDE_WIN=10 micromamba create -y -q -p "$work/windows/python" --platform win-64 \
        --override-channels -c conda-forge "python=3.$windows_minor"
    # micromamba puts pip where Linux would have it, and Windows cannot tell lib from Lib.
    rm -rf windows/python/{bin,lib}
    under_wine wineboot --init
    under_wine winecfg -v win10
    windows_python -m ensurepip

    # pip judges markers by this system, so it would miss colorama and tzdata.
    pip download --dest windows/wheels --platform win_amd64 --only-binary :all: \
        "${windows_packages[@]}"
    windows_python -m pip install --no-index --no-compile --find-links windows/wheels \
        "${windows_packages[@]}"
}
windows_packages=(
    numpy hypothesis pytest colorama tzdata
    bokeh geopandas highspy matplotlib openpyxl pyarrow pyogrio pyproj
)

windows_wheel() {
    local python=$work/windows/python
    local cc="$work/windows/zig/bin/zig cc -target x86_64-windows-gnu"
    # Windows' headers come first: this system's would say that a long has 64 bits.
    ZIG_GLOBAL_CACHE_DIR=$work/windows/cache CC=$cc LDSHARED="$cc -shared" \
        CFLAGS="-DNDEBUG -DMS_WIN64" \
        CPPFLAGS="-I$python/include -I$python/Lib/site-packages/numpy/_core/include" \
        LDFLAGS="$python/libs/python3$windows_minor.lib" \
        SETUPTOOLS_EXT_SUFFIX=.cp3$windows_minor-win_amd64.pyd \
        pip wheel --no-deps --no-cache-dir --config-settings=--build-option=--plat-name=win_amd64 \
        --wheel-dir windows/built dist/*.tar.gz
    windows_python -m pip install --no-index windows/built/*-win_amd64.whl
}

windows_part() {
    check "Windows' Python 3.$windows_minor under $(wine --version 2>/dev/null)" windows_tools
    then_check "Windows wheel built by zig cc" windows_wheel
    then_check "Windows wheel under wine" exercise windows_python windows_minimaxloc
    WINEPREFIX=$work/windows/prefix wineserver --kill 2>/dev/null
}
