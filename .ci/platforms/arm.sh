# A cross-compiled aarch64 build, run under emulation with Debian's arm64 Python.

# Unpack Debian's arm64 Python into arm/, with package lists that are not the system's.
arm_python() {
    local package options=(
        -o APT::Architecture=arm64 -o APT::Architectures::=arm64 -o Dir::Cache="$work/apt"
        -o Dir::State::Lists="$work/apt/lists" -o Dir::State::status="$work/apt/status"
    )
    mkdir -p apt/{archives,lists}/partial
    touch apt/status
    apt-get "${options[@]}" update
    apt-get "${options[@]}" install -y --download-only --no-install-recommends \
        python3 libpython3-dev libstdc++6
    for package in apt/archives/*.deb; do dpkg-deb --extract "$package" arm; done
}

on_aarch64() {
    local version site=arm/usr/lib/python3/dist-packages
    local python=(qemu-aarch64 -L "$work/arm" "$work/arm/usr/bin/python3")
    arm_python
    version=3.$("${python[@]}" -c 'import sys; print(sys.version_info[1])')
    pip install --target $site --python-version "$version" --only-binary :all: \
        --platform manylinux_2_28_aarch64 numpy
    CC=aarch64-linux-gnu-gcc LDSHARED="aarch64-linux-gnu-gcc -shared" SETUPTOOLS_EXT_SUFFIX=.so \
        CPPFLAGS="-I$work/arm/usr/include/python$version -idirafter $work/arm/usr/include" \
        pip install --target $site --no-deps --no-cache-dir dist/*.tar.gz
    "${python[@]}" smoke.py neon
    "${python[@]}" -m minimaxloc solve source/examples/air_ambulance.csv
}

arm_part() {
    check "gcc build on an emulated aarch64" on_aarch64
}
